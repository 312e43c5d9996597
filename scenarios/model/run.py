"""The top level of a scenario file, and its `[run]` table."""

from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, PlainValidator

from ...contracts.lines import LINES
from ...events.plan import Mode, Timing
from ..limits import MOST_PATHS, MOST_TARIFFS
from .fields import Day, Flag, Section, Text, Unfit, YearlyInterest, as_day, short_for, whole
from .files import FileReference


def _cell(given: Any) -> Any:
    if isinstance(given, bool) or not isinstance(given, str | int | float | date):
        raise Unfit("This must be text, a number or a date")
    return given


def _code(given: Any) -> Any:
    return str(given).lower() if isinstance(given, bool) else _cell(given)


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _as_lines(given: Any) -> Any:
    return given.strip().splitlines() if isinstance(given, str) else given


def _reserve_date(given: Any) -> date | str:
    try:
        return given if given == "last_anniversary" else as_day(given)
    except ValueError:
        raise Unfit(
            "This must be a date", 'Write it as 2026-01-01, or "last_anniversary"'
        ) from None


_Cell: TypeAlias = Annotated[Any, PlainValidator(_cell)]
_Code: TypeAlias = Annotated[Any, PlainValidator(_code)]
_Headers: TypeAlias = Annotated[list[Text], BeforeValidator(_as_list), Field(min_length=1)]
_Codes: TypeAlias = Annotated[list[_Code], BeforeValidator(_as_list), Field(min_length=1)]


class ListingModel(FileReference):
    """A portfolio or event file. `columns` maps our names to its headers or column letters."""

    columns: dict[str, _Headers] = Field(default_factory=dict)
    values: dict[str, dict[str, _Cell]] = Field(default_factory=dict)
    constants: dict[str, _Cell] = Field(default_factory=dict)
    only: dict[str, _Codes] = Field(default_factory=dict)
    ignore: list[Text] = Field(default_factory=list)
    date_order: Literal["dmy", "mdy"] | None = None
    # For a portfolio only.
    in_force_on: Day | None = None
    reserve_date: Annotated[Any, PlainValidator(_reserve_date)] = None


_Listings: TypeAlias = Annotated[
    list[Annotated[ListingModel, BeforeValidator(short_for("file"))]],
    BeforeValidator(_as_list),
]


class RunModel(Section):
    mode: Mode | None = None
    timing: Timing = "anniversary"
    business_year: Flag | None = None
    start: Day | None = Field(None, alias="from")
    until: Day | None = None
    seed: Annotated[int, whole(0, 2**63 - 1)] = 1
    paths: Annotated[int, whole(1, MOST_PATHS)] = 1
    insurer: Text = ""
    insurer_address: Annotated[tuple[Text, ...], BeforeValidator(_as_lines)] = ()
    history: Text | None = None
    known_at: Day | None = None
    portfolio: _Listings = Field(default_factory=list)
    events: _Listings = Field(default_factory=list)


class ValuationModel(Section):
    reference_rate: YearlyInterest | None = None


class LineModel(Section):
    """Decides which model a tariff's other keys belong to."""

    line: Literal[*LINES]  # pyright: ignore[reportInvalidTypeForm]
    like: Text | None = None  # resolved before, in like.py


class ScenarioModel(Section):
    """Each table is validated on its own, so that a fault in one hides none in another."""

    run: dict[str, Any] = Field(default_factory=dict)
    tariffs: dict[str, Any] = Field(default_factory=dict, max_length=MOST_TARIFFS)
    assumptions: dict[str, Any] | None = None
    valuation: dict[str, Any] = Field(default_factory=dict)
    variants: dict[str, Any] = Field(default_factory=dict)
    contracts: list[dict[str, Any]] = Field(default_factory=list)
    events: list[dict[str, Any]] = Field(default_factory=list)
    adjustments: list[dict[str, Any]] = Field(default_factory=list)
    person_limits: list[dict[str, Any]] = Field(default_factory=list)
    rfb: dict[str, Any] | None = None
