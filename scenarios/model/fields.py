"""The kinds of value that a scenario file holds, as pydantic types.

A PlainValidator's second argument is what a user may write. It goes into the JSON Schema.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from difflib import get_close_matches
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    StrictBool,
    StrictStr,
    WithJsonSchema,
    model_validator,
)

from ...contracts.bases.mortality import AGES
from ...contracts.steps import Steps
from ..limits import FIRST_YEAR, LAST_YEAR, MOST_AMOUNT
from ..reading import parse_amount, parse_date, parse_number


class Unfit(ValueError):
    """What a validator raises. The key it concerns is added when the fault is reported."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(problem)
        self.problem, self.remedy = problem, remedy


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    by_lower_case = {name.lower(): name for name in known}
    for nearest in get_close_matches(word.lower(), by_lower_case, n=1):
        return f'Did you mean "{by_lower_case[nearest]}"?'
    names = [name if name[:1].isalnum() else f'"{name}"' for name in by_lower_case.values()]
    return f"Use one of {', '.join(names)}" if names else "Remove it"


class UnknownKey(NamedTuple):
    remedy: str


class Section(BaseModel):
    """A TOML table that takes no keys but its own. A docstring below each key describes it."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, given: Any) -> Any:
        """pydantic reports an unknown key with its value, so the suggestion travels as that."""
        if isinstance(given, cls):
            return given
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        if not isinstance(given, Mapping):
            keys = [key for key, field in known.items() if field.is_required()] or [*known][:1]
            example = "{ " + ", ".join(f"{key} = ..." for key in keys) + " }"
            raise Unfit("This must be a table of keys and values", f"Write it like {example}")
        return {
            key: value if key in known else UnknownKey(suggestion(key, known))
            for key, value in given.items()
        }

    def stated(self) -> dict[str, Any]:
        """The keys that the file gives, with their values."""
        return {name: getattr(self, name) for name in self.model_fields_set}


def written_as(title: str, **schema: Any) -> Any:
    """A type that stands for this JSON Schema. The reference calls the value by `title`."""
    return Annotated[Any, WithJsonSchema({"title": title, **schema})]


def _number_or_text(title: str, least: float, most: float) -> Any:
    return written_as(
        title, type=["number", "string"], minimum=least, maximum=most, pattern="[0-9]"
    )


def or_step_table(each: PlainValidator) -> Any:
    """The type of one value, or of a step table of such values."""
    one = each.json_schema_input_type
    return (
        one
        | Annotated[dict[Annotated[str, Field(pattern="^[0-9]+$")], one], Field(title="step table")]
    )


def _as_number(given: Any, parse: Callable[[str], float] = parse_number) -> float:
    if isinstance(given, str):
        return parse(given)
    if isinstance(given, bool) or not isinstance(given, int | float):
        raise Unfit("This must be a number")
    if not abs(given) < 1e300 or math.isnan(given):
        raise Unfit("This must be a finite number")
    return float(given)


def number(
    least: float, most: float, parse: Callable[[str], float] = parse_number
) -> PlainValidator:
    def validate(given: Any) -> float:
        if not least <= (value := _as_number(given, parse)) <= most:
            raise Unfit(f"This must be between {least:,.15g} and {most:,.15g}")
        return value

    title = "amount" if parse is parse_amount else "number"
    return PlainValidator(validate, _number_or_text(title, least, most))


def whole(least: int, most: int) -> PlainValidator:
    def validate(given: Any) -> int:
        value = given if type(given) is int else _as_number(given)
        if value != int(value) or not least <= value <= most:
            raise Unfit(f"This must be a whole number from {least} to {most}")
        return int(value)

    return PlainValidator(validate, _number_or_text("whole number", least, most))


def rate(least: float, most: float) -> PlainValidator:
    """A fraction, or text such as "2,75 %"."""

    def validate(given: Any) -> float:
        if least <= (value := _as_number(given)) <= most:
            return value
        readings = [
            f'{value / scale:g} or "{value:g} {sign}"'
            for scale, sign in ((100, "%"), (1000, "‰"))
            if least <= value / scale <= most and not str(given).rstrip().endswith(("%", "‰"))
        ]
        raise Unfit(
            f"This is {value * 100:g} %, but must be from {least * 100:g} % to {most * 100:g} %",
            f"Rates are fractions: write {', or else '.join(readings)}" if readings else "",
        )

    return PlainValidator(validate, _number_or_text("rate", least, most))


def steps(each: PlainValidator, first: float = 0, last: float = AGES) -> PlainValidator:
    """A constant, or a step table whose keys lie between `first` and `last`."""
    value_of: Callable[..., float] = each.func

    def validate(given: Any) -> Steps:
        if not isinstance(given, Mapping):
            return Steps.of(value_of(given))
        table: dict[float, float] = {}
        for key, value in given.items():
            if not (str(key).isdecimal() and first <= int(key) <= last) or int(key) in table:
                raise Unfit(
                    f'"{key}" cannot begin a step',
                    f"Use whole numbers from {first:.0f} to {last:.0f}, each once",
                )
            try:
                table[int(key)] = value_of(value)
            except ValueError as error:
                raise Unfit(f"At {key}: {error}", getattr(error, "remedy", "")) from None
        if not table:
            raise Unfit("This step table is empty", "Give a number, or at least one step")
        return Steps.of(table)

    return PlainValidator(validate, or_step_table(each))


def as_day(given: Any) -> date:
    day = parse_date(given) if isinstance(given, str) else given
    if not isinstance(day, date):
        raise Unfit("This must be a date", "Write it as 2026-01-01")
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Unfit(f"The year must be between {FIRST_YEAR} and {LAST_YEAR}")
    return day.date() if isinstance(day, datetime) else day


def short_for(key: str) -> Callable[[Any], Any]:
    """For a BeforeValidator: lets `x = "text"` stand for `x = { key = "text" }`."""
    return lambda given: {key: given} if isinstance(given, str) else given


INTEREST = rate(-0.2, 0.2)
SHARE = rate(0, 1)
AMOUNT = number(0, MOST_AMOUNT, parse_amount)

Text: TypeAlias = StrictStr
AgeRule: TypeAlias = Literal["calendar_year", "nearest", "last_birthday"]
Flag: TypeAlias = StrictBool
Day: TypeAlias = Annotated[date, PlainValidator(as_day, written_as("date", type="string"))]
Age: TypeAlias = Annotated[int, whole(0, AGES - 1)]
Year: TypeAlias = Annotated[int, whole(FIRST_YEAR, LAST_YEAR)]
Interest: TypeAlias = Annotated[float, INTEREST]
Share: TypeAlias = Annotated[float, SHARE]
Factor: TypeAlias = Annotated[float, rate(0, 20)]
Amount: TypeAlias = Annotated[float, AMOUNT]
# By age or policy year:
ShareSteps: TypeAlias = Annotated[Steps, steps(SHARE)]
AmountSteps: TypeAlias = Annotated[Steps, steps(AMOUNT)]
# By calendar year:
YearlyInterest: TypeAlias = Annotated[Steps, steps(INTEREST, FIRST_YEAR, LAST_YEAR)]
YearlyShare: TypeAlias = Annotated[Steps, steps(SHARE, FIRST_YEAR, LAST_YEAR)]
YearlyAmount: TypeAlias = Annotated[Steps, steps(AMOUNT, FIRST_YEAR, LAST_YEAR)]
