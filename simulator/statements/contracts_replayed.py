"""Replay a batch of contracts with only what has taken effect by a day.

Every benefit in a letter is what the engine pays when that event is tried out, and the engine says
when a request takes effect. So no rule of the contract is written a second time.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ...contracts.health.statutory_tariffs import may_bring_new_amount
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import first_days
from ...events.cohort import Phase
from ...events.inputs import request_frame, stated, with_persons
from ...events.plan import Plan
from ..engine.block import moments
from ..history import History
from ..history.as_of import entries_by, last_effective_day, still_covered, value_day
from .contract_on_day import NOTICE_MONTHS, Fate, Situation, months_after
from .future_benefits import Courses, by_contract, health_courses, life_courses, trial_requests


def begun(contracts: pd.DataFrame, journal: pd.DataFrame, plan: Plan, as_of: date) -> pd.DataFrame:
    """The contracts whose history has begun, each with whether it is `in_force` on the day.

    One that ends on the next day still is, though a month's last letter includes that day. So is
    one whose term runs some days past its booked end.
    """
    entries = entries_by(plan, journal, as_of)
    contracts = contracts[contracts["number"].isin(entries["contract"])]
    ends = entries[(entries["status"] == "ended") & (entries["effective"] <= pd.Timestamp(as_of))]
    ends = ends[~ends["contract"].isin(still_covered(plan, contracts, entries, as_of)["contract"])]
    # An increase or a resumption on the day puts off a cancellation, as a listed change does.
    renewals = entries[entries["kind"].isin(["dynamic", "resumption"])]
    renewed = renewals["contract"][renewals["effective"] >= pd.Timestamp(as_of)]
    return contracts.assign(
        in_force=~contracts["number"].isin(ends["contract"]),
        renewed=contracts["number"].isin(renewed),
    )


class Replays:
    """The situations of the `wanted` contracts.

    `contracts` come from `begun`, and include all contracts of their persons.
    """

    def __init__(
        self, history: History, contracts: pd.DataFrame, wanted: pd.Series, as_of: date, dated: date
    ) -> None:
        self._history, self._as_of, self._dated = history, as_of, dated
        self._requests, self._contracts = _scheduled(history, contracts, as_of, dated)
        in_effect = self._requests[self._requests["in_effect"]]
        self._carried_out = by_contract(in_effect)
        self._rows = by_contract(self._contracts, "number")
        riders = contracts.assign(rider_of=stated(contracts, "rider_of")).dropna(subset="rider_of")
        self._riders = riders.groupby("rider_of")["number"].agg(list).to_dict()
        self._courses: dict[int, tuple[Courses, Courses]] = {}
        self._announced: Courses | None = None
        life = contracts["tariff"].isin(history.plan.names_having(Trait.AGREED_TERMS))
        self._waiting = by_contract(_pending(self._requests, contracts[~life]))
        if (chosen := wanted & life).any():
            members = self._contracts[chosen]
            if "rider_of" in contracts:
                members = with_persons(self._contracts[life], wanted[life])
            courses = life_courses(history, members, in_effect, as_of)
            self._courses |= dict.fromkeys(contracts["number"][chosen].tolist(), courses)
        if (chosen := wanted & ~life).any():
            members = with_persons(self._contracts[~life], wanted[~life])
            course = health_courses(history, members, in_effect, as_of)
            self._courses |= dict.fromkeys(contracts["number"][chosen].tolist(), (course, course))
            self._announced = self._up_to_new_premiums(members)

    def situation(self, number: int) -> Situation:
        (contract,), (guaranteed, projected) = self._rows(number), self._courses[number]
        least = guaranteed(number)
        today = Situation(
            contract=contract,
            plan=self._history.plan,
            as_of=self._as_of,
            dated=self._dated,
            exit_day=contract.exit_day,
            requests=self._carried_out(number),
            pending=self._waiting(number),
            guaranteed=least,
            projected=least if projected is guaranteed else projected(number),
            paid_by_rider=self._rider_in_claim(contract.id, guaranteed),
        )
        if self._announced is None or not has(today.tariff.line, Trait.ADJUSTMENTS):
            return today
        day = months_after(self._dated, NOTICE_MONTHS)
        ahead = self._announced(number)
        then = replace(today, as_of=day, pending=[], guaranteed=ahead, projected=ahead)
        return replace(today, announced=then)

    def _rider_in_claim(self, host: str, courses: Courses) -> str | None:
        for number in self._riders.get(host, ()):
            last = last_effective_day(self._history.plan, self._as_of)
            entries = courses(number)[Fate.CONTINUED].entries
            if [it.status for it in entries if it.effective <= last][-1:] == ["disabled"]:
                return self._rows(number)[0].id
        return None

    def cheaper_tariffs(self, numbers: list[int], day: date) -> pd.DataFrame:
        """What a change on `day` would cost, as far as the letter knows."""
        from ..pricing.tariff_changes import cheaper_tariffs

        plan = self._history.plan
        plan = replace(plan, revisions=tuple(it for it in plan.revisions if it.date <= day))
        members = with_persons(self._contracts, self._contracts["number"].isin(numbers))
        found = cheaper_tariffs(plan, members, request_frame(self._due_by(day, members)), day)
        return found[found["contract"].isin(numbers)]

    def _up_to_new_premiums(self, members: pd.DataFrame) -> Courses | None:
        """The courses up to a day of new premiums, for a letter dated in the month of notice."""
        plan, day = self._history.plan, months_after(self._dated, NOTICE_MONTHS)
        is_past = day <= last_effective_day(plan, self._as_of)
        is_adjusted = any(it.date == day for it in plan.revisions)
        if is_past or not (
            is_adjusted or may_bring_new_amount(plan.tariffs, plan.maximum_premiums, day)
        ):
            return None
        return health_courses(self._history, members, self._due_by(day, members), day)

    def _due_by(self, day: date, members: pd.DataFrame) -> pd.DataFrame:
        requests = self._requests[self._requests["contract"].isin(members["number"])]
        known = requests["in_effect"] | requests["pending"]
        return requests[known & (requests["due"] <= pd.Timestamp(day))]


def _pending(requests: pd.DataFrame, contracts: pd.DataFrame) -> pd.DataFrame:
    """A reported death is news for all health contracts of that person, which are `contracts`."""
    pending = requests[requests["pending"]]
    if "person" not in contracts or (deaths := pending[pending["kind"] == "death"]).empty:
        return pending
    persons = contracts[["number", "person"]].dropna().rename(columns={"number": "contract"})
    others = deaths.merge(persons).drop(columns="contract").merge(persons)
    return pd.concat([pending, others.drop(columns="person")])


def _scheduled(
    history: History, contracts: pd.DataFrame, as_of: date, dated: date
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The requests with the day on which each is `due`, and the contracts with their exit days."""
    plan, numbers = history.plan, contracts["number"].to_numpy()
    today, last_day = np.array([as_of, last_effective_day(plan, as_of)], "datetime64[D]")
    stored = history.requests(numbers.tolist())
    # After a start in mid-month, these kinds can take effect some days before their date.
    # But no letter can know of a death after its own date.
    has_died = (stored["kind"] == "death") & (stored["date"] <= pd.Timestamp(dated))
    may_be_sooner = has_died | (stored["kind"] == "capital_option") | stored["term"].notna()
    # A rescission holds from the start, whenever it is declared.
    may_be_sooner = (may_be_sooner | (stored["kind"] == "rescission")).to_numpy()
    stored = stored[(stored["date"].to_numpy() <= last_day) | may_be_sooner]
    # An exit would precede its day's other events. Where there are any, it is asked a day later.
    exit_asked = np.repeat([last_day, last_day + 1], len(numbers)).astype("datetime64[s]")
    exits = trial_requests(
        np.tile(numbers, 2), exit_asked, np.full(len(exit_asked), Fate.SURRENDER)
    )
    asked = pd.concat([stored, exits]) if len(stored) else exits
    months, phases = moments(plan, contracts, request_frame(asked))
    due, exit_days = np.split(first_days(months).astype("datetime64[s]"), [len(stored)])

    # On a month's last day, the next day's changes are past, but not its premium.
    known = stored["date"].to_numpy() <= today
    in_effect = (due <= last_day) & (known | (phases[: len(stored)] < Phase.STOCK))
    silent = stored["drawn"].to_numpy() | np.isin(stored["kind"], ["missed_premium", "dynamic"])
    requests = stored.assign(due=due, in_effect=in_effect, pending=known & ~in_effect & ~silent)

    changed = stored["contract"].to_numpy()[in_effect & (due >= today)]
    waits = contracts["renewed"].to_numpy() | np.isin(numbers, changed)
    places = np.arange(len(numbers)) + len(numbers) * waits
    beginnings = zip(contracts["start"], stated(contracts, "in_force_on"), strict=True)
    valued_on = [value_day(plan, start, taken_over, as_of) for start, taken_over in beginnings]
    return requests, contracts.assign(
        death_asked=exit_asked[: len(numbers)],
        exit_asked=exit_asked[places],
        exit_day=exit_days[places],
        valued_on=np.array(valued_on, "datetime64[s]"),
    )
