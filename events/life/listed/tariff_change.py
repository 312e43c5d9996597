"""The contract goes on in another tariff (Tarifwechsel), and may change its terms with it."""

from ....contracts.arrays import Records
from ....contracts.life.methods import Wish
from ....contracts.objections import Objections
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.day_amounts import Holdings
from .new_terms import ANY_CHANGE, wish_for, with_new_terms
from .technical_change import carried_out_by


def _wish(policies: Policies, held: Holdings, requests: Records, objections: Objections) -> Wish:
    old = held.cover
    new = with_new_terms(policies.bases, old, requests, objections)
    return wish_for(old, new, requests, objections)


TARIFF_CHANGE = Event(
    Kind.TARIFF_CHANGE,
    Phase.CHANGES,
    carried_out_by(_wish, default_method=4),
    ANY_CHANGE,
    ("tariff",),
)
