"""`zillmer triggers` as a call."""

from collections.abc import Mapping
from datetime import date as Date
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from ...contracts.bases.mortality import Mortality
from ...contracts.faults import Fault, Findings, InputError
from ...scenarios.model.fields import suggestion
from ...scenarios.model.files import Files
from ...scenarios.model.health_bases import period_table
from ...scenarios.model.mortality import MortalityModel
from ...scenarios.portfolio.health_claims import CLAIMS_COLUMNS, Observed
from ...scenarios.portfolio.listing import Listing
from ...scenarios.reading import Source
from ..arguments import Day, as_day
from ..engine.versions import versions_on
from ..pricing.trials import load_tariffs
from ..pricing.trigger_factors import claims_by_age, trigger_factors
from ..reports.page import write_page
from ..reports.trigger_page import trigger_page
from ..translation import Wording

_MOST_SMOOTHING = 10**12
_NAMING = '--columns "{0}={1}" (in Python, columns={{"{0}": "{1}"}})'


def triggers(
    scenario: Path | str,
    observed: Path | str | pd.DataFrame | None = None,
    *,
    mortality: Path | str | Mapping[str, Any] | None = None,
    date: Day | None = None,
    out: Path | str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    lang: str = "en",
    by_age: bool = False,
    smoothing: float | None = None,
) -> pd.DataFrame:
    """The trigger factors of each health tariff and observation unit; `attrs` has the `warnings`.

    `mortality` is a table's name, a file, or the keys that a scenario's `mortality` takes. `date`
    picks the tariffs' versions. `sheet`, `decimal`, `encoding` and `columns` are for `observed`.
    With `out`, the factors are also written as an HTML page, in the language `lang`.
    `by_age` returns the claims per head of each age instead, and charts them on the page.
    `smoothing` is the λ of Whittaker's method for them.
    """
    say = Wording(lang)
    if observed is None and mortality is None:
        remedy = "Give observed claims, a mortality table, or both"
        raise InputError(Fault("There is nothing to compare", remedy, field="observed"))
    _check_by_age(by_age, smoothing, observed is not None)
    day = None if date is None else as_day(date, "date")
    loaded = load_tariffs(scenario)
    if not (tariffs := versions_on(loaded.plan, Date.min)):
        raise InputError(Fault("There is no health tariff", "Add one", str(scenario)))
    claims = None
    if observed is not None:
        frame = observed if isinstance(observed, pd.DataFrame) else None
        path = Path("observed" if isinstance(observed, pd.DataFrame) else observed)
        for name in (name for name in columns or () if name not in CLAIMS_COLUMNS):
            remedy = suggestion(name, CLAIMS_COLUMNS)
            raise InputError(Fault("There is no such column", remedy, field="columns", value=name))
        source = Source(
            path, sheet, columns or {}, decimal, encoding=encoding, frame=frame, naming=_NAMING
        )
        claims = Observed(Listing(str(path), source), tariffs, loaded.findings)
    table = None if mortality is None else _table(mortality, loaded.findings)
    factors = trigger_factors(loaded, claims, table, day)
    factors.attrs["warnings"] = tuple(map(str, loaded.findings.warnings))
    ages = claims_by_age(loaded, claims, day, smoothing or 0.0) if by_age and claims else None
    if out is not None:
        page = trigger_page(factors, loaded.path.name, table.name if table else "", ages)
        write_page(say.page(page), out)
    if ages is None:
        return factors
    ages.attrs = factors.attrs
    return ages


def _check_by_age(by_age: bool, smoothing: float | None, has_claims: bool) -> None:
    if by_age and not has_claims:
        problem = "Claims by age need observed claims"
        raise InputError(Fault(problem, "Give --observed", field="by_age"))
    if smoothing is not None and not by_age:
        problem = "Only the claims by age are smoothed"
        raise InputError(Fault(problem, "Add --by-age, or leave this out", field="smoothing"))
    if smoothing is not None and not 0 <= smoothing <= _MOST_SMOOTHING:
        problem = f"This must be between 0 and {_MOST_SMOOTHING:,}"
        remedy = "Try the number of insured at one age, and then more for a smoother curve"
        raise InputError(Fault(problem, remedy, field="smoothing", value=f"{smoothing:g}"))


def _table(given: Path | str | Mapping[str, Any], findings: Findings) -> Mortality:
    """Files are named from the working directory."""
    if not isinstance(given, Mapping):
        path = Path(given)
        is_file = path.is_file() or path.suffix[1:].isalpha()
        given = {"file" if is_file else "table": str(given)}
    if "file" in given and not Path(given["file"]).is_file():
        problem, remedy = "There is no such file", "Correct the path, or see `zillmer tables`"
        if given.keys() & {"male", "female"}:
            remedy = "Correct the path. For a table's name, leave out male and female"
        raise InputError(Fault(problem, remedy, field="mortality", value=str(given["file"])))
    try:
        model = MortalityModel.model_validate(given)
    except ValidationError as error:
        raise InputError(
            Fault(
                it["msg"].removeprefix("Value error, "),
                field=".".join(["mortality", *map(str, it["loc"])]),
            )
            for it in error.errors()
        ) from None
    return period_table(model, "mortality", Files(Path(), findings))
