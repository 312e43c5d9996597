"""A run's results, from its history or from a result folder that has none."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...tables.location import Store, locate
from ..history import open_history
from ..projection.result_folder import HISTORY, read_results
from ..projection.results import Results
from ..projection.totals import Projection
from ..spreadsheet_text import as_plain_text


def results_of(store: Store) -> Results:
    """The history comes first, since a CSV file may have been saved over."""
    if (results := results_without_history(store)) is not None:
        return results
    with open_history(store) as history:
        return history.results()


def results_without_history(store: Store) -> Results | None:
    """None unless the store is a result folder that holds no history."""
    file = locate(store).path
    if file is None or file.name != HISTORY or file.exists():
        return None
    try:
        results = read_results(file.parent)
        if results is None:
            return None
        tables = {name: _as_given(table) for name, table in results.tables.items()}
        return replace(results, projection=_as_given(_typed(results.projection)), tables=tables)
    except (ValueError, TypeError, KeyError):
        raise _altered(file.parent) from None


def _typed(projection: pd.DataFrame) -> pd.DataFrame:
    types = Projection([], 1, business_year="result" in projection).frame().dtypes
    return projection[types.index].astype(types.to_dict())


def _as_given(table: pd.DataFrame) -> pd.DataFrame:
    """Without the apostrophe that keeps a tariff's name from being a formula in a CSV file."""
    if "tariff" not in table:
        return table
    bare = table[["tariff"]].assign(tariff=table["tariff"].str.removeprefix("'"))
    was_guarded = as_plain_text(bare)["tariff"] == table["tariff"]
    return table.assign(tariff=bare["tariff"].where(was_guarded, table["tariff"]))


def _altered(folder: Path) -> InputError:
    problem = "The files here are no longer as the run wrote them; Excel may have saved over one"
    return InputError(Fault(problem, "Run the scenario again", str(folder)))
