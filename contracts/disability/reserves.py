"""The reserves A of the active and D of the disabled, before the day's premium or instalment.

′ marks the next anniversary. A `month` counts from the last one, and is 12 on the next. A claim's
`duration` is its months so far. All values are linear in a contract's `Amounts`.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Record, Records, fields
from ..compiler.compiled import kernel, rule
from ..months import YEAR
from .tariff import DEATH, RECOVERY

# What all contracts with the same lives and ends share at one age. The next age follows it.
POLICY_YEAR = np.dtype(
    [
        *fields("f8", "q incidence assumed_q interest beta gamma gamma_paid_up gamma_claim"),
        *fields("i4", "tariff age years_left premiums_left waiting"),
        ("onset", "i4"),  # the month in which the formulas let claims begin: 6 or 12
        ("rates", "i4"),  # its place in `Tables.rates`
        ("last_claim_year", "i4"),  # from 0. Neither rates nor waiting time tell later ones apart.
        *fields("?", "pays single covered pays_annuity is_over"),
    ],
    align=True,
)
ACTIVE = 0  # in `Tables.units`; the claims follow by their completed years


class Tables(NamedTuple):
    years: Records
    # [year, state, one of Amounts]: the reserve on the anniversary for an amount of 1. Its claims
    # are those that began in the month `onset`.
    units: Floats
    rates: Floats  # [place, claim year, RECOVERY or DEATH]
    discounts: Floats  # [tariff, months]


class Amounts(NamedTuple):
    annuity: float
    insured: float  # the annuity that bears the usual γ
    paid_up: float  # the annuity that bears γ of the paid-up
    premium: float
    spread: float  # the level yearly cost that a takeover's difference became


class Course(NamedTuple):
    """A contract's year. For the active, D′ is that of a claim which begins in it."""

    active_start: float  # A
    active_end: float  # A′
    claim_end: float  # D′


@rule
def net_premium(year: Record, it: Amounts) -> float:
    """B = (1−β)·P"""
    return (1 - year.beta) * it.premium * year.pays


@rule
def active_cost(year: Record, it: Amounts) -> float:
    return year.gamma * it.insured + year.gamma_paid_up * it.paid_up + it.spread


@rule
def claim_cost(year: Record, it: Amounts) -> float:
    return year.gamma_claim * (it.insured + it.paid_up) + it.spread


