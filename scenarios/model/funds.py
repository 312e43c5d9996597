"""A scenario's `[funds]`, and their files of prices."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import islice, pairwise
from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator

from ...contracts.faults import Fault, Findings
from ...contracts.steps import Steps
from ...contracts.unit_linked.holdings import NAME
from ...contracts.unit_linked.tariff import Fund
from ..limits import FIRST_YEAR, LAST_YEAR, MOST_AMOUNT, MOST_TABLE_ROWS
from ..reading import Column, read_rows
from .fields import Section, Text, rate, short_for, steps
from .files import FileReference, Files
from .parsing import Parser

_MOST_PRICES = 10 * MOST_TABLE_ROWS
_LONGEST_GAP = 400  # days; one price a year is no gap
_LEAST_JUMP = 3  # the factor from one price to the next
_MOST_SLIPS = 3  # that are told of a fund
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
    prices: Annotated[PricesModel, BeforeValidator(short_for("file"))] | None = None
    """A file of days and the prices of a unit. The first of a month has the last one listed by
    then. Default: a unit costs 100 on each contract's start."""
    growth: Annotated[Steps, steps(rate(-0.9, 1), FIRST_YEAR, LAST_YEAR)] | None = None
    """The yearly growth after the last listed price, net of the fund's own costs, by calendar
    year. The first value also holds before its year. Default: 0."""
    volatility: Annotated[float, rate(0, 1)] | None = None
    """The yearly volatility of the prices that a stochastic run draws. Default: 0."""


def given_funds(stored: Mapping[str, Fund], parser: Parser) -> dict[str, Fund]:
    """One with a fault stays without prices, so that its contracts bring no further faults."""
    tables = parser.document.content.get("funds")
    tables, funds = tables if isinstance(tables, Mapping) else {}, {}
    parser.refuse_look_alikes("funds", stored.keys() | tables.keys())
    for name, table in tables.items():
        if not NAME.fullmatch(name) or not name.isprintable():
            remedy = "Use a name without spaces and without = ; , %"
            parser.refuse(f"funds.{name}", "No contract could name this fund", remedy)
        model = parser.parse(FundModel, table, f"funds.{name}")
        fund = model and parser.attempt(_build_fund, name, model, stored.get(name))
        funds[name] = fund or Fund(name)
    return funds


def check_unused_funds(parser: Parser, is_certain: bool) -> None:
    """No sound tariff has taken them. One that has a fault may be meant to."""
    if given_funds({}, parser) and is_certain:
        problem = "No tariff is unit-linked, so the funds are neither used nor stored"
        remedy = 'Add a tariff with product = "unit_linked", or leave [funds] out'
        parser.files.findings.warn(parser.files.fault("funds", problem, remedy))


def _build_fund(name: str, model: FundModel, stored: Fund | None, files: Files) -> Fund:
    """What the model leaves out stays as a history has `stored` it."""
    fund = stored or Fund(name)
    if (growth := model.growth) is not None:
        fund = replace(fund, growth=replace(growth, before=(*growth.values, growth.before)[0]))
    if model.volatility is not None:
        fund = replace(fund, volatility=model.volatility)
    if model.prices:
        key = f"funds.{name}.prices"
        prices = _read_prices(model.prices, key, files)
        fund = fund.with_prices(prices)
        for problem, remedy in islice(_likely_slips(fund, prices), _MOST_SLIPS):
            files.findings.warn(files.fault(key, problem, remedy))
    return fund


def _likely_slips(fund: Fund, given: Container[date]) -> Iterator[tuple[str, str]]:
    """Among the prices that count. The step from a history's last one is looked at too."""
    for (before, was), (day, price) in pairwise(fund.listed.items()):
        if before not in given and day not in given:
            continue
        if (day - before).days > _LONGEST_GAP:
            yield (
                f"No price is listed between {before} and {day}, so the first holds all that time",
                "Check both dates, or add the prices between them",
            )
        elif max(was / price, price / was) >= _LEAST_JUMP:
            yield (
                f"The price jumps from {was:,.2f} on {before} to {price:,.2f} on {day}",
                "Check both. After a split of the units, give all prices for the same unit",
            )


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
            problem = f"Row {first} has another price for this day"
            remedy = "Keep one of the two rows"
            own.add(Fault(problem, remedy, file, row, headers["date"], str(day.date())))
    own.raise_faults()
    for warning in own.warnings:
        # Where the column is named, the others are those of other funds.
        if not model.price or warning.field in ("", *headers.values()):
            files.findings.warn(warning)
    return {day: price for day, (_, price) in listed.items()}
