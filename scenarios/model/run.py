"""A scenario's `[run]` and `[valuation]`."""

from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, PlainValidator

from ...contracts.lines import BUSINESSES
from ...events.plan import Mode, Timing
from ..limits import MOST_PATHS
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


_Cell: TypeAlias = Annotated[Any, PlainValidator(_cell, str | float)]
_Code: TypeAlias = Annotated[Any, PlainValidator(_code, str | float | bool)]
_Headers: TypeAlias = Annotated[list[Text], BeforeValidator(_as_list), Field(min_length=1)]
_Codes: TypeAlias = Annotated[list[_Code], BeforeValidator(_as_list), Field(min_length=1)]


class ListingModel(FileReference):
    """A portfolio or event file. `columns` maps our names to its headers or column letters."""

    columns: dict[str, _Headers] = Field(default_factory=dict)
    """Our name of a column, and the file's header or spreadsheet letter for it. The cells of a list
    of headers are joined by `_`; an empty one is left out."""
    values: dict[str, dict[str, _Cell]] = Field(default_factory=dict)
    """Translates a column's codes, as in `{ status = { AKT = "paying" } }`. "" stands for an empty
    cell. Letter case and leading zeros make no difference."""
    constants: dict[str, _Cell] = Field(default_factory=dict)
    """Fills a column that the file lacks. If the file has it, only its empty cells are filled, with
    a warning."""
    only: dict[str, _Codes] = Field(default_factory=dict)
    """Takes only the rows that have one of these codes, under a header or our name of a column. A
    warning counts the others."""
    ignore: list[Text] = Field(default_factory=list)
    """Headers to pass over. A `#` before a header in the file does the same."""
    date_order: Literal["dmy", "mdy"] | None = None
    """How to read dates such as 01/02/2005."""
    in_force_on: Day | None = None
    """For a portfolio only: the day of the extract, on which its contracts are taken over. It also
    fills the empty cells of a column of this name."""
    reserve_date: Annotated[
        Any, PlainValidator(_reserve_date, Day | Literal["last_anniversary"])
    ] = None
    """For a portfolio only: the day of the given reserves, or "last_anniversary". Default:
    `in_force_on`."""


_Listings: TypeAlias = Annotated[
    list[Annotated[ListingModel, BeforeValidator(short_for("file"))]],
    BeforeValidator(_as_list),
]


class RunModel(Section):
    mode: Mode | None = None
    """Whether only the listed events happen, or the assumed ones too, weighted by probability or
    drawn. Default: `expected` with assumptions or variants, else `scripted`."""
    timing: Timing = "anniversary"
    """Whether exits and changes wait for the next anniversary, as in the lecture scripts, or take
    effect in their month."""
    business_year: Flag | None = None
    """The projection shows calendar-year figures that tie. It needs monthly timing. Default: false,
    or as in the `history`."""
    start: Day | None = Field(None, alias="from")
    """Assumptions, projection and present values begin on this day. Another day than the first of a
    month is moved back to it; with `history` or a file's `in_force_on`, the last day of a month
    means the next first. Default: the first takeover, or else the first start."""
    until: Day | None = None
    """The last day of the run. Default: the end of the last contract."""
    seed: Annotated[int, whole(0, 2**63 - 1)] = 1
    """Decides the draws of a stochastic run."""
    paths: Annotated[int, whole(1, MOST_PATHS)] = 1
    """The number of stochastic paths."""
    insurer: Text = ""
    """The insurer's name on letters and reports."""
    insurer_address: Annotated[tuple[Text, ...], BeforeValidator(_as_lines)] = ()
    """The sender's address on letters, line by line."""
    history: Text | None = None
    """A stored history, as a path or database URL, whose tariffs, contracts and events are
    projected from `from` on."""
    known_at: Day | None = None
    """Leaves out what the `history` has booked after this day."""
    portfolio: _Listings = Field(default_factory=list)
    """The files of contracts, which are read before `[[contracts]]`."""
    events: _Listings = Field(default_factory=list)
    """The files of events, which are read before `[[events]]`."""


class ValuationModel(Section):
    reference_rate: YearlyInterest | None = None
    """The reference rate of the Zinszusatzreserve (DeckRV § 5), by calendar year. There is no such
    reserve before its first year."""


class LineModel(Section):
    """Decides which model a tariff's other keys belong to."""

    line: Literal[*BUSINESSES]  # pyright: ignore[reportInvalidTypeForm]
    """The line of business, which decides the tariff's other keys."""
    like: Text | None = None
    """Another tariff, from which this one takes all keys that it does not give itself. A key that
    it gives replaces the other's as a whole, even a table."""