@rule
def ends_of_claim(tables: Tables, year: Record, duration: int, months: int) -> tuple[float, float]:
    """r and s of so many months. Each takes a twelfth of the rate of its claim year."""
    last, first = tables.rates.shape[1] - 1, min(months, YEAR - duration % YEAR)
    now, then = min(duration // YEAR, last), min(duration // YEAR + 1, last)
    rates, place, early, late = tables.rates, year.rates, first / YEAR, (months - first) / YEAR
    return (
        early * rates[place, now, RECOVERY] + late * rates[place, then, RECOVERY],
        early * rates[place, now, DEATH] + late * rates[place, then, DEATH],
    )


@rule
def instalments(year: Record, duration: int, months: int) -> tuple[float, float]:
    """Those of an annuity of 1 in the year's last months: their sum, and Σ φ·instalment."""
    waiting = max(0, year.waiting - duration)
    if not year.pays_annuity or waiting >= months:
        return 0.0, 0.0
    if year.onset == YEAR:
        return 1.0 * (months == YEAR and waiting == 0), 0.0
    due = (months - waiting) / YEAR
    return due, due * (waiting + months - 1) / (2 * months)


@rule
def claim_value(
    tables: Tables, year: Record, annuity: float, course: Course, duration: int, month: int
) -> tuple[float, float]:
    """D = instalments + vʰ·(r·A′ + p·D′), without Γ; and the part of it that is invested.

    An instalment due after the share φ of the span counts 1 − φ + φ·vʰ·p times.
    """
    months = YEAR - month
    recovery, death = ends_of_claim(tables, year, duration, months)
    due, late = instalments(year, duration, months)
    staying = (1 - recovery - death) * (course.claim_end + annuity * late)
    invested = tables.discounts[year.tariff, months] * (recovery * course.active_end + staying)
    return annuity * (due - late) + invested, invested


@rule
def claim_reserve(
    tables: Tables, year: Record, it: Amounts, course: Course, duration: int, month: int
) -> float:
    value, _ = claim_value(tables, year, it.annuity, course, duration, month)
    return value + claim_cost(year, it) * (month == 0)


@rule
def waived_premium(year: Record, it: Amounts, month: int) -> float:
    """What a claim that begins in this month takes of the year's B."""
    return net_premium(year, it) * (1 - month / YEAR) * (not year.single)


@rule
def _active_start(tables: Tables, year: Record, it: Amounts, course: Course) -> float:
    """A = Γ − B + v·(1 − q − j)·A′ + j·√v·(D at mid-year + B/2)"""
    claim, _ = claim_value(tables, year, it.annuity, course, 0, year.onset)
    claim += waived_premium(year, it, year.onset)
    staying = (1 - year.q - year.incidence) * course.active_end
    later = tables.discounts[year.tariff, YEAR] * staying
    later += year.incidence * tables.discounts[year.tariff, year.onset] * claim
    return active_cost(year, it) - net_premium(year, it) + later


@rule
def active_reserve(year: Record, it: Amounts, course: Course, month: int) -> float:
    """Interpolated between the anniversaries. A single premium is earned at once."""
    passed, at_once = month / YEAR, net_premium(year, it) * (year.single and month > 0)
    return (1 - passed) * (course.active_start + at_once) + passed * course.active_end


@rule
def tabulated(tables: Tables, place: int, state: int, it: Amounts) -> float:
    units = tables.units
    value = it.annuity * units[place, state, 0] + it.insured * units[place, state, 1]
    value += it.paid_up * units[place, state, 2] + it.premium * units[place, state, 3]
    return value + it.spread * units[place, state, 4]


@rule
def _claim_on_anniversary(tables: Tables, place: int, it: Amounts, duration: int) -> float:
    """One that began in another month is followed until its duration no longer matters."""
    value, worth, year = 0.0, 1.0, tables.years[place]
    while (duration + year.onset) % YEAR and duration < YEAR * year.last_claim_year:
        if year.is_over:
            break
        ending = Course(0.0, tabulated(tables, place + 1, ACTIVE, it), 0.0)
        value += worth * claim_reserve(tables, year, it, ending, duration, 0)
        recovery, death = ends_of_claim(tables, year, duration, YEAR)
        worth *= tables.discounts[year.tariff, YEAR] * (1 - recovery - death)
        place, duration = place + 1, duration + YEAR
        year = tables.years[place]
    state = 1 + min(duration // YEAR, year.last_claim_year)
    return value + worth * tabulated(tables, place, state, it)


@rule
def course_of(tables: Tables, place: int, it: Amounts, duration_at_end: int) -> Course:
    return Course(
        tabulated(tables, place, ACTIVE, it),
        tabulated(tables, place + 1, ACTIVE, it),
        _claim_on_anniversary(tables, place + 1, it, duration_at_end),
    )


@rule
def _unit(which: int) -> Amounts:
    return Amounts(
        1.0 * (which == 0),
        1.0 * (which == 1),
        1.0 * (which == 2),
        1.0 * (which == 3),
        1.0 * (which == 4),
    )


@kernel
def tabulate(tables: Tables, first: int) -> None:
    """Fill in the units of the years from `first` on, each from those of the next."""
    units = tables.units
    for place in range(len(tables.years) - 1, first - 1, -1):
        year = tables.years[place]
        for which in range(0 if year.is_over else units.shape[2]):
            it, active_end = _unit(which), units[place + 1, ACTIVE, which]
            for years in range(year.last_claim_year + 1):
                later = units[place + 1, 1 + min(years + 1, year.last_claim_year), which]
                duration, course = YEAR * (years + 1) - year.onset, Course(0.0, active_end, later)
                units[place, 1 + years, which] = claim_reserve(
                    tables, year, it, course, duration, 0
                )
            if year.covered:
                course = Course(0.0, active_end, units[place + 1, 1, which])
                units[place, ACTIVE, which] = _active_start(tables, year, it, course)


@kernel
def fill_units(tables: Tables, places: Ints, months: Ints, durations: Ints, found: Floats) -> None:
    """[one of Amounts, row]: the reserve for an amount of 1. The active have a duration of −1."""
    for row in range(len(places)):
        year, month, duration = tables.years[places[row]], months[row], durations[row]
        for which in range(0 if year.is_over else len(found)):
            it, at_end = _unit(which), duration + YEAR - month
            course = course_of(
                tables, places[row], it, YEAR - year.onset if duration < 0 else at_end
            )
            if duration < 0:
                found[which, row] = active_reserve(year, it, course, month)
            else:
                found[which, row] = claim_reserve(tables, year, it, course, duration, month)
