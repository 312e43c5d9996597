"""The rows of an explanation, view by view. In a view of the reserve they add up to it."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ....contracts.line import Trait
from ....contracts.lines import LINES, has
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ....events.records import JOURNAL_SUMMANDS
from .words import Words

Row: TypeAlias = dict[str, Any]

_OF_CANDIDATES = ("shift", "sum_insured", "premium", "difference", "chosen")
_COLUMNS = ("view", "item", "amount", "date", "text", *JOURNAL_SUMMANDS, *_OF_CANDIDATES)
_MOST_ROUNDING = 0.0051
_VISIBLE = 0.005


def as_frame(rows: list[Row], day: pd.Timestamp) -> pd.DataFrame:
    frame = pd.DataFrame([{"date": day, **row} for row in rows], columns=list(_COLUMNS))
    return frame.astype({"shift": "Int64", "chosen": "boolean", "date": "datetime64[s]"})


def row_of(view: str, item: str, amount: float, text: str, **details: Any) -> Row:
    return {"view": view, "item": item, "amount": float(amount) + 0.0, "text": text, **details}


def rows_of(view: str, amounts: dict[str, Any], say: Words) -> list[Row]:
    return [row_of(view, item, amount, say(item)) for item, amount in amounts.items()]


def summed(view: str, rows: list[Row], say: Words) -> list[Row]:
    return [*rows, row_of(view, "reserve", sum(row["amount"] for row in rows), say("reserve"))]


def given_in(part: Row, name: str) -> float:
    """An amount that only some contracts have."""
    return float(np.nan_to_num(part.get(name, 0.0)))


def prospective(part: Row | None, say: Words) -> list[Row]:
    """`part` is the replayed ledger row that begins on the day; None after the end."""
    part = part or {}
    spread = given_in(part, "spread_reserve")
    amounts = {
        "future_benefits": part.get("future_benefits", 0.0),
        "future_costs": part.get("future_costs", 0.0) - spread,
        **({"future_spread": spread} if spread else {}),
        "future_premiums": -part.get("future_premiums", 0.0),
    }
    return summed("prospective", rows_of("prospective", amounts, say), say)


def retrospective(entries: list[Row], years: pd.DataFrame, spread: float, say: Words) -> list[Row]:
    """`spread` is what of the running costs in `years` went to the takeover's difference."""
    view, (first, *events) = "retrospective", entries
    # A maturity entry restates the last year's survival benefit, so only the entry counts.
    restated = sum(entry["reserve_before"] for entry in events if entry["kind"] == "maturity")
    benefits = years["survival_benefit"].sum() - restated
    rows = [row_of(view, "premiums", years["premium"].sum(), _premiums_of(years, say))]
    always = {
        "running_costs": spread - years["cost_premium"].sum(),
        LINES[say.line].risk: -years["risk_premium"].sum(),
        "interest": years["interest"].sum(),
    }
    where_any = {
        "spread": -spread,
        "inheritance": years["inheritance"].sum(),
        "survival_benefits": -benefits,
    }
    if first["kind"] == "takeover":
        taken = row_of(view, "takeover", first["reserve_after"], say("migrated_reserve"))
        rows.insert(0, {**taken, "date": first["effective"]})
    else:
        always = {"acquisition_costs": -first["charges"], **always}
        where_any["survival_benefits"] -= first["paid_out"]
        is_migrated = first["note"] == "migrated" or not has(say.line, Trait.CALENDAR_YEAR)
        where_any["migrated_reserve" if is_migrated else "months_before_start"] = first[
            "collective"
        ]
        where_any["transfer_in"] = first["paid_in"]
        where_any["transfer_to_fund"] = first["surplus"]
    rows += rows_of(view, always | {k: v for k, v in where_any.items() if abs(v) > 1e-7}, say)
    rows += [_event(entry, say) for entry in events]
    booked = events if first["kind"] == "takeover" else entries
    if abs(rounding := sum(map(_rounding, booked))) > 1e-6:
        rows.append(row_of(view, "rounding", rounding, say("rounding")))
    return summed(view, rows, say)


def _premiums_of(years: pd.DataFrame, say: Words) -> str:
    return say("premiums", span=say.span(int(years["months"].sum())))


def _movement(entry: Row) -> float:
    return sum(sign * entry[name] for name, sign in JOURNAL_SUMMANDS.items())


def _rounding(entry: Row) -> float:
    """No more than half a cent an entry, so that it cannot hide an altered amount."""
    gap = entry["reserve_after"] - entry["reserve_before"] - _movement(entry)
    return min(max(gap, -_MOST_ROUNDING), _MOST_ROUNDING)


