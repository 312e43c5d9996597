"""What it comes to in money when today's rules replace the older ones that booked a contract."""

from datetime import date

import numpy as np
import pandas as pd

from ....contracts.faults import Fault
from ....contracts.months import YEAR
from ..editions import named
from ..row_differences import agree
from ..stored import of_contracts
from .replay import Replay
from .settlement import PAYMENTS, flows, is_running, received_by

_PLACE = ["contract", "date"]
_PAID = ["premium_due", "survival_benefit"]
_TWELVE_ROUNDINGS = 0.06


def corrected_money(
    replay: Replay,
    entries: pd.DataFrame,
    years: pd.DataFrame | None,
    day: date,
    learnt_now: pd.Series,
) -> pd.DataFrame:
    """By contract number: the replay's money less that of the stored `entries` and `years`.

    An amount is NaN where no ledger was stored and the journal does not tell what was paid.
    """
    numbers = entries["contract"].unique()
    journal, payments = (of_contracts(it, numbers) for it in (replay.journal, replay.payments))
    if years is None:
        years, unknown = _told_by_journal(entries, journal, payments)
    else:  # no ledger stores the bonuses
        years = years[PAYMENTS[:-1]].merge(payments[[*_PLACE, "bonus_paid"]], "left", on=_PLACE)
        unknown = payments.iloc[:0]
    money = flows(journal, payments).sub(flows(entries, years), fill_value=0.0)
    money.loc[money.index.isin(unknown["contract"]), ["premiums", "annuities"]] = np.nan
    untold = unknown["contract"][unknown["date"] <= pd.Timestamp(day)].to_numpy()
    if monthly := replay.plan.timing == "monthly":
        parts = pd.concat([payments.iloc[:0], *replay.parts(day, numbers)])
        payments, years, unlike = _by_instalment(payments, years, parts, day)
        untold = np.union1d(untold, unlike)
    due = received_by(day, journal, payments, learnt_now, monthly).sub(
        received_by(day, entries, years, learnt_now, monthly), fill_value=0.0
    )
    return money.assign(due_to_customer=due.mask(due.index.isin(untold)))


def unknown_notice(differences: pd.DataFrame) -> list[Fault]:
    ids = differences["contract"][differences.isna().any(axis=1)].tolist()
    problem = (
        f"{named(ids)}: the amounts that are left out are unknown, since the history does not "
        "tell what was billed under the older rules"
    )
    remedy = "Compare `zillmer ledger` with what the customer has paid"
    return [Fault(problem, remedy)] if ids else []


def _told_by_journal(
    stored: pd.DataFrame, replayed: pd.DataFrame, payments: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The replay's payments at the premiums and sums that the stored journal has, and the
    contracts and dates from which that cannot be right."""
    was, now = _in_force_on(payments, stored), _in_force_on(payments, replayed)
    due, benefit = payments["premium_due"], payments["survival_benefit"]
    # A journal has the yearly premium, and so tells only a row that bills whole months of it.
    share = (due / now["due"] * YEAR).round() / YEAR
    is_told = (share * now["due"] - due).abs() <= _TWELVE_ROUNDINGS
    due = due.where(agree(was["due"], now["due"]), (share * was["due"]).where(is_told))
    benefit = benefit.where(agree(was["sum"], now["sum"]), benefit * was["sum"] / now["sum"])
    years = payments.assign(premium_due=due.fillna(0.0), survival_benefit=benefit)

    days = pd.concat([stored, replayed]).rename(columns={"effective": "date"})[_PLACE]
    days = days.drop_duplicates(ignore_index=True)
    was, now = _in_force_on(days, stored), _in_force_on(days, replayed)
    begins_row = pd.MultiIndex.from_frame(days).isin(pd.MultiIndex.from_frame(payments[_PLACE]))
    same_amounts = agree(was["due"], now["due"]) & agree(was["sum"], now["sum"])
    fits = agree(was["premium_term"], now["premium_term"]) & (same_amounts | begins_row)
    fits = (was["ended"] == now["ended"]) & (fits | now["ended"])
    return years, pd.concat([payments[_PLACE][due.isna()], days[~fits]])


def _in_force_on(days: pd.DataFrame, journal: pd.DataFrame) -> pd.DataFrame:
    """For each contract and date: what the last entry up to then has left."""
    states = pd.DataFrame(
        {
            "contract": journal["contract"],
            "date": journal["effective"],
            "due": journal["premium_due_after"],
            "sum": journal["sum_insured_after"],
            "premium_term": journal["premium_term"],
            "status": journal["status"],
        }
    )
    places = days[_PLACE].sort_values("date")
    found = pd.merge_asof(places, states.sort_values("date", kind="stable"), "date", by="contract")
    found = found.set_axis(places.index).reindex(days.index)
    return found.assign(ended=found["status"].isna() | (found["status"] == "ended"))


def _by_instalment(
    replayed: pd.DataFrame, stored: pd.DataFrame, parts: pd.DataFrame, day: date
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Index]:
    """Both ledgers with the running row in the replay's `parts`, the stored ones in proportion.

    Also the contracts whose two running rows are too unlike for that.
    """
    runs = is_running(replayed, day), is_running(stored, day)
    now, was = (
        rows[own].set_index("contract") for rows, own in zip((replayed, stored), runs, strict=True)
    )
    now, was = now.align(was, axis=0)
    amounts = was[_PAID].fillna(0.0), now[_PAID].fillna(0.0)
    ratios = (amounts[0] / amounts[1]).mask(amounts[0] == amounts[1], 1.0)
    alike = (was["date"] == now["date"]) & (was["months"] == now["months"])
    alike &= (ratios.abs() < np.inf).all(axis=1)
    parts = parts[
        parts["date"].to_numpy() >= now["date"][alike].reindex(parts["contract"]).to_numpy()
    ]
    scaled = parts.assign(**{it: parts[it] * parts["contract"].map(ratios[it]) for it in _PAID})
    ledgers = pd.concat([replayed[~runs[0]], parts]), pd.concat([stored[~runs[1]], scaled])
    return *ledgers, alike.index[~alike]
