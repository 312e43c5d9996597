"""A scenario's `[funds]`, and their files of prices."""

from dataclasses import replace
from datetime import date
from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator

from ...contracts.faults import Fault, Findings
from ...contracts.steps import Steps
from ...contracts.unit_linked.tariff import Fund
from ..limits import FIRST_YEAR, LAST_YEAR, MOST_AMOUNT, MOST_TABLE_ROWS
from ..reading import Column, read_rows
from .fields import Section, Text, rate, short_for, steps
from .files import FileReference, Files

_MOST_PRICES = 10 * MOST_TABLE_ROWS
_DAY_HEADERS = ("Datum", "Tag", "Stichtag", "Kursdatum", "Bewertungstag", "day")
_PRICE_HEADERS = (
    *("Kurs", "Preis", "Anteilspreis", "Anteilswert", "Fondskurs", "Rücknahmepreis"),
    *("Schlusskurs", "NAV", "close"),
)
_COLUMNS = (
    Column("date", "date", _DAY_HEADERS, required=True),
    Column("price", "number", _PRICE_HEADERS, required=True, maximum=MOST_AMOUNT),
)


class PricesModel(FileReference):
    date: Text | None = None
    """The column of days, if it is not headed date or Datum."""
    price: Text | None = None
    """The column of prices, if it is not headed price or Kurs."""


class FundModel(Section):
    prices: (
        Annotated[PricesModel, BeforeValidator(short_for("file"), Text | PricesModel)] | None
    ) = None
    """A file of days and the prices of a unit. The first of a month has the last one listed by
    then. Default: a unit costs 100 on each contract's start."""
    growth: Annotated[Steps, steps(rate(-0.9, 1), FIRST_YEAR, LAST_YEAR)] | None = None
    """The yearly growth after the last listed price, net of the fund's own costs, by calendar
    year. The first value also holds before its year. Default: 0."""
    volatility: Annotated[float, rate(0, 1)] | None = None
    """The yearly volatility of the prices that a stochastic run draws. Default: 0."""


def build_fund(name: str, model: FundModel, stored: Fund | None, files: Files) -> Fund:
    """What the model leaves out stays as a history has `stored` it."""
    fund = stored or Fund(name)
    if (growth := model.growth) is not None:
        fund = replace(fund, growth=replace(growth, before=(*growth.values, growth.before)[0]))
    if model.volatility is not None:
        fund = replace(fund, volatility=model.volatility)
    if model.prices:
        fund = fund.with_prices(_read_prices(model.prices, f"funds.{name}.prices", files))
    return fund


def _read_prices(model: PricesModel, key: str, files: Files) -> dict[date, float]:
    source = files.source(model, key, {"date": model.date, "price": model.price})
    own, file, headers = Findings(), str(source.path), dict[str, str]()
    chunks = list(
        read_rows(source, _COLUMNS, own, label=file, most_rows=_MOST_PRICES, headers=headers)
    )
    if not chunks and not own.faults:
        own.add(Fault("There are no prices below the header", "Add them", file))
    listed: dict[date, tuple[int, float]] = {}
    rows = pd.concat(chunks)[["row", "date", "price"]].to_numpy().tolist() if chunks else ()
    for row, day, price in rows:
        first, known = listed.setdefault(day.date(), (row, price))
        if price <= 0:
            problem, remedy = "A price must be above 0", "Correct it, or remove the row"
            own.add(Fault(problem, remedy, file, row, headers["price"], f"{price:g}"))
        elif known != price:
            problem, remedy = (
                f"Row {first} has another price for this day",
                "Keep one of the two rows",
            )
            own.add(Fault(problem, remedy, file, row, headers["date"], str(day.date())))
    own.raise_faults()
    for warning in own.warnings:
        # Where the column is named, the others are those of other funds.
        if not model.price or warning.field in ("", *headers.values()):
            files.findings.warn(warning)
    return {day: price for day, (_, price) in listed.items()}
