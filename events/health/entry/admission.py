"""Fill a cohort's rows from the portfolio, refuse what cannot be insured, and price the rest."""

import numpy as np

from ....contracts.arrays import Ints, Mask
from ....contracts.bases.mortality import AGES
from ....contracts.law.health import TRANSFERABLE_FROM, UNISEX_FROM
from ....contracts.money import round_cents
from ....contracts.months import YEAR, month_of, months_of
from ....contracts.objections import Objections
from ...books import Books
from ...inputs import CONTRACT_COLUMNS
from ...records import Note
from ..state.age_steps import awaits_age_steps
from ..state.assumptions import Decrements
from ..state.billing import follow_terms
from ..state.columns import Stage
from ..state.insurability import object_to_uninsurable
from ..state.rows import Insured, Rows
from . import closing_stock, takeover
from .issue import price_new_business
from .stated_state import object_to_states

_LIFE_ONLY = ("term", "premium_term", "sum_insured", "dynamic", "surcharge_of_sum")
# Where fewer than this share of the lives reach a table's end, it hardly moves a result.
_MANY_SURVIVORS = 0.1


def register(insured: Insured, books: Books) -> None:
    c, starts = insured.all, months_of(insured.given("start"))
    taken_over = ~np.isnat(insured.given("in_force_on"))
    migrated = ~taken_over & ~np.isnan(c.stated("premium"))
    _fill(c, starts, taken_over, migrated)
    objections = _objections(c, taken_over, migrated)
    if taken_over.any():
        object_to_states(c, taken_over, objections)
    books.refuse_contracts(insured.numbers, objections)
    refused, accepted = c[~objections.accepted], objections.accepted
    refused.stage, refused.age, refused.start_age = Stage.ENDED, 0, 0

    if len(new := c[accepted & ~taken_over & ~migrated]):
        price_new_business(new)
    if len(old := c[accepted & (taken_over | migrated)]):
        closed = closing_stock.is_from_closing(old)
        if closed.any():
            closing_stock.put_back(old[closed])
        if len(others := old[~closed]):
            takeover.price_in_force(others)
            takeover.warn_of_odd_premiums(others, books)
        takeover.infer_last_growth(old)
        c[accepted & migrated].note = Note.MIGRATED
        books.warn(
            "A contract with a given premium has its transfer value in that premium already",
            "Leave transfer_in empty: it is not credited again",
            old.numbers[old.stated("transfer_in", 0.0) > 0],
            "transfer_in",
        )
    _warn_of_rates_by_sex(c[accepted & (starts > month_of(UNISEX_FROM))], books)


def _fill(c: Rows, starts: Ints, taken_over: Mask, migrated: Mask) -> None:
    insured = c.insured
    begins = np.maximum(insured.given("begins"), np.where(migrated, _first_years(c) * YEAR, 0))
    c.begins, c.sex, c.slot = begins, insured.given("sex"), insured.given("slot")
    c.start_age = insured.given("entry_age")
    c.age = begins // YEAR - c.birth_year
    births = insured.given("birth_date")
    known = ~np.isnat(births)
    c[known].age_ahead = c.birth_year[known] - months_of(births[known]) // YEAR
    c.paid_so_far = np.where(taken_over | migrated, np.inf, c.stated("transfer_in", 0.0))
    c.units = c.stated("units", 1.0)
    # Compulsory care transfers its reserve whenever it began (VVG § 204 (3)).
    transfers = (starts // YEAR >= TRANSFERABLE_FROM) | insured.versions.is_care[c.tariff]
    c.transfer_age = np.where(transfers, c.start_age, -1)
    if insured.stated & {"arrears", "late_charge"}:
        c.arrears, c.late_charge = (
            round_cents(c.stated(it, 0.0)) for it in ("arrears", "late_charge")
        )
        insured.has_arrears, c.charged_until = True, begins - 1
    # The figures of a contract in force are those before its first day's adjustments and maxima.
    has_past = taken_over | (begins > starts)
    follow_terms(c, begins - (has_past & (c.stated("aged", 0.0) == 0)))
    unadjusted = has_past & (c.stated("adjusted", 0.0) == 0)
    c.edition = insured.versions.edition_after(begins - unadjusted)
    # A child who moves up on its first day is still in the unit of the year before.
    c.move_to(c.tariff, c.age - awaits_age_steps(c, begins) if insured.versions.apart else None)


def _first_years(c: Rows) -> Ints:
    """Nothing is known of a migrated contract before the first year of the run that brought it."""
    plan = c.insured.plan
    years = np.full(len(c), plan.start.year if plan.start else 0)
    for next_contract, year in reversed(plan.earlier_starts):
        years[c.numbers < next_contract] = year
    return years


def _objections(c: Rows, taken_over: Mask, migrated: Mask) -> Objections:
    objections = Objections(len(c))
    for name in _LIFE_ONLY:
        column = c.insured.given(name)
        given = ~np.isnan(column) & (column != CONTRACT_COLUMNS[name][1])
        objections.add(given, name, "A health contract has no such figure", "Leave it empty")
    fund = c.stated("old_age_fund")
    objections.add(
        (fund > 0) & ~migrated & ~taken_over,
        "old_age_fund",
        "Only a contract in force brings an old-age fund along",
        "Give its present premium too, or leave the fund empty",
    )
    objections.add(
        c.stated("surcharge_fund") > fund + 0.005,
        "surcharge_fund",
        "This is a part of old_age_fund, but is larger",
        "Give the whole of the old-age money as old_age_fund",
    )
    objections.add(c.units <= 0, "units", "Cover needs more than 0 units", "Correct it")
    object_to_uninsurable(c, c.tariff, c.age, objections, "entry_age")
    return objections


def _warn_of_rates_by_sex(c: Rows, books: Books) -> None:
    for place, tariff in c.insured.versions.first.items():
        if tariff.needs_sex and len(tariff.sexes) > 1:
            books.warn(
                f"{tariff.name} prices by sex, but has contracts from after 21 December 2012",
                "New business must be unisex since then: give share_of_men",
                c.numbers[c.tariff == place],
                "tariff",
            )


def warn_of_short_tables(c: Rows, assumed: Decrements, books: Books) -> None:
    """All who reach the end of an assumed mortality table die there, whatever the tariff says."""
    plan, q = books.plan, assumed.q.reshape(-1, AGES)
    if not (q == 1).any():
        return
    c = c[c.stage == Stage.WAITING.value]
    lives = c.tariff * assumed.lives + c.life
    last = np.where((q == 1).any(axis=1), (q == 1).argmax(axis=1), AGES - 1)[lives]
    first = np.clip(plan.start.year - c.birth_year if plan.start else 0, c.age, last)
    hazard = -np.log1p(-np.where((q > 0) & (q < 1), q, 0.0))
    before = np.cumsum(hazard, axis=1) - hazard
    decided = np.exp(before[lives, first] - before[lives, last]) >= _MANY_SURVIVORS
    decided &= c.years(last + 1).inside
    if plan.until:
        decided &= c.birth_year + last <= plan.until.year
    for place in np.unique(c.tariff[decided]).tolist():
        own = decided & (c.tariff == place)
        books.warn(
            "The end of the assumed mortality table, not its rates, decides the projection of "
            + plan.tariff_names[place],
            f"All who reach age {last[own][c.numbers[own].argmin()]} are taken to die then. "
            "Extend the table to the tariff's last age",
            c.numbers[own],
            "tariff",
        )