def _event(entry: Row, say: Words) -> Row:
    name = say.name(entry["kind"])
    title = name[0].upper() + name[1:]
    if pd.notna(entry["method"]):
        title += say("by_method", method=int(entry["method"]))
    if entry["kind"] in ("tariff_change", "option"):
        title += say("to_tariff", tariff=entry["tariff"])
    if pd.notna(entry["note"]):
        title += f" ({say.name(entry['note'])})"
    facts = ", ".join(_facts(entry, say))
    return row_of(
        "retrospective",
        entry["kind"],
        _movement(entry),
        f"{title}: {facts}" if facts else title,
        date=entry["effective"],
        **{name: entry[name] for name in JOURNAL_SUMMANDS},
    )


def _facts(entry: Row, say: Words) -> Iterator[str]:
    for name in ("sum_insured", "premium") if entry["status"] != "ended" else ():
        before, after = entry[f"{name}_before"], entry[f"{name}_after"]
        if abs(after - before) >= _VISIBLE:
            yield say(f"{name}_moved", before=say.amount(before), after=say.amount(after))
    if pd.notna(entry["shift"]):
        yield say("shifted", shift=int(entry["shift"]))
    for name, sign in (JOURNAL_SUMMANDS | {"arrears": 1}).items():
        if abs(entry[name]) >= _VISIBLE:
            yield f"{say(f'flow_{name}')} {say.amount(sign * entry[name], '+')}"
    if refund := given_in(entry, "refund"):
        words = say("flow_refund" if refund > 0 else "flow_premium_billed")
        yield f"{words} {say.amount(abs(refund))}"


def payments(entries: list[Row], years: pd.DataFrame, day: pd.Timestamp, say: Words) -> list[Row]:
    """What the customer was billed. The reserve gets a missed premium as if it had been paid."""
    key = "premiums_due_since" if entries[0]["kind"] == "takeover" else "premiums_due"
    rows = [row_of("customer", "premiums_due", round_cents(years["premium_due"].sum()), say(key))]
    past = [it for it in entries if it["kind"] != "missed_premium" or it["effective"] < day]
    refunds = np.array([given_in(entry, "refund") for entry in past])
    sums = {
        "further_premiums": round_cents(-refunds[refunds < 0].sum()),
        "refunds": round_cents(refunds[refunds > 0].sum()),
        "arrears": round_cents(sum(given_in(entry, "arrears") for entry in past)),
    }
    sums["pool_subsidy"] = round_cents(years["pool_subsidy"].sum())
    return rows + rows_of("customer", {item: sum for item, sum in sums.items() if sum}, say)


def takeover(takeovers: list[Row], say: Words) -> list[Row]:
    """The reserve that the old system gave, beside our own."""
    return [
        row
        for it in takeovers
        if pd.notna(given := it["reserve_given"])
        for row in rows_of(
            "takeover",
            {
                "reserve_given": given,
                "reserve_own": it["reserve_own"],
                "difference": given - it["reserve_own"],
            },
            say,
        )
    ]


def tariff_book(part: Row | None, entries: list[Row], say: Words) -> list[Row]:
    """A changed contract beside one that had today's terms from its start, on the part's day."""
    kinds = ("tariff_change", "option", "premium_adjustment")
    changed = [it for it in entries if pd.notna(it["method"]) or it["kind"] in kinds]
    if part is None or not changed:
        return []
    # A row's premium is that of its months, and the book's that of a whole year.
    premium = part["premium"]
    if premium and part["months"] < YEAR:
        premium = next(
            it["premium_after"] for it in entries[::-1] if it["effective"] <= part["date"]
        )
    rows: list[Row] = []
    for name, own in (
        ("premium", premium),
        ("reserve", part["reserve_start"]),
    ):
        book = part[f"book_{name}"]
        rows += rows_of("tariff_book", {f"contract_{name}": own, f"book_{name}": book}, say)
        rows.append(row_of("tariff_book", f"{name}_difference", own - book, say("difference")))
    return [{**row, "date": part["date"]} for row in rows]


def candidates(table: pd.DataFrame, entries: list[Row], say: Words) -> list[Row]:
    """Method 3's tariff-book contract for each shift of the start; `amount` is its reserve."""
    days = {entry["request"]: entry["effective"] for entry in entries if entry["method"] == 3}
    return [
        row_of(
            "candidates",
            "candidate",
            row["reserve"],
            say("candidate", shift=row["shift"]),
            date=days[row["request"]],
            **{name: row[name] for name in _OF_CANDIDATES},
        )
        for row in (table.to_dict("records") if days else ())
        if row["request"] in days
    ]
