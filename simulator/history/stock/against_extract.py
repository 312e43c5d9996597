"""The stock against the old system's extract of the same day."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import pandas as pd

from ....contracts.faults import Fault, Findings
from ....contracts.money import round_cents
from ....contracts.months import first_day, months_of
from ....contracts.sexes import SEXES, UNSTATED
from ....events.books import Keep
from ....events.inputs import stated
from ..editions import named
from ..stored import History
from .in_force import Stock, month_valued, values_in
from .last_days import is_settled

# These must be equal, whatever the tolerance.
_TERMS = """
    tariff status start entry_age birth_date sex term premium_term frequency count
    second_entry_age second_birth_date second_sex waiting_months benefit_end_age rider_of
    disabled_since
""".split()  # noqa: SIM905
_BALANCES: Sequence[str] = """
    reserve premiums_paid arrears surplus_account bonus_sum old_age_fund
    late_charge surcharge_amount premiums_received surplus_accrued
""".split()  # noqa: SIM905
_AMOUNTS = ["sum_insured", "premium", *_BALANCES]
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


def compared_columns(extract: pd.DataFrame) -> list[str]:
    """Those in which it states anything. Without the column, its old-age funds read as 0."""
    names = [it for it in (*_TERMS, *_AMOUNTS) if it in extract and extract[it].notna().any()]
    return [it for it in names if it != "old_age_fund" or extract[it].any()]


def differences(
    history: History,
    stock: Stock,
    extract: pd.DataFrame,
    day: date,
    tolerance: float,
    findings: Findings,
) -> pd.DataFrame:
    """One row for each figure that differs, and for each contract that one of the two lacks."""
    ids, is_met = pd.Index(extract["id"]), np.zeros(len(extract), bool)
    found, compared = [pd.DataFrame(columns=list(_COLUMNS))], compared_columns(extract)
    ending: list[str] = []
    for own in stock.pieces():
        places = ids.get_indexer(pd.Index(own["contract"]))
        lacking = {"field": "contract", "given": "missing", "own": "in force"}
        found.append(pd.DataFrame({"contract": own["contract"][places < 0], **lacking}))
        own, places = own[places >= 0].reset_index(drop=True), places[places >= 0]
        given, is_met[places] = extract.take(places).reset_index(drop=True), True
        own = own.assign(reserve=_reserves_on_their_days(history, own, given, month_valued(day)))
        settled = is_settled(own)
        ending += own["contract"][settled].tolist()
        # Ours are the benefits that the books have paid, which no other system lists as balances.
        given.loc[settled, given.columns.intersection([*_BALANCES])] = np.nan
        own = own.reindex(columns=[*_TERMS, *_AMOUNTS, "stated_start"])
        own = own.fillna({"arrears": 0.0, "late_charge": 0.0})
        if "birth_date" in compared:  # where we have none, the age that it gives is compared
            by_birth = given["age_by_birth"].where(own["birth_date"].isna())
            given["entry_age"] = given["entry_age"].fillna(by_birth)
        if "surplus_accrued" in compared:  # a given 0 says that its account holds no such share
            left_out = own["surplus_accrued"].where(given["surplus_accrued"] == 0).fillna(0.0)
            for name in ("surplus_account", "surplus_accrued"):
                own[name] -= left_out
        found += _other_terms(own, given)
        found += _other_amounts(own, given, [it for it in compared if it in _AMOUNTS], tolerance)
    if ending:
        problem = "in the last days of the term, so only terms, sum and premium are compared"
        findings.warn(Fault(f"{named(ending)}: {problem}"))
    extra = extract[~is_met]
    for why, passed_over in _rightly_listed(history, extra["id"], day):
        if passed_over:
            findings.warn(Fault(f"{named(passed_over)}: {why}, and so passed over in the extract"))
            extra = extra[~extra["id"].isin(passed_over)]
    lacking = {"field": "contract", "given": "in force", "own": "missing"}
    found.append(pd.DataFrame({"contract": extra["id"], "row": extra["row"], **lacking}))
    table = pd.concat([part.reindex(columns=list(_COLUMNS)).astype(_COLUMNS) for part in found])
    return table.sort_values("row", kind="stable", ignore_index=True)


def _rightly_listed(history: History, ids: pd.Series, day: date) -> Iterator[tuple[str, list[str]]]:
    """Those of our contracts that the stock lacks and yet an extract of that day may have."""
    contracts, first = history.find(ids), first_day(month_valued(day))
    yield f"beginning after {day}", contracts["id"][contracts["start"] > pd.Timestamp(day)].tolist()
    if day <= first and len(contracts):
        journal = history.replay(contracts, Keep.JOURNAL, until=first).journal
        assert journal is not None
        # A death is booked on the next first, but has happened before.
        ends = journal[(journal["status"] == "ended") & (journal["kind"] != "death")]
        numbers = ends["contract"][ends["effective"] == pd.Timestamp(first)]
        yield f"ending on {first}", contracts["id"][contracts["number"].isin(numbers)].tolist()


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


def _other_terms(own: pd.DataFrame, given: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """What we do not know, such as a birth date beside an entry age, is no difference."""
    for name in (it for it in _TERMS if it in given):
        theirs, ours = given[name], own[name]
        if name == "sex":
            theirs = theirs.map(dict(enumerate(SEXES[:UNSTATED])))
        elif name == "start":  # a start within a month counts where both sides have one
            real = stated(given, "stated_start"), own["stated_start"].astype(ours.dtype)
            are_real = real[0].notna() & real[1].notna()
            theirs, ours = theirs.mask(are_real, real[0]), ours.mask(are_real, real[1])
        known = theirs.notna() & ours.notna()
        theirs, ours = theirs[known].astype(object), ours[known].astype(object)
        differs = (theirs != ours) & ~((theirs == "paying") & ours.isin(_COUNT_AS_PAYING))
        yield _listed(given, name, given=theirs[differs].map(_shown), own=ours[differs].map(_shown))


def _shown(term: object) -> str:
    if isinstance(term, pd.Timestamp):
        return str(term.date())
    return f"{term:.15g}" if isinstance(term, float) else str(term)


def _other_amounts(
    own: pd.DataFrame, given: pd.DataFrame, names: list[str], tolerance: float
) -> Iterator[pd.DataFrame]:
    for name in names:
        theirs, ours = (pd.Series(round_cents(it[name].to_numpy(float))) for it in (given, own))
        # What we do not know, such as premiums paid before the takeover, is no difference.
        gap = pd.Series(round_cents((theirs - ours).to_numpy()))
        beyond = gap.abs() > tolerance + 1e-9
        if name == "reserve":
            beyond |= theirs.notna() & ours.isna()
        yield _listed(given, name, given=theirs[beyond], own=ours[beyond], difference=gap[beyond])


def _listed(extract: pd.DataFrame, name: str, **values: pd.Series) -> pd.DataFrame:
    rows = pd.DataFrame(values)
    places = extract.loc[rows.index]
    return rows.assign(contract=places["id"], row=places["row"], field=name)
