"""The equivalence principle: premium from sum, and sum from premium."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Numbers, Record, Records
from ..compiler.compiled import kernel, rule
from ..law.life import FLOOR_YEARS
from .cover import Cover, future_of, no_amounts, unit_columns, units_of, year_premium
from .curves import LifeBases
from .floor import floor_of_new_cost, floor_shares, spread_floor
from .values import Units

_LEAST_DIVISOR = 1e-12


class Factors(NamedTuple):
    """The reserve is linear: S·per_sum + premiums so far·per_paid + P·per_premium."""

    units: Units
    per_sum: Numbers
    per_paid: Numbers
    per_premium: Numbers
    margin: Numbers  # what a premium of 1 leaves for the benefits: (1−β)·ä − α·t
    alpha: Numbers
    alpha_of_sum: Numbers
    gamma_paying: Numbers
    gamma_free: Numbers
    gamma_on_premiums: Numbers


class Part(NamedTuple):
    """The amounts of new business: numbers for one contract, or columns."""

    sum_insured: Numbers
    premium: Numbers
    acquisition_cost: Numbers
    cost_paying: Numbers
    cost_free: Numbers
    reserve: Numbers
    net_premium: Numbers
    zillmer_premium: Numbers
    floor: Numbers  # by years from now

    @classmethod
    def empty(cls, count: int) -> "Part":
        single = len(cls._fields) - 1
        # The padding keeps the columns out of each other's cache sets.
        columns = np.empty((single + FLOOR_YEARS, count + 72))[:, :count]
        return cls._make([*columns[:single], columns[single:]])


class Priced(NamedTuple):
    cover: Cover
    acquisition_cost: Floats


def quotient(dividend: Numbers, divisor: Floats) -> Floats:
    """NaN unless the divisor is positive."""
    return dividend / np.where(divisor > _LEAST_DIVISOR, divisor, np.nan)


@rule
def _per(divisor: float) -> float:
    return 1 / divisor if divisor > _LEAST_DIVISOR else np.nan


@rule
def _factors(terms: Record, units: Units, paid_up: Numbers, premium_free: Numbers) -> Factors:
    """Of numbers or of columns, so the flags, each 0 or 1, choose by multiplying."""
    free = paid_up * terms.gamma_paid_up + (1 - paid_up) * terms.gamma_free
    paying = premium_free * free + (1 - premium_free) * terms.gamma_paying
    on_premiums = terms.gamma_on_premiums * (1 - paid_up)
    running = paying * units.paying_years + free * units.free_years
    per_premium = units.future_refund - (1 - terms.beta) * units.premiums
    per_premium = per_premium + running * on_premiums * units.premium_count
    return Factors(
        units,
        units.benefits + units.listed_costs + running * (1 - on_premiums),
        units.past_refund + running * on_premiums,
        per_premium,
        -per_premium - terms.alpha * units.premium_count,
        terms.alpha,
        terms.alpha_of_sum,
        paying,
        free,
        on_premiums,
    )


def price_factors(bases: LifeBases, cover: Cover, single_premium: bool = False) -> Factors:
    terms = bases.terms[cover.tariff].view(np.recarray)
    return _factors(terms, units_of(bases, cover), cover.paid_up, cover.paid_up | single_premium)


@rule
def _cost_base(factors: Factors, sum_insured: Numbers, premium_sum: Numbers) -> Numbers:
    on_premiums = factors.gamma_on_premiums
    return on_premiums * premium_sum + (1 - on_premiums) * sum_insured


def with_tariff_costs(cover: Cover, factors: Factors) -> Cover:
    premium_sum = cover.premiums_so_far + cover.premium * factors.units.premium_count
    base = _cost_base(factors, cover.sum_insured, premium_sum)
    return cover._replace(
        cost_paying=factors.gamma_paying * base,
        cost_free=factors.gamma_free * base,
        cost_extra=np.zeros(len(base)),
    )


@rule
def _rate(factors: Factors, paid_at_once: float) -> float:
    """P = S·(A + γ·ä) / margin, for S = 1. An immediate annuity has something `paid_at_once`."""
    return (factors.per_sum + paid_at_once + factors.alpha_of_sum) * _per(factors.margin)


@rule
def _part(f: Factors, paid_at_once: float, floor: Numbers, insured: float, premium: float) -> Part:
    premium_sum, per_annuity = premium * f.units.premium_count, _per(f.units.premiums)
    cost, base = (
        f.alpha * premium_sum + f.alpha_of_sum * insured,
        _cost_base(f, insured, premium_sum),
    )
    benefits = insured * (f.units.benefits + paid_at_once) + premium * f.units.future_refund
    return Part(
        insured,
        premium,
        cost,
        f.gamma_paying * base,
        f.gamma_free * base,
        insured * f.per_sum + premium * f.per_premium,
        benefits * per_annuity,
        (benefits + cost) * per_annuity,
        (cost * floor[0], cost * floor[1], cost * floor[2], cost * floor[3], cost * floor[4]),
    )


@rule
def unit_part(
    terms: Record, curve: Records, units: Units, age: int, premium_end_age: int, floor_style: int
) -> Part:
    """A sum of 1 more from this anniversary on. The premium is NaN where none can be priced."""
    factors = _factors(terms, units, 0.0, 0.0)
    floor = floor_shares(curve, floor_style, age, age, premium_end_age)
    return _part(factors, 0.0, floor, 1.0, _rate(factors, 0.0))


def price_stretches(bases: LifeBases, layouts: Cover, bounds: Ints, parts: Part) -> Floats:
    """New business at `layouts.age`, for the rows `bounds[i]` to `bounds[i + 1]` of each layout.

    `parts` holds their sums and premiums, with NaN for the one to be solved, and gets the rest.
    Returns each layout's premium for a sum of 1.
    """
    begins_now = (layouts.age == layouts.entry_age) & (layouts.age == layouts.term_age)
    begins_now &= layouts.months == 0
    own = (layouts.floor_style, layouts.age, layouts.premium_end_age, layouts.paid_up, begins_now)
    keys, rates = np.array([layouts.tariff, layouts.basis, *own], np.int64), np.empty(len(own[0]))
    units, parts = unit_columns(bases, layouts), parts._replace(floor=tuple(parts.floor))
    _price_stretches(bases.terms, bases.curves, keys, units, bounds, parts, rates)
    return rates


@kernel
def _price_stretches(
    terms: Records, curves: Records, keys: Ints, u: Floats, bounds: Ints, out: Part, rates: Floats
) -> None:
    for i in range(len(rates)):
        tariff, curve, age, paid_up = terms[keys[0, i]], curves[keys[1, i]], keys[3, i], keys[5, i]
        units = Units(u[0, i], u[1, i], u[2, i], u[3, i], u[4, i], u[5, i], u[6, i], u[7, i])
        factors = _factors(tariff, units, float(paid_up), float(paid_up))
        paid_at_once = tariff.first_instalment * keys[6, i]
        floor = floor_shares(curve, keys[2, i], age, age, keys[4, i])
        rates[i] = rate = _rate(factors, paid_at_once)
        for row in range(bounds[i], bounds[i + 1]):
            insured, premium = out.sum_insured[row], out.premium[row]
            if np.isnan(premium):
                premium = insured * rate
            elif np.isnan(insured):
                insured = premium * _per(rate)
            part = _part(factors, paid_at_once, floor, insured, premium)
            out.sum_insured[row], out.premium[row] = insured, premium
            out.acquisition_cost[row], out.reserve[row] = part.acquisition_cost, part.reserve
            out.cost_paying[row], out.cost_free[row] = part.cost_paying, part.cost_free
            out.net_premium[row], out.zillmer_premium[row] = part.net_premium, part.zillmer_premium
            for year in range(FLOOR_YEARS):
                out.floor[year][row] = part.floor[year]


def with_part(cover: Cover, parts: Part) -> Cover:
    amounts = {name: getattr(parts, name) for name in Part._fields if name in Cover._fields}
    amounts["floor"] = np.transpose(parts.floor)
    return cover._replace(**no_amounts(len(cover.age)) | amounts)


def new_business(bases: LifeBases, cover: Cover, sum_insured: Numbers, premium: Numbers) -> Priced:
    """Price at `cover.age` whichever of sum and premium is NaN."""
    parts = Part.empty(len(cover.age))
    parts.sum_insured[:], parts.premium[:] = sum_insured, premium
    price_stretches(bases, cover, np.arange(len(cover.age) + 1), parts)
    priced, cost = with_part(cover, parts), parts.acquisition_cost
    if cover.months.any():
        priced = priced._replace(floor=floor_of_new_cost(bases, cover, cost))
    return Priced(priced, cost)


def new_business_on_credit(
    bases: LifeBases, cover: Cover, sum_insured: Floats, premium: Floats, credit: Floats
) -> Priced:
    """Like `new_business`, but it bears only the acquisition cost that exceeds the `credit`."""
    f = price_factors(bases, cover)
    # Each is solved with the credit used up, and with all of the cost met. The dearer one holds.
    dearer = np.maximum(
        quotient(sum_insured * (f.per_sum + f.alpha_of_sum) - credit, f.margin),
        quotient(sum_insured * f.per_sum, -f.per_premium),
    )
    smaller = np.minimum(
        quotient(premium * f.margin + credit, f.per_sum + f.alpha_of_sum),
        quotient(premium * -f.per_premium, f.per_sum),
    )
    solved = np.where(np.isnan(premium), [sum_insured, dearer], [smaller, premium])
    part, whole_cost = new_business(bases, cover, *solved)
    cost = np.maximum(0.0, whole_cost - credit)
    borne = np.nan_to_num(quotient(cost, whole_cost))
    repaid = borne * (part.zillmer_premium - part.net_premium)
    part = part._replace(zillmer_premium=part.net_premium + repaid, floor=(part.floor.T * borne).T)
    return Priced(part, cost)


def takeover_difference(cover: Cover, units: Units) -> Floats:
    """What is left in the reserve of the difference that a takeover found."""
    return cover.cost_extra * (units.paying_years + units.free_years)


def with_difference(cover: Cover, units: Units, difference: Floats) -> Cover:
    """With a level running cost of this present value. The reserve stays as it is."""
    extra = np.nan_to_num(quotient(difference, units.paying_years + units.free_years))
    return cover._replace(
        cost_paying=cover.cost_paying + extra,
        cost_free=cover.cost_free + extra,
        cost_extra=cover.cost_extra + extra,
    )


def valued(bases: LifeBases, cover: Cover, units: Units) -> Cover:
    """With the prospective reserve."""
    benefits, costs, premiums = future_of(bases, cover, units)
    return cover._replace(reserve=benefits + costs - premiums)


def tariff_book(bases: LifeBases, cover: Cover, sum_insured: Floats, premium: Floats) -> Cover:
    """The contract as it would stand today had it had these terms from its entry age."""
    issued, cost = new_business(bases, cover.at_entry(), sum_insured, premium)
    due_from = bases.curves["premium_count"]
    paid_until = np.minimum(cover.age, cover.premium_end_age)
    count = due_from[cover.basis, cover.entry_age] - due_from[cover.basis, paid_until]
    today = issued._replace(age=cover.age, months=cover.months, closing=cover.closing)
    _, earned = year_premium(bases, cover)
    today = today._replace(premiums_so_far=issued.premium * (count + earned))
    today = today._replace(floor=spread_floor(bases, today, cost, cover.entry_age))
    return valued(bases, today, units_of(bases, today))


def single_premium_part(bases: LifeBases, cover: Cover, amount: Floats) -> Cover:
    """What a payment buys at the attained age: (1−α−β)·amount / (A + γ·ä)."""
    factors = price_factors(bases, cover, single_premium=True)
    invested = after_single_premium_costs(bases, cover, amount)
    bought = quotient(invested - amount * factors.per_paid, factors.per_sum + factors.alpha_of_sum)
    part = cover._replace(**no_amounts(len(amount)))._replace(
        sum_insured=bought,
        premiums_so_far=amount,
        reserve=invested - factors.alpha_of_sum * bought,
    )
    return with_tariff_costs(part, factors)


def after_single_premium_costs(bases: LifeBases, cover: Cover, amount: Floats) -> Floats:
    return amount * (1 - bases.terms["alpha"] - bases.terms["beta"])[cover.tariff]
