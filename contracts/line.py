"""What a kind of contract says about itself, so that no other code has to ask which one it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any, Literal


class Trait(Flag):
    """The ways in which kinds of contract differ outside their own folders."""

    CALENDAR_YEAR = auto()  # its policy year begins on 1 January, whenever it started
    AGREED_TERMS = auto()  # it has a sum, a term, a premium term and a frequency of payment
    MONTHLY_PREMIUM = auto()  # its premium is told by the month
    DECLARED_SURPLUS = auto()  # it shares in the surplus by rates that are declared each year
    EXCESS_INTEREST = auto()  # the interest that the insurer earns reaches the contract itself
    ADJUSTMENTS = auto()  # its tariffs get later versions, and name each other
    SET_OFF = auto()  # the balance sheet sets negative reserves off against positive ones
    LIFE_MODULE = auto()  # Solvency II values it under the life underwriting risks
    DIES_WITH_PERSON = auto()  # a death ends all of a person's contracts that have this trait
    MONTHLY_TIMING = auto()  # it runs under monthly timing only
    OPTIONAL_SUM = auto()  # its sum insured may be 0 or empty, so its cohort judges it
    MONTHLY_CHANCE = auto()  # a stochastic run has its cohort `draw` at the end of every month
    RUNS_EMPTY = auto()  # its contracts may end by themselves in any month, for lack of value
    RIDERS = auto()  # its contracts may ride on other life contracts; see `events.riders`


@dataclass(frozen=True)
class Given:
    """An optional column of a portfolio."""

    meaning: str
    headers: tuple[str, ...] = ()  # German ones, beside its name
    # An amount is at least 0, a share lies between 0 and 1, and years are whole.
    kind: Literal["amount", "signed", "share", "years", "text", "date"] = "amount"
    is_state: bool = False  # what a contract has come to by `in_force_on`, and ignored without it


ARREARS = Given(
    "premiums owed", ("Beitragsrückstand", "Rückstand", "Beitragsrückstände"), is_state=True
)


@dataclass(frozen=True)
class Columns:
    """Those that not every line has. A mapping of texts gives each column's meaning.

    Several lines may have the same column. The first of them in LINES then describes it.
    """

    given: Mapping[str, Given] = field(default_factory=dict)
    # What else `stock` lists, so that a takeover from it goes on exactly as the contract would.
    continuation: Mapping[str, str] = field(default_factory=dict)
    continuation_texts: Mapping[str, str] = field(default_factory=dict)
    others: tuple[str, ...] = ()  # of a portfolio, which every line's reader knows
    invented: tuple[str, ...] = ()  # those that an invented extract fills
    # Values in a stock. A takeover passes them over, since they follow from the others.
    stock: Mapping[str, str] = field(default_factory=dict)
    journal: Mapping[str, str] = field(default_factory=dict)
    ledger: Mapping[str, str] = field(default_factory=dict)
    detail: tuple[str, ...] = ()  # of the ledger; worked out on request and never stored

    @property
    def of_portfolio(self) -> tuple[str, ...]:
        return (*self.given, *self.continuation, *self.continuation_texts, *self.others)

    def only(self, text: str) -> "Columns":
        """The described columns of these names, for a line in which they mean the same."""
        chosen: dict[str, Any] = {
            part: {name: it for name, it in described.items() if name in names(text)}
            for part, described in vars(self).items()
            if not isinstance(described, tuple)
        }
        return Columns(**chosen)

    def __or__(self, later: "Columns") -> "Columns":
        def joined(ours: Any, theirs: Any) -> Any:
            if isinstance(ours, tuple):
                return tuple(dict.fromkeys(ours + theirs))
            return ours | {name: it for name, it in theirs.items() if name not in ours}

        return Columns(*map(joined, vars(self).values(), vars(later).values()))


@dataclass(frozen=True)
class Line:
    """Its parts are found by its name when first needed; docs/architecture.md lists them.

    A scenario asks for it by `line = BUSINESS`, and by `product = NAME` where the two differ.
    """

    name: str  # as its folders and a tariff's field `line` have it
    business: str  # the line of business (Sparte), which is all that users are shown
    tariff: str  # the name of its frozen dataclass in `contracts/NAME/tariff.py`
    traits: Trait
    columns: Columns
    statuses: tuple[str, ...]  # in which a contract can be taken over
    assumptions: tuple[str, ...]  # the keys of `[assumptions]` that it reads, unless all lines do
    changes: tuple[str, ...]  # the kinds of event that `what-if` prices
    cancellation: str  # the kind of event that a Kündigung is
    risk: str  # what the premium's risk part pays for: "risk_premiums" or "claims"

    def has(self, trait: Trait) -> bool:
        return trait in self.traits


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split())
