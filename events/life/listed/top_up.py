"""The customer pays a single amount into the contract (Zuzahlung)."""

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
    old = held.cover
    return wish_for(old, old, requests, objections, payment=round_cents(requests["amount"]))


TOP_UP = Event(
    Kind.TOP_UP, Phase.CHANGES, carried_out_by(_wish, default_method=1), PAYMENT, ("amount",)
)
