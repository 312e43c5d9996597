"""From a row's dates to what the engine counts in: a first of a month, an age and whole years."""

import numpy as np

from ...contracts.age_rules import entry_ages
from ...contracts.arrays import Floats, Mask, Numbers
from ...contracts.bases.mortality import AGES
from ...contracts.line import Trait
from ...contracts.months import YEAR, first_days, months_of
from ..limits import LAST_YEAR
from .contract_rows import ContractRows, months_or_nan

_DAY = np.timedelta64(1, "D")
_BY_RULE = {
    "calendar_year": "The start's year less the birth year is",
    "nearest": "The age at the nearest birthday is",
    "last_birthday": "The age at the last birthday is",
}


def real_starts(rows: ContractRows) -> Numbers:
    """`stock` lists a start as it was moved, and the real one beside it."""
    starts = rows.days("start")
    if not rows.has("stated_start"):
        return starts
    stated = rows.days("stated_start")
    return np.where(months_or_nan(stated) == months_of(starts), stated, starts)


def move_starts(rows: ContractRows, real: Numbers) -> None:
    given = rows.days("start")
    months = months_of(given)
    yearly = rows.having(Trait.CALENDAR_YEAR) & (rows.facts.timing == "anniversary")
    starts = first_days(months - yearly * (months % YEAR)).astype("datetime64[s]")
    moved = starts != given
    rows.screening.warn(moved & ~yearly, "start", "The start is moved to the first of the month")
    rows.screening.warn(
        moved & yearly,
        "start",
        "The start is moved to 1 January, when the health year begins",
        'With timing = "monthly" under [run], a health contract begins in any month',
    )
    rows.frame["start"] = starts
    if (differs := (real != starts) & ~yearly).any() or rows.has("stated_start"):
        rows.frame["stated_start"] = np.where(differs, real, np.datetime64("NaT", "s"))


def settle_ages(rows: ContractRows, real_starts: Numbers) -> None:
    ages = _ages(rows, real_starts, "entry_age", "birth_date")
    missing = np.isnan(ages) & rows.screening.sound
    rows.screening.refuse(missing, "entry_age", "This is empty", "Give entry_age or birth_date")
    rows.frame["entry_age"] = ages
    if rows.has("second_entry_age"):
        nobody = rows.numbers("second_entry_age") == 0
        for name in ("second_birth_date", "second_sex", "second_name"):
            nobody &= ~rows.states(name)
        problem = "This alone is taken to mean that there is no second life"
        rows.screening.warn(nobody, "second_entry_age", problem, "Leave it empty")
        rows.clear("second_entry_age", nobody)
    if rows.has("second_birth_date"):
        second = _ages(rows, real_starts, "second_entry_age", "second_birth_date")
        rows.frame["second_entry_age"] = second


def _ages(rows: ContractRows, starts: Numbers, age: str, birth_date: str) -> Floats:
    given = rows.numbers(age)
    if not rows.has(birth_date):
        return given
    births, rules = rows.days(birth_date), rows.facts.age_rules
    by_birth = np.full(len(given), np.nan)
    for rule in set(rules):
        chosen = (rules == rule)[rows.tariffs] & ~np.isnat(births)
        by_birth[chosen] = entry_ages(rule, starts[chosen], births[chosen])
    impossible = ((by_birth < 0) | (by_birth >= AGES)) & rows.screening.sound
    rows.screening.refuse(
        impossible,
        birth_date,
        lambda at: f"This makes the entry age {by_birth[at]:.0f}",
        "Correct the birth date or the start",
    )
    # A contract in force may have been priced under another tariff's rule, and keeps that age.
    leeway = rows.states("in_force_on")
    rows.screening.refuse(
        (abs(by_birth - given) > leeway) & rows.screening.sound,
        age,
        lambda at: f"{_BY_RULE[str(rules[rows.tariffs[at]])]} {by_birth[at]:.0f}",
        f"Correct {age} or {birth_date}, give only one of them, or set the tariff's age_rule",
    )
    return np.where(np.isnan(given), by_birth, given)


