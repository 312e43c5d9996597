"""The tables of a scenario file."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from ..limits import MOST_TARIFFS
from .assumptions import AssumptionsModel
from .fields import Section
from .funds import FundModel
from .health_adjustments import AdjustmentModel
from .health_limits import PersonLimitModel, RfbModel
from .life_rfb import LifeRfbModel
from .maximum_premiums import MaximumPremiumModel
from .run import RunModel, ValuationModel


class Each(NamedTuple):
    """Tells the schema and the reference which keys a table, or each entry of a list, takes."""

    model: type[Section] | Literal["tariff", "contract", "event"]
    by_name: bool = False  # the table holds such tables under names of the user's choice


Table = dict[str, Any]


class ScenarioModel(Section):
    """Each table is validated on its own, so that a fault in one hides none in another."""

    run: Annotated[Table, Each(RunModel)] = Field(default_factory=dict)
    """What is run: the mode, the period and the files."""
    tariffs: Annotated[Table, Each("tariff", by_name=True)] = Field(
        default_factory=dict, max_length=MOST_TARIFFS
    )
    """The tariffs, by their names."""
    funds: Annotated[Table, Each(FundModel, by_name=True)] = Field(default_factory=dict)
    """The funds of unit-linked contracts, by their names."""
    assumptions: Annotated[Table | None, Each(AssumptionsModel)] = None
    """The best estimate of what will happen from `run.from` on."""
    valuation: Annotated[Table, Each(ValuationModel)] = Field(default_factory=dict)
    """What the balance sheet holds beyond the tariffs' reserves."""
    variants: Annotated[Table, Each(AssumptionsModel, by_name=True)] = Field(default_factory=dict)
    """Further runs with the same seed, whose keys override `[assumptions]`. A variant's name
    becomes a folder: use letters, digits, `_` and `-`, and not `base`."""
    contracts: Annotated[list[Table], Each("contract")] = Field(default_factory=list)
    """Single contracts. Their keys are the columns of a portfolio file."""
    events: Annotated[list[Table], Each("event")] = Field(default_factory=list)
    """Single events. Their keys are the columns of an event file."""
    adjustments: Annotated[list[Table], Each(AdjustmentModel)] = Field(default_factory=list)
    """Premium adjustments of health tariffs. Each changes only what it states."""
    person_limits: Annotated[list[Table], Each(PersonLimitModel)] = Field(default_factory=list)
    """Caps on the increase of all health contracts of one `person`, after their tariffs' caps."""
    maximum_premiums: Annotated[list[Table], Each(MaximumPremiumModel)] = Field(
        default_factory=list
    )
    """The most that Basistarif, Standardtarif and compulsory care bill, beside the shipped ones."""
    rfb: Annotated[Table | None, Each(RfbModel)] = None
    """The health RfB (Rückstellung für Beitragsrückerstattung), for limitation and refunds."""
    life_rfb: Annotated[Table, Each(LifeRfbModel, by_name=True)] = Field(default_factory=dict)
    """The life RfB of each book, by its name. It needs `assumptions.earned_interest`."""
