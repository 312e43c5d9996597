"""The months in which requests take effect."""

import numpy as np

from ....contracts.arrays import Ints, Numbers, Records
from ....contracts.life.terms import Changes, Notice
from ....contracts.months import YEAR, first_days, months_of
from ...books import Books
from ...cohort import OF_ARREARS, Phase
from ...records import Kind
from ...stated_values import days_moved
from ...timing import (
    after_notice,
    in_any_month,
    last_before,
    on_anniversaries,
    warn_of_waiting,
    with_their_instalments,
)
from ..state.policies import Policies


def months_due(
    policies: Policies, requests: Records, days: Numbers, phases: Ints, books: Books
) -> Ints:
    rows, kinds, terms = requests["row"], requests["kind"], policies.bases.terms
    agreed = policies.agreed[rows]
    starts, onsets = agreed["start"], (kinds == Kind.DISABILITY) & ~requests["drawn"]
    policies.onset_days.update(zip(requests["number"][onsets].tolist(), days[onsets], strict=True))
    soonest, yearly = in_any_month(days, starts, phases), on_anniversaries(days, starts, phases)

    def as_changed(name: str, months: Ints, changed: Ints) -> Ints:
        """The contract's value in these months, after the changes that are due in the others."""
        given = requests[name] >= (0 if name == "tariff" else 1)
        found = last_before(months, np.where(given, requests[name], np.nan), changed, rows, days)
        return np.where(np.isnan(found), agreed[name], found).astype(np.int64)

    def changes_due(tariffs: Ints) -> Ints:
        at_once = (terms["changes"][tariffs] == Changes.MONTHLY) & (kinds != Kind.DYNAMIC)
        return np.where(at_once, soonest, yearly)

    tariffs = as_changed("tariff", soonest, changes_due(agreed["tariff"]))
    changes = changes_due(tariffs)
    notice = np.where(requests["drawn"], Notice.MONTH, terms["notice"][tariffs])
    exits = after_notice(soonest, starts, notice, YEAR // as_changed("frequency", soonest, changes))
    waits = (phases == Phase.CHANGES) & (kinds != Kind.DYNAMIC) & (yearly > soonest)
    warn_of_waiting(requests[waits & (terms["changes"][tariffs] == Changes.UNSTATED)], books)
    term_ends = starts + YEAR * as_changed("term", soonest, changes)
    in_last_days = months_of(days) == term_ends
    in_last_days &= days - first_days(term_ends) < days_moved(policies.contracts, rows)
    due = np.select(
        [phases == Phase.EXITS, phases == Phase.CHANGES, onsets & in_last_days],
        [exits, changes, term_ends],
        soonest,
    )
    if (of_arrears := np.isin(phases, OF_ARREARS)).any():
        after = months_of(days) + 1
        afresh = np.isin(kinds, (Kind.RECOVERY, Kind.REINSTATEMENT)) | (requests["frequency"] > 0)
        anew = last_before(
            after, np.where(afresh & ~requests["drawn"], due, np.nan), due, rows, days
        )
        period = YEAR // as_changed("frequency", after, changes)
        billed = with_their_instalments(days, starts, phases, period, np.nan_to_num(anew))
        due[of_arrears] = billed[of_arrears]
    return due
