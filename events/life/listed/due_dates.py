"""The months and phases in which requests take effect."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.life.billing import Payer
from ....contracts.months import YEAR, first_days, months_of
from ...books import Books
from ...changes import names_any
from ...cohort import OF_ARREARS, Phase
from ...records import Kind
from ...rescissions import with_rescissions
from ...stated_values import days_moved
from ...timing import (
    after_notice,
    in_any_month,
    on_anniversaries,
    warn_of_missed_in_mid_year,
    warn_of_put_off,
    warn_of_waiting,
    with_their_instalments,
)
from ..state.policies import Policies
from .change_dates import ListedChanges
from .new_terms import is_technical

_EXITS = (Kind.LAPSE, Kind.PAID_UP, Kind.SURRENDER)
_DAY = np.timedelta64(1, "D")
_LAST_DAY = np.datetime64("9999-12-31")


class _Calendar(NamedTuple):
    """For each request. A start in mid-month and its anniversaries are booked on the first."""

    starts: Ints
    begins: Ints  # the month of the takeover, or of the start
    month: Ints  # of the request's date
    before_real_anniversary: Mask  # dated from a booked anniversary to the eve of the real one
    by_real_anniversary: Mask  # or on that


def _calendar(policies: Policies, rows: Ints, days: Numbers) -> _Calendar:
    start, month = policies.contracts["start"].to_numpy()[rows], months_of(days)
    moved_by = days_moved(policies.contracts, rows)
    starts, into_month = months_of(start), days - first_days(month)
    has_one = (month > starts) & ((month - starts) % YEAR == 0)
    begins = policies.contracts["begins"].to_numpy()[rows]
    return _Calendar(
        starts, begins, month, has_one & (into_month < moved_by), has_one & (into_month <= moved_by)
    )


def moments_due(
    policies: Policies, requests: Records, days: Numbers, phases: Ints, books: Books
) -> tuple[Ints, Ints]:
    calendar = _calendar(policies, requests["row"], days)
    belated = calendar.by_real_anniversary & (calendar.month > calendar.begins)
    changes = ListedChanges(policies, requests, days, belated)
    moves = changes.moves_end
    moved_ends = zip(requests["row"][moves].tolist(), changes.due[moves].tolist(), strict=True)
    policies.notices.moved_ends.update(moved_ends)
    due = _months_due(policies, requests, days, phases, calendar, changes, books)
    # Another dynamic loses nothing by waiting, since increases are made on anniversaries.
    is_urgent = is_technical(requests) | names_any(requests, *Payer._fields)
    warn_of_waiting(requests[changes.waits_unasked & is_urgent], books)
    phases = np.where(moves, Phase.DEATH_NOTICES, phases)
    policies.notices.rescissions, due, phases = with_rescissions(
        policies.contracts, requests, days, due, phases
    )
    return due, phases


def _months_due(
    policies: Policies,
    requests: Records,
    days: Numbers,
    phases: Ints,
    calendar: _Calendar,
    changes: ListedChanges,
    books: Books,
) -> Ints:
    starts, options = calendar.starts, requests["kind"] == Kind.CAPITAL_OPTION
    phases = np.where(options, Phase.CHANGES, phases)
    term_end = starts + YEAR * changes.on("term", np.full(len(days), _LAST_DAY))
    tariffs, period = changes.on("tariff", days), YEAR // changes.on("frequency", days)
    billed_anew = changes.billed_anew(days)
    if (
        before := _of_the_year_before(policies, requests, calendar, term_end, tariffs, books)
    ).any():
        days = np.where(before, first_days(calendar.month) - _DAY, days)
    yearly = np.where(changes.listed, changes.due, on_anniversaries(days, starts, phases))
    yearly = np.where(options & ~requests["drawn"], np.maximum(yearly, term_end), yearly)
    notice = policies.bases.terms["notice"][tariffs]
    soonest, month = in_any_month(days, starts, phases), months_of(days)
    monthly = np.select(
        [
            np.isin(requests["kind"], _EXITS),
            phases == Phase.DEATH_NOTICES,
            np.isin(phases, OF_ARREARS),
        ],
        [
            after_notice(soonest, starts, notice, period),
            soonest,
            with_their_instalments(days, starts, phases, period, billed_anew),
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
    warn_of_missed_in_mid_year(requests[missed & (days < first_days(yearly))], books)
    return yearly


def _of_the_year_before(
    policies: Policies,
    requests: Records,
    calendar: _Calendar,
    term_end: Ints,
    tariffs: Ints,
    books: Books,
) -> Mask:
    """The deaths and capital options between a booked anniversary and the real one, days later.

    The stated day decides what is covered. That matters when the term ends or is moved, and in
    every year where the benefit follows a plan.
    """
    month, terms = calendar.month, policies.bases.terms
    # The day of the anniversary is the last for an option, and the first of the new year's cover.
    deaths = (requests["kind"] == Kind.DEATH) & calendar.before_real_anniversary
    options = (requests["kind"] == Kind.CAPITAL_OPTION) & calendar.by_real_anniversary
    matters = (terms["falling"] | terms["custom"])[tariffs] | (month == term_end)
    for at in np.flatnonzero(deaths & ~matters).tolist():
        matters[at] = (requests["row"][at], month[at]) in policies.notices.moved_ends
    deaths, options = deaths & matters, options & (month == term_end)
    taken_over = month <= calendar.begins
    books.warn_of(
        requests[deaths & taken_over],
        "date",
        "This death is before the real anniversary, but counts in the policy year after it, "
        "in which the contract was taken over",
        "Take the contract over on an earlier day",
    )
    return (deaths | options) & ~taken_over
