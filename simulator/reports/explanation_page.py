"""The page of `zillmer explain`."""

from collections.abc import Iterator
from functools import reduce

import pandas as pd

from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.money import round_cents
from ..charts import Chart, Colour, Mark, Series
from ..charts.scales import number
from ..history.explaining.explanation import DISAGREE, Explanation, is_dated
from .page import Figure, Headline, Page, Section, Table, Verbatim, cell, cells, long_date

JOURNAL_AMOUNTS = {
    "premium_after": "Premium after",
    "sum_insured_after": "Sum insured after",
    "paid_in": "Paid in",
    "paid_out": "Paid out",
    "refund": "Premium refunded",
    "funded": "From the RfB",
    "charges": "Charges",
    "reserve_before": "Reserve before",
    "reserve_after": "Reserve after",
}
LEDGER_AMOUNTS = {
    "premium": "Premium",
    "savings_premium": "Savings",
    "risk_premium": "Risk",
    "cost_premium": "Costs",
    "interest": "Interest",
    "inheritance": "Inheritance",
    "survival_benefit": "Survival benefit",
    "reserve_end": "Reserve at the end",
    "surrender_value": "Surrender value",
}
_CASH_VALUES = {"surrender_value": "Surrender value", "transfer_value": "Transfer value"}
_CANDIDATES = {
    "sum_insured": "Sum insured",
    "premium": "Premium",
    "amount": "Reserve",
    "difference": "To pay in",
}


def explanation_page(it: Explanation, tables: bool = True) -> Page:
    """Without `tables`, the journal and the ledger are left out. The rows keep their language."""
    rows = it.rows.to_dict("records")
    views = [
        _view(rows, "prospective", "From the future (prospective)", totals=True),
        _view(rows, "retrospective", "From the past (retrospective)", totals=True),
    ]
    further = [
        _view(rows, "split", "What the reserve is for", totals=True),
        _view(rows, "takeover", "At the takeover"),
        _view(rows, "tariff_book", "Beside a contract that had these terms from its start"),
        _view(rows, "customer", "The customer's payments"),
        _candidates([row for row in rows if row["view"] == "candidates"]),
    ]
    lead = "Its whole life as stored, with the years that the run projects. Triangles mark events."
    return Page(
        "Contract history",
        Verbatim(f"{it.contract}, {it.name}" if it.name else it.contract),
        [f"tariff {it.tariff}", _words(it.status).lower(), f"as of {long_date(it.as_of)}"],
        list(_headlines(it)),
        [
            Section("Over time", list(_charts(it)) if len(it.ledger) else [], lead),
            Section(
                f"The reserve on {long_date(it.valued_on)}",
                [table for table in (*views, *further) if table],
                "After that day's events and before its premium.",
            ),
            Section("History", [_journal(it), _ledger(it)] if tables else []),
        ],
        [*map(str, it.warnings)] if it.is_sound else [DISAGREE],
    )


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _cents(amount: float) -> str:
    return number(float(round_cents(amount)), 2)


def _headlines(it: Explanation) -> Iterator[Headline]:
    note = "both views agree" if it.agrees else "retrospective; the views differ"
    yield Headline("Reserve", _cents(it.reserve()), "EUR", note)
    day = pd.Timestamp(it.valued_on)
    begun = it.ledger[it.ledger["date"].between(pd.Timestamp(it.anniversary), day)]
    for year in begun.to_dict("records") if it.status != "ended" else ():
        span = "in this policy year" if year["months"] == 12 else f"in {year['months']} months"
        yield Headline("Premium due", _cents(year["premium_due"]), "EUR", span)
        insured = it.journal["sum_insured_after"][it.journal["effective"] <= day].iloc[-1]
        if insured > 0:
            yield Headline(it.label("Sum insured"), _cents(insured), "EUR")
        yield Headline("Policy year", str(year["year"]), note=f"at age {year['age']}")


def _event_name(entry: dict) -> str:
    return _words(entry["kind"]) + (
        f", method {entry['method']:.0f}" if pd.notna(entry["method"]) else ""
    )


def _on_axis(day: pd.Timestamp, anniversary_month: int) -> float:
    """The charts name each anniversary by its calendar year."""
    return day.year + (day.month - anniversary_month) / 12


def _anniversary_month(it: Explanation) -> int:
    """Only the first row may begin on another day."""
    return 1 if has(it.line, Trait.CALENDAR_YEAR) else it.ledger["date"].iloc[-1].month


def _marks(entries: list[dict], month: int, shift: float = 0.0) -> list[Mark]:
    return [
        Mark(
            _on_axis(entry["effective"], month) + shift,
            _words(entry["kind"]),
            f"▼ {entry['effective']:%Y-%m-%d} {_event_name(entry)}",
        )
        for entry in entries
    ]


