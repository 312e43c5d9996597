"""What can happen to a health contract. A new event is one module and one entry in EVENTS."""

from .cohort import HealthCohort, once_admitted
from .dormancy import DORMANCY, RESUMPTION
from .exits import DEATH, LAPSE
from .tariff_change import OPTION, TARIFF_CHANGE
from .transfer import TRANSFER

COHORT = HealthCohort
EVENTS = tuple(
    map(once_admitted, (DEATH, LAPSE, TRANSFER, TARIFF_CHANGE, OPTION, DORMANCY, RESUMPTION))
)
