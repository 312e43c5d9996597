"""The level premiums of dormant or suspended cover, and of open options.

Each kind names its net premium and the reserve which that presupposes. Where an adjustment has
moved the two apart, the remaining years make up the difference.
"""

from collections.abc import Callable

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers
from ....contracts.bases.mortality import AGES
from ....contracts.health import dormancy
from ....contracts.health.curves import book_net, gross_at, net_at, reserve_at, span
from ....contracts.health.premiums import gross_premium
from ....contracts.health.tariff import Dormancy, at_age, at_ages
from ...records import Note
from .carried_reserve import within_limit
from .columns import Saving, is_covered
from .emergency_premium import price_suspension
from .open_options import open_options
from .rows import Rows, Years

_NOISE = 1e-6  # euros


def refit(c: Rows) -> None:
    """Set the premiums of those rows that are dormant or hold options, from their reserves."""
    if not len(c := c[c.saving != Saving.NONE.value]):
        return
    if len(holding := c[c.saving == Saving.OPTIONS.value]):
        holding.until = open_options(holding).next_age
        pay_for_cover(holding[holding.until == AGES])
    for kind, price in _PRICES.items():
        if len(chosen := c[c.saving == kind]):
            pay_level_premium(chosen, *price(chosen, chosen.years(), chosen.years(chosen.until)))


def pay_level_premium(c: Rows, net: Floats, premium: Floats) -> None:
    """Up to the age `until`. What the reserve will then be fixes the later net premium."""
    then = c.years(c.until)
    years = span(c.years(), then)
    saved = c.reserve + net * years.annuity - years.claims * is_covered(c)
    # Cover that rests without an end has no year after the last of its tariff or age group.
    with np.errstate(invalid="ignore", divide="ignore"):
        later = (then.benefits - saved / years.endowment) / then.annuity
    c.net, c.premium, c.later_net = net, premium, np.where(years.endowment > 0, later, net)


def pay_for_cover(c: Rows) -> None:
    """From now on these rows pay the premium of their full cover."""
    c.premium = np.maximum(0.0, gross_at(c.years(), c.cover_net))
    c.net = c.later_net = c.cover_net
    c.saving, c.until, c.carried = Saving.NONE, np.where(c.until == c.age, c.age, 0), 0.0
    c.endless = c.unbilled = 0.0


def release_options(c: Rows, forfeit: bool) -> None:
    """What was saved for options that are due, or for all if they are `forfeit`, goes to the
    collective, which bears the worse health of those who exercise."""
    if forfeit:
        c.has_options = False
    if len(c := c[c.saving == Saving.OPTIONS.value]):
        reserve = reserve_at(c.years(), c.cover_net) + open_options(c).reserve
        c.collective += reserve - c.reserve
        c.reserve = reserve
        refit(c)


def worth_of_rebate(c: Rows) -> Floats:
    """By how much the premium that a row pays falls, if the Z of its full cover falls by 1."""
    worth = 1 / (1 - c.years().loading)
    if (resting := c.saving == Saving.LARGE.value).any():
        c, now = c[resting], c[resting].years()
        worth[resting] = _large_premium(c, now, 1.0, 1.0) - _large_premium(c, now, 0.0, 0.0)
    return worth


def has_flat_share(c: Rows, kinds: Ints, targets: Ints) -> Mask:
    """Whether a dormancy of this kind, which may save for that tariff, costs a flat share."""
    large, small = _large_share(c), _terms(c, lambda terms: at_age(terms.small_share, c.age))
    partial = large + _large_share(c, c.version_of(targets))
    types = [kinds == Saving.LARGE.value, kinds == Saving.SMALL.value]
    return ~np.isnan(np.select(types, [large, small], partial))


def large_premiums(c: Rows) -> Floats:
    """NaN for rows that are in no large dormancy."""
    return np.where(c.saving == Saving.LARGE.value, c.premium, np.nan)


def is_floored(large_premiums: Floats) -> Mask:
    return np.abs(large_premiums) < _NOISE


