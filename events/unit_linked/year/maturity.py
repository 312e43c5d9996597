"""The term ends: the value is paid, or it buys an annuity in the payout tariff."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.life.tariff import LifeTariff
from ....contracts.money import round_cents
from ....contracts.months import YEAR, first_days
from ....contracts.unit_linked.annuity import monthly_annuity
from ...chance import Cause, draw
from ...records import Kind, Note
from ...successors import successors_of
from ...totals import Move, Total, premium_column
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies


def payout_tariffs(policies: Policies) -> dict[int, LifeTariff]:
    """By the place of the unit-linked tariff."""
    named = {tariff.name: tariff for tariff in policies.plan.tariffs}
    return {
        place: payout
        for place, tariff in policies.tariffs.items()
        if isinstance(payout := named.get(tariff.payout_tariff or ""), LifeTariff)
    }


def maturing(policies: Policies) -> Ints:
    """The rows in force, pools included, whose term ends with the running policy year."""
    rows = policies.with_pools(np.flatnonzero(policies.ends == policies.began + YEAR))
    return rows[policies.states[rows] == State.IN_FORCE]


def annuities(policies: Policies, rows: Ints, share: Floats | float = 1.0) -> Floats:
    """The yearly one that this share of the value buys; 0 if there is none, or it is too small."""
    owners, least = rows % policies.size, np.full(len(policies.terms), np.inf)
    for place, tariff in payout_tariffs(policies).items():
        least[place] = tariff.minimum_sum
    value = share * policies.net_values(rows)
    yearly = YEAR * monthly_annuity(value, policies.annuity_factors[owners])
    return round_cents(yearly) * (yearly >= least[policies.tariff_of[owners]])


def is_paid_out(policies: Policies, rows: Ints) -> Mask:
    """Whether the value is a maturity benefit, since there is neither an annuity nor an option."""
    return (annuities(policies, rows) == 0) & (policies.capital_shares[rows % policies.size] == 0)


def draw_options(policies: Policies, rows: Ints) -> None:
    rows = rows[~is_paid_out(policies, rows) & (policies.capital_shares[rows] == 0)]
    luck = draw(policies.fate_keys[rows], (policies.books.now - 1) // YEAR, Cause.OPTION)
    rows = rows[luck < _take_up_rates(policies, rows)]
    policies.capital_shares[rows] = 1.0
    policies.books.note_drawn(Kind.CAPITAL_OPTION, policies.numbers[rows])


def _take_up_rates(policies: Policies, rows: Ints) -> Floats:
    rates = [policies.plan.assumptions_for(n).capital_option for n in range(len(policies.terms))]
    return np.array(rates)[policies.rows["tariff"][rows]]


def mature(policies: Policies, rows: Ints) -> None:
    if not payout_tariffs(policies):
        _pay(policies, rows, np.ones(len(rows)), Kind.MATURITY, np.zeros(len(rows), int))
        return
    paid_out, shares = is_paid_out(policies, rows), policies.capital_shares[rows % policies.size]
    # What would be left for too small an annuity is paid as well.
    shares = np.where((shares > 0) & (annuities(policies, rows, 1 - shares) == 0), 1.0, shares)
    if len(ending := rows[paid_out]):
        is_small = np.isin(policies.rows["tariff"][ending], list(payout_tariffs(policies)))
        _pay(
            policies, ending, np.ones(len(ending)), Kind.MATURITY, Note.BELOW_MINIMUM_SUM * is_small
        )
    if len(owing := rows[~paid_out & (policies.rows["arrears"][rows] > 0)]):
        change = Alteration(policies, owing)
        met = change.sell_for_arrears()
        change.done(Move.CHANGES, Total.ROLL_CHANGES)
        change.record(Kind.ARREARS_PAYMENT, charges=met)
    if len(choosing := rows[shares > 0]):
        own = shares[shares > 0]
        _pay(policies, choosing, own, Kind.CAPITAL_OPTION, Note.PARTIAL * (own < 1))
    if policies.mode == "expected" and len(undecided := rows[~paid_out & (shares == 0)]):
        _pay_expected_capital(policies, undecided)
    if len(staying := rows[~paid_out & (shares < 1)]):
        _convert(policies, staying)


def _pay(policies: Policies, rows: Ints, shares: Floats, kind: Kind, note: Ints) -> None:
    change = Alteration(policies, rows)
    met = change.set_off(benefits := shares * change.before["value"])
    paid = change.pay(Total.SURVIVAL_BENEFITS, benefits - met)
    policies.keep_share(rows, 1 - shares)
    policies.states[rows[shares == 1]] = State.ENDED
    change.done(Move.MATURITIES, Total.ROLL_SURVIVAL_BENEFITS)
    requests = policies.option_requests[rows % policies.size]
    change.record(kind, paid_out=paid, charges=met, note=note, request=requests)


def _pay_expected_capital(policies: Policies, rows: Ints) -> None:
    weights, rates = policies.rows["weight"][rows], _take_up_rates(policies, rows)
    policies.rows["weight"][rows] = weights * rates
    change = Alteration(policies, rows)
    policies.states[rows] = State.ENDED
    change.pay(Total.SURVIVAL_BENEFITS, change.before["value"])
    change.done(Move.MATURITIES, Total.ROLL_SURVIVAL_BENEFITS)
    policies.states[rows], policies.rows["weight"][rows] = State.IN_FORCE, weights * (1 - rates)


def _convert(policies: Policies, rows: Ints) -> None:
    """No money is paid. The value goes to the payout tariff, which then holds the new reserve."""
    change, yearly = Alteration(policies, rows), annuities(policies, rows)
    c, names, first = change.before, policies.plan.tariff_names, np.zeros(len(rows))
    policies.states[rows] = State.ENDED
    ended = -c["counted_premium"]  # the premium term is over, which is no change
    change.add(premium_column(Move.MATURITIES), ended)
    change.add(premium_column(Move.CHANGES), -ended)
    change.done(Move.CHANGES, Total.ROLL_CHANGES)
    places = np.zeros(len(rows), np.int64)
    for place, tariff in payout_tariffs(policies).items():
        own, paid = c["tariff"] == place, tariff.annuity
        places[own] = names.index(tariff.name)
        first[own] = (paid.due == "advance") * yearly[own] / paid.frequency
    # The value is no result of either tariff. The payout tariff is charged the whole new reserve
    # when it admits the contract, so its result is left with the difference.
    change.add(Total.TAKEN_OVER, -c["value"])
    for total in (Total.TAKEN_OVER, Total.OTHER_FROM_CHANGES):
        change.add(total, c["value"], c["group"] + places - c["tariff"])
    policies.books.successors.append(
        successors_of(
            policies.contracts,
            rows % policies.size,
            tariff=pd.Categorical.from_codes(places, pd.Index(names)),
            in_force_on=first_days(c["month"]).astype("datetime64[s]"),
            begins=c["month"].astype(np.int64),
            count=c["weight"],
            sum_insured=yearly,
            premium_term=1.0 * c["term"],
            frequency=c["frequency"].astype(np.int64),
            premiums_received=c["received"],
            premiums_paid=np.maximum(round_cents(c["paid"]), 0.0),
            reserve_before=c["value"],
            sum_insured_before=c["sum_insured"],
            first_instalment=first,
            is_pool=rows >= policies.size,
        )
    )
