"""What can happen to a unit-linked contract. The rooms are those of a life contract."""

from .cohort import FundCohort
from .listed.arrears import ARREARS_PAYMENT, MISSED_PREMIUM
from .listed.changes import CHANGE, DYNAMIC, SWITCH, TOP_UP, WITHDRAWAL
from .listed.exits import CAPITAL_OPTION, DEATH, LAPSE, PAID_UP, SURRENDER
from .listed.rescission import RESCISSION

COHORT = FundCohort
EVENTS = (
    DEATH,
    LAPSE,
    PAID_UP,
    SURRENDER,
    CHANGE,
    TOP_UP,
    WITHDRAWAL,
    SWITCH,
    DYNAMIC,
    CAPITAL_OPTION,
    RESCISSION,
    MISSED_PREMIUM,
    ARREARS_PAYMENT,
)
