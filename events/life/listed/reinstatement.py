"""A paid-up contract pays premiums again (Wiederinkraftsetzung), by default for its old sum."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.life.methods import Wish
from ....contracts.objections import Objections
from ...changes import FORMER_SUM_UNKNOWN, NOT_PAID_UP
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.day_amounts import Holdings
from .new_terms import NEW_TERMS, wish_for, with_new_terms
from .technical_change import carried_out_by


def _wish(policies: Policies, held: Holdings, requests: Records, objections: Objections) -> Wish:
    old, c = held.cover, policies.rows(requests["row"])
    new = with_new_terms(policies.bases, old, requests, objections)
    objections.add(~new.paid_up, *NOT_PAID_UP)
    objections.add(
        ~new.has_premiums_left,
        "kind",
        "The premium term is over, so no premiums can resume",
        "Give a longer premium_term, or use a top_up",
    )
    new = new._replace(paid_up=np.zeros_like(new.paid_up))
    wish = wish_for(old, new, requests, objections, kept_sum=c.former_sum)
    objections.add(np.isnan(wish.sum_insured) & np.isnan(wish.premium), *FORMER_SUM_UNKNOWN)
    return wish._replace(credit=c.cost_credit)


REINSTATEMENT = Event(
    Kind.REINSTATEMENT, Phase.CHANGES, carried_out_by(_wish, default_method=1), NEW_TERMS
)
