"""How a scenario names a yield curve: a flat rate, a file of spot rates, or EIOPA's workbook."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import PlainValidator

from ...contracts.faults import Fault, InputError
from ..reading import Column, Source, read_table, sheet_named
from .fields import INTEREST, Interest, Text
from .files import FileReference, Files

_TERM = Column("term", "whole", ("Laufzeit", "Restlaufzeit", "maturity"), minimum=0, maximum=1000)
_SPOT_RATE = Column(
    "rate",
    "rate",
    ("spot", "spot_rate", "interest", "Zins", "Zinssatz", "Kassazins"),
    required=True,
    minimum=-0.2,
    maximum=0.2,
    is_curve=True,
)
_EIOPA_SHEET = "RFR_spot_no_VA"
_EIOPA_COLUMNS = {"term": "$B", "rate": "Euro"}
# A sheet with the volatility adjustment has a twin with no_VA in its name.
_WITH_ADJUSTMENT = re.compile(r"with\W*_*VA", re.IGNORECASE)
# Each curve has a name like EUR_31_12_2025_SWP_LLP_20 below its country.
_EIOPA_DAY = re.compile(r"[A-Z]+_(\d\d?)_(\d\d?)_(\d{4})_")


class CurveModel(FileReference):
    term: Text | None = None
    """The column of terms in years, if it is not headed term or Laufzeit."""
    rate: Text | None = None
    """The column of spot rates. In EIOPA's workbook it is a country; the default there is Euro."""


def _discount(given: Any) -> float | CurveModel:
    if isinstance(given, str) and given[-1:].isalpha():
        given = {"file": given}
    flat: Any = INTEREST.func
    return CurveModel.model_validate(given) if isinstance(given, Mapping) else flat(given)


DiscountEntry: TypeAlias = Annotated[
    float | CurveModel, PlainValidator(_discount, Interest | Text | CurveModel)
]


@dataclass(frozen=True)
class Curve:
    key: str  # its place in the scenario
    spot_rates: tuple[float, ...]  # for terms of 1, 2, … years
    day: date | None = None  # on which the market had these rates, if the file says so
    basic_rates: tuple[float, ...] = ()  # the same without a volatility adjustment, if it has one

    def doubt(self, start: date | None, files: Files) -> Fault | None:
        if not (self.day and start) or self.day + timedelta(1) == start:
            return None
        problem = f"The curve is that of {self.day}, but present values are taken on {start}"
        own, fitting = start - timedelta(1), self.day + timedelta(1)
        remedy = f"Use the curve of {own}, or set from = {fitting} under [run]"
        return files.fault(self.key, problem, remedy)


def build_curve(given: float | CurveModel, key: str, files: Files) -> Curve:
    """Linear between the terms that a file gives, and flat before them."""
    if not isinstance(given, CurveModel):
        return Curve(key, (given,))
    source, day = _as_eiopas(files.source(given, key, {"term": given.term, "rate": given.rate}))
    curve = Curve(key, _spot_rates(source, files), day)
    basic, is_adjusted = _WITH_ADJUSTMENT.subn("no_VA", source.sheet or "")
    if is_adjusted and sheet_named(source.path, basic):
        return replace(curve, basic_rates=_spot_rates(replace(source, sheet=basic), files))
    return curve


def _spot_rates(source: Source, files: Files) -> tuple[float, ...]:
    curve = read_table(source, _TERM, [_SPOT_RATE], gaps=True, findings=files.findings)
    terms = np.arange(1, max(curve["term"].max(), 1) + 1)
    return tuple(np.interp(terms, curve["term"], curve["rate"]).tolist())


def _as_eiopas(source: Source) -> tuple[Source, date | None]:
    """If the file is EIOPA's workbook: with the settings that it needs, and its day."""
    if (basic := sheet_named(source.path, _EIOPA_SHEET)) is None:
        return source, None
    chosen = source.sheet and sheet_named(source.path, source.sheet)
    if chosen and chosen.stale_formulas:
        problem = (
            "The workbook asks to be recalculated, and the values that it holds for this "
            "sheet's formulas are stale"
        )
        remedy = "Open it in Excel, recalculate it and save it"
        raise InputError(Fault(problem, remedy, chosen.name))
    columns = {**_EIOPA_COLUMNS, **source.columns}
    source = replace(source, sheet=source.sheet or _EIOPA_SHEET, columns=columns)
    if name := _EIOPA_DAY.search(" ".join(cell for row in basic.top(3) for cell in row)):
        with suppress(ValueError):
            return source, date(int(name[3]), int(name[2]), int(name[1]))
    return source, None
