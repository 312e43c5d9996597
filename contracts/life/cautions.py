"""What can be calculated as given, but is hardly what was meant."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Mask, Records
from ..compiler.compiled import kernel, rule
from ..law.life import MAXIMA, PREMIUM_SUM_CAPS_FROM, breaches
from ..months import YEAR
from .cover import Cover, units_of
from .curves import NO_SECOND_LIFE, LifeBases
from .offers import Offer
from .values import benefit_value, premium_annuity

_USUAL_OF_BOOK = 0.6, 2.0
# Where fewer than this share of the lives reach a table's end, it hardly moves a result.
_MANY_SURVIVORS = 0.1
# Those who outlive the tariff's table lose all their further years, so fewer of them matter.
_MANY_OUTLIVING = 0.02
# The problem and the remedy, where premiums stop in a tariff without guaranteed values
FORFEITED = (
    "The tariff has no guaranteed values, so the cover ends and its reserve is forfeited. "
    "VVG § 165 gives the customer paid-up cover",
    'Set guaranteed_values = "paid_up" in the tariff',
)


class Caution(NamedTuple):
    """The problem is the same for all `rows`. The remedy may be that of the first contract."""

    rows: Ints
    field: str
    problem: str
    remedy: str


class _Concern(NamedTuple):
    layouts: Mask
    field: str
    problem: str  # {tariff} stands for its name
    remedy: str | Callable[[int], str]  # for a layout
    rows: Mask | bool = True  # where it does not concern all of a layout's


def cautions(
    bases: LifeBases, offer: Offer, contracts: pd.DataFrame, paying: Mask | bool = True
) -> Iterator[Caution]:
    """One for each tariff and kind. `paying` is false where the premium is not on record."""
    concerns = [
        *(it._replace(rows=it.rows & paying) for it in _of_premiums(bases, offer, contracts)),
        *_of_tables(bases, offer),
        *_of_spectra(bases, offer.layouts),
        *_of_second_lives(offer.layouts, contracts),
    ]
    for layouts, field, problem, remedy, own in concerns:
        if not layouts.any():
            continue
        found = np.flatnonzero(layouts[offer.layout_of] & own & offer.objections.accepted)
        tariffs = offer.layouts.tariff[offer.layout_of[found]]
        for tariff in np.unique(tariffs).tolist():
            rows = found[tariffs == tariff]
            first = rows[contracts["number"].to_numpy()[rows].argmin()]
            advice = remedy if isinstance(remedy, str) else remedy(int(offer.layout_of[first]))
            yield Caution(rows, field, problem.format(tariff=bases.tariffs[tariff].name), advice)


def cautions_of_change(bases: LifeBases, old: Cover, new: Cover, month: int) -> Iterator[Caution]:
    """A change into another tariff is new business in it, so today's law applies."""
    changing = np.flatnonzero(new.tariff != old.tariff)
    for index in np.unique(new.tariff[changing]).tolist():
        tariff = bases.tariffs[index]
        if problems := [breach.problem for breach in breaches(tariff, np.array([month]))]:
            yield Caution(
                changing[new.tariff[changing] == index],
                "tariff",
                f"The change is into {tariff.name}, which could not be sold on that day",
                ". ".join([*problems, "It is calculated as given"]),
            )


