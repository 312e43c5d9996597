"""From a contract's entry age and terms to its basis and the ages at which things end."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers
from ..bases.mortality import AGES
from ..law.life import FLOOR_FROM
from ..objections import Objections
from ..sexes import UNSTATED
from .cover import Cover, no_amounts
from .curves import NO_SECOND_LIFE, LifeBases, Lives
from .pricing import new_business
from .terms import Floor


class Application(NamedTuple):
    """Who is insured for how long. Terms count from the start; NaN is not given."""

    tariff: Ints
    sex: Ints
    birth_year: Ints
    entry_age: Ints
    term: Floats
    premium_term: Floats
    start_year: Ints
    second_sex: Ints
    second_birth_year: Ints
    second_entry_age: Ints


_STATED = [name for name in Application._fields if name in Cover._fields]


def application_of(cover: Cover, term: Floats, premium_term: Floats) -> Application:
    """The same lives and tariff, for these terms."""
    stated = {name: getattr(cover, name) for name in _STATED}
    return Application(**stated, term=term, premium_term=premium_term)


def lay_out(bases: LifeBases, application: Application, objections: Objections) -> Cover:
    """Cover at its entry age and without amounts. Rows that are objected to get harmless ages."""
    cover = _on_table(bases, application, objections, second_table=False)
    if bases.has_two_tables[application.tariff].any():
        other = _on_table(bases, application, objections, second_table=True)
        first, second = (new_business(bases, each, 1.0, np.nan).cover for each in (cover, other))
        cover = other.where(second.premium > first.premium, cover)
    # Whole life cover ends with its table, so its premium term must fit the one that is chosen.
    asked = np.where(objections.accepted, application.premium_term, np.nan)
    _check_premium_term(asked, cover.term_age - cover.entry_age, objections)
    return cover


def character(bases: LifeBases, cover: Cover) -> list[str | None]:
    """Todesfall- or Erlebensfallcharakter, where the tariff has a table for each."""
    return [
        ("survival" if second else "death") if has_choice else None
        for second, has_choice in zip(
            bases.on_second_table(cover.basis), bases.has_two_tables[cover.tariff], strict=True
        )
    ]


def _on_table(
    bases: LifeBases, application: Application, objections: Objections, second_table: bool
) -> Cover:
    tariff, entry_age = application.tariff, application.entry_age
    first_life = Lives(application.sex, application.birth_year, entry_age)
    basis = _basis_of_one(bases, tariff, first_life, second_table, objections)
    if (joint := application.second_entry_age != NO_SECOND_LIFE).any():
        _check_second_life(bases, application, joint, second_table, objections)
        basis = bases.find(tariff, application, second_table)
    _, last, _ = bases.extent(basis)
    ages = _end_ages(bases, application, last, objections)
    age, premium_end_age, term_age, end_age = (
        np.where(objections.accepted, value, harmless).astype(np.int64)
        for value, harmless in zip((entry_age, *ages), (0, 1, 1, 1), strict=True)
    )
    style = bases.terms["floor"][tariff]
    by_date = np.where(application.start_year >= FLOOR_FROM, Floor.ANNUITY, Floor.NONE)
    return Cover(
        **{name: getattr(application, name) for name in _STATED} | {"entry_age": age},
        basis=basis,
        age=age,
        premium_end_age=premium_end_age,
        term_age=term_age,
        end_age=end_age,
        floor_style=np.where(style == Floor.BY_START_DATE, by_date, style),
        paid_up=np.zeros(len(age), bool),
        months=np.zeros(len(age), np.int8),
        closing=np.zeros(len(age), bool),
        **no_amounts(len(age)),
    )


def _basis_of_one(
    bases: LifeBases,
    tariff: Ints,
    life: Lives,
    second_table: bool,
    objections: Objections,
    prefix: str = "",
) -> Ints:
    """`prefix` is that of the life's columns."""
    objections.add(
        bases.by_sex[tariff] & (life.sex == UNSTATED),
        f"{prefix}sex",
        "The tariff's mortality differs by sex",
        "Give m or f, or make the table unisex with share_of_men",
    )
    basis = bases.find(tariff, life, second_table)
    (first, last, _), age = bases.extent(basis), life.entry_age
    objections.add(
        first == AGES,
        f"{prefix}entry_age",
        lambda i: f"The table has no rates for this sex, age and birth year {life.birth_year[i]}",
        "Correct the contract or extend the table",
    )
    whose = "The second life's age" if prefix else "Age"
    objections.add(
        (age < first) | (age > last),
        f"{prefix}entry_age",
        lambda i: f"{whose} {age[i]} is outside the table's ages {first[i]} to {last[i]}",
        "Correct the age or use another table",
    )
    return basis


def _check_second_life(
    bases: LifeBases, asked: Application, joint: Mask, second_table: bool, objections: Objections
) -> None:
    objections.add(
        joint & ~bases.terms["joint"][asked.tariff],
        "second_entry_age",
        lambda i: f"The product {bases.tariffs[asked.tariff[i]].product} insures one life only",
        "Remove the second life, or use term cover, an endowment or a terme fixe",
    )
    # Where there is no second life the first stands in, which has passed these checks.
    life = Lives(
        np.where(joint, asked.second_sex, asked.sex),
        np.where(joint, asked.second_birth_year, asked.birth_year),
        np.where(joint, asked.second_entry_age, asked.entry_age),
    )
    basis = _basis_of_one(bases, asked.tariff, life, second_table, objections, "second_")
    (_, last, _), reached = bases.extent(basis), life.entry_age + asked.term
    objections.add(
        joint & (reached > last + 1),
        "second_entry_age",
        lambda i: (
            f"The term runs to the second life's age {reached[i]:.0f}, "
            f"but the table ends with age {last[i]}"
        ),
        "Correct the age, shorten the term or use another table",
    )


def _end_ages(
    bases: LifeBases, application: Application, last_age: Ints, objections: Objections
) -> tuple[Numbers, Numbers, Numbers]:
    tariff, entry_age = application.tariff, application.entry_age
    term, premium_term = application.term, application.premium_term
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
    premium_term = np.where(whole_life, np.minimum(premium_term, longest), premium_term)
    _check_premium_term(premium_term, term, objections)
    term_age = entry_age + term
    last_paid = np.minimum(last_age + 1, term_age + bases.terms["annuity_years"][tariff])
    return entry_age + premium_term, term_age, np.where(lifelong, last_paid, term_age)


def _check_premium_term(premium_term: Floats, term: Numbers, objections: Objections) -> None:
    objections.add(
        (premium_term > np.maximum(term, 1)) | (premium_term < 1),
        "premium_term",
        lambda i: f"A premium term of {premium_term[i]:.0f} does not fit a term of {term[i]:.0f}",
        "Give at least 1 and at most the term",
    )
