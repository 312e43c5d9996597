"""Premiums for new business: one contract, a tariff book, or the year-by-year values.

A line quotes in `NAME_quotes.py`, which offers `quote(scenario, tariff, applicants, view)` and its
`VIEWS` among "book", "values" and "model_calculation".
"""

from collections.abc import Iterable
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...contracts.line import Trait
from ...contracts.lines import LINES
from ...events.inputs import contract_frame
from ...events.plan import Plan
from ...scenarios.model.fields import suggestion
from ...scenarios.portfolio.contracts import Portfolio
from ...scenarios.portfolio.listing import Listing
from ..arguments import Day, as_ages, as_day
from .trials import load_tariffs


def quote(
    scenario: Path | str,
    tariff: str,
    entry_age: int | str | Iterable[int],
    *,
    sex: str | None = None,
    term: int | None = None,
    premium_term: int | None = None,
    sum_insured: float | None = None,
    premium: float | None = None,
    frequency: int = 1,
    start: Day | None = None,
    values: bool = False,
    second_entry_age: int | None = None,
    second_sex: str | None = None,
    model_calculation: bool = False,
    waiting_months: int | None = None,
    benefit_end_age: int | None = None,
    funds: str | None = None,
    annuity_factor: float | None = None,
    units: float | str | None = None,
) -> pd.DataFrame:
    """One row for each entry age, or with `values` one for each policy year.

    `start` (default: the run's `from`, or else today) settles the birth year for generational
    tables, the five-year floor and a health tariff's version. `model_calculation` gives a life
    contract's maturity benefit at the three legal rates. `attrs["warnings"]` has the warnings.
    """
    loaded = load_tariffs(scenario)
    plan, findings = loaded.plan, Findings()
    if tariff not in plan.tariff_names:
        remedy = suggestion(tariff, plan.tariff_names)
        findings.add(
            Fault("There is no such tariff", remedy, str(scenario), None, "tariff", tariff)
        )
        findings.raise_faults()
    ages = as_ages(entry_age, "entry_age")
    start = as_day(start or plan.start or date.today(), "start")
    rows = {
        "id": [str(position) for position in range(len(ages))],
        "tariff": tariff,
        "start": start,
        "entry_age": ages,
        "sex": sex,
        "term": term,
        "premium_term": premium_term,
        "sum_insured": sum_insured,
        "premium": premium,
        "frequency": frequency,
    }
    # Portfolio columns that not every line has
    of_some = {"second_entry_age": second_entry_age, "second_sex": second_sex}
    of_some |= {"waiting_months": waiting_months, "benefit_end_age": benefit_end_age}
    of_some |= {"funds": funds, "annuity_factor": annuity_factor, "units": units}
    rows |= {name: value for name, value in of_some.items() if value is not None}
    chosen = plan.tariffs[plan.tariff_names.index(tariff)]
    if values and model_calculation:
        _refuse({"values": True}, "The model calculation has no values year by year")
    view = "model_calculation" if model_calculation else "values" if values else "book"
    line = LINES[chosen.line]
    quotes = import_module(f".{line.name}_quotes", __package__)
    unfit = {name: it for name, it in of_some.items() if name not in line.columns.of_portfolio}
    problem = "This is for life tariffs" if line.business != "life" else "This product has none"
    _refuse(unfit | {view: view not in quotes.VIEWS}, problem)
    applicants = _checked(pd.DataFrame(rows, dtype=object), tariff, line.name, plan)
    quoted = quotes.quote(loaded, chosen, applicants, view)
    of_scenario = [each for each in loaded.findings.warnings if _concerns(each, tariff, plan)]
    quoted.attrs["warnings"] = tuple(map(str, [*of_scenario, *quoted.attrs.get("warnings", ())]))
    return quoted


def _refuse(arguments: dict[str, Any], problem: str) -> None:
    """Those of the arguments that are given."""
    given = [name for name, value in arguments.items() if value is not None and value is not False]
    if given:
        raise InputError(Fault(problem, "Leave it out", field=name) for name in given)


def _concerns(warning: Fault, tariff: str, plan: Plan) -> bool:
    """What is said of the run, of its assumptions or of another life tariff does not."""
    apart = {*plan.tariff_names} - {tariff, *plan.names_having(Trait.ADJUSTMENTS)}
    others = (f"tariffs.{name}." for name in apart)
    return not f"{warning.field}.".startswith(
        ("run.", "assumptions.", "variants.", "rfb.", *others)
    )


def _checked(rows: pd.DataFrame, tariff: str, line: str, plan: Plan) -> pd.DataFrame:
    """The arguments pass the same checks as a portfolio's rows."""
    found = Findings()
    chunks = list(Portfolio([Listing("", rows)], {tariff: line}, plan).read(found))
    Findings(without_place(found.faults)).raise_faults()
    return chunks[0] if chunks else contract_frame({})


def without_place(faults: Iterable[Fault]) -> list[Fault]:
    """For arguments that were checked as if they were rows of a file."""
    return list({Fault(f.problem, f.remedy, field=f.field, value=f.value): None for f in faults})
