"""Price one change of a contract without storing anything: by every method, or into any tariff."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date as Date
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...contracts.life.cover import is_single_premium
from ...contracts.life.methods import METHODS
from ...contracts.line import Trait
from ...contracts.lines import LINES, has, in_words
from ...contracts.money import round_cents
from ...events.books import Refusal
from ...events.health.state.billing import CHANGEABLE
from ...events.health.state.insurability import RESUME_FIRST
from ...events.inputs import stated
from ...events.lines import events_of
from ...scenarios.portfolio.columns import event_columns
from ...scenarios.portfolio.events import EventList
from ...scenarios.portfolio.listing import Listing
from ...scenarios.reading.names import folded
from ..arguments import Day, as_day
from ..engine.versions import versions_on
from .quotes import without_place
from .tariff_changes import RESTS, open_tariffs, tariff_changes, tariffs_held
from .trials import TRIAL, Case, Copies, case_in, made_void

NO_METHOD = 0  # in the row of a change that is booked without a method
_FIGURES = """
    effective sum_insured_before sum_insured_after premium_before premium_after premium_due_before
    premium_due_after reserve_before reserve_after paid_in paid_out charges shift
""".split()  # noqa: SIM905
_MOST_ROUNDS = 20


@dataclass(frozen=True)
class WhatIf:
    """A life contract fills `methods` and `shifts`, a health contract `tariffs`."""

    methods: pd.DataFrame  # one row for each; `refused` says why one cannot do the change
    shifts: pd.DataFrame  # method 3's candidates
    warnings: tuple[Fault, ...]
    tariffs: pd.DataFrame = field(default_factory=pd.DataFrame)  # the cheapest first


def what_if(
    source: Path | str, contract: str, date: Day, kind: str = "change", **change: Any
) -> WhatIf:
    """`source` is a scenario file or a stored history; `change` holds an event's keys.

    Without a `tariff`, a health contract is quoted in all tariffs that are open to it, or with new
    units, surcharges or `cap_share` in its own, as for a `dormancy` or a `resumption`. In place of
    the technical `premium`, a life contract may be given the `instalment` that is to be billed.
    """
    day = as_day(date, "date")
    return priced(case_in(source, str(contract), day), day, kind, change)


def priced(case: Case, day: Date, kind: str, change: dict[str, Any]) -> WhatIf:
    line = _lines(case)[case.contract["tariff"].iloc[0]]
    kind = _known_kind(kind, line)
    if not has(line, Trait.AGREED_TERMS):
        return _in_tariffs(case, day, kind, change)
    instalment = change.get("instalment")
    change = {name: value for name, value in change.items() if name != "instalment"}
    if instalment is None:
        return _by_every_method(case, _trials(_request(case, day, kind, change)), day)
    if change.get("premium") is not None:
        remedy = "Give only one of them"
        raise InputError(Fault("The premium follows from the instalment", remedy, field="premium"))
    trials = _trials(_request(case, day, kind, change | {"premium": instalment}))
    return _by_every_method(case, _billing(case, trials, day), day)


def _lines(case: Case) -> dict[str, str]:
    return {tariff.name: tariff.line for tariff in case.plan.tariffs}


def priced_kinds(line: str) -> tuple[str, ...]:
    return LINES[line].changes


def _known_kind(given: str, line: str) -> str:
    """It may be written as in an event file, in German too."""
    synonyms = next(it.choices for it in event_columns(()) if it.name == "kind") or {}
    events = {it.kind.name.lower() for it in events_of(line).values()}
    kinds = [*priced_kinds(line), *(it for it in RESTS if it in events)]
    for kind in kinds:
        if folded(str(given)) in map(folded, (kind, *synonyms[kind])):
            return kind
    problem = f"This is no {'technical' if has(line, Trait.AGREED_TERMS) else 'tariff'} change"
    remedy = f"For a {in_words(line)} contract use one of {', '.join(kinds)}"
    raise InputError(Fault(problem, remedy, field="kind", value=str(given)))


def _request(case: Case, day: Date, kind: str, change: dict[str, Any]) -> pd.DataFrame:
    """The arguments pass the same checks as a row of an event file."""
    event = {"contract": case.contract["id"].iloc[0], "date": day, "kind": kind}
    event |= {name: value for name, value in change.items() if value is not None}
    findings, listing = Findings(), Listing("", pd.DataFrame([event], dtype=object), is_typed=True)
    events = EventList([listing], case.plan.tariff_names, findings)
    asked = events.take_for(case.contract, _lines(case))
    Findings(without_place(findings.faults)).raise_faults()
    return asked


def _refused(refusals: list[Refusal], case: Case, day: Date) -> InputError:
    """The engine's remedies for a date speak of listed events."""
    taken_over = stated(case.contract, "in_force_on").iloc[0]

    def remedy(it: Refusal) -> str:
        if it.field == "date" and taken_over > pd.Timestamp(day):
            return f"Give a date from {taken_over.date()} on"
        if it.remedy == RESUME_FIRST:
            return "Price its return with the kind resumption. Changes can only follow that"
        return "Give an earlier date" if it.ended else it.remedy

    return InputError(
        dict.fromkeys(Fault(it.problem, remedy(it), field=it.field) for it in refusals)
    )


