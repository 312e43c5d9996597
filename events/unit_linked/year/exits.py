"""A whole contract ends or stops paying, as listed or drawn."""

from typing import Any

import numpy as np

from ....contracts.arrays import Ints
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..recording.totals import benefits
from ..state.columns import State
from ..state.policies import Policies


def die(policies: Policies, rows: Ints, **fields: Any) -> None:
    change, (benefit, _) = Alteration(policies, rows), benefits(policies, rows)
    at_risk = benefit - change.before["value"]
    policies.states[rows] = State.DEAD
    change.add(Total.RISK_SURPLUS, -at_risk)
    change.done(Move.DEATHS, Total.ROLL_DEATHS)
    met = change.set_off(benefit)
    paid = change.pay(Total.DEATH_BENEFITS, benefit - met)
    change.record(Kind.DEATH, paid_out=paid, charges=met, collective=at_risk, **fields)


def surrender(policies: Policies, rows: Ints, **fields: Any) -> None:
    """It pays the value less the deduction (VVG § 169 (4), (5))."""
    change, (_, cash) = Alteration(policies, rows), benefits(policies, rows)
    deduction = change.before["value"] - cash
    policies.states[rows] = State.ENDED
    change.add(Total.LAPSE_SURPLUS, deduction)
    change.done(Move.SURRENDERS, Total.ROLL_EXITS)
    met = change.set_off(cash)
    paid = change.pay(Total.SURRENDER_BENEFITS, cash - met)
    change.record(Kind.SURRENDER, paid_out=paid, charges=deduction + met, **fields)


def stop_premiums(policies: Policies, rows: Ints, kind: Kind | Ints, **fields: Any) -> None:
    """Units, sum and charges stay. The acquisition costs that are left are dropped (§ 169 (5))."""
    change = Alteration(policies, rows)
    policies.rows["paid_up"][rows], policies.rows["acquisition"][rows] = True, 0.0
    policies.set_premium(rows, np.zeros(len(rows)))
    met = change.sell_for_arrears()
    change.done(Move.CONVERSIONS, Total.ROLL_EXITS)
    change.record(kind, charges=met, **fields)


def end_empty(policies: Policies, rows: Ints) -> None:
    change = Alteration(policies, rows)
    policies.states[rows] = State.ENDED
    change.done(Move.LAPSES, Total.ROLL_EXITS)
    change.record(Kind.LAPSE, note=Note.FUND_EMPTY)
