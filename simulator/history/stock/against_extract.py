"""The stock against the old system's extract of the same day."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ....contracts.money import round_cents
from ....contracts.months import months_of
from ....events.inputs import contract_frame, stated
from ..stored import History
from .in_force import Stock, values_in

_TEXTS = ("tariff", "status")
_AMOUNTS = """
    sum_insured premium reserve premiums_paid arrears surplus_account bonus_sum old_age_fund
    surcharge_amount
""".split()  # noqa: SIM905
_COLUMNS = {
    "contract": "str",
    "row": "Int64",
    "field": "str",
    "given": "object",
    "own": "object",
    "difference": "float64",
}
# Many systems call every contract paying that was never converted.
_COUNT_AS_PAYING = ("premium_free", "in_payment")


def compared_columns(chunks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """As much of an extract as `differences` needs."""
    names = ["id", "row", "reserve_date", *_TEXTS, *_AMOUNTS]
    parts = [chunk.filter(names) for chunk in chunks] or [contract_frame({}).filter(names)]
    extract = pd.concat(parts, ignore_index=True)
    # An extract without this column reads as one with funds of 0.
    return extract if extract["old_age_fund"].any() else extract.drop(columns="old_age_fund")


def differences(
    history: History, stock: Stock, extract: pd.DataFrame, month: int, tolerance: float
) -> pd.DataFrame:
    """One row for each figure that differs, and for each contract that one of the two lacks."""
    ids, is_met = pd.Index(extract["id"]), np.zeros(len(extract), bool)
    found = [pd.DataFrame(columns=list(_COLUMNS))]
    for own in stock.pieces():
        places = ids.get_indexer(pd.Index(own["contract"]))
        lacking = {"field": "contract", "given": "missing", "own": "in force"}
        found.append(pd.DataFrame({"contract": own["contract"][places < 0], **lacking}))
        own, places = own[places >= 0].reset_index(drop=True), places[places >= 0]
        given, is_met[places] = extract.take(places).reset_index(drop=True), True
        own = own.assign(reserve=_reserves_on_their_days(history, own, given, month))
        found += _differing(own, given, tolerance)
    extra = extract[~is_met]
    lacking = {"field": "contract", "given": "in force", "own": "missing"}
    found.append(pd.DataFrame({"contract": extra["id"], "row": extra["row"], **lacking}))
    table = pd.concat([part.reindex(columns=list(_COLUMNS)).astype(_COLUMNS) for part in found])
    return table.sort_values("row", kind="stable", ignore_index=True)


def _reserves_on_their_days(
    history: History, own: pd.DataFrame, given: pd.DataFrame, month: int
) -> pd.Series:
    """Some systems give the last anniversary's reserve. Before our history there is none."""
    days, reserves = stated(given, "reserve_date").dropna(), own["reserve"].copy()
    months = pd.Series(months_of(days.to_numpy()), days.index)
    for other in sorted(set(months.tolist()) - {month}):
        ids = own["contract"][months.index[months == other]]
        then = values_in(history, history.find(ids), other).set_index("contract")["reserve"]
        reserves[ids.index] = ids.map(then)
    return reserves


def _differing(own: pd.DataFrame, given: pd.DataFrame, tolerance: float) -> Iterator[pd.DataFrame]:
    def listed(name: str, rows: pd.Series, **values: pd.Series) -> pd.DataFrame:
        place = {"contract": given["id"], "row": given["row"]}
        return pd.DataFrame({**place, "field": name, **values})[rows]

    for name in given.columns.intersection([*_TEXTS]):
        theirs, ours = given[name].astype("str"), own[name]
        alike = (theirs == ours) | ((theirs == "paying") & ours.isin(_COUNT_AS_PAYING))
        yield listed(name, theirs.notna() & ~alike, given=theirs, own=ours)
    for name in given.columns.intersection([*_AMOUNTS]):
        theirs = pd.Series(round_cents(given[name].to_numpy(float)))
        ours = own[name] if name in own else pd.Series(np.nan, own.index)
        ours = pd.Series(round_cents(ours.to_numpy(float)))
        # What we do not know, such as premiums paid before the takeover, is no difference.
        gap = pd.Series(round_cents((theirs - ours).to_numpy()))
        beyond = gap.abs() > tolerance + 1e-9
        if name == "reserve":
            beyond |= theirs.notna() & ours.isna()
        yield listed(name, beyond, given=theirs, own=ours, difference=gap)
