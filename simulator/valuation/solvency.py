"""One pass over a scenario's portfolio, and the tables that follow from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.law.solvency import MARGIN_OF_2027, margin_rule_on
from ...contracts.line import Trait
from ...contracts.months import month_of
from ...events.inputs import codes, rows_at
from ...scenarios import Scenario
from ...scenarios.model.tariffs import fitted_to_run
from ..engine.block import BlockResult
from ..engine.cohorts import first_months
from ..engine.execution import Block, carry_out_with, cut
from ..engine.successors import succeeding_tariffs
from ..projection.checking import Remarks, report, try_out
from ..projection.present_values import still_in_force, with_tariffs
from ..projection.simulation import Machines, Progress
from ..projection.totals import Projection
from .capital import Years, aggregated, run_off, with_lapse
from .losses import AMOUNTS, BlockValues, value_block
from .stresses import LOSSES

_NOT_THE_SCR = (
    "This is not the company's SCR. Outside are market, default and operational risk, "
    "reinsurance, the value of options and guarantees, and loss absorption by surplus and taxes."
)
_FORWARD_RATES = "Funds earn the curve's forward rates, as in a run with risk_free_funds = true."
_COUNTS = ("contracts_valued", "left_out_health", "left_out_later")
_SUMMARY = [
    *(name for name in AMOUNTS if name != "disability"),
    *("lapse", "underwriting_scr", "risk_margin", "risk_margin_2027", "disability", *_COUNTS),
]


@dataclass(frozen=True)
class Solvency:
    """Amounts are in euros. The notes say what they leave out."""

    date: date  # of the valuation
    summary: pd.DataFrame  # one row
    tariffs: pd.DataFrame  # the best estimate and each loss
    years: pd.DataFrame  # the requirement with which each year begins
    contracts: pd.DataFrame | None  # like `tariffs`; None unless they were to be kept
    run_off: pd.DataFrame  # each loss by year
    projection: pd.DataFrame  # of the valued contracts, without a stress or a business year
    warnings: tuple[str, ...]
    notes: tuple[str, ...]  # what a reader of the figures must be told


class Valuation:
    def __init__(self, scenario: Scenario, by_contract: bool) -> None:
        self._scenario, self._findings, self._by_contract = scenario, scenario.findings, by_contract
        # No cash flow of a life contract depends on health's adjustments or on the reference rate.
        # A business year would spread the costs over the months that they are paid for.
        plan = replace(scenario.plan, revisions=(), reference_rate=None, business_year=False)
        if scenario.curve is None:
            remedy = 'Give `discount` under [assumptions]: EIOPA\'s workbook, a file, or "3 %"'
            raise self._refusal("assumptions.discount", "A valuation needs a yield curve", remedy)
        # A best estimate agrees with the market.
        assumptions = tuple(replace(it, risk_free_funds=True) for it in plan.assumptions)
        self._plan = fitted_to_run(replace(plan, assumptions=assumptions))
        self._basic_rates = scenario.curve.basic_rates or plan.spot_rates
        self._projection = Projection(plan.tariff_names, 1)
        self._by_tariff = np.zeros((len(plan.tariffs), len(AMOUNTS)))
        self._is_used = np.zeros(len(plan.tariffs), bool)
        self._rows: list[pd.DataFrame] = []
        self._counts: dict[str, float] = dict.fromkeys(_COUNTS, 0.0)
        self._rows_done = 0

    def carry_out(self, machines: Machines, progress: Progress | None) -> Solvency:
        remarks = Remarks(self._scenario)
        total, blocks = self._scenario.estimated_contracts, self._blocks(machines.block_size)
        places = machines.workers, machines.scheduler
        valued = carry_out_with(value_block, self._plan, blocks, *places, total * len(LOSSES))
        for block, values in valued:
            frames = block.contracts, block.requests
            report(values.base.refusals, self._scenario, *frames, self._findings)
            remarks.add(values.base.warnings, block)
            if not self._findings.faults:
                self._refuse_cut_short(values.base)
                self._projection.add(values.base, block.paths)
                self._add(block.contracts, values)
            if progress:
                progress(self._rows_done, max(self._rows_done, total))
        remarks.hand_over(self._findings)
        self._findings.raise_faults()
        return self._results()

    def _blocks(self, block_size: int | None) -> Iterator[Block]:
        """After a first fault the rest is only checked, so that all are reported together."""
        plan, findings = self._plan, self._findings
        for contracts, requests in self._scenario.chunks(findings, personal=False):
            is_life = plan.having(Trait.LIFE_MODULE)[codes(contracts["tariff"], plan.tariff_names)]
            has_begun = first_months(contracts) <= month_of(plan.start or date.max)
            self._count("left_out_health", contracts["count"][~is_life])
            self._count("left_out_later", contracts["count"][is_life & ~has_begun])
            contracts = rows_at(contracts, np.flatnonzero(is_life & has_begun))
            requests = requests[requests["contract"].isin(contracts["number"])]
            if findings.faults:
                try_out(self._scenario, plan, contracts, requests, findings)
            else:
                yield from cut(plan, contracts, requests, block_rows=block_size)

    def _refuse_cut_short(self, base: BlockResult) -> None:
        if (plan := self._plan).until is None:
            return
        own = Projection(plan.tariff_names, 1)
        own.add(base, range(1))
        if len(still_in_force(own.left())):
            problem = f"Contracts are still in force on {plan.until}, and would be cut short"
            raise self._refusal("run.until", problem, "Leave it out to value their whole lives")

    def _add(self, contracts: pd.DataFrame, values: BlockValues) -> None:
        rows = np.flatnonzero(values.is_in_force)
        self._rows_done += len(contracts) - len(rows)
        contracts = with_tariffs(contracts, values.base.changed_tariffs, self._plan.tariff_names)
        contracts, amounts = rows_at(contracts, rows), values.amounts[rows]
        tariffs = codes(contracts["tariff"], self._plan.tariff_names)
        for sums, column in zip(self._by_tariff.T, amounts.T, strict=True):
            sums += np.bincount(tariffs, column, len(sums))
        self._is_used[tariffs] = True
        self._count("contracts_valued", contracts["count"])
        if self._by_contract:
            table = _tidied(pd.DataFrame(amounts, contracts["number"].to_numpy(), list(AMOUNTS)))
            table.insert(0, "contract", contracts["id"].array)
            self._rows.append(table.assign(tariff=contracts["tariff"].astype("str").array))

    def _count(self, column: str, counts: pd.Series) -> None:
        self._counts[column] += counts.sum()
        self._rows_done += len(counts)

    def _results(self) -> Solvency:
        start, projection = self._plan.start, self._projection.frame()
        if start is None or projection.empty or not self._is_used.any():
            problem = "No life contract is in force on the day of valuation"
            remedy = "Check `from` under [run]. Health contracts are not valued"
            raise self._refusal("run.from", problem, remedy)
        names = pd.Index(self._plan.tariff_names, dtype="str", name="tariff")
        tariffs = pd.DataFrame(self._by_tariff, names, list(AMOUNTS))[self._is_used]
        years = Years.of(start, projection["year"].nunique(), self._basic_rates)
        losses = with_lapse(run_off(self._where_they_run_off(tariffs), projection, years))
        losses["underwriting_scr"] = capital = aggregated(losses)
        summary = losses[:1].assign(
            best_estimate=tariffs["best_estimate"].sum(),
            risk_margin=years.risk_margin(capital, margin_rule_on(start)),
            risk_margin_2027=years.risk_margin(capital, MARGIN_OF_2027),
        )
        losses = _tidied(losses).reset_index()
        counts = {column: math.ceil(round(count, 6)) for column, count in self._counts.items()}
        return Solvency(
            start,
            _tidied(summary).assign(**counts)[_SUMMARY].reset_index(drop=True),
            _tidied(tariffs).reset_index(),
            losses[["year", "underwriting_scr"]],
            pd.concat(self._rows).sort_index(ignore_index=True) if self._by_contract else None,
            losses,
            projection,
            tuple(map(str, self._findings.warnings)),
            tuple(self._notes()),
        )

    def _notes(self) -> Iterator[str]:
        yield _NOT_THE_SCR
        stated, valued = self._scenario.plan.tariffs, self._plan.tariffs
        if any(stated[place] is not valued[place] for place in np.flatnonzero(self._is_used)):
            yield _FORWARD_RATES

    def _where_they_run_off(self, tariffs: pd.DataFrame) -> pd.DataFrame:
        """A fund's longevity risk lies in its annuity, which the payout tariff's rows show."""
        payouts = {name: it.name for name, it in succeeding_tariffs(self._plan).items()}
        longevity = tariffs["longevity"].rename(payouts).groupby(level=0, sort=False).sum()
        others = tariffs[list(LOSSES)].drop(columns="longevity")
        return pd.concat([others, longevity], axis=1).fillna(0.0)

    def _refusal(self, key: str, problem: str, remedy: str) -> InputError:
        return InputError(Fault(problem, remedy, str(self._scenario.path), field=key))


def _tidied(amounts: pd.DataFrame) -> pd.DataFrame:
    """Like a run's present values: without floating-point noise and negative zeros."""
    return amounts.round(6) + 0.0
