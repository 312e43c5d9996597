"""A health tariff and its later versions."""

from dataclasses import dataclass
from datetime import date
from typing import Literal


@dataclass(frozen=True)
class HealthTariff:
    name: str
    interest: float
    line: Literal["health"] = "health"


@dataclass(frozen=True)
class Revision:
    """The version of a tariff that holds from `date` on."""

    date: date
    tariff: HealthTariff
