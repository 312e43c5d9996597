"""The level premiums of dormant cover and of open options.

Each kind names its net premium and the reserve which that presupposes. Where an adjustment has
moved the two apart, the remaining years make up the difference.
"""

from collections.abc import Callable

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.bases.mortality import AGES
from ....contracts.health import dormancy
from ....contracts.health.curves import book_net, gross_at, net_at, reserve_at, span
from ....contracts.health.premiums import gross_premium
from ....contracts.health.tariff import Dormancy, at_age
from .columns import Saving, is_covered
from .open_options import open_options
from .rows import Rows, Years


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
    saved = (c.reserve + net * years.annuity - years.claims * is_covered(c)) / years.endowment
    c.net, c.premium, c.later_net = net, premium, (then.benefits - saved) / then.annuity


def pay_for_cover(c: Rows) -> None:
    """From now on these rows pay the premium of their full cover."""
    c.premium = np.maximum(0.0, gross_at(c.years(), c.cover_net))
    c.net = c.later_net = c.cover_net
    c.saving, c.until, c.carried = Saving.NONE, np.where(c.until == c.age, c.age, 0), 0.0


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


def _large(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    net = dormancy.large_net_premium(c.cover_net, now.U, then.U, now.N, then.N)
    net += (reserve_at(now, c.cover_net) - c.reserve) / span(now, then).annuity
    return net, _large_premium(c, now, net, c.cover_net)


def _large_premium(c: Rows, now: Years, net: Numbers, cover_net: Numbers) -> Floats:
    share = _terms(c, lambda terms: at_age(terms.large_share, c.rested_at))
    of_net = _terms(c, lambda terms: terms.large_share_of == "net_premium")
    flat = np.where(of_net, _loaded(c, share * cover_net), share * gross_at(now, cover_net))
    return np.where(np.isnan(share), _loaded(c, net), flat)


def _small(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    surcharge = c.units * _terms(c, lambda terms: at_age(terms.health_surcharge, c.until))
    net = dormancy.small_net_premium(now.N, then.N, surcharge)
    net += (c.carried - c.reserve) / span(now, then).annuity
    share = _terms(c, lambda terms: at_age(terms.small_share, c.rested_at))
    flat = np.select(
        [
            _terms(c, lambda terms, of=of: terms.small_share_of == of) > 0
            for of in ("net_premium", "new_business")
        ],
        [_loaded(c, share * c.cover_net), share * c.years(c.rested_at).book_premium],
        share * gross_at(now, c.cover_net),
    )
    return net, np.where(np.isnan(share), _loaded(c, net), flat)


def _partial(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    own, other = c.years(c.entry_age), c.years(c.entry_age, c.saved_for)
    aim, years = reserve_at(c.years(c.until, c.saved_for), book_net(other)), span(now, then)
    net = (years.claims + years.endowment * aim - c.reserve) / years.annuity
    net = np.maximum(net, net_at(now, 0.0))
    shares = [
        _terms(c, lambda terms: at_age(terms.large_share, c.rested_at), versions)
        for versions in (c.version, c.version_of(c.saved_for))
    ]
    flat = dormancy.partial_premium(own.book_premium, shares[0], other.book_premium, shares[1])
    return net, np.where(np.isnan(flat), np.maximum(0.0, gross_at(now, net)), flat)


def _options(c: Rows, now: Years, then: Years) -> tuple[Floats, Floats]:
    options = open_options(c)
    lacking = reserve_at(now, c.cover_net) + options.reserve - c.reserve
    extra = np.maximum(0.0, options.net + lacking / span(now, then).annuity)
    return c.cover_net + extra, gross_at(now, c.cover_net) + _loaded(c, extra)


_PRICES = {
    Saving.LARGE: _large,
    Saving.SMALL: _small,
    Saving.PARTIAL: _partial,
    Saving.OPTIONS: _options,
}


def _loaded(c: Rows, net: Numbers) -> Floats:
    """With Γ′ and Δ′."""
    unit_cost = c.units * _terms(c, lambda terms: terms.unit_cost)
    return gross_premium(net, unit_cost, _terms(c, lambda terms: terms.proportional_loading))


def _terms(c: Rows, term: Callable[[Dormancy], Numbers], versions: Ints | None = None) -> Floats:
    versions = c.version if versions is None else versions
    return c.insured.versions.look_up(versions, lambda tariff: term(tariff.dormancy))
