"""From the date of a request to the month in which it takes effect."""

import numpy as np
import pandas as pd

from ..contracts.arrays import Floats, Ints, Numbers, Records
from ..contracts.life.terms import Notice
from ..contracts.months import YEAR, first_days, months_of
from .books import Books
from .cohort import Phase


def first_on_or_after(days: Numbers) -> Ints:
    months = months_of(days)
    return months + (days > first_days(months))


def on_anniversaries(days: Numbers, starts: Ints, phases: Ints) -> Ints:
    """A death counts at the end of its policy year, a late premium at that year's start, and all
    else on the next anniversary."""
    months = months_of(days)
    year_end = (months - starts) // YEAR + 1
    on_anniversary = ((months - starts) % YEAR == 0) & (days == first_days(months))
    at_start = (on_anniversary & (phases != Phase.DEATH_NOTICES)) | (phases == Phase.LATE_PREMIUMS)
    years = year_end - at_start
    # The day of issue closes no policy year; only its premium can be missed.
    years = np.maximum(years, phases < Phase.ISSUE) * (phases != Phase.WITH_ISSUE)
    return starts + YEAR * years


def in_any_month(days: Numbers, starts: Ints, phases: Ints) -> Ints:
    """A death counts at the end of its month, and all else on the next first of a month."""
    months = np.where(phases == Phase.DEATH_NOTICES, months_of(days) + 1, first_on_or_after(days))
    months = np.maximum(months, starts + (phases < Phase.ISSUE))
    return np.where(phases == Phase.WITH_ISSUE, starts, months)


def after_notice(soonest: Ints, starts: Ints, notice: Ints, instalment_months: Ints) -> Ints:
    """The first month from `soonest` on in which a cancellation can take effect."""
    cases = [notice == Notice.INSTALMENT, notice == Notice.ANNIVERSARY]
    return soonest + (starts - soonest) % np.select(cases, [instalment_months, YEAR], 1)


def with_their_instalments(
    days: Numbers, starts: Ints, phases: Ints, instalment_months: Ints, billed_anew: Numbers = 0
) -> Ints:
    """A missed premium is the last instalment by its date, which may have been `billed_anew` in a
    later month than the usual one. A payment of arrears counts on the first of its month."""
    month = months_of(days)
    instalment = np.maximum(month - (month - starts) % instalment_months, billed_anew)
    return np.where(phases == Phase.PREMIUM_NOTICES, instalment, month)


def last_before(months: Ints, values: Floats, due: Ints, rows: Ints, days: Numbers) -> Floats:
    """For each request: the last of its contract's `values` that is `due` before its month.

    A request without a value has NaN, and so has the result where there is none.
    """
    if not (given := ~np.isnan(values)).any():
        return values
    order = np.lexsort((days, given, np.where(given, due, months), rows))
    found = pd.Series(values[order], order).groupby(rows[order]).shift()
    return np.asarray(found.groupby(rows[order]).ffill().sort_index(), np.float64)


def warn_of_waiting(changes: Records, books: Books) -> None:
    """Under monthly timing, where their tariff does not say when changes take effect."""
    books.warn_of(
        changes,
        "date",
        "This change waits until the next anniversary",
        'Set changes = "monthly" in the tariff for the next first of a month, '
        'or changes = "anniversary" if the policy conditions make it wait',
    )


def warn_of_put_off(requests: Records, books: Books) -> None:
    """These would take effect sooner under monthly timing. All lines share the one warning."""
    books.warn_of(
        requests,
        "date",
        "This is put off until the next anniversary",
        'Set timing = "monthly" under [run] to let events take effect in any month',
    )


def warn_of_missed_in_mid_year(requests: Records, books: Books) -> None:
    """Under anniversary timing, of missed premiums that are not dated on an anniversary."""
    books.warn_of(
        requests,
        "date",
        "A missed premium dated between anniversaries counts against the next policy year",
        "For an instalment of the running year, give that year's first day and the amount, "
        'or set timing = "monthly" under [run]',
    )
