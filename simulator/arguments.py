"""Days, years, amounts and ages as callers give them. The command line reads them here too."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import Literal, TypeAlias

from ..contracts.faults import Fault, InputError

# Also a datetime, a pandas Timestamp or a NumPy datetime64.
Day: TypeAlias = date | str


def as_day(given: Day, field: str = "") -> date:
    # Each of those types prints its day first.
    text = re.sub(r"[T ]\d\d:\d\d[\d:.+-]*$", "", str(given).strip())
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    raise _unfit(given, field, "This is not a date", "Write 2026-07-01 or 01.07.2026")


def as_year(given: int | str) -> int:
    if not re.fullmatch(r"(1[89]|2[0-3])\d\d", str(given).strip()):
        raise _unfit(given, "year", "This is no year", "Write all four digits, such as 2026")
    return int(given)


def as_amount(given: float | str, field: str = "") -> float:
    from ..scenarios.reading import parse_amount

    try:
        return parse_amount(given) if isinstance(given, str) else float(given)
    except (TypeError, ValueError) as error:
        raise _unfit(given, field, str(error)) from None


def as_ages(given: int | str | Iterable[int], field: str = "") -> list[int]:
    if not isinstance(given, str):
        ages = list(given) if isinstance(given, Iterable) else [given]
    elif span := re.fullmatch(r"\s*(\d{1,3})\s*(?:-\s*(\d{1,3})\s*)?", given):
        ages = list(range(int(span[1]), int(span[2] or span[1]) + 1))
    else:
        ages = []
    if not ages:
        raise _unfit(given, field, "This is no age", "Write 30, or 21-75 for a tariff book")
    return ages


def as_language(given: str) -> Literal["en", "de"]:
    if given not in ("en", "de"):
        raise InputError(Fault("There is no such language", "Use de or en", field="lang"))
    return given


def _unfit(given: object, field: str, problem: str, remedy: str = "") -> InputError:
    return InputError(Fault(problem, remedy, field=field, value=str(given)))
