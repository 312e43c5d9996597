"""What a customer may take to another insurer (KVAV § 14), and what that depends on."""

from collections.abc import Callable

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers
from ....contracts.health import old_age
from ....contracts.health.curves import book_net, reserve_at, temporary_annuity
from ....contracts.law.health import SPREAD_YEARS, TRANSFERABLE_FROM
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ....contracts.sexes import SEXES
from . import temporary_amounts
from .columns import between
from .rows import Rows


def has_right(c: Rows) -> Mask:
    return (c.transfer_age >= 0) & c.years().transfers


def transfer_values(c: Rows, month: int) -> Floats:
    """After so many months of the year."""
    values, entitled = np.zeros(len(c)), has_right(c)
    if len(c := c[entitled]):
        surcharge, own, in_basis = _on_day(month, lambda years_on: _parts(c, years_on))
        cap = np.where(c.basis < 0, np.inf, in_basis)
        values[entitled] = old_age.transfer_value(np.maximum(surcharge, 0.0), own, cap)
    return round_cents(values)


def _on_day(month: int, after: Callable[[int], Numbers]) -> Floats:
    """Between what `after` gives for 0 years on, and for 1."""
    shares = enumerate((1 - month / YEAR, month / YEAR))
    return np.sum([share * np.array(after(years)) for years, share in shares if share], axis=0)


def _parts(c: Rows, years_on: int) -> tuple[Floats, Floats, Floats]:
    """The surcharge's reserve, all other money, and the reserve in the Basistarif."""
    age, basis = c.age + years_on, np.where(c.basis < 0, c.tariff, c.basis)
    end = "_end" if years_on else ""
    fund, surcharge = getattr(c, f"fund{end}"), getattr(c, f"surcharge_fund{end}")
    own = (
        getattr(c, f"reserve{end}") + (fund - surcharge) - c.locked_discount * c.years(age).annuity
    )
    in_basis = reserve_at(c.years(age, basis), c.basis_net)
    if (age < c.transfer_age + SPREAD_YEARS).any():
        own = _spread(c, age, None, own, c.zillmer_amount)
        in_basis = _spread(c, age, basis, in_basis, c.years(c.transfer_age, basis).zillmer_amount)
    return surcharge - c.locked_fund * c.surcharge_growth**years_on, own, in_basis


def _spread(c: Rows, age: Ints, tariff: Numbers, reserve: Floats, cost: Floats) -> Floats:
    end = c.transfer_age + SPREAD_YEARS
    entry, now, then = (c.years(each, tariff) for each in (c.transfer_age, age, end))
    with np.errstate(invalid="ignore", divide="ignore"):
        annuities = temporary_annuity(now, then), temporary_annuity(entry, then)
        spread = old_age.spread_reserve(reserve, cost, *annuities)
    return np.where((age < end) & now.inside & entry.inside & ~entry.child, spread, reserve)


def follow_basis_tariff(c: Rows) -> None:
    """Where its tariff names another Basistarif, a row is taken to have entered that one too."""
    basis = c.insured.versions.basis[c.tariff]
    other = (basis >= 0) & (basis != c.basis) & (c.transfer_age >= 0)
    if len(c := c[other]):
        c.basis, c.basis_net = basis[other], book_net(c.years(c.transfer_age, basis[other]))


def keep_basis_reserves(c: Rows, edition: int) -> None:
    """The Basistarif is adjusted: the reserves that rows would have in it stay as they are."""
    versions = c.insured.versions.current[edition, c.basis, c.cell_in(c.basis)]
    former, new = c.years(tariff=c.basis), c.years_in(versions * len(SEXES) + c.sex)
    kept = new.benefits - former.benefits + c.basis_net * former.annuity
    c.basis_net = np.divide(kept, new.annuity, out=c.basis_net, where=new.inside)


def keep_locked_reserves(c: Rows) -> None:
    """On other bases a reserve that cannot be transferred buys another discount."""
    if c.locked_discount.any():
        c.locked_discount *= c.years_in(c.former_table).annuity / c.years().annuity


def gain_right(c: Rows, now: int) -> None:
    """After a tariff change, an older contract can transfer what it builds up from this day on.

    The Standardtarif gives no such right, since it holds only those older contracts.
    """
    year, month = divmod(now, YEAR)
    grants = c.years().transfers & ~c.insured.versions.is_standard_tariff[c.tariff]
    if year < TRANSFERABLE_FROM or not len(c := c[(c.transfer_age < 0) & grants]):
        return

    def lasting(years_on: int) -> Floats:
        layers, age = (c.insured.rebates, c.insured.loadings), c.age + years_on
        return _parts(c, years_on)[1] - sum(
            temporary_amounts.reserve_of(c, each, age) for each in layers
        )

    c.transfer_age, c.zillmer_amount = c.age, c.charges
    annuity = _on_day(month, lambda years_on: c.years(c.age + years_on).annuity)
    c.locked_discount = np.maximum(_on_day(month, lasting), 0.0) / annuity
    c.locked_fund = c.on_day("surcharge_fund", month) / between(1.0, c.surcharge_growth, month)
