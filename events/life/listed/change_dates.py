"""When listed changes take effect, and which tariff, term and frequency they leave on any day."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.life.terms import Changes
from ....contracts.months import YEAR, first_days, months_of
from ...cohort import Phase
from ...records import Kind
from ...timing import in_any_month, on_anniversaries
from ..state.policies import Policies

_KINDS = (Kind.CHANGE, Kind.TARIFF_CHANGE, Kind.REINSTATEMENT, Kind.TOP_UP, Kind.WITHDRAWAL)
_DAY = np.timedelta64(1, "D")
_ALL_DAYS = 2**32


class ListedChanges:
    """Each array has a value for every request, which only counts where it is `listed`.

    `belated` are the requests dated after a booked anniversary, but not after the real one.
    """

    def __init__(self, policies: Policies, requests: Records, days: Numbers, belated: Mask) -> None:
        rows, self._requests, self._days = requests["row"], requests, days
        self.listed = np.isin(requests["kind"], _KINDS)
        self._first = {
            "tariff": policies.of_layout("tariff", rows),
            "term": policies.of_layout("term_age", rows) - policies.of_layout("entry_age", rows),
            "frequency": policies.payer.frequency[rows],
        }
        starts, month = months_of(policies.contracts["start"].to_numpy()[rows]), months_of(days)
        phases, is_monthly = np.full(len(rows), Phase.CHANGES), policies.plan.timing == "monthly"
        yearly, soonest = on_anniversaries(days, starts, phases), in_any_month(days, starts, phases)
        # A change goes by the tariff and term that earlier ones leave, so each round settles at
        # least one more of a contract's changes.
        self.due, self._too_late, is_settled = yearly, np.zeros(len(rows), bool), False
        while not is_settled:
            rule = policies.bases.terms["changes"][self.on("tariff", days - _DAY)]
            old, new = self.on("term", days - _DAY), requests["term"]
            ends = starts + YEAR * np.where(
                self.listed & (new >= 0) & (new != old), [old, new], np.nan
            )
            is_in_time = belated & (ends == month).any(axis=0)
            self.moves_end: Mask = is_in_time | (ends == yearly).any(axis=0)
            could_be_sooner = self.listed & is_monthly & ~self.moves_end & (soonest < yearly)
            self.waits_unasked: Mask = could_be_sooner & (rule == Changes.UNSTATED)
            is_sooner = could_be_sooner & (rule == Changes.MONTHLY)
            due = np.select([is_in_time, is_sooner], [month, soonest], yearly)
            too_late = self.listed & (due > starts + YEAR * old)  # to alter the term
            is_settled = np.array_equal(due, self.due) and np.array_equal(too_late, self._too_late)
            self.due, self._too_late = due, too_late

    def on(self, name: str, days: Numbers) -> Ints:
        """The tariff, term or frequency that each request's contract has on these days."""
        chosen = (self._requests[name] >= 0) & ~(self._too_late & (name == "term"))
        latest = self._latest(chosen, days)
        return np.where(latest < 0, self._first[name], self._requests[name][latest]).astype(
            np.int64
        )

    def billed_anew(self, days: Numbers) -> Ints:
        """The last month up to these days in which a contract's instalments have begun afresh."""
        requests = self._requests
        latest = self._latest(
            (requests["frequency"] > 0) | (requests["kind"] == Kind.REINSTATEMENT), days
        )
        return np.where(latest < 0, 0, self.due[latest])

    def _latest(self, chosen: Mask, days: Numbers) -> Ints:
        """For each request, the place of its contract's last chosen change by that day, or -1."""
        rows, places = self._requests["row"], np.flatnonzero(chosen & self.listed)
        if not len(places):
            return np.full(len(rows), -1)
        effective = np.maximum(first_days(self.due), self._days)
        keys, asked = (rows * _ALL_DAYS + it.astype(np.int64) for it in (effective, days))
        places = places[
            np.lexsort([it[places] for it in (self._requests["number"], self._days, keys)])
        ]
        before = np.searchsorted(keys[places], asked, side="right") - 1
        return np.where((before >= 0) & (rows[places[before]] == rows), places[before], -1)
