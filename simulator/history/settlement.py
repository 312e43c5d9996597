"""What the events of an `apply` change in money."""

from datetime import date

import pandas as pd

from ...contracts.money import round_cents
from ...events.records import Kind

_FLOWS = ["premiums", "annuities", "paid_in", "paid_out", "funded"]
SETTLEMENT_COLUMNS = [*_FLOWS, "due_to_customer"]


def settlement(
    before: tuple[pd.DataFrame, pd.DataFrame],
    after: tuple[pd.DataFrame, pd.DataFrame],
    new_requests: pd.Series,
    day: date,
) -> pd.DataFrame:
    """By contract number, from the journal and the ledger as they were and as they are.

    The flows differ over the contract's whole life. `due_to_customer` nets those that fell due up
    to `day`: a premium at its year's start, an annuity at its end.
    """
    was, now = _flows(*before), _flows(*after)
    flows = pd.concat([now, was.assign(**{name: -was[name] for name in _FLOWS})], ignore_index=True)
    received = flows["annuities"] + flows["paid_out"] - flows["premiums"] - flows["paid_in"]
    # That a premium was missed is only now learnt, and is no reason to refund it.
    due = (flows["date"] <= pd.Timestamp(day)) & ~flows["missed_by"].isin(new_requests)
    flows["due_to_customer"] = received.where(due, 0.0)
    sums = flows.groupby("contract")[SETTLEMENT_COLUMNS].sum()
    return pd.DataFrame(round_cents(sums.to_numpy(float)), sums.index, sums.columns)


def _flows(journal: pd.DataFrame, ledger: pd.DataFrame) -> pd.DataFrame:
    entries = journal.rename(columns={"effective": "date"})
    # A missed premium stays in its year's `premium_due`, but has not been paid.
    missed = entries[entries["kind"] == Kind.MISSED_PREMIUM.name.lower()]
    # A maturity entry pays out the last year's survival benefit.
    matured = entries["contract"][entries["kind"] == Kind.MATURITY.name.lower()]
    in_journal = ledger["contract"].isin(matured) & ~ledger.duplicated("contract", keep="last")
    benefits = ledger["survival_benefit"] + ledger["bonus_paid"]
    annuities = round_cents(benefits.mask(in_journal, 0.0).to_numpy())
    years = ledger[["contract", "date"]]
    parts = [
        entries[["contract", "date", "paid_in", "paid_out", "funded"]],
        missed[["contract", "date"]].assign(
            premiums=-missed["arrears"], missed_by=missed["request"]
        ),
        years.assign(premiums=ledger["premium_due"]),
        years.assign(date=years["date"] + pd.DateOffset(years=1), annuities=annuities),
    ]
    return pd.concat(parts, ignore_index=True).fillna(dict.fromkeys(_FLOWS, 0.0))