def _of_premiums(bases: LifeBases, offer: Offer, contracts: pd.DataFrame) -> Iterator[_Concern]:
    cover, amounts, (least, most) = offer.layouts, offer.amounts, _USUAL_OF_BOOK
    # A migrated contract's reserve follows from its premium, so an instalment there is costly.
    if (stated := contracts["premium"].to_numpy() > 0).any():
        book = amounts.sum_insured * offer.rates[offer.layout_of]
        yield _Concern(
            offer.rates > 0,
            "premium",
            f"Contracts in {{tariff}} give a premium below {least:.0%} "
            f"or above {most:.0%} of the tariff's for their sum",
            "Their reserves follow from it. Check that it is the yearly premium, or leave it out",
            stated & ((amounts.premium < least * book) | (amounts.premium > most * book)),
        )
    yield _Concern(
        cover.pays_once,
        "frequency",
        "A single premium in {tariff} is paid at once, so its frequency is passed over",
        lambda i: (
            "For a monthly annuity give the tariff annuity = { frequency = 12 }"
            if bases.terms["annuity"][cover.tariff[i]]
            else "Leave it empty, or give a longer premium_term"
        ),
        contracts["frequency"].to_numpy() > 1,
    )
    if (of_sum := bases.terms["alpha_of_sum"][cover.tariff] > 0).any():
        highest = MAXIMA["alpha"].at(cover.start_year * YEAR)
        lawful = (highest * units_of(bases, cover).premium_count)[offer.layout_of] * amounts.premium
        yield _Concern(
            of_sum & (cover.start_year >= PREMIUM_SUM_CAPS_FROM),
            "tariff",
            "The acquisition cost in {tariff} is above the legal maximum of DeckRV § 4",
            lambda i: (
                f"It is calculated as given; {highest[i] * 1000:g} ‰ of all premiums is allowed"
            ),
            amounts.acquisition_cost > lawful * (1 + 1e-12),
        )
    if (falling := bases.terms["falling"][cover.tariff]).any():
        yield _Concern(
            _overdrawn(bases, cover, falling),
            "premium_term",
            "Level premiums leave the falling cover of {tariff} with a negative reserve, "
            "which is lost if the contract lapses",
            lambda i: f"A premium term of at most {_safe_term(bases, cover, i)} avoids it here",
        )


def _overdrawn(bases: LifeBases, cover: Cover, rows: Mask) -> Mask:
    """Which of these rows' net reserves fall below 0."""
    keys = (cover.tariff, cover.basis, cover.entry_age, cover.premium_end_age, cover.end_age)
    found = rows.copy()
    _keep_overdrawn(bases.terms, bases.curves, np.array(keys, np.int64), found)
    return found


def _safe_term(bases: LifeBases, cover: Cover, row: int) -> str:
    """The longest premium term under which the net reserve never falls below 0."""
    years = np.arange(1, cover.premium_end_age[row] - cover.entry_age[row] + 1)
    trials = cover.take(np.full(len(years), row))
    trials = trials._replace(premium_end_age=trials.entry_age + years)
    longest = years[~_overdrawn(bases, trials, years > 0)].max()
    return f"{longest} year{'s' * int(longest > 1)}"


@kernel
def _keep_overdrawn(terms: Records, curves: Records, keys: Ints, found: Mask) -> None:
    for i in range(len(found)):
        if found[i]:
            tariff, curve = terms[keys[0, i]], curves[keys[1, i]]
            found[i] = _falls_below_nil(tariff, curve, keys[2, i], keys[3, i], keys[4, i])


@rule
def _falls_below_nil(terms: Records, curve: Records, entry: int, paid_off: int, end: int) -> bool:
    benefits = benefit_value(terms, curve, entry, end, end, entry)
    premium = benefits / premium_annuity(curve, entry, paid_off)
    for age in range(paid_off - 1, entry, -1):
        benefits = benefit_value(terms, curve, age, end, end, entry)
        if benefits - premium * premium_annuity(curve, age, paid_off) < -1e-12:
            return True
    return False


def _of_tables(bases: LifeBases, offer: Offer) -> Iterator[_Concern]:
    cover = offer.layouts
    _, last_age, closed = bases.extent(cover.basis)
    _, last_assumed, assumed_closed = bases.extent(cover.basis, assumed=True)
    yield _of_table_end(
        bases.curves["q"],
        cover,
        (closed > 0) & (cover.end_age > last_age),
        (cover.entry_age, last_age),
        "The mortality table's end, not its rates, decides the values of contracts in {tariff}",
    )
    yield _of_table_end(
        bases.curves["assumed_q"],
        cover,
        (assumed_closed > 0) & (cover.end_age > last_assumed) & (last_assumed < last_age),
        (offer.assumed_from, last_assumed),
        "The end of the assumed mortality table, not its rates, decides the projection of {tariff}",
    )
    outliving = _share_surviving(
        bases.curves["assumed_q"],
        cover,
        (cover.end_age > last_age) & (last_assumed > last_age),
        (offer.assumed_from, last_age + 1),
    )
    yield _Concern(
        outliving >= _MANY_OUTLIVING,
        "tariff",
        "The tariff's mortality table ends before the assumed one, "
        "and its end decides the projection of {tariff}",
        lambda row: (
            f"All are taken to die before age {last_age[row] + 1}, where the assumed table has "
            f"{outliving[row] * 100:.1f} % still alive. Extend the tariff's table"
        ),
    )


