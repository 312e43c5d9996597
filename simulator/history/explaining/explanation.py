"""Why a contract's reserve is what it is: from its future, and from its past.

The module of a line's name may offer `own_views(part, held, say)`. It gets the ledger part that
begins on the day and, under monthly timing, the contract's row of that day's stock. Rows of the
view "prospective" replace the usual ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from ....contracts.faults import Fault
from ....contracts.lines import LINES, optional_part
from ....contracts.months import month_of, months_of
from ....events.books import Keep
from ..as_of import (
    entries_by,
    follows_the_end,
    refuse_after_run,
    refuse_before_issue,
    value_day,
    year_began,
)
from ..editions import older_rules
from ..ledger_and_journal import with_ids
from ..stored import History, standing
from . import views
from .words import Words, own_labels

DISAGREE = "The two views differ, so the history is not sound. `zillmer verify` says where."
_HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Explanation:
    """Values are those of `valued_on`, after its events and before its premium."""

    contract: str
    name: str
    line: str  # of business
    tariff: str
    status: str
    as_of: date
    anniversary: date  # the last on or before `valued_on`, or the day on which the contract ended
    rows: pd.DataFrame  # view, item, amount, date, text and details; see ../columns.toml
    ledger: pd.DataFrame  # the whole life as stored, also after `as_of`
    journal: pd.DataFrame  # likewise, without reversed entries
    valued_on: date  # the first of a month
    warnings: tuple[Fault, ...] = ()  # the contract was booked under older rules
    _labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # each tariff's own

    def label(self, usual: str, tariff: str = "") -> str:
        """What pages call a figure in this tariff, by default in that of the day."""
        return self._labels.get(tariff or self.tariff, {}).get(usual, usual)

    def view(self, name: str) -> pd.DataFrame:
        return self.rows[self.rows["view"] == name].dropna(axis=1, how="all")

    def reserve(self, view: str = "retrospective") -> float:
        rows = self.rows
        return float(rows["amount"][(rows["view"] == view) & (rows["item"] == "reserve")].item())

    @property
    def agrees(self) -> bool:
        """Whether both views arrive at the same reserve."""
        return abs(self.reserve("prospective") - self.reserve("retrospective")) < _HALF_A_CENT

    @property
    def is_sound(self) -> bool:
        """If not, the history was altered. Under older rules the past adds up to what is stored."""
        stored = self.ledger["reserve_start"][self.ledger["date"] == pd.Timestamp(self.valued_on)]
        adds_up = abs(self.reserve("retrospective") - stored.sum()) < _HALF_A_CENT
        return self.agrees or (bool(self.warnings) and adds_up)


def is_dated(row: dict) -> bool:
    """Whether a row of the retrospective view is an event, and no sum over the years."""
    return row["item"] == "takeover" or pd.notna(row.get("charges"))


def explanation(history: History, contract: str, as_of: date, lang: str = "en") -> Explanation:
    """The prospective view is replayed, and the retrospective one summed from what is stored."""
    plan = history.plan
    refuse_after_run(history, as_of)
    contracts = history.contracts([contract])
    journal = standing(history.journal(contracts["number"]))
    refuse_before_issue(history, journal, f"the contract {contract}", as_of)
    entries = _records(entries_by(plan, journal, as_of))
    latest = [it for it in entries if not follows_the_end(it["kind"], it["status"])][-1]
    stated = contracts.iloc[0]
    tariffs = {it.name: it for it in plan.tariffs}
    line, ended = tariffs[latest["tariff"]].line, latest["status"] == "ended"
    say = Words(lang, tariffs[latest["tariff"]], tariffs[stated["tariff"]])
    start = stated["start"].date()
    day = latest["effective"]
    if not ended:
        day = pd.Timestamp(value_day(plan, start, stated.get("in_force_on"), as_of))

    ledger = history.ledger(contracts)
    parts, candidates, takeovers, held = _replayed(history, contracts, day.date())
    past = _years_before(ledger, entries, parts, day)
    began = day.date() if ended else year_began(start, line, day.date())
    # A life tariff's book has values only on the days on which it allows changes.
    booked = parts[parts["date"].between(pd.Timestamp(began), day) & parts["book_reserve"].notna()]
    coming = None if ended else next(iter(_records(parts[parts["date"] == day])), None)
    spread = parts["spread_cost"][parts["date"] < day].sum()
    own_views = optional_part(f".{line}", __package__, "own_views")
    own = own_views(coming, held, say) if own_views else []
    future = [row for row in own if row["view"] == "prospective"]
    rows = [
        *(future or views.prospective(coming, say)),
        *views.retrospective(entries, past, spread, say),
        *views.payments(entries, past, day, say),
        *views.takeover(takeovers, say),
        *(row for row in own if row["view"] != "prospective"),
        *views.tariff_book(None if ended or booked.empty else _records(booked)[-1], entries, say),
        *views.candidates(candidates, entries, say),
    ]
    return Explanation(
        contract=stated["id"],
        name=stated["name"],
        line=LINES[line].business,
        tariff=latest["tariff"],
        status=(coming or latest)["status"],
        as_of=as_of,
        anniversary=began,
        rows=views.as_frame(rows, day),
        ledger=with_ids(ledger, contracts),
        journal=with_ids(journal, contracts),
        valued_on=day.date(),
        warnings=tuple(older_rules(history, contracts)),
        _labels={name: own_labels(tariffs[name]) for name in journal["tariff"].unique()},
    )


def _records(frame: pd.DataFrame) -> list[Any]:
    """Several times quicker than `to_dict` for a few wide rows."""
    return [dict(zip(frame.columns, row, strict=True)) for row in frame.to_numpy(object).tolist()]


def _replayed(
    history: History, contracts: pd.DataFrame, day: date
) -> tuple[pd.DataFrame, pd.DataFrame, list[views.Row], views.Row | None]:
    """The ledger in parts, of which one begins on the day; method 3's candidates; the takeover;
    and the contract as it stands."""
    cuts = (month_of(day),) if history.plan.timing == "monthly" else ()
    replay = history.replay(
        contracts, Keep.PARTS, until=day, stock_months=cuts, reference_rate=None
    )
    assert replay.ledger is not None and replay.candidates is not None
    takeovers = [] if replay.takeovers is None else _records(replay.takeovers)
    stock = [] if replay.stock is None else _records(replay.stock)
    return replay.ledger, replay.candidates, takeovers, next(iter(stock), None)


def _years_before(
    ledger: pd.DataFrame, entries: list[views.Row], parts: pd.DataFrame, day: pd.Timestamp
) -> pd.DataFrame:
    """The stored years that are over. Of the running one only a replay knows the past months."""
    over = months_of(ledger["date"].to_numpy()) + ledger["months"] <= month_of(day)
    years, running = _without_events(ledger[over], entries), ledger["date"][~over]
    if running.empty or running.iloc[0] >= day:
        return years
    begun = parts[(parts["date"] >= running.iloc[0]) & (parts["date"] < day)]
    return pd.concat([years, begun])


def _without_events(years: pd.DataFrame, entries: list[views.Row]) -> pd.DataFrame:
    """A stored year's flows include what an event within it moved, which has a row of its own."""
    firsts = months_of(years["date"].to_numpy())
    stops = firsts + years["months"].to_numpy()
    for entry in entries:
        month = month_of(entry["effective"])
        if (inside := (firsts < month) & (month < stops)).any():
            by_risk = entry["kind"] in ("death", "disability", "recovery")
            name = "risk_premium" if by_risk else "cost_premium"
            moved = entry["reserve_after"] - entry["reserve_before"]
            years = years.assign(**{name: years[name] + moved * inside})
    return years
