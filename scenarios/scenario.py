"""A scenario as it is run: its plan, and its contracts with their events."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..contracts.faults import Fault, Findings
from ..contracts.health.tariff import PersonLimit
from ..events.books import Refusal
from ..events.plan import Plan
from .model.curves import Curve
from .model.files import Files
from .model.health_adjustments import Adjustment
from .model.health_limits import RfbModel
from .model.life_rfb import LifeBook
from .portfolio.business import Business, Find, StoredBook
from .portfolio.census import Census
from .portfolio.shares import Shares


@dataclass(frozen=True)
class Scenario:
    """What `load_scenario` gives. Portfolio and events are checked as `chunks` reads them."""

    path: Path
    plan: Plan  # with no revisions but its history's
    paths: int
    adjustments: tuple[Adjustment, ...]
    person_limits: Mapping[date, PersonLimit]
    rfb: RfbModel | None
    life_books: tuple[LifeBook, ...]
    curve: Curve | None
    insurer: str
    insurer_address: tuple[str, ...]
    variants: tuple[str, ...]
    variant: str  # "" is the scenario itself
    findings: Findings  # the warnings so far
    extract_settings: list[dict[str, Any]]  # for `read_extract`
    in_force_on: date | None  # the first that the settings of a portfolio file give
    _files: Files = field(repr=False)
    _business: Business = field(repr=False)

    @cached_property
    def inputs(self) -> dict[str, str]:
        """Each file, as the scenario names it, and its SHA-256."""
        return self._files.digests()

    @property
    def history(self) -> StoredBook | None:
        return self._business.history

    @property
    def has_portfolio(self) -> bool:
        return bool(self._business.portfolio.listings or self.history)

    @property
    def estimated_contracts(self) -> int:
        own = sum(listing.estimated_rows() for listing in self._business.portfolio.listings)
        return own + (self.history.size if self.history else 0)

    def chunks(
        self, findings: Findings, personal: bool = True
    ) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Contracts with their requests. Rows with a fault go to `findings` and are left out.

        Without `personal`, the names and addresses of a file are checked but not kept.
        """
        census, is_empty = Census(self.plan, self.adjustments), True
        for contracts, requests in self._business.chunks(findings, personal):
            if contracts["number"].iat[0] >= self._business.first_contract:
                census.count(contracts)
            is_empty = False
            yield contracts, requests
        for warning in census.warnings(str(self.path)):
            findings.warn(warning)
        if is_empty and not findings.faults:
            remedy = "Name a file with contracts here, or add [[contracts]]"
            if self.estimated_contracts:
                remedy = "Every row is passed over: check status, count, ends and `only`"
            findings.add(self._files.fault("run.portfolio", "There are no contracts", remedy))

    def shares(self, findings: Findings) -> Shares:
        """In place of `chunks`, for workers that read the portfolio themselves."""
        return Shares(self._business, Census(self.plan, self.adjustments), self.path, findings)

    def offered(
        self, findings: Findings, find: Find, lines: Mapping[str, str]
    ) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """For `update`: its own contracts, then those of a history that only its events name.

        `lines` are those of the history's tariffs."""
        return self._business.offered(findings, find, lines)

    def missing_column(self, refusal: Refusal) -> Fault | None:
        """The one fault behind all refusals of this kind, where the file lacks their column."""
        return self._business.missing_column(refusal)

    def fault_of(self, refusal: Refusal, contracts: pd.DataFrame, requests: pd.DataFrame) -> Fault:
        """Where the contract or request stands that the engine has refused."""
        return self._business.fault_of(refusal, contracts, requests)
