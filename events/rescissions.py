"""When a rescission takes effect, and what it makes of its contract's other requests."""

import numpy as np
import pandas as pd

from ..contracts.arrays import Ints, Mask, Numbers, Records
from ..contracts.months import YEAR, first_days, months_of
from ..contracts.objections import Objections
from .books import Books
from .cohort import Phase
from .records import Kind
from .stated_values import days_moved

_NEVER = 10_001 * YEAR  # after the end of any run


def with_rescissions(
    contracts: pd.DataFrame, requests: Records, days: Numbers, due: Ints, phases: Ints
) -> tuple[Records, Ints, Ints]:
    """They take effect on the contract's first day with us, before its other events of that day.

    Returns those that are dated in time, and the months and phases of all requests.
    """
    rows, rescissions = requests["row"], requests["kind"] == Kind.RESCISSION
    if not rescissions.any():
        return requests[rescissions], due, phases
    start, begins = (contracts[name].to_numpy()[rows] for name in ("start", "begins"))
    starts, month = months_of(start), months_of(days)
    stop = starts + YEAR + (days - first_days(month) < days_moved(contracts, rows))
    in_first_year = (month >= starts) & (month < stop)
    in_time = rescissions & in_first_year & (begins < starts + YEAR)
    is_rescinded = np.isin(rows, rows[in_time])
    is_void = is_rescinded & ~rescissions & (due == begins) & (phases > Phase.TAKEOVER)
    # An unpaid premium is a reason to rescind, so nobody need be told that it is no longer owed.
    is_forgiven = is_rescinded & (requests["kind"] == Kind.MISSED_PREMIUM) & (due >= begins)
    due = np.where(is_forgiven & in_first_year, _NEVER, due)
    # Taken over after its first year, a contract's figures reflect a rescission of that year.
    due = np.where(rescissions, np.where(in_first_year & ~in_time, starts, begins), due)
    return requests[in_time], due, np.where(is_void, Phase.PREMIUM_NOTICES, phases)


def objections_to_late(requests: Records, in_time: Records) -> Objections:
    objections = Objections(len(requests))
    objections.add(
        ~np.isin(requests["number"], in_time["number"]),
        "date",
        "A rescission must be dated in the contract's first policy year",
        "Correct the date, or use surrender",
    )
    return objections


def object_to_annuities(objections: Objections, taken_over_in_payment: Mask) -> None:
    objections.add(
        taken_over_in_payment,
        "kind",
        "The annuity was taken over in payment, so what must be paid back is unknown",
        "List the contract from its start, without in_force_on",
    )


def warn_of_unknown_payments(numbers: Ints, books: Books) -> None:
    books.warn(
        "What was paid before the takeover is unknown, so the instalments due are refunded",
        "Give premiums_received in the portfolio",
        numbers,
        "premiums_received",
    )
