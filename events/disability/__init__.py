"""What can happen to disability cover. A new event is one file in listed/ and one entry in EVENTS.

Each room imports only those after it: entry, listed, year, recording, state.
"""

from .cohort import DisabilityCohort
from .listed.arrears import ARREARS_PAYMENT, MISSED_PREMIUM
from .listed.change import CHANGE, DYNAMIC, REINSTATEMENT, TARIFF_CHANGE
from .listed.claims import DEATH, DISABILITY, RECOVERY
from .listed.exits import LAPSE, PAID_UP, SURRENDER
from .listed.rescission import RESCISSION

COHORT = DisabilityCohort
EVENTS = (
    *(DISABILITY, RECOVERY, DEATH, LAPSE, PAID_UP, SURRENDER, RESCISSION),
    *(CHANGE, TARIFF_CHANGE, REINSTATEMENT, DYNAMIC, MISSED_PREMIUM, ARREARS_PAYMENT),
)