def _share_surviving(q: Floats, cover: Cover, chosen: Mask, ages: tuple[Ints, Ints]) -> Floats:
    """From the first of the `ages` to the second, for the chosen layouts; 0 for the others."""
    rows, share = np.flatnonzero(chosen & (ages[0] < cover.end_age)), np.zeros(len(chosen))
    if len(rows):
        hazard = -np.log1p(-np.where(q < 1, q, 0.0))
        before = np.pad(np.cumsum(hazard, axis=1), ((0, 0), (1, 0)))
        first, last = (before[cover.basis[rows], age[rows]] for age in ages)
        share[rows] = np.exp(first - last)
    return share


def _of_table_end(
    q: Floats, cover: Cover, reaching: Mask, ages: tuple[Ints, Ints], problem: str
) -> _Concern:
    """`ages` are those from which the lives are counted, and the one added to close the table."""
    share = _share_surviving(q, cover, reaching, ages)
    return _Concern(
        share >= _MANY_SURVIVORS,
        "term",
        problem,
        lambda row: (
            f"It has no rate for {_who(cover, row)} at age {ages[1][row]}, so all who reach it, "
            f"here {share[row] * 100:.1f} %, are taken to die then. "
            "Extend the table, or shorten the term"
        ),
    )


def _who(cover: Cover, row: int) -> str:
    joint = cover.second_entry_age[row] != NO_SECOND_LIFE
    return "one of the two lives when the first is" if joint else "a life"


def _of_spectra(bases: LifeBases, cover: Cover) -> Iterator[_Concern]:
    """Past its end a spectrum is 0. A 0 that is written out says that this is meant."""
    if not bases.terms["custom"].any():
        return
    lengths = np.full((len(bases.terms), 2), np.iinfo(np.int16).max)
    for index, tariff in bases.tariffs.items():
        if tariff.product == "custom":
            lengths[index, 0] = max(len(tariff.spectra.death), len(tariff.spectra.survival))
            lengths[index, 1] = len(tariff.spectra.premium) or lengths[index, 1]
    cover_years, premium_years = lengths[cover.tariff].T
    term, paid_for = cover.end_age - cover.entry_age, cover.premium_end_age - cover.entry_age
    yield _Concern(
        term > cover_years,
        "term",
        "The spectra of {tariff} end before the term does, so its last years insure nothing",
        lambda row: (
            f"They give {cover_years[row]} years for a term of {term[row]}. "
            'Shorten the term or lengthen the spectra; term cover can also be falling = "linear"'
        ),
    )
    yield _Concern(
        (paid_for > premium_years),
        "premium_term",
        "The premium spectrum of {tariff} ends before the premium term, so premiums stop early",
        lambda row: (
            f"It gives {premium_years[row]} years for a premium term of {paid_for[row]}. "
            "Shorten the premium term or lengthen the spectrum"
        ),
    )


def _of_second_lives(cover: Cover, contracts: pd.DataFrame) -> Iterator[_Concern]:
    for name in filter(contracts.__contains__, ("second_sex", "second_name")):
        given = contracts[name].notna() & (contracts[name] != "")
        yield _Concern(
            cover.second_entry_age == NO_SECOND_LIFE,
            name,
            "A second life in {tariff} has no age, so the contract is priced on one life",
            "Give second_entry_age or second_birth_date",
            given.to_numpy(),
        )