def settle_terms(rows: ContractRows) -> None:
    """The dates become `term` and `premium_term`."""
    lifelong = ~rows.having(Trait.AGREED_TERMS)
    if rows.has("annuity_start"):
        annuity = rows.of_product("annuity", "")
        # Beside the annuity's start, an end is that of its payments, which the tariff sets.
        rows.clear("end", annuity & rows.states("annuity_start"))
        _settle_term(rows, "annuity_start", "term", ~annuity)
    _settle_term(rows, "end", "term", lifelong | rows.of_product("whole_life"))
    _clear_days_of_conversion(rows)
    _settle_term(rows, "premium_end", "premium_term", lifelong, least=1)
    _settle_single_premiums(rows)


def settle_annuities(rows: ContractRows) -> None:
    """An extract with several products has an annuity's amount in a column of its own."""
    if not rows.has("yearly_annuity"):
        return
    stated, annuity = rows.states("yearly_annuity"), rows.of_product("annuity", "disability", "")
    amounts, sums = rows.numbers("yearly_annuity"), rows.numbers("sum_insured")
    problem = "The tariff is no annuity, so this is ignored"
    rows.screening.warn(stated & ~annuity, "yearly_annuity", problem, "Check the tariff")
    rows.screening.warn(
        stated & annuity & rows.states("sum_insured") & (sums != amounts),
        "sum_insured",
        "This is ignored, as the row gives the yearly annuity",
    )
    rows.frame["sum_insured"] = np.where(stated & annuity, amounts, sums)


def _clear_days_of_conversion(rows: ContractRows) -> None:
    """Systems give a paid-up contract the day on which its premiums stopped."""
    if not (rows.has("premium_end") and rows.has("status")):
        return
    years = _years_to(rows, "premium_end")
    stopped = rows.is_among("status", "paid_up") & (years > 0) & (years % 1 != 0)
    stopped &= rows.days("premium_end") <= rows.days("in_force_on")
    problem = "This is taken for the day of the conversion, not the agreed end, and is ignored"
    rows.screening.warn(stopped, "premium_end", problem)
    rows.clear("premium_end", stopped)


def _settle_single_premiums(rows: ContractRows) -> None:
    if not (single := rows.is_among("frequency", "single")).any():
        return
    terms = rows.numbers("premium_term")
    rows.screening.refuse(
        single & (~rows.having(Trait.AGREED_TERMS) | (terms > 1)) & rows.screening.sound,
        "frequency",
        "A single premium takes a life contract whose premium term is 1 or empty",
        "Correct the frequency or the premium term",
    )
    rows.frame["premium_term"] = np.where(single, 1, terms)
    rows.clear("frequency", single)


def _years_to(rows: ContractRows, end: str) -> Floats:
    """NaN where there is no end. The last day of cover stands for the anniversary that follows."""
    days = rows.days(end)
    start, month = months_of(rows.days("start")), months_or_nan(days)
    stated = month < (LAST_YEAR + 1) * YEAR
    month = np.where((month - start) % YEAR == 0, month, months_or_nan(days + _DAY))
    return np.where(stated, (month - start) / YEAR, np.nan)


def _settle_term(rows: ContractRows, end: str, term: str, endless: Mask, least: int = 0) -> None:
    """Premiums that end on the start are a single premium, which has the `least` term."""
    if not rows.has(end):
        return
    screening, years, given = rows.screening, _years_to(rows, end), rows.numbers(term)
    stated = ~np.isnan(years)
    screening.warn(stated & endless, end, "This tariff has no such date, so it is ignored")
    stated &= ~endless
    years = np.where(stated, np.where(years == 0, least, years), np.nan)
    unfit = stated & ((years % 1 != 0) | (years < least) | (years >= AGES))
    screening.refuse(
        unfit & np.isnan(given) & screening.sound,
        end,
        "This is not a whole number of years after the start",
        f"Give an anniversary of the start or the day before it, or give {term} in its place",
    )
    differs = stated & ~np.isnan(given) & (years != given) & screening.sound
    problem = f"This does not agree with the start and the {term}"
    if screening.listing.is_lenient(end):
        screening.warn(differs, end, f"{problem}, and is ignored")
    else:
        screening.refuse(differs, end, problem, f"Correct it, or give only one of {end} and {term}")
    rows.frame[term] = np.where(np.isnan(given) & ~unfit, years, given)