def _trials(asked: pd.DataFrame) -> list[pd.DataFrame]:
    """By each method. The last has none, for the changes that the engine makes without one."""
    return [
        asked.assign(method=method, shift=asked["shift"] if method == 3 else np.nan)
        for method in (*METHODS, np.nan)
    ]


def _billing(case: Case, trials: list[pd.DataFrame], day: Date) -> list[pd.DataFrame]:
    """The trials give an instalment as their premium. These have the premium that bills it.

    What is billed is nearly in proportion to the premium, so scaling soon finds it.
    """
    count = instalments_a_year(case, day, trials[0]["frequency"].iloc[0])
    wanted = round_cents(trials[0]["premium"].iloc[0]) * count
    premiums = np.full(len(trials), wanted)
    for _ in range(_MOST_ROUNDS):
        trials = [it.assign(premium=own) for it, own in zip(trials, premiums, strict=True)]
        copies = Copies(case.contracts, case.requests, trials)
        journal = copies.run(case.plan, day + timedelta(days=366)).journal
        assert journal is not None
        entries = journal[(journal["request"] == TRIAL) & (journal["premium_due_after"] > 0)]
        billed = np.full(len(trials), wanted)
        billed[copies.copy_of(entries["contract"].to_numpy())] = entries["premium_due_after"]
        if (premiums == (premiums := round_cents(premiums * wanted / billed))).all():
            break
    return trials


def instalments_a_year(case: Case, day: Date, asked: Any = None) -> int:
    """As `asked`, or as last agreed. After a single premium, later ones are paid yearly."""
    own, requests = case.contract.iloc[0], case.requests.sort_values("date")
    earlier = (requests["contract"] == own["number"]) & (requests["date"] <= pd.Timestamp(day))
    first = 1 if is_single_premium(own["premium_term"], own["term"]) else own["frequency"]
    counts = pd.to_numeric(pd.Series([first, *requests["frequency"][earlier], asked]), "coerce")
    return int(counts.dropna().iloc[-1])


def _by_every_method(case: Case, trials: list[pd.DataFrame], day: Date) -> WhatIf:
    copies = Copies(case.contracts, case.requests, trials)
    result = copies.run(case.plan, day + timedelta(days=366))
    assert result.journal is not None and result.candidates is not None
    refusals = [refusal for refusal in result.refusals if refusal.request in (TRIAL, None)]
    entries = result.journal[result.journal["request"] == TRIAL]
    if entries.empty:
        raise _refused(refusals, case, day)
    by_copy = entries.set_index(copies.copy_of(entries["contract"].to_numpy()))
    methods = by_copy[_FIGURES].reindex(range(len(trials))).astype({"shift": "Int64"})
    reasons = {copies.copy_of(refusal.contract): refusal.problem for refusal in refusals}
    methods["refused"], methods["refund"] = pd.Series(reasons, dtype="str"), by_copy["refund"]
    methods["premium_due_after_dynamic"] = _after_dynamic(result.journal, entries, copies)
    methods.insert(0, "method", [*METHODS, NO_METHOD])
    # A trial that went another way than its own only repeats that one's row.
    used = by_copy["method"].fillna(NO_METHOD).reindex(methods.index)
    methods = methods[
        (used == methods["method"]) | (used.isna() & (methods["method"] != NO_METHOD))
    ]
    shifts = result.candidates[result.candidates["request"] == TRIAL]
    shifts = shifts.drop(columns=["contract", "request"]).reset_index(drop=True)
    offered = methods["method"][methods["refused"].isna()]
    possible = {
        str(method): trials[copy] for copy, method in zip(offered.index, offered, strict=True)
    }
    methods = methods.reset_index(drop=True)
    void = (Fault(f"Method {', '.join(own)}: {it}") for own, it in made_void(case, possible))
    # What concerns only one listed event was told when that was booked.
    remarks = [it for it in result.warnings if it.request in (TRIAL, None) or it.count > 1]
    return WhatIf(methods, shifts, (*case.warnings, *remarks, *void))


