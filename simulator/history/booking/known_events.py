"""Which of the events given to `apply` or `update` a history does not have yet."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Mask
from ....contracts.faults import Fault
from ....events.inputs import REQUEST_COLUMNS
from ....tables.models import TABLES
from ..stored import History

_CONTENT = [name for name in REQUEST_COLUMNS if name not in ("number", "row")]


def are_among(requests: pd.DataFrame, others: pd.DataFrame) -> Mask:
    """Equal events are counted: a second one is among the others only if they have two."""
    if requests.empty or others.empty:
        return np.zeros(len(requests), bool)
    texts = {name: "str" for name in _CONTENT if REQUEST_COLUMNS[name][0] == "category"}
    both = pd.concat([it[_CONTENT].astype(texts) for it in (others, requests)], ignore_index=True)
    content = both.groupby(_CONTENT, dropna=False, sort=False).ngroup()
    known, given = content[: len(others)], content[len(others) :]
    times_known = given.map(known.value_counts()).fillna(0)
    return (given.groupby(given).cumcount() < times_known).to_numpy()


def revoked_by_command(history: History, stored: pd.DataFrame) -> pd.DataFrame:
    """The requests that `revoke` took back, without those that an `update` replaced."""
    commands = history.reader.bookings["command"]
    return stored[stored["revoked_by"].isin(commands.index[commands == "revoke"])]


def numbered_on(requests: pd.DataFrame, history: History) -> pd.DataFrame:
    """The requests with the history's next free numbers. Their former ones are in `given`."""
    requests = requests.sort_values("number", ignore_index=True)
    first = history.reader.highest("request", "number") + 1
    return requests.assign(given=requests["number"], number=first + np.arange(len(requests)))


def revoked_notice(count: int, source: str) -> list[Fault]:
    events = "1 event was" if count == 1 else f"{count:,} events were"
    problem = f"{events} revoked, and so passed over"
    remedy = "To book one again, `apply` it from a file of another name"
    return [Fault(problem, remedy, source)] if count else []


def forecast_notice(history: History) -> list[Fault]:
    """What a run drew or assumed lies in its history like a fact."""
    drawn = 0
    if history.info.mode != "scripted":
        drawn = history.reader.count("request", TABLES["request"].c.drawn)
    reviews = sum(revision.cause == "review" for revision in history.plan.revisions)
    counts = {"drawn or assumed event": drawn, "assumed premium adjustment": reviews}
    held = [f"{count:,} {thing}{'s' * (count > 1)}" for thing, count in counts.items() if count]
    problem = (
        f"The history holds {' and '.join(held)}: a forecast, not facts, "
        "though they are replayed as if they had happened"
    )
    remedy = "Keep a real book from a scripted run without a yearly review"
    return [Fault(problem, remedy, history.name)] if held else []
