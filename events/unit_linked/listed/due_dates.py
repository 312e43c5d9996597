"""The months and phases in which requests take effect."""

import numpy as np

from ....contracts.arrays import Ints, Numbers, Records
from ....contracts.months import YEAR, first_days, months_of
from ...cohort import OF_ARREARS
from ...records import Kind
from ...rescissions import with_rescissions
from ...stated_values import days_moved
from ...timing import in_any_month, last_before, on_anniversaries, with_their_instalments
from ..state.policies import Policies


def moments_due(
    policies: Policies, requests: Records, days: Numbers, phases: Ints
) -> tuple[Ints, Ints]:
    """A new premium waits for an anniversary, and all else for the next first of a month."""
    rows, kinds, contracts = requests["row"], requests["kind"], policies.contracts
    starts, ends, month = policies.starts[rows], policies.ends[rows], months_of(days)
    moved_by, into_month = days_moved(contracts, rows), days - first_days(month)
    is_yearly = np.isin(kinds, (Kind.CHANGE, Kind.DYNAMIC))
    due = np.where(
        is_yearly, on_anniversaries(days, starts, phases), in_any_month(days, starts, phases)
    )
    if (of_arrears := np.isin(phases, OF_ARREARS)).any():
        frequency = last_before(month + 1, requests["frequency"], due, rows, days)
        frequency = np.where(frequency > 0, frequency, policies.rows["frequency"][rows]).astype(int)
        due[of_arrears] = with_their_instalments(days, starts, phases, YEAR // frequency)[
            of_arrears
        ]

    deaths, options = kinds == Kind.DEATH, kinds == Kind.CAPITAL_OPTION
    in_term = deaths & (month == ends) & (into_month < moved_by)
    in_term |= options & (days <= first_days(ends))
    in_term |= options & (month == ends) & (into_month <= moved_by)
    due = np.where(in_term, ends, due)
    policies.months_of_death[rows[deaths]] = np.iinfo(np.int32).max
    np.minimum.at(policies.months_of_death, rows[deaths], due[deaths])

    policies.rescissions, due, phases = with_rescissions(contracts, requests, days, due, phases)
    return due, phases
