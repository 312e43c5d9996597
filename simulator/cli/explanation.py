"""An explanation as the terminal shows it."""

from itertools import zip_longest

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ...contracts.money import round_cents
from ..history.explaining.explanation import Explanation, is_dated
from .options import Format
from .printing import show

_WIDTH = 110
_CANDIDATE_COLUMNS = ["shift", "sum_insured", "premium", "reserve", "difference", "chosen"]


def print_explanation(explanation: Explanation) -> None:
    it = explanation
    print(f"Contract {it.contract}, tariff {it.tariff}, as of {it.as_of}: ", end="")
    if it.status == "ended":
        print(f"ended on {it.anniversary}, so no reserve is left.\n")
    else:
        print(f"{it.status.replace('_', ' ')}.")
        which = "the anniversary " if it.valued_on == it.anniversary else ""
        print(f"Values of {which}{it.valued_on}, ", end="")
        print("after that day's events and before its premium.\n")
    _print_views(it)
    _print_lines(it.view("customer"))
    for view, title in (("split", "What the reserve is for"), ("takeover", "At the takeover")):
        if len(rows := it.view(view)):
            print(f"\n{title}:")
            _print_lines(rows[rows["item"] != "reserve"], "  ")
    if len(book := it.view("tariff_book")):
        day = book["date"].iloc[0].date()
        when = "" if day == it.valued_on else f", on {day}"
        print(f"\nBeside a tariff-book contract that had today's terms from the start{when}:\n")
        figures = book["amount"].to_numpy().reshape(2, 3)
        table = pd.DataFrame(figures, ["premium", "reserve"], ["contract", "book", "difference"])
        show(table.reset_index(names=""), Format.TABLE)
    for day, table in it.rows[it.rows["view"] == "candidates"].groupby("date"):
        print(f"\nThe shifts of the start that method 3 weighed on {day:%Y-%m-%d}:\n")
        marks = table["chosen"].map({True: "yes", False: ""})
        show(table.assign(reserve=table["amount"], chosen=marks), Format.TABLE, _CANDIDATE_COLUMNS)


def _print_lines(rows: pd.DataFrame, indent: str = "") -> None:
    for row in rows.to_dict("records"):
        print(f"{indent}{row['text']}: {_amount(row['amount'])}")


def _print_views(explanation: Explanation) -> None:
    table = Table(box=box.SIMPLE, show_edge=False, pad_edge=False, show_footer=True)
    sides = []
    for view in ("prospective", "retrospective"):
        *rows, reserve = explanation.view(view).to_dict("records")
        table.add_column(view.capitalize(), reserve["text"], overflow="fold")
        table.add_column("", _amount(reserve["amount"]), justify="right", no_wrap=True)
        rows = [row for row in rows if row["item"] != "rounding" or abs(row["amount"]) >= 0.005]
        sides.append([(Text(_label(row)), _amount(row["amount"])) for row in rows])
    for left, right in zip_longest(*sides, fillvalue=("", "")):
        table.add_row(*left, *right)
    console = Console()
    console.width = max(80, min(console.width, _WIDTH)) if console.is_terminal else _WIDTH
    console.print(table)
    print()


def _label(row: dict) -> str:
    return f"{row['date']:%Y-%m-%d} {row['text']}" if is_dated(row) else row["text"]


def _amount(value: float) -> str:
    return f"{round_cents(value):z,.2f}"
