"""The rows of an explanation, view by view. In a view of the reserve they add up to it."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...contracts.money import round_cents
from ...events.records import JOURNAL_SUMMANDS

Row: TypeAlias = dict[str, Any]

_OF_CANDIDATES = ("shift", "sum_insured", "premium", "difference", "chosen")
_COLUMNS = ("view", "item", "amount", "date", "text", *JOURNAL_SUMMANDS, *_OF_CANDIDATES)
_MOST_ROUNDING = 0.0051
_FLOWS = {
    "paid_in": "paid in",
    "funded": "from the RfB",
    "floor_top_up": "floor top-up",
    "collective": "the other insured",
    "surplus": "surplus",
    "paid_out": "paid out",
    "charges": "charges",
}
_TERMS = {"sum_insured": "sum", "premium": "premium"}


def as_frame(rows: list[Row], day: pd.Timestamp) -> pd.DataFrame:
    frame = pd.DataFrame([{"date": day, **row} for row in rows], columns=list(_COLUMNS))
    return frame.astype({"shift": "Int64", "chosen": "boolean", "date": "datetime64[s]"})


def _row(view: str, item: str, amount: float, text: str, **details: Any) -> Row:
    return {"view": view, "item": item, "amount": float(amount) + 0.0, "text": text, **details}


def _summed(view: str, rows: list[Row]) -> list[Row]:
    return [*rows, _row(view, "reserve", sum(row["amount"] for row in rows), "Reserve")]


def prospective(year: pd.Series | None, line: str) -> list[Row]:
    """`year` is the replayed ledger row that begins on the day; None after the end."""
    items = {
        "future_benefits": (1, "Future claims" if line == "health" else "Future benefits"),
        "future_costs": (1, "Future costs"),
        "future_premiums": (-1, "Future premiums"),
    }
    rows = [
        _row("prospective", item, 0.0 if year is None else sign * year[item], text)
        for item, (sign, text) in items.items()
    ]
    return _summed("prospective", rows)


def retrospective(entries: pd.DataFrame, years: pd.DataFrame, line: str) -> list[Row]:
    issue, events = entries.iloc[0], entries.iloc[1:]
    # A maturity entry restates the last year's survival benefit, so only the entry counts.
    benefits = years["survival_benefit"]
    if (events["kind"] == "maturity").any():
        benefits = benefits.iloc[:-1]
    risk = ("claims", "Claims") if line == "health" else ("risk_premiums", "Risk premiums")
    count = f"{len(years)} year{'' if len(years) == 1 else 's'}"
    always = [
        ("premiums", f"Premiums of {count}", years["premium"].sum()),
        ("acquisition_costs", "Acquisition costs", -issue["charges"]),
        ("running_costs", "Running costs", -years["cost_premium"].sum()),
        (*risk, -years["risk_premium"].sum()),
        ("interest", "Interest", years["interest"].sum()),
    ]
    where_any = [
        ("inheritance", "Inheritance from deaths and lapses", years["inheritance"].sum()),
        ("survival_benefits", "Survival benefits", -benefits.sum() - issue["paid_out"]),
        ("migrated_reserve", "Reserve taken over with the contract", issue["collective"]),
    ]
    totals = [*always, *(total for total in where_any if total[2] != 0)]
    rows = [_row("retrospective", item, amount, text) for item, text, amount in totals]
    rows += [_event(entry, line) for _, entry in events.iterrows()]
    if abs(rounding := _rounding(entries)) > 1e-6:
        rows.append(_row("retrospective", "rounding", rounding, "Rounding of payments to cents"))
    return _summed("retrospective", rows)


def _movement(entries: Any) -> Any:
    return sum(sign * entries[name] for name, sign in JOURNAL_SUMMANDS.items())


def _rounding(entries: pd.DataFrame) -> float:
    """No more than half a cent an entry, so that it cannot hide an altered amount."""
    gaps = entries["reserve_after"] - entries["reserve_before"] - _movement(entries)
    return float(gaps.clip(-_MOST_ROUNDING, _MOST_ROUNDING).sum())


def _event(entry: pd.Series, line: str) -> Row:
    title = entry["kind"].replace("_", " ").capitalize()
    if pd.notna(entry["method"]):
        title += f" by method {entry['method']:.0f}"
    if entry["kind"] in ("tariff_change", "option"):
        title += f" to {entry['tariff']}"
    if pd.notna(entry["note"]):
        title += f" ({entry['note'].replace('_', ' ')})"
    facts = ", ".join(_facts(entry, line))
    return _row(
        "retrospective",
        entry["kind"],
        _movement(entry),
        f"{title}: {facts}" if facts else title,
        date=entry["effective"],
        **{name: entry[name] for name in JOURNAL_SUMMANDS},
    )


def _facts(entry: pd.Series, line: str) -> Iterator[str]:
    for name, label in _TERMS.items() if entry["status"] != "ended" else ():
        before, after = entry[f"{name}_before"], entry[f"{name}_after"]
        if abs(after - before) >= 0.005:
            yield f"{label} {_cents(before)} to {_cents(after)}"
    if pd.notna(entry["shift"]):
        yield f"start shifted by {entry['shift']:.0f}"
    labels = _FLOWS | ({"surplus": "old-age fund"} if line == "health" else {})
    for name, sign in JOURNAL_SUMMANDS.items():
        if abs(entry[name]) >= 0.005:
            yield f"{labels[name]} {_cents(sign * entry[name], '+')}"
    if entry["arrears"]:
        yield f"arrears {_cents(entry['arrears'], '+')}"


def _cents(amount: float, sign: str = "") -> str:
    return f"{round_cents(amount):{sign},.2f}"


def payments(entries: pd.DataFrame, years: pd.DataFrame, day: pd.Timestamp) -> list[Row]:
    """What the customer was billed. The reserve gets a missed premium as if it had been paid."""
    due = round_cents(years["premium_due"].sum())
    rows = [_row("customer", "premiums_due", due, "Premiums billed, with loadings and surcharges")]
    to_come = (entries["kind"] == "missed_premium") & (entries["effective"] == day)
    if arrears := round_cents(entries["arrears"][~to_come].sum()):
        rows.append(_row("customer", "arrears", arrears, "Of these in arrears"))
    return rows


def tariff_book(year: pd.Series | None, entries: pd.DataFrame) -> list[Row]:
    """A changed contract beside one that had today's terms from its start."""
    changed = entries["method"].notna() | entries["kind"].isin(
        ["tariff_change", "option", "premium_adjustment"]
    )
    if year is None or not changed.any() or not np.isfinite(year["book_reserve"]):
        return []
    rows: list[Row] = []
    for name, own in (("premium", year["premium"]), ("reserve", year["reserve_start"])):
        book = year[f"book_{name}"]
        rows += [
            _row("tariff_book", f"contract_{name}", own, f"The contract's {name}"),
            _row("tariff_book", f"book_{name}", book, f"The tariff book's {name}"),
            _row("tariff_book", f"{name}_difference", own - book, "Difference"),
        ]
    return rows


def candidates(table: pd.DataFrame, entries: pd.DataFrame) -> list[Row]:
    """Method 3's tariff-book contract for each shift of the start; `amount` is its reserve."""
    shifted = entries.loc[entries["method"] == 3, ["request", "effective"]]
    return [
        _row(
            "candidates",
            "candidate",
            row["reserve"],
            f"Start shifted by {row['shift']}",
            date=row["effective"],
            **{name: row[name] for name in _OF_CANDIDATES},
        )
        for row in table.merge(shifted, on="request").to_dict("records")
    ]
