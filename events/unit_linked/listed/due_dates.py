"""The months and phases in which requests take effect."""

import numpy as np

from ....contracts.arrays import Ints, Numbers, Records
from ....contracts.months import YEAR, first_days, months_of
from ...cohort import Phase
from ...inputs import stated
from ...records import Kind
from ...timing import in_any_month, on_anniversaries
from ..state.policies import Policies


def moments_due(
    policies: Policies, requests: Records, days: Numbers, phases: Ints
) -> tuple[Ints, Ints]:
    """A new premium waits for an anniversary, and all else for the next first of a month."""
    rows, kinds, contracts = requests["row"], requests["kind"], policies.contracts
    starts, ends, month = policies.starts[rows], policies.ends[rows], months_of(days)
    begins = contracts["begins"].to_numpy()[rows]
    # A start in mid-month is booked on the first, but its years last to the stated day.
    moved_by = (stated(contracts, "stated_start") - contracts["start"]).to_numpy()[rows]
    into_month = days - first_days(month)
    is_yearly = np.isin(kinds, (Kind.CHANGE, Kind.DYNAMIC))
    due = np.where(
        is_yearly, on_anniversaries(days, starts, phases), in_any_month(days, starts, phases)
    )

    deaths, options = kinds == Kind.DEATH, kinds == Kind.CAPITAL_OPTION
    in_term = deaths & (month == ends) & (into_month < moved_by)
    in_term |= options & (days <= first_days(ends))
    in_term |= options & (month == ends) & (into_month <= moved_by)
    due = np.where(in_term, ends, due)
    policies.months_of_death[rows[deaths]] = np.iinfo(np.int32).max
    np.minimum.at(policies.months_of_death, rows[deaths], due[deaths])

    # A rescission takes effect on the contract's first day with us, before that day's other events.
    rescissions = kinds == Kind.RESCISSION
    in_first_year = (month >= starts) & (month < starts + YEAR + (into_month < moved_by))
    in_time = rescissions & in_first_year & (begins < starts + YEAR)
    policies.rescissions = requests[in_time]
    due = np.where(rescissions, np.where(in_first_year & ~in_time, starts, begins), due)
    is_void = np.isin(rows, rows[in_time]) & ~rescissions & (due == begins)
    return due, np.where(is_void & (phases > Phase.TAKEOVER), Phase.PREMIUM_NOTICES, phases)
