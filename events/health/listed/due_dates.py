"""When a health contract's requests take effect, and which come before an adjustment."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.health.units import band_of, scope
from ....contracts.months import YEAR, first_days, months_of
from ...books import Books
from ...cohort import Phase
from ...records import Kind
from ...timing import in_any_month, on_anniversaries, warn_of_missed_in_mid_year, warn_of_put_off
from ..state.rows import Rows


def schedule(
    c: Rows, requests: Records, days: Numbers, phases: Ints, books: Books
) -> tuple[Ints, Ints]:
    starts = c.starts
    phases = np.where(_rests_from_start(c, requests, days), Phase.WITH_ISSUE, phases)
    # Money that leaves the reserve alone counts in its own month, under either timing.
    missed, paid = phases == Phase.PREMIUM_NOTICES.value, phases == Phase.LATE_PREMIUMS.value
    months = np.where(missed | paid, months_of(days), in_any_month(days, starts, phases))
    if books.plan.timing == "anniversary":
        yearly = on_anniversaries(days, starts - starts % YEAR, phases)
        sooner, months = months, np.where(paid, months, yearly)
        warn_of_put_off(requests[(sooner < months) & (phases >= 0) & ~missed], books)
        warn_of_missed_in_mid_year(requests[missed & (days < first_days(months))], books)
    earlier = (phases == Phase.CHANGES.value) & _dated_before_adjustment(c, requests, days, months)
    return months, np.where(earlier, Phase.EARLIER_CHANGES, phases)


def _rests_from_start(c: Rows, requests: Records, days: Numbers) -> Mask:
    """A dormancy without an end that is dated on the contract's start takes effect at once."""
    endless = (requests["kind"] == Kind.DORMANCY) & np.isnan(requests["years"])
    if not endless.any():
        return endless
    start, stated = (c.insured.given(name)[c.rows] for name in ("start", "stated_start"))
    return endless & (days >= start) & (days <= np.fmax(start, stated))


def _dated_before_adjustment(c: Rows, requests: Records, days: Numbers, months: Ints) -> Mask:
    """That of its unit in its own tariff or the one it asks for; without these, any of that day."""
    versions = c.insured.versions
    ages = np.maximum(months // YEAR - c.birth_year, 0)
    own, others = np.full((2, len(c)), np.datetime64("NaT", "D"))
    for edition in np.flatnonzero(np.isin(versions.months, months)).tolist():
        revision, today = versions.revisions[edition], months == versions.months[edition]
        tariff, dated = versions.places[revision.tariff.name], revision.dated or revision.date
        theirs = today & ((c.tariff == tariff) | (requests["tariff"] == tariff))
        theirs &= scope(revision.units)[c.sex, band_of(revision.tariff, ages)]
        own[theirs] = np.fmax(own[theirs], np.datetime64(dated))
        others[today] = np.fmax(others[today], np.datetime64(dated))
    # A child who moves up gets the new book premium anyway, and must have it before a change.
    moves_up = c.years(ages).moves_up & (months % YEAR == 0)
    return (days < np.where(np.isnat(own), others, own)) & ~moves_up
