"""What a booking changes in money."""

from datetime import date

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.money import round_cents
from ....contracts.months import month_of, months_of
from ....events.records import Kind

FLOWS = ["premiums", "annuities", "paid_in", "paid_out", "funded"]
SETTLEMENT_COLUMNS = [*FLOWS, "due_to_customer"]
# What is needed of a ledger. The last column is a detail, which is not stored.
PAYMENTS = ["contract", "date", "months", "status", "premium_due", "survival_benefit", "bonus_paid"]


def flows(journal: pd.DataFrame, ledger: pd.DataFrame) -> pd.DataFrame:
    """The FLOWS of each contract's whole life, by its number."""
    entries = journal[["paid_in", "paid_out", "funded"]].assign(
        premiums=-_missed(journal) - journal["refund"]
    )
    years = pd.DataFrame({"premiums": _premiums(ledger), "annuities": _annuities(journal, ledger)})
    parts = entries.groupby(journal["contract"]), years.groupby(ledger["contract"].to_numpy())
    return pd.concat([it.sum() for it in parts]).groupby(level=0).sum()[FLOWS]


def received_by(
    day: date, journal: pd.DataFrame, ledger: pd.DataFrame, learnt_now: pd.Series, monthly: bool
) -> pd.Series:
    """What each customer got up to that day, less what they paid.

    Under `monthly` timing a row counts once it is over; see `is_running`. That the premiums of the
    requests `learnt_now` were missed is no reason to refund them, nor does a customer owe one
    again because its miss was booked by mistake.
    """
    unpaid = _missed(journal).where(~journal["request"].isin(learnt_now), 0.0)
    entries = journal["paid_out"] + journal["refund"] - journal["paid_in"] + unpaid
    entries = entries.where(journal["effective"] <= pd.Timestamp(day), 0.0)
    now, (begins, ends) = month_of(day), _spans(ledger)
    # A row has the premiums of its first day, but the annuities of its last.
    is_billed = (ends <= now + 1) if monthly else (begins <= now)
    # A disability annuity is due in advance, like them.
    is_paid = (ends <= now) | (is_billed & (ledger["status"] == "disabled").to_numpy())
    years = _annuities(journal, ledger) * is_paid - _premiums(ledger) * is_billed
    parts = (
        entries.groupby(journal["contract"]),
        pd.Series(years).groupby(ledger["contract"].to_numpy()),
    )
    return pd.concat([it.sum() for it in parts]).groupby(level=0).sum()


def is_running(ledger: pd.DataFrame, day: date) -> Mask:
    """The rows that cover the day's month, and so may have instalments that are not yet due."""
    begins, ends = _spans(ledger)
    return (begins <= month_of(day)) & (month_of(day) < ends)


def in_cents(sums: pd.DataFrame) -> pd.DataFrame:
    cents = round_cents(sums.to_numpy(float)) + 0.0
    return pd.DataFrame(cents, sums.index, sums.columns)


def as_settled(differences: pd.DataFrame) -> pd.DataFrame:
    """For the table `settlement`, which has 0 for an unknown amount, and its name in `unknown`."""
    lacking = differences[SETTLEMENT_COLUMNS].isna()
    names = {at: " ".join(row.index[row]) for at, row in lacking[lacking.any(axis=1)].iterrows()}
    return differences.fillna(0.0).assign(unknown=pd.Series(names, dtype="str"))


def _spans(ledger: pd.DataFrame) -> tuple[Ints, Ints]:
    begins = months_of(ledger["date"].to_numpy())
    return begins, begins + ledger["months"].to_numpy()


def _missed(journal: pd.DataFrame) -> pd.Series:
    """A missed premium stays in its year's `premium_due`, but has not been paid."""
    return journal["arrears"].where(journal["kind"] == Kind.MISSED_PREMIUM.name.lower(), 0.0)


def _premiums(ledger: pd.DataFrame) -> Floats:
    return round_cents(ledger["premium_due"].to_numpy())


def _annuities(journal: pd.DataFrame, ledger: pd.DataFrame) -> Floats:
    """A maturity entry pays out the survival benefit of the row that ends on its day."""
    paid = ledger["survival_benefit"].fillna(0.0) + ledger["bonus_paid"].fillna(0.0)
    matured = journal[journal["kind"] == Kind.MATURITY.name.lower()]
    months = pd.Series(months_of(matured["effective"].to_numpy()), matured["contract"])
    in_journal = months.reindex(ledger["contract"]).to_numpy() == _spans(ledger)[1]
    return np.where(in_journal, 0.0, round_cents(paid.to_numpy()))