def keep_from_credit(c: Rows, before: Floats) -> None:
    """A rebate takes a large dormancy's premium down to 0 at most, or the RfB would pay out cash.

    What is not used stays in the reserve until cover resumes, so a premium of 0 never falls either.
    `before` are the `large_premiums` before the event.
    """
    resting = (c.saving == Saving.LARGE.value) & (c.premium < 0)
    c.unbilled = 0.0
    if not len(c := c[resting]):
        return
    unrebated = c.premium + c.funded_discount * worth_of_rebate(c) + c.temporary_rebate
    lowest = np.where(is_floored(before[resting]), 0.0, np.minimum(unrebated, 0.0))
    c.unbilled, c.premium = lowest - c.premium, lowest
    c[(c.unbilled > _NOISE) & (c.note == Note.NONE.value)].note = Note.PREMIUM_FLOOR
    # A flat share does not follow from the net premium, which then stays as it is.
    c = c[np.isnan(_large_share(c)) & c.years(c.until).inside]
    then = c.years(c.until)
    net = c.unbilled * (1 - _terms(c, lambda terms: terms.loadings("large")[1]))
    years = span(c.years(), then)
    c.net += net
    c.later_net -= net * years.annuity / years.endowment / then.annuity


def _large(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    net = dormancy.large_net_premium(c.cover_net, now.U, then.U, now.N, then.N)
    net += (reserve_at(now, c.cover_net) - c.reserve) / span(now, then).annuity
    return net, _large_premium(c, now, net, c.cover_net)


def _large_share(c: Rows, versions: Ints | None = None) -> Floats:
    """NaN where the tariff has none."""

    def share(terms: Dormancy) -> Numbers:
        ages = c.entry_age if terms.large_share_by == "entry_age" else c.rested_at
        return at_age(terms.large_share, ages)

    return _terms(c, share, versions)


def _large_premium(c: Rows, now: Years, net: Numbers, cover_net: Numbers) -> Floats:
    share = _large_share(c)
    of_net = _terms(c, lambda terms: terms.large_share_of == "net_premium")
    flat = np.where(
        of_net, _loaded(c, "large", share * cover_net), share * gross_at(now, cover_net)
    )
    return np.where(np.isnan(share), _loaded(c, "large", net), flat)


def _small(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    surcharge = _terms(c, lambda terms: at_ages(terms.health_surcharge, c.rested_at, c.until))
    net = dormancy.small_net_premium(now.N, then.N, c.units * surcharge * (c.endless == 0))
    c.carried = np.where(c.endless, within_limit(c.carried, now), c.carried)
    net += (c.carried * then.inside - c.reserve) / span(now, then).annuity
    share, began = _terms(c, lambda it: at_age(it.small_share, c.rested_at)), c.years(c.rested_at)
    by_basis = {
        "premium": share * gross_at(now, c.cover_net),
        "net_premium": _loaded(c, "small", share * c.cover_net),
        "new_business": share * began.book_premium,
        "new_business_net": _loaded(c, "small", share * book_net(began)),
    }
    flat = _terms(c, lambda terms: by_basis[terms.small_share_of])
    return net, np.where(np.isnan(share), _loaded(c, "small", net), flat)


def _partial(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    own, other = c.years(c.entry_age), c.years(c.entry_age, c.saved_for)
    aim, years = reserve_at(c.years(c.until, c.saved_for), book_net(other)), span(now, then)
    net = (years.claims + years.endowment * aim - c.reserve) / years.annuity
    net = np.maximum(net, net_at(now, 0.0))
    shares = _large_share(c), _large_share(c, c.version_of(c.saved_for))
    flat = dormancy.partial_premium(own.book_premium, shares[0], other.book_premium, shares[1])
    return net, np.where(np.isnan(flat), np.maximum(0.0, gross_at(now, net)), flat)


def _options(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    options = open_options(c)
    lacking = reserve_at(now, c.cover_net) + options.reserve - c.reserve
    extra = np.maximum(0.0, options.net + lacking / span(now, then).annuity)
    return c.cover_net + extra, gross_at(now, c.cover_net) + _loaded(c, "options", extra)


_PRICES = {
    Saving.LARGE: _large,
    Saving.SMALL: _small,
    Saving.PARTIAL: _partial,
    Saving.OPTIONS: _options,
    Saving.SUSPENDED: price_suspension,
}


def _loaded(c: Rows, kind: str, net: Numbers) -> Floats:
    """With the Γ′ and Δ′ of that kind."""
    unit_cost = c.units * _terms(c, lambda terms: terms.loadings(kind)[0])
    return gross_premium(net, unit_cost, _terms(c, lambda terms: terms.loadings(kind)[1]))


def _terms(c: Rows, term: Callable[[Dormancy], Numbers], versions: Ints | None = None) -> Floats:
    versions = c.version if versions is None else versions
    return c.insured.versions.look_up(versions, lambda tariff: term(tariff.dormancy))
