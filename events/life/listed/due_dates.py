"""The months in which requests take effect."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.life.terms import Notice
from ....contracts.months import YEAR, first_days, months_of
from ...books import Books
from ...cohort import Phase
from ...inputs import stated
from ...records import Kind
from ...timing import in_any_month, on_anniversaries, warn_of_put_off
from ..state.policies import Policies

_EXITS = (Kind.LAPSE, Kind.PAID_UP, Kind.SURRENDER)
_DAY = np.timedelta64(1, "D")


def _as_changed(
    requests: Records, name: str, months: Numbers, changed: Numbers, first: Ints
) -> Ints:
    """The tariff or term of each request's contract in these months, after the changes listed."""
    changes = requests[name] >= 0
    if not changes.any():
        return first
    order = np.lexsort((~changes, np.where(changes, changed, months), requests["row"]))
    named = pd.Series(np.where(changes, requests[name], np.nan)[order], order)
    found = named.groupby(requests["row"][order]).ffill().sort_index().to_numpy()
    return np.where(np.isnan(found), first, found).astype(np.int64)


def _of_the_year_before(
    policies: Policies,
    requests: Records,
    days: Numbers,
    term_end: Ints,
    tariffs: Ints,
    books: Books,
) -> Mask:
    """The deaths and capital options between a booked anniversary and the real one, days later.

    A start in mid-month is booked on the first, but the stated day decides what is covered. That
    matters when the term ends, and in every year where the benefit follows a plan.
    """
    rows, month = requests["row"], months_of(days)
    real_start = stated(policies.contracts, "stated_start").to_numpy()[rows]
    start = policies.contracts["start"].to_numpy()[rows]
    since_start = month - months_of(start)
    between = (since_start > 0) & (since_start % YEAR == 0)
    into_month, moved_by = days - first_days(month), real_start - start
    by_plan = (policies.bases.terms["falling"] | policies.bases.terms["custom"])[tariffs]
    deaths, options = (requests["kind"] == kind for kind in (Kind.DEATH, Kind.CAPITAL_OPTION))
    # The day of the anniversary is the last for an option, and the first of the new year's cover.
    deaths &= between & (into_month < moved_by) & (by_plan | (month == term_end))
    options &= between & (into_month <= moved_by) & (month == term_end)
    taken_over = month <= policies.contracts["begins"].to_numpy()[rows]
    books.warn_of(
        requests[deaths & taken_over],
        "date",
        "This death is before the real anniversary, but counts in the policy year after it, "
        "in which the contract was taken over",
        "Take the contract over on an earlier day",
    )
    return (deaths | options) & ~taken_over


def months_due(
    policies: Policies, requests: Records, days: Numbers, phases: Ints, books: Books
) -> Ints:
    rows = requests["row"]
    starts = months_of(policies.contracts["start"].to_numpy()[rows])
    options = requests["kind"] == Kind.CAPITAL_OPTION
    phases = np.where(options, Phase.CHANGES, phases)
    yearly = on_anniversaries(days, starts, phases)
    # Changes of one anniversary are carried out in the order of their dates.
    changed = yearly + (days - first_days(yearly)) / np.timedelta64(1000, "D")
    term = policies.of_layout("term_age", rows) - policies.of_layout("entry_age", rows)
    term = _as_changed(requests, "term", np.full(len(rows), np.inf), changed, term)
    tariffs = policies.of_layout("tariff", rows)
    tariffs = _as_changed(requests, "tariff", months_of(days), changed, tariffs)

    term_end = starts + YEAR * term
    if (before := _of_the_year_before(policies, requests, days, term_end, tariffs, books)).any():
        days = np.where(before, first_days(months_of(days)) - _DAY, days)
        yearly = on_anniversaries(days, starts, phases)
    yearly = np.where(options, np.maximum(yearly, term_end), yearly)
    notice, period = policies.bases.terms["notice"][tariffs], YEAR // policies.payer.frequency[rows]
    notice_period = np.select(
        [notice == Notice.INSTALMENT, notice == Notice.ANNIVERSARY], [period, YEAR], 1
    )
    soonest, month = in_any_month(days, starts, phases), months_of(days)
    monthly = np.select(
        [
            np.isin(requests["kind"], _EXITS),
            phases == Phase.DEATH_NOTICES,
            phases == Phase.PREMIUM_NOTICES,
            phases == Phase.LATE_PREMIUMS,
        ],
        [
            soonest + (starts - soonest) % notice_period,
            soonest,
            month - (month - starts) % period,
            month,
        ],
        yearly,
    )
    if books.plan.timing == "monthly":
        # What chance decided fell on an anniversary.
        return np.where(requests["drawn"], yearly, monthly)
    if (deaths := (requests["kind"] == Kind.DEATH) & ~requests["drawn"]).any():
        dated = zip(requests["number"][deaths].tolist(), month[deaths].tolist(), strict=True)
        policies.notices.months_of_death.update(dated)
    missed = phases == Phase.PREMIUM_NOTICES
    warn_of_put_off(requests[(yearly > monthly) & ~missed & ~requests["drawn"]], books)
    books.warn_of(
        requests[missed & (days < first_days(yearly))],
        "date",
        "A missed premium dated between anniversaries counts against the next policy year",
        "For an instalment of the running year, give that year's first day and the amount, "
        'or set timing = "monthly" under [run]',
    )
    return yearly
