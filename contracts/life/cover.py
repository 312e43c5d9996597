"""Life contracts in columns, as pricing and technical changes see them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, Records
from ..compiler.compiled import kernel, rule
from ..law.life import FLOOR_YEARS
from ..months import YEAR
from .annuities import instalment_share, payments_within
from .curves import LifeBases
from .values import Future, Units, future, survival_spectrum, units_at


@rule
def is_single_premium(premium_term: Numbers, term: Numbers) -> Mask:
    """The one premium of cover for one year is a yearly premium, which may have instalments."""
    return (premium_term == 1) & (term != 1)


class Cover(NamedTuple):
    """All parts of a contract share its life, basis and ages, so their amounts are simply added."""

    tariff: Ints
    basis: Ints
    start_year: Ints
    sex: Ints
    birth_year: Ints
    entry_age: Ints
    second_sex: Ints
    second_birth_year: Ints
    second_entry_age: Ints
    age: Ints
    premium_end_age: Ints
    term_age: Ints
    end_age: Ints
    floor_style: Ints
    paid_up: Mask
    # The day on which the amounts stand, and are valued
    months: Ints  # since the anniversary on which `age` was reached
    closing: Mask  # it is that anniversary, and the reserve still holds its survival benefit

    sum_insured: Floats
    premium: Floats  # P; it stays on record after the premium term
    premiums_so_far: Floats  # as far as they are earned
    cost_paying: Floats  # γ in euros a year, during the premium term
    cost_free: Floats  # and after it
    cost_extra: Floats  # the part of both by which a takeover's given reserve runs off
    reserve: Floats
    net_premium: Floats
    zillmer_premium: Floats
    floor: Floats  # [contract, today and the next anniversaries]: acquisition costs not yet spread

    def take(self, rows: Ints | Mask) -> "Cover":
        return Cover._make(column[rows] for column in self)

    def where(self, condition: Mask, other: "Cover") -> "Cover":
        """These contracts where the condition holds, else the others."""
        return Cover(*(np.where(condition, a.T, b.T).T for a, b in zip(self, other, strict=True)))

    def plus(self, part: "Cover") -> "Cover":
        return self._replace(**{n: getattr(self, n) + getattr(part, n) for n in AMOUNTS})

    def at_entry(self) -> "Cover":
        first_day = np.zeros_like(self.months)
        return self._replace(age=self.entry_age, months=first_day, closing=first_day != 0)

    @property
    def pays_once(self) -> Mask:
        entry_age = self.entry_age
        return is_single_premium(self.premium_end_age - entry_age, self.term_age - entry_age)

    @property
    def has_premiums_left(self) -> Mask:
        """Whether its premium term still runs. A single premium's is over once that is paid."""
        return (self.age < self.premium_end_age) & ~((self.months > 0) & self.pays_once)

    @property
    def pays_premiums(self) -> Mask:
        return ~self.paid_up & self.has_premiums_left


AMOUNTS = Cover._fields[Cover._fields.index("sum_insured") :]


def no_amounts(count: int) -> dict[str, Numbers]:
    return {**dict.fromkeys(AMOUNTS, np.zeros(count)), "floor": np.zeros((count, FLOOR_YEARS))}


def units_of(bases: LifeBases, cover: Cover) -> Units:
    return Units(*unit_columns(bases, cover))


def unit_columns(bases: LifeBases, cover: Cover) -> Floats:
    values = _on_anniversary(bases, cover, cover.age)
    if cover.months.any():
        values = np.array(_between_anniversaries(bases, cover, Units(*values)))
    if cover.closing.any():
        survival, _, _ = _payments(bases, cover, cover.age - cover.closing)
        values[Units._fields.index("benefits")] += cover.closing * survival
    return values


def future_of(bases: LifeBases, cover: Cover, units: Units) -> Future:
    return future(cover, units, bases.terms["beta"][cover.tariff])


def year_premium(bases: LifeBases, cover: Cover) -> tuple[Floats, Floats]:
    """For a premium of 1: what the running policy year has of it, and what is earned of that."""
    due = np.where(
        cover.age < cover.premium_end_age, bases.curves["premium"][cover.basis, cover.age], 0.0
    )
    return due, due * np.where(cover.pays_once, cover.months > 0, cover.months / YEAR)


def _between_anniversaries(bases: LifeBases, cover: Cover, start: Units) -> Units:
    """The values that give the day's reserve, had these terms held since the last anniversary.

    Each is (1−f) times that of the year's start and f times that of its end, before that day's
    survival benefit. The premium earned so far is among those paid, and not those to come.
    """
    passed, end = cover.months / YEAR, Units(*_on_anniversary(bases, cover, cover.age + 1))
    day = Units._make(a * (1 - passed) + b * passed for a, b in zip(start, end, strict=True))
    survival, within, paid = _payments(bases, cover, cover.age)
    due, earned = year_premium(bases, cover)
    return day._replace(
        benefits=day.benefits + passed * (survival + within) - paid,
        future_refund=day.future_refund + passed * due * end.past_refund - earned * day.past_refund,
        premiums=day.premiums - (earned - passed * due),
        premium_count=start.premium_count - earned,
    )


def _on_anniversary(bases: LifeBases, cover: Cover, age: Ints) -> Floats:
    values = np.empty((len(Units._fields), len(age)))
    layout = (age, cover.premium_end_age, cover.term_age, cover.end_age, cover.entry_age)
    _fill_units(
        bases.terms, bases.curves, np.array([cover.tariff, cover.basis, *layout], np.int64), values
    )
    return values


def _payments(bases: LifeBases, cover: Cover, age: Ints) -> Floats:
    """For a sum of 1, in the policy year from this age: the survival benefit of its last day, an
    annuity's instalments before that, and those of them that have been paid."""
    values = np.empty((3, len(age)))
    keys = np.array([cover.tariff, cover.basis, age, cover.term_age, cover.months], np.int64)
    _fill_payments(bases.terms, bases.curves, keys, values)
    return values


@kernel
def _fill_units(terms: Records, curves: Records, keys: Ints, values: Floats) -> None:
    for i in range(keys.shape[1]):
        tariff, curve = terms[keys[0, i]], curves[keys[1, i]]
        units = units_at(tariff, curve, keys[2, i], keys[3, i], keys[4, i], keys[5, i], keys[6, i])
        for field in range(len(units)):
            values[field, i] = units[field]


@kernel
def _fill_payments(terms: Records, curves: Records, keys: Ints, values: Floats) -> None:
    for i in range(keys.shape[1]):
        tariff, curve, age, term_age = terms[keys[0, i]], curves[keys[1, i]], keys[2, i], keys[3, i]
        values[0, i] = survival_spectrum(tariff, curve, age, term_age) if curve[age].q < 1 else 0.0
        values[1, i] = payments_within(tariff, curve, age - term_age).to_survivor
        values[2, i] = values[1, i] * instalment_share(tariff, keys[4, i])
