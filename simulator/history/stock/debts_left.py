"""Premiums that are still owed on contracts which have ended, and so are in no stock."""

from datetime import date

import pandas as pd

from ....contracts.faults import Fault
from ....contracts.money import round_cents
from ....tables.models import TABLES
from ..as_of import entries_by
from ..editions import named
from ..stored import History, standing


def debts_left(history: History, day: date) -> list[Fault]:
    """The warning for whoever hands the book over. No balance sheet has these debts either."""
    missed = history.reader.frame("journal", TABLES["journal"].c.arrears > 0, only=["contract"])
    if missed.empty:
        return []
    journal = standing(history.journal(missed["contract"].unique()))
    by_contract = entries_by(history.plan, journal, day).groupby("contract")
    owed = pd.Series(round_cents(by_contract["arrears"].sum()))
    owed = owed[(owed > 0) & (by_contract["status"].last() == "ended")]
    if owed.empty:
        return []
    debtors = history.portfolio.numbered(owed.index).set_index("number").loc[owed.index]
    problem = (
        f"{named(debtors['id'].tolist())}: premiums of {owed @ debtors['count']:,.2f} are still "
        "owed after the end, apart from any late charges. The file has only contracts in force"
    )
    remedy = "Hand these debts over separately, or book their payment in this history"
    return [Fault(problem, remedy, history.name)]
