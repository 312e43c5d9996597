"""Find everything that is wrong with a scenario, and all that a run would warn of."""

from dataclasses import asdict, fields, replace
from pathlib import Path

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...events.books import Keep
from ..engine.revisions import RevisedPlan
from ..projection.checking import Rows
from ..projection.simulation import Machines, Simulation
from ..projection.stored_book import load_scenario


def check(scenario: Path | str, *, portfolio: Rows = None, events: Rows = None) -> pd.DataFrame:
    """One row for each fault and warning; `severity` tells them apart."""
    return as_frame(examine(scenario, portfolio, events))


def as_frame(findings: Findings) -> pd.DataFrame:
    rows = [{"severity": "fault", **asdict(fault)} for fault in findings.faults]
    rows += [{"severity": "warning", **asdict(warning)} for warning in findings.warnings]
    columns = ["severity", *(field.name for field in fields(Fault))]
    return pd.DataFrame(rows, columns=columns).astype({"row": "Int64"})


def examine(path: Path | str, portfolio: Rows = None, events: Rows = None) -> Findings:
    """Run the first path, and keep nothing but the findings."""
    findings = Findings()
    try:
        scenario = replace(load_scenario(path, portfolio=portfolio, events=events), paths=1)
        findings, revised = scenario.findings, RevisedPlan(scenario)
        if scenario.has_portfolio:
            simulation = Simulation(scenario, revised, Keep.TOTALS)
            simulation.carry_out(Machines())
            if not findings.faults:
                simulation.results("none")
    except InputError as error:
        findings.absorb(error)
    return findings
