"""When a health contract's requests take effect, and which come before an adjustment."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.months import YEAR, months_of
from ...books import Books
from ...cohort import Phase
from ...timing import in_any_month, on_anniversaries, warn_of_put_off
from ..state.rows import Rows


def schedule(
    c: Rows, requests: Records, days: Numbers, phases: Ints, books: Books
) -> tuple[Ints, Ints]:
    starts = months_of(c.insured.given("start")[c.rows])
    months = in_any_month(days, starts, phases)
    if books.plan.timing == "anniversary":
        sooner, months = months, on_anniversaries(days, starts - starts % YEAR, phases)
        warn_of_put_off(requests[(sooner < months) & (phases >= 0)], books)
    earlier = (phases == Phase.CHANGES.value) & _dated_before_adjustment(c, requests, days, months)
    return months, np.where(earlier, Phase.EARLIER_CHANGES, phases)


def _dated_before_adjustment(c: Rows, requests: Records, days: Numbers, months: Ints) -> Mask:
    """That of the contract's tariff or the one it asks for; without these, any of that day."""
    versions = c.insured.versions
    own, others = np.full((2, len(c)), np.datetime64("NaT", "D"))
    for edition in np.flatnonzero(np.isin(versions.months, months)).tolist():
        revision, today = versions.revisions[edition], months == versions.months[edition]
        tariff, dated = versions.places[revision.tariff.name], revision.dated or revision.date
        theirs = today & ((c.tariff == tariff) | (requests["tariff"] == tariff))
        own[theirs] = np.fmax(own[theirs], np.datetime64(dated))
        others[today] = np.fmax(others[today], np.datetime64(dated))
    # A child who moves up gets the new book premium anyway, and must have it before a change.
    ages = np.maximum(months // YEAR - c.birth_year, 0)
    moves_up = c.years(ages).moves_up & (months % YEAR == 0)
    return (days < np.where(np.isnat(own), others, own)) & ~moves_up
