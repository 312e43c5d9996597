"""Contracts that a stock still lists, though the insured has died by its day."""

from datetime import date

import pandas as pd

from ....contracts.faults import Fault
from ....contracts.months import YEAR, first_day
from ....events.books import Keep
from ....events.inputs import contract_frame
from ....tables.models import TABLES
from ..editions import named
from ..stored import History


def unsettled_deaths(history: History, day: date, month: int) -> list[Fault]:
    """The warning for deaths up to `day` that take effect after the first of the `month` valued."""
    longest_wait = 0 if history.plan.timing == "monthly" else YEAR
    columns, valued = TABLES["request"].c, pd.Timestamp(first_day(month))
    recent = columns.date.between(first_day(month - longest_wait), day)
    deaths = history.reader.frame(
        "request", columns.kind == "death", ~columns.drawn, recent, only=["contract", "number"]
    )
    contracts = contract_frame(history.portfolio.numbered(deaths["contract"]))
    if contracts.empty:
        return []
    contracts = history.with_persons(contracts)
    journal = history.replay(contracts, Keep.JOURNAL, until=first_day(month + YEAR)).journal
    assert journal is not None
    is_pending = (journal["kind"] == "death") & (journal["effective"] > valued)
    pending = journal[is_pending & journal["request"].isin(deaths["number"])]
    if pending.empty:
        return []
    dead = contracts.set_index("number").loc[pending["contract"]]
    problem = (
        f"{named(dead['id'].tolist())}: the insured has died by {day}, but is listed as in force, "
        "since the death takes effect later"
    )
    if owed := float(pending["paid_out"].to_numpy() @ dead["count"].to_numpy()):
        problem += f". {owed:,.2f} is owed, in place of the reserve (HGB § 341g (1))"
    remedy = 'With timing = "monthly", a death takes effect at the end of its month'
    return [Fault(problem, remedy if longest_wait else "Give a month's last day", history.name)]
