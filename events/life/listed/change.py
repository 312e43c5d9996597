"""The sum, the premium, the terms, the date of birth or the way of paying change (Änderung)."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.life.methods import Wish
from ....contracts.objections import Objections
from ...changes import names_any
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.day_amounts import Holdings
from .new_terms import ANY_CHANGE, is_technical, wish_for, with_new_terms
from .payment_terms import PAYMENT_TERMS
from .technical_change import carried_out_by


def _wish(policies: Policies, held: Holdings, requests: Records, objections: Objections) -> Wish:
    old = held.cover
    new = with_new_terms(policies.bases, old, requests, objections)
    wish = wish_for(old, new, requests, objections)
    only_payment = ~is_technical(requests)
    objections.add(
        only_payment & ~names_any(requests, *PAYMENT_TERMS),
        "kind",
        "The change names nothing to be changed",
        "Give sum_insured, increase, premium, term, premium_term, birth_date, tariff, frequency, "
        "dynamic or a surcharge",
    )
    for name in PAYMENT_TERMS:
        objections.add(
            only_payment & ~np.isnan(requests[name]) & ~old.has_premiums_left,
            name,
            "No further premiums are due, so this would change nothing",
            "Remove the event",
        )
    return wish


CHANGE = Event(
    Kind.CHANGE,
    Phase.CHANGES,
    carried_out_by(_wish, default_method=4),
    (*ANY_CHANGE, *PAYMENT_TERMS),
)
