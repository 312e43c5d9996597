"""How a contract's funds are written: "WORLD", "WORLD=70 BONDS=30" or "WORLD=190.5"."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from ..faults import Fault, InputError
from ..months import first_day
from .tariff import Fund, month_served

NAME = re.compile(r"[^\s=;,%]+")
_PART = re.compile(
    rf"({NAME.pattern})(?:\s*=\s*(\d+(?:[.,]\d+)?(?:[eE]-\d+)?)\s*%?)?(?:\s*[;,]\s+|;|\s+|$)"
)
DECIMAL_COMMA, LIKE_THOUSANDS = r"=\s*\d+,\d", r"=\s*[1-9]\d{0,2}\.\d{3}(?![\deE])"


def parsed(text: str, example: str, alone: float | None = None) -> dict[str, float]:
    """Each fund's number. A single name without one has the number `alone`."""
    text, numbers, position = text.strip(), dict[str, float](), 0
    while not numbers or position < len(text):
        part = _PART.match(text, position)
        if part and part[2]:
            number = float(part[2].replace(",", "."))
        elif part and alone is not None and part[1] == text:
            number = alone
        else:
            raise InputError(
                Fault(
                    "This must name funds, each with its number",
                    f"Write it like {example}, without a thousands separator",
                )
            )
        if part[1] in numbers:
            raise InputError(Fault(f"The fund {part[1]} is named twice", "Name it once"))
        numbers[part[1]], position = number, part.end()
    return numbers


def weights_in(text: str) -> dict[str, float]:
    weights = parsed(text, "WORLD=70 BONDS=30", alone=100.0)
    if not any(weights.values()):
        raise InputError(Fault("All weights are 0", "Give at least one fund a weight"))
    return {name: weight for name, weight in weights.items() if weight}


def units_in(text: str) -> dict[str, float]:
    return parsed(text, "WORLD=190.5 BONDS=12")


def written(units: Iterable[tuple[str, float]]) -> str:
    """With all digits, so that `units_in` gives the same numbers."""
    return " ".join(f"{name}={number!r}" for name, number in units)


def check_names(names: Iterable[str], funds: dict[str, Fund]) -> None:
    for name in (name for name in names if name not in funds):
        alike = [it for it in funds if it.casefold() == name.casefold()]
        remedy = f"Add a table [funds.{name}] to the scenario, or correct the name"
        for nearest in alike or get_close_matches(name, funds, n=1):
            remedy = f'Did you mean "{nearest}"?'
        raise InputError(Fault(f"There is no fund {name}", remedy))


def first_month(fund: Fund) -> int:
    """The first in which it has a price."""
    return month_served(fund.days[0]) if fund.days else 0


def lacks_price(fund: Fund, month: int) -> str:
    return (
        f"The fund {fund.name} has no price for {first_day(month)}: "
        f"its first is that of {fund.days[0]}"
    )
