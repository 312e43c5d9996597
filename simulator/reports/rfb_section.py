"""The course of an RfB, and the report's section on those of the life books."""

from collections.abc import Iterator

import pandas as pd

from ..charts import Chart, Colour, Series
from .page import Block, Figure, Section, Table, cells, money_decimals

_COLUMNS = {
    "investment_income": "Investment income",
    "guaranteed_interest": "Guaranteed interest",
    "risk_result": "Risk result",
    "other_result": "Other result",
    "gross_surplus": "Gross surplus",
    "direct_credit": "Direct credit",
    "minimum_allocation": "Minimum allocation",
    "allocation": "Allocation",
    "use": "Used",
    "closing_balance": "Closing balance",
}


def course(account: pd.DataFrame, title: str, use: str) -> Figure:
    series = [
        Series("Allocation", account["allocation"], "bar", Colour.BLUE),
        Series(use, -account["use"], "bar", Colour.AMBER),
        Series("Closing balance", account["closing_balance"], "line", Colour.INK),
    ]
    decimals = money_decimals(account["closing_balance"])
    return Figure(Chart(account["year"], series, title=title, decimals=decimals))


def life_rfb(accounts: pd.DataFrame | None) -> Section:
    books = () if accounts is None else accounts.groupby("book", sort=False)
    blocks = [block for book, account in books for block in _of_book(str(book), account)]
    return Section("The life RfB", blocks)


def _of_book(book: str, account: pd.DataFrame) -> Iterator[Block]:
    decimals = money_decimals(account[list(_COLUMNS)])
    interest = account["investment_income"] - account["guaranteed_interest"]
    series = [
        Series("Interest result", interest, "bar", Colour.BLUE),
        Series("Risk result", account["risk_result"], "bar", Colour.GREEN),
        Series("Other result", account["other_result"], "bar", Colour.AMBER),
        Series("Minimum allocation", account["minimum_allocation"], "line", Colour.INK),
    ]
    title = f"Gross surplus of the book {book}"
    yield Figure(
        Chart(account["year"], series, title=title, decimals=decimals),
        "The minimum allocation is that of the MindZV, after the direct credit.",
    )
    yield course(account, f"The RfB of the book {book}", _COLUMNS["use"])
    amounts = account.set_index("year")[list(_COLUMNS)]
    rows = [[str(year), *cells(row, decimals)] for year, row in amounts.iterrows()]
    title = f"The book {book} year by year, in EUR"
    yield Table(title, ["Year", *_COLUMNS.values()], rows, wide=True, folded=True)
