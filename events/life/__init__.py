"""What can happen to a life contract. A new event is one file in listed/ and one entry in EVENTS.

Each room imports only those after it: entry, listed, year, recording, state.
"""

from .cohort import LifeCohort
from .listed.arrears_payment import ARREARS_PAYMENT
from .listed.capital_option import CAPITAL_OPTION
from .listed.change import CHANGE
from .listed.death import DEATH
from .listed.dynamic import DYNAMIC
from .listed.lapse import LAPSE
from .listed.missed_premium import MISSED_PREMIUM
from .listed.paid_up import PAID_UP
from .listed.reinstatement import REINSTATEMENT
from .listed.rescission import RESCISSION
from .listed.surrender import SURRENDER
from .listed.tariff_change import TARIFF_CHANGE
from .listed.top_up import TOP_UP
from .listed.withdrawal import WITHDRAWAL

COHORT = LifeCohort
EVENTS = (
    DEATH,
    LAPSE,
    PAID_UP,
    SURRENDER,
    MISSED_PREMIUM,
    ARREARS_PAYMENT,
    CHANGE,
    TARIFF_CHANGE,
    REINSTATEMENT,
    TOP_UP,
    WITHDRAWAL,
    DYNAMIC,
    CAPITAL_OPTION,
    RESCISSION,
)