def _after_dynamic(journal: pd.DataFrame, tried: pd.DataFrame, copies: Copies) -> pd.Series:
    """By copy: the bill after an increase that follows the trial's entry on its day."""
    day = ["contract", "effective"]
    last = journal.drop_duplicates(day, keep="last").merge(tried[day])
    raised = last[last["kind"] == "dynamic"]
    return raised["premium_due_after"].set_axis(copies.copy_of(raised["contract"].to_numpy()))


def _in_tariffs(case: Case, day: Date, kind: str, change: dict[str, Any]) -> WhatIf:
    plan, own, contracts, requests, _ = case
    named = change.get("tariff")
    if kind in RESTS:
        asked = _request(case, day, kind, change)
    elif kind == "change" and not named and any(change.get(it) is not None for it in CHANGEABLE):
        held = tariffs_held(plan, contracts, requests, day)[own["number"].item()]
        asked = _request(case, day, kind, change).assign(tariff=held)
    else:
        # Without a tariff the other arguments are checked with the contract's own.
        kind = "tariff_change"
        asked = _request(case, day, kind, change | {"tariff": named or own["tariff"].iloc[0]})
        if not named:
            targets = open_tariffs(plan, contracts, requests, day)
            asked = asked.drop(columns="tariff").merge(targets, on="contract")
    quotes, refusals, remarks = tariff_changes(plan, contracts, requests, asked, day, kind)
    if quotes.empty and refusals:
        raise _refused([refusal for _, refusal in refusals], case, day)
    if quotes.empty and kind in RESTS:
        problem = "The contract is not dormant or suspended"
        raise InputError(Fault(problem, "Give an earlier date", field="date"))
    if quotes.empty:
        problem = "No other tariff of the same kind of cover is open to this contract"
        raise InputError(Fault(problem, "Add one, or name a tariff", field="tariff"))
    passed_over = [Fault(f"{name} is left out: {it.problem}") for name, it in refusals if name]
    doubts = [
        Fault(f"{name}: {it.problem}" if name else it.problem, it.remedy) for name, it in remarks
    ]
    trials = {
        name: asked if kind in RESTS else asked[asked["tariff"] == name]
        for name in quotes["tariff"]
    }
    doubts += [Fault(f"{', '.join(own)}: {it}") for own, it in made_void(case, trials)]
    warnings = tuple(
        dict.fromkeys([*case.warnings, *passed_over, *doubts, *_of_shorter_cover(case, quotes)])
    )
    return WhatIf(pd.DataFrame(), pd.DataFrame(), warnings, quotes.drop(columns="contract"))


def _of_shorter_cover(case: Case, quotes: pd.DataFrame) -> Iterator[Fault]:
    """A tariff that ends sooner is cheaper for that reason alone."""
    tariffs, (own, sex) = versions_on(case.plan, Date.min), case.contract[["tariff", "sex"]].iloc[0]
    for name in quotes["tariff"]:
        if tariffs[name].ends_sooner(tariffs[own], sex):
            end = tariffs[name].bases(sex).ages.stop
            yield Fault(f"{name}: Cover ends at age {end}, sooner than in {own}")
