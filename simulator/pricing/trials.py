"""Try requests on copies of contracts, so that nothing is stored and nothing else changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from ...contracts.arrays import Numbers
from ...contracts.faults import Fault, InputError
from ...events.books import Keep
from ...events.inputs import contract_frame, request_frame, with_persons
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.block import BlockResult, run_block
from ..engine.revisions import plan_with_revisions
from ..projection.stored_book import load_scenario

if TYPE_CHECKING:
    from ..history import History

TRIAL = 2**62  # the first number of requests that are only tried; listed ones count from 0


class Case(NamedTuple):
    """One contract, with all that its course depends on."""

    plan: Plan
    contract: pd.DataFrame  # its one row
    contracts: pd.DataFrame  # with the other contracts of its person
    requests: pd.DataFrame
    warnings: tuple[Fault, ...] = ()


def load_tariffs(path: Path | str) -> Scenario:
    """Without a look at the scenario's own contracts and events."""
    return load_scenario(path, portfolio=pd.DataFrame(), events=pd.DataFrame())


def run_as_new(plan: Plan, applicants: pd.DataFrame, keep: Keep) -> BlockResult:
    """Without any event. Raises InputError with each reason for which one is refused."""
    result = run_block(plan, applicants, request_frame(), keep)
    if faults := [Fault(it.problem, it.remedy, field=it.field) for it in result.refusals]:
        raise InputError(dict.fromkeys(faults))
    return result


def quoted_years(result: BlockResult) -> pd.DataFrame:
    """The ledger of new contracts, with each one's `entry_age`."""
    ledger = result.ledger
    assert ledger is not None
    return ledger.assign(entry_age=ledger["age"] - ledger["year"] + 1)


def plan_reaching(scenario: Scenario, day: date) -> Plan:
    """With its revisions, also where the scenario's own run ends before the day."""
    plan = scenario.plan
    if plan.until and plan.until < day:
        scenario = replace(scenario, plan=replace(plan, until=day))
    return plan_with_revisions(scenario)


def case_in(source: Path | str, contract: str, day: date) -> Case:
    """`source` is a scenario file or a stored history."""
    if not str(source).lower().endswith(".toml"):
        from ..history.stored import open_history  # the database's libraries take time to load

        with open_history(source) as history:
            return stored_case(history, contract, day)
    scenario = load_scenario(source)
    for contracts, requests in scenario.chunks(scenario.findings):
        if (chosen := contracts["id"] == contract).any():
            own = with_persons(contracts, chosen)
            theirs = requests[requests["contract"].isin(own["number"])]
            scenario.findings.raise_faults()
            return Case(plan_reaching(scenario, day), contracts[chosen], own, theirs)
    scenario.findings.raise_faults()
    remedy = "Give the id as the portfolio has it"
    raise InputError(
        Fault("There is no such contract", remedy, str(source), None, "contract", contract)
    )


def stored_case(history: "History", contract: str, day: date) -> Case:
    found = history.contracts([contract])
    contracts = history.with_persons(found)
    requests = history.requests(contracts["number"])
    warnings = tuple(_of_reviews_not_made(history.plan, day))
    return Case(history.plan, found, contracts, requests, warnings)


def run_listed(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, until: date | None
) -> BlockResult:
    """With the journal, and nothing left to chance."""
    scripted = replace(plan, mode="scripted", until=until)
    return run_block(scripted, contracts, request_frame(requests), Keep.JOURNAL)


def _of_reviews_not_made(plan: Plan, day: date) -> Iterator[Fault]:
    if plan.until and plan.until.year + 1 < day.year and plan.revisions:
        problem = f"The history ends on {plan.until}: no later premium adjustment is allowed for"
        yield Fault(problem, field="date")


class Copies:
    """Copy k of the contracts gets the k-th frame of `trials` on top of the listed requests."""

    def __init__(
        self, contracts: pd.DataFrame, requests: pd.DataFrame, trials: Sequence[pd.DataFrame]
    ) -> None:
        self._stride = int(contracts["number"].max()) + 1
        copies, asked = list[pd.DataFrame](), list[pd.DataFrame]()
        for copy, trial in enumerate(trials):
            own = with_persons(contracts, contracts["number"].isin(trial["contract"]))
            theirs = requests[requests["contract"].isin(own["number"])]
            theirs = pd.concat([theirs, request_frame(trial.assign(number=TRIAL))])
            asked.append(theirs.assign(contract=theirs["contract"] + copy * self._stride))
            copies.append(own.assign(number=own["number"] + copy * self._stride))
            if "person" in own:
                copies[-1]["person"] = f"{copy} " + own["person"]
        self._contracts = contract_frame(pd.concat(copies))
        self._requests = request_frame(pd.concat(asked))

    def run(self, plan: Plan, until: date | None) -> BlockResult:
        """A trial has the request number TRIAL."""
        return run_listed(plan, self._contracts, self._requests, until)

    def copy_of(self, numbers: Numbers) -> Numbers:
        """The position in `trials` to which these contracts of a result belong."""
        return numbers // self._stride

    def original(self, numbers: Numbers) -> Numbers:
        return numbers % self._stride


def made_void(case: Case, trials: dict[str, pd.DataFrame]) -> Iterator[tuple[list[str], str]]:
    """Each listed event that trials would make void: their names, and a sentence on it.

    Such an event may lie many years ahead, so this runs to the end, as a booking does.
    """
    listed = case.requests[~case.requests["drawn"]].set_index("number").to_dict("index")
    if not listed or not trials:
        return
    copies, names = Copies(case.contracts, case.requests, list(trials.values())), list(trials)
    refusals = copies.run(case.plan, case.plan.until).refusals
    if not (refusals := [it for it in refusals if it.request in listed]):
        return
    as_listed = run_listed(case.plan, case.contracts, case.requests, case.plan.until)
    void_anyway = {it.request for it in as_listed.refusals}
    found: dict[str, list[str]] = {}
    for it in (it for it in refusals if it.request not in void_anyway):
        kind, day = listed[it.request]["kind"], listed[it.request]["date"].date()
        sentence = f"The {kind} of {day} would become void. {it.problem}"
        found.setdefault(sentence, []).append(names[copies.copy_of(it.contract)])
    yield from ((list(dict.fromkeys(own)), sentence) for sentence, own in found.items())
