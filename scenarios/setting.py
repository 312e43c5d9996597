"""What a scenario starts from: its table [run], and the history that it reads or is news for."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from ..contracts.faults import Fault, Findings, InputError
from ..events.plan import Plan
from .model.document import MISSING_KEY
from .model.parsing import Parser
from .model.run import RunModel
from .model.top_level import ScenarioModel
from .portfolio.business import Find, StoredBook
from .portfolio.listing import InlineListing, Listing, listing_of
from .portfolio.settings import listings_of
from .portfolio.takeover import first_of

Rows: TypeAlias = str | Path | pd.DataFrame
# Opens the history at a path or URL, as it stands on one day and was known on another.
ReadHistory: TypeAlias = Callable[[str, date, date | None], StoredBook]

_URL = re.compile(r"[\w+]{2,}://")


class NewsFor(NamedTuple):
    """A history into which a scenario is to be booked."""

    plan: Plan
    find: Find


class Setting(Parser):
    def __init__(
        self, path: Path, read_history: ReadHistory | None, news_for: NewsFor | None
    ) -> None:
        super().__init__(path)
        self.news_for = news_for
        self.given = self.document.salvage(ScenarioModel, self.document.content, "", self.findings)
        self.run = self.document.salvage(RunModel, self.given.run, "run", self.findings)
        self.start = self._start()
        self.history = self._history(read_history)
        self.stored = self.history.plan if self.history else self._left_out()

    def _start(self) -> date | None:
        run = self.run
        if run.start is None:
            return None
        takeovers = [model.in_force_on for model in run.portfolio]
        # Beside a day of valuation, 31 December means 1 January here too.
        start = first_of(run.start) if run.history or any(takeovers) else run.start.replace(day=1)
        if run.until and run.until < (first := max(start, run.start)):
            self.refuse("run.until", f"This is before from = {first}", "Correct one of them")
        if start < run.start:
            self.files.warn("run.from", f"A run begins on the first of a month: moved to {start}")
        if (
            takeovers
            and not run.history
            and all(day and start < first_of(day) for day in takeovers)
        ):
            problem = "This is before in_force_on, so the contracts taken over count as new"
            self.files.warn("run.from", problem, "Leave it out to begin with the takeover")
        return start

    def _history(self, read_history: ReadHistory | None) -> StoredBook | None:
        """Without it nothing else can be checked, so its faults end the loading."""
        if (store := self.run.history) is None:
            if self.run.known_at and "history" not in self.given.run:
                problem = "Only a history can be read as it was known on a day"
                self.refuse("run.known_at", problem, "Give `history` too, or leave this out")
            return None
        if read_history is None:
            remedy = "Use a scenario that states its tariffs and contracts itself"
            self.refuse("run.history", "This command takes no scenario with `history`", remedy)
        elif self.start is None:
            problem = "A scenario that reads a history needs the day from which to project it"
            self.refuse("run.history", problem, "Give `from` under [run]")
        else:
            try:
                place = store if _URL.match(store) else str(self.files.path(store, "run.history"))
                history = read_history(place, self.start, self.run.known_at)
            except InputError as error:
                self.findings.absorb(error)
            else:
                states_timing = "timing" in self.run.model_fields_set
                if states_timing and self.run.timing != history.plan.timing:
                    problem = f'The history has the timing "{history.plan.timing}"'
                    self.refuse("run.timing", problem, "Leave it out")
                return history
        raise self.all_faults()

    def _left_out(self) -> Plan:
        """What the file need not state, since the history that it is booked into has it."""
        if self.news_for is None:
            return Plan((), timing=self.run.timing, maximum_premiums=())
        had, own = self.news_for.plan, self.given.tariffs
        return Plan(
            tariffs=tuple(it for it in had.tariffs if it.name not in own),
            revisions=tuple(
                it for it in had.revisions if it.tariff.name not in own and it.cause != "review"
            ),
            timing=self.run.timing if "timing" in self.run.model_fields_set else had.timing,
            # A whole scenario without `until` runs to the end; mere news leave the end alone.
            until=None if own else had.until,
            maximum_premiums=had.maximum_premiums,
        )

    def overridden(self, overrides: dict[str, Any]) -> RunModel:
        given = {key: value for key, value in overrides.items() if value is not None}
        own = Findings()
        stated = self.document.salvage(RunModel, given, "", own).stated()
        self.findings.absorb(InputError(replace(fault, file="") for fault in own.faults))
        # The file's paths belong to the file's mode.
        dropped = {"paths": 1} if stated.get("mode", "stochastic") != "stochastic" else {}
        run = self.run.model_copy(update=dropped | stated)
        if run.paths > 1 and run.mode != "stochastic" and not own.faults:
            problem = "Only a stochastic run has several paths"
            self.refuse("run.paths", problem, 'Set mode = "stochastic", or leave paths out')
        return run

    def business_year(self) -> bool:
        """A projection from a history goes on with that history's kind of year."""
        wanted = self.run.business_year
        if wanted and self.stored.timing != "monthly":
            remedy = 'Set timing = "monthly" under [run]'
            if self.history:
                remedy = f"Leave it out, or take the history's stock over. {remedy} there"
            self.refuse("run.business_year", "A business year needs monthly timing", remedy)
        return self.stored.business_year if wanted is None else wanted

    def listings(self, run_key: str, entries_key: str, replacement: Rows | None) -> list[Listing]:
        # The first release would have refused a scenario with one of these.
        is_current = bool(
            {"timing", "history"} & self.given.run.keys()
            or any(model.in_force_on for model in self.run.portfolio)
            or self.given.person_limits
            or self.stored.timing == "monthly"
        )
        if isinstance(replacement, pd.DataFrame) and replacement.empty:
            return []
        if isinstance(replacement, str | Path):
            self.files.used[str(replacement)] = Path(replacement)
        if replacement is not None:
            return [listing_of(replacement, run_key, is_current)]
        models = getattr(self.run, run_key)
        listings = listings_of(models, run_key, self.document, self.files, is_current)
        if entries := getattr(self.given, entries_key):
            listings.append(InlineListing(self.document, entries_key, entries))
        return listings

    def all_faults(self) -> InputError:
        found = map(self._of_partial_tariff, self.findings.faults)
        faults = dict.fromkeys(map(self.document.located, found))
        own = [fault for fault in faults if fault.file == str(self.document.path)]
        own.sort(key=lambda fault: fault.row or 0)
        return InputError(dict.fromkeys([*own, *faults]), self.findings.unlisted)

    def _of_partial_tariff(self, fault: Fault) -> Fault:
        """News may leave a stored tariff out, so one would expect that of its keys too."""
        stored = self.news_for.plan.tariff_names if self.news_for else ()
        table = fault.field.rpartition(".")[0]
        if fault.problem != MISSING_KEY or table not in [f"tariffs.{name}" for name in stored]:
            return fault
        remedy = (
            "A stored tariff that is named must be stated whole, even for a new declaration. "
            "Copy its table from the scenario, and add the news to it"
        )
        return replace(fault, remedy=remedy)
