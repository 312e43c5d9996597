"""The customer takes an amount out of the contract (Entnahme), up to its surrender value."""

from ....contracts.arrays import Records
from ....contracts.life.methods import Wish
from ....contracts.money import round_cents
from ....contracts.objections import Objections
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.day_amounts import Holdings
from .new_terms import PAYMENT, wish_for
from .technical_change import carried_out_by


def _wish(policies: Policies, held: Holdings, requests: Records, objections: Objections) -> Wish:
    old, amount = held.cover, round_cents(requests["amount"])
    wish = wish_for(old, old, requests, objections, payment=-amount)
    values = held.cash_value
    objections.add(
        amount > values,
        "amount",
        lambda i: f"This is more than the surrender value of {values[i]:,.2f}",
        "Withdraw less, or surrender the contract",
    )
    return wish


WITHDRAWAL = Event(
    Kind.WITHDRAWAL, Phase.CHANGES, carried_out_by(_wish, default_method=4), PAYMENT, ("amount",)
)
