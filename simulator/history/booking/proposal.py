"""What `update` offers a history beside contracts and events."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from ....contracts.health.tariff import PersonLimit
from ....events.plan import Plan
from ....scenarios.model.health_adjustments import Adjustment


@dataclass(frozen=True)
class Proposal:
    """The tariffs and rates offered to a history. The plan's own revisions hold as they are."""

    file: str
    plan: Plan
    adjustments: tuple[Adjustment, ...] = ()
    person_limits: Mapping[date, PersonLimit] = field(default_factory=dict)
