"""From a contract's entry age and terms to its basis and the ages at which things end."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Numbers
from ..bases.mortality import AGES
from ..objections import Objections
from ..sexes import UNSTATED
from .cover import Cover, no_amounts
from .curves import LifeBases
from .pricing import price_factors
from .terms import Floor

_FLOOR_REQUIRED_FROM = 2008  # VVG § 169 (3)


class Application(NamedTuple):
    """Who is insured for how long. Terms count from the start; NaN is not given."""

    tariff: Ints
    sex: Ints
    birth_year: Ints
    entry_age: Ints
    term: Floats
    premium_term: Floats


def lay_out(bases: LifeBases, application: Application, objections: Objections) -> Cover:
    """Cover at its entry age and without amounts. Rows that are objected to get harmless ages."""
    cover = _on_table(bases, application, objections, second_table=False)
    if bases.has_two_tables[application.tariff].any():
        other = _on_table(bases, application, objections, second_table=True)
        dearer = price_factors(bases, other).rate > price_factors(bases, cover).rate
        cover = other.where(dearer, cover)
    return cover


def character(bases: LifeBases, cover: Cover) -> list[str | None]:
    """Todesfall- or Erlebensfallcharakter, where the tariff has a table for each."""
    on_death_table = cover.basis == bases.find(
        cover.tariff, cover.sex, cover.birth_year, cover.entry_age
    )
    return [
        ("death" if first else "survival") if has_choice else None
        for first, has_choice in zip(
            on_death_table, bases.has_two_tables[cover.tariff], strict=True
        )
    ]


def _on_table(
    bases: LifeBases, application: Application, objections: Objections, second_table: bool
) -> Cover:
    tariff, sex, birth_year, entry_age, _, _ = application
    objections.add(
        bases.by_sex[tariff] & (sex == UNSTATED),
        "sex",
        "The tariff's mortality differs by sex",
        "Give m or f, or make the table unisex with share_of_men",
    )
    basis = bases.find(tariff, sex, birth_year, entry_age, second_table)
    first, last = bases.first_age[basis], bases.last_age[basis]
    objections.add(
        first == AGES,
        "entry_age",
        lambda i: f"The table has no rates for this sex, age and birth year {birth_year[i]}",
        "Correct the contract or extend the table",
    )
    objections.add(
        (entry_age < first) | (entry_age > last),
        "entry_age",
        lambda i: f"Age {entry_age[i]} is outside the table's ages {first[i]} to {last[i]}",
        "Correct the age or use another table",
    )
    ages = _end_ages(bases, application, last, objections)
    age, premium_end_age, term_age, end_age = (
        np.where(objections.accepted, value, harmless).astype(np.int64)
        for value, harmless in zip((entry_age, *ages), (0, 1, 1, 1), strict=True)
    )
    style = bases.terms["floor"][tariff]
    by_date = np.where(birth_year + entry_age >= _FLOOR_REQUIRED_FROM, Floor.ANNUITY, Floor.NONE)
    return Cover(
        tariff=tariff,
        basis=basis,
        sex=sex,
        birth_year=birth_year,
        entry_age=age,
        age=age,
        premium_end_age=premium_end_age,
        term_age=term_age,
        end_age=end_age,
        floor_style=np.where(style == Floor.BY_START_DATE, by_date, style),
        paid_up=np.zeros(len(age), bool),
        **no_amounts(len(age)),
    )


def _end_ages(
    bases: LifeBases, application: Application, last_age: Ints, objections: Objections
) -> tuple[Numbers, Numbers, Numbers]:
    tariff, _, _, entry_age, term, premium_term = application
    annuity, lifelong = bases.terms["annuity"][tariff], bases.terms["lifelong"][tariff]
    whole_life, years_left = lifelong & ~annuity, last_age + 1 - entry_age
    objections.add(
        whole_life & (term < years_left - 1),
        "term",
        "Whole life cover has no term",
        "Leave it empty, and give premium_term if premiums end earlier",
    )
    term = np.where(whole_life, years_left, term)
    objections.add(
        np.isnan(term),
        "term",
        "The term is missing",
        "Give it in years; for an annuity give the deferral, 0 if it begins at once",
    )
    objections.add(term < ~annuity, "term", "The term is too short", "Give at least 1 year")
    objections.add(
        term > years_left - annuity,
        "term",
        lambda i: (
            f"The term runs to age {entry_age[i] + term[i]:.0f}, "
            f"but the table ends with age {last_age[i]}"
        ),
        "Shorten the term or use another table",
    )
    longest = np.maximum(term, 1)
    premium_term = np.where(np.isnan(premium_term), longest, premium_term)
    objections.add(
        (premium_term > longest) | (premium_term < 1),
        "premium_term",
        lambda i: f"A premium term of {premium_term[i]:.0f} does not fit a term of {term[i]:.0f}",
        "Give at least 1 and at most the term",
    )
    term_age = entry_age + term
    return entry_age + premium_term, term_age, np.where(lifelong, last_age + 1, term_age)