def _charts(it: Explanation) -> Iterator[Figure]:
    ledger, month = it.ledger, _anniversary_month(it)
    events = it.journal[["effective", "kind", "method"]].iloc[1:].to_dict("records")
    years = [int(_on_axis(day, month) // 1) for day in ledger["date"]]
    last = ledger.iloc[-1]
    at_end = last["survival_benefit"] if last["status"] != "disabled" else 0.0
    reserve = [*ledger["reserve_start"], last["reserve_end"] + at_end]
    series = [Series("Reserve", round_cents(pd.Series(reserve)), "area", Colour.SKY)]
    for column, name in _CASH_VALUES.items():
        if (ledger[column] > 0).any():
            # The last year has none: the contract ends anyway.
            values = [float("nan"), *ledger[column].iloc[:-1], float("nan")]
            series.append(Series(name, values, "line", Colour.BLUE))
    title = "Reserve on each anniversary"
    if (ledger["months"] < 12).any():
        title = "Reserve on the first day, each anniversary and the last day"
    marks = _marks(events, month)
    yield Figure(Chart([*years, years[-1] + 1], series, title=title, marks=marks, decimals=2))
    parts = {
        "Savings": "savings_premium",
        it.label("Risk"): "risk_premium",
        "Costs": "cost_premium",
    }
    in_claim = _years_of_disability(it)
    series = [Series(name, ledger[own].mask(in_claim, 0.0), "bar") for name, own in parts.items()]
    series.append(Series("Premium", ledger["premium"], "line", Colour.INK))
    title, marks = "How each year's premium is split", _marks(events, month, -0.49)
    if in_claim.any():
        title = "How the premium is split in years without a disability"
    yield Figure(Chart(years, series, title=title, marks=marks, decimals=2))


def _years_of_disability(it: Explanation) -> pd.Series:
    """Their savings and risk are what the collective gives to a claim or takes back from it."""
    found, firsts = it.ledger["status"] == "disabled", it.ledger["date"]
    for day in it.journal["effective"][it.journal["kind"] == "recovery"]:
        found |= (firsts < day) & ~(firsts.shift(-1) <= day)
    return found


def _view(explained: list[dict], view: str, title: str, totals: bool = False) -> Table | None:
    rows = [
        [
            f"{row['date']:%Y-%m-%d} {row['text']}" if is_dated(row) else Verbatim(row["text"]),
            _cents(row["amount"]),
        ]
        for row in explained
        if row["view"] == view
    ]
    return Table(title, ["", "EUR"], rows, totals=[-1] if totals else []) if rows else None


def _candidates(candidates: list[dict]) -> Table | None:
    rows = [
        [f"{row['date']:%Y-%m-%d}", str(row["shift"]), *(cell(row[name]) for name in _CANDIDATES)]
        for row in candidates
    ]
    header = ["Change of", "Shift", *_CANDIDATES.values()]
    chosen = [place for place, row in enumerate(candidates) if row["chosen"]]
    title, note = "Method 3's candidates, in EUR", "The marked one was taken."
    return Table(title, header, rows, note, chosen, wide=True) if rows else None


def headers(it: Explanation, rows: pd.DataFrame, usual: dict[str, str]) -> dict[str, str]:
    """Those of the columns that are in use, in the words of each tariff that uses them."""
    found: dict[str, str] = {}
    for name in filter(rows.columns.__contains__, usual):
        if len(tariffs := rows["tariff"][rows[name].abs() >= 0.005].unique()):
            labels = dict.fromkeys(it.label(usual[name], own) for own in tariffs)
            found[name] = reduce(lambda earlier, later: f"{earlier} / {later}", labels)
    return found


def _amounts(it: Explanation, rows: pd.DataFrame, usual: dict[str, str]) -> pd.DataFrame:
    names = headers(it, rows, usual)
    return round_cents(rows[list(names)]).rename(columns=names)


def _journal(it: Explanation) -> Table:
    journal, amounts = it.journal, _amounts(it, it.journal, JOURNAL_AMOUNTS)
    rows = [
        [f"{entry['effective']:%Y-%m-%d}", _event_name(entry), *cells(figures)]
        for entry, figures in zip(journal.to_dict("records"), amounts.to_numpy(), strict=True)
    ]
    header = ["Effective", "Event", *amounts.columns]
    return Table("Events, in EUR", header, rows, labels=2, wide=True)


def _ledger(it: Explanation) -> Table:
    ledger, amounts = it.ledger, _amounts(it, it.ledger, LEDGER_AMOUNTS)
    rows = [
        [f"{day:%Y-%m-%d}", str(age), *cells(figures)]
        for day, age, figures in zip(ledger["date"], ledger["age"], amounts.to_numpy(), strict=True)
    ]
    header = ["Year from", "Age", *amounts.columns]
    return Table("Year by year, in EUR", header, rows, wide=True, folded=True)
