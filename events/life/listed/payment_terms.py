"""The terms that a change can set without pricing anything: frequency, surcharges and dynamic."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.life.billing import Payer
from ...changes import names_any
from ..state.policies import Policies

PAYMENT_TERMS = (*Payer._fields, "dynamic")


def set_payment_terms(policies: Policies, requests: Records) -> None:
    """The instalment follows when the rows' amounts are next stored."""
    if not names_any(requests, *PAYMENT_TERMS).any():
        return
    # Until now the payer's columns have been those of the portfolio, which others read too.
    policies.payer = Payer._make(np.require(it, requirements=["W", "O"]) for it in policies.payer)
    for name, column in zip(PAYMENT_TERMS, (*policies.payer, policies.dynamic_rates), strict=True):
        given = requests[~np.isnan(requests[name])]
        column[given["row"]] = given[name]
    policies.rows(requests["row"]).frequency = policies.payer.frequency[requests["row"]]
    policies.notices.has_new_dynamics |= bool((requests["dynamic"] > 0).any())
