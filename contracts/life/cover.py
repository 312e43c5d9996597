"""Life contracts in columns, as pricing and technical changes see them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, Records
from ..compiler.compiled import kernel
from ..law.life import FLOOR_YEARS
from .curves import LifeBases
from .values import Future, Units, future, units_at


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

    sum_insured: Floats
    premium: Floats  # P; it stays on record after the premium term
    premiums_so_far: Floats
    cost_paying: Floats  # γ in euros a year, during the premium term
    cost_free: Floats  # and after it
    cost_extra: Floats  # the part of both by which a takeover's given reserve runs off
    reserve: Floats
    net_premium: Floats
    zillmer_premium: Floats
    floor: Floats  # [contract, years from now]: acquisition costs not yet spread

    def take(self, rows: Ints | Mask) -> "Cover":
        return Cover._make(column[rows] for column in self)

    def where(self, condition: Mask, other: "Cover") -> "Cover":
        """These contracts where the condition holds, else the others."""
        return Cover(*(np.where(condition, a.T, b.T).T for a, b in zip(self, other, strict=True)))

    def plus(self, part: "Cover") -> "Cover":
        return self._replace(**{n: getattr(self, n) + getattr(part, n) for n in AMOUNTS})

    @property
    def pays_premiums(self) -> Mask:
        return ~self.paid_up & (self.age < self.premium_end_age)


AMOUNTS = Cover._fields[Cover._fields.index("sum_insured") :]


def no_amounts(count: int) -> dict[str, Numbers]:
    return {**dict.fromkeys(AMOUNTS, np.zeros(count)), "floor": np.zeros((count, FLOOR_YEARS))}


def units_of(bases: LifeBases, cover: Cover) -> Units:
    return Units(*unit_columns(bases, cover))


def unit_columns(bases: LifeBases, cover: Cover) -> Floats:
    values = np.empty((len(Units._fields), len(cover.age)))
    layout = (cover.age, cover.premium_end_age, cover.term_age, cover.end_age, cover.entry_age)
    _fill_units(
        bases.terms, bases.curves, np.array([cover.tariff, cover.basis, *layout], np.int64), values
    )
    return values


def future_of(bases: LifeBases, cover: Cover, units: Units) -> Future:
    return future(cover, units, bases.terms["beta"][cover.tariff])


@kernel
def _fill_units(terms: Records, curves: Records, keys: Ints, values: Floats) -> None:
    for i in range(keys.shape[1]):
        tariff, curve = terms[keys[0, i]], curves[keys[1, i]]
        units = units_at(tariff, curve, keys[2, i], keys[3, i], keys[4, i], keys[5, i], keys[6, i])
        for field in range(len(units)):
            values[field, i] = units[field]
