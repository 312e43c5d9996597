"""The most that Basistarif, Standardtarif and compulsory care may bill a month (Höchstbeitrag).

The file beside this one has the amounts with their sources. Each is a rate of the statutory
insurance's income ceiling, but published amounts are not all rounded alike, so only `amount` is
read. Those that the file calls calculated may be a cent off.
"""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal, TypeAlias

# VAG § 152 (3), SGB V § 403 and SGB XI § 110
MaximumKind: TypeAlias = Literal["basis", "standard", "care"]


@dataclass(frozen=True, order=True)
class Maximum:
    date: date  # the first of a month, from which it holds
    kind: MaximumKind
    amount: float


def _shipped() -> tuple[Maximum, ...]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    rows: list[Any] = list(csv.DictReader(lines))
    return united(
        Maximum(date.fromisoformat(it["date"]), it["kind"], float(it["amount"])) for it in rows
    )


def united(*sources: Iterable[Maximum]) -> tuple[Maximum, ...]:
    """By date. A later source replaces an amount of the same day and kind."""
    return tuple(sorted({(it.date, it.kind): it for rows in sources for it in rows}.values()))


SHIPPED = _shipped()
# A history from before format 3 stores none, and must replay alike when later years are shipped.
OF_EARLIER_FORMATS = tuple(it for it in SHIPPED if it.date.year <= 2026)
