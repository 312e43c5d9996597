"""The sum, the premium, the terms or the date of birth change (Vertragsänderung)."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.life.methods import Wish
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from .new_terms import ANY_CHANGE, names_terms, wish_for, with_new_terms
from .technical_change import carried_out_by


def _wish(policies: Policies, requests: Records, books: Books, objections: Objections) -> Wish:
    old = policies.cover(requests["row"])
    new = with_new_terms(policies.bases, old, requests, objections)
    wish = wish_for(old, new, requests, objections)
    figures = [requests[name] for name in ("sum_insured", "increase", "premium", "shift")]
    objections.add(
        np.isnan(figures).all(axis=0) & ~names_terms(requests),
        "kind",
        "The change names nothing to be changed",
        "Give sum_insured, increase, premium, term, premium_term, birth_date or tariff",
    )
    return wish


CHANGE = Event(Kind.CHANGE, Phase.CHANGES, carried_out_by(_wish, default_method=4), ANY_CHANGE)
