"""What a health contract would pay in other tariffs, with its reserve credited (VVG § 204)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Records
from ...contracts.health.changes import compare_with_book
from ...contracts.health.premiums import monthly_premium
from ...contracts.health.tariff import effective_from
from ...contracts.health.units import UnitVersions
from ...contracts.law import health as law
from ...contracts.money import round_cents
from ...events.books import Refusal, Remark
from ...events.inputs import stated, with_persons
from ...events.plan import Plan
from ..engine.revisions import units_on, versions_on
from .trials import TRIAL, Copies, run_listed

_MOST_ROWS = 50_000  # of the copies in one run
COLUMNS = """
    contract tariff effective instalment increase surcharge discount instalment_before
    instalment_due instalment_due_before reserve_before reserve_after charges to_old_age_fund
    basis_tariff
""".split()  # noqa: SIM905


class TariffChanges(NamedTuple):
    quotes: pd.DataFrame  # COLUMNS; by contract number, and the cheapest first
    refusals: list[tuple[str, Refusal]]  # each with the tariff that was asked for
    warnings: list[tuple[str, Remark]]


def tariff_changes(
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    asked: pd.DataFrame,
    day: date,
) -> TariffChanges:
    """Quote each row of `asked`: a `contract` number, a `tariff`, perhaps `conversion_months`.

    The instalment is the one billed from the day of effect, after that day's adjustments.
    """
    effective = effective_from(day, plan.timing)
    versions, requests = units_on(plan, effective), _without_later_changes(requests, day)
    asked = asked.assign(date=pd.Timestamp(day), kind="tariff_change")
    parts, refusals, warnings = (
        list[pd.DataFrame](),
        list[tuple[str, Refusal]](),
        list[tuple[str, Remark]](),
    )
    for trials in _batches(asked):
        copies = Copies(contracts, requests, trials)
        result = copies.run(plan, effective)
        assert result.journal is not None
        names = [trial["tariff"].iloc[0] for trial in trials]
        refused = (it for it in result.refusals if it.request in (TRIAL, None))
        refusals += [(names[copies.copy_of(it.contract)], it) for it in refused]
        remarks = (it for it in result.warnings if it.request == TRIAL)
        warnings += [(names[copies.copy_of(it.contract)], it) for it in remarks]
        entries = _changes(result.journal)
        parts.append(entries.assign(contract=copies.original(entries["contract"])))
    if not sum(map(len, parts)):
        return TariffChanges(pd.DataFrame(columns=COLUMNS), refusals, warnings)
    quotes = _against_book(pd.concat(parts, ignore_index=True), contracts, versions, effective.year)
    quotes = quotes[COLUMNS].sort_values(["contract", "instalment", "tariff"], ignore_index=True)
    return TariffChanges(quotes, refusals, warnings)


def open_tariffs(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.DataFrame:
    """The `contract` numbers with each `tariff` into which they have the right to change.

    That is the same kind of cover (KVAV § 12), and never from unisex rates to rates by sex.
    """
    effective = effective_from(day, plan.timing)
    versions = versions_on(plan, effective)
    pairs = [
        (own.name, other.name)
        for own in versions.values()
        for other in versions.values()
        if other is not own and other.cover == own.cover and (own.needs_sex or not other.needs_sex)
    ]
    held = _tariffs_held(plan, contracts, _without_later_changes(requests, day), effective)
    found = held.merge(pd.DataFrame(pairs, columns=["held", "tariff"], dtype="str"), on="held")
    return found[["contract", "tariff"]]


def cheaper_tariffs(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.DataFrame:
    """What a notice must list from age 60 on (VVG-InfoV § 6 (2)), in COLUMNS.

    At most ten tariffs for each contract, and the Basistarif even where it is dearer.
    """
    ages = contracts["entry_age"] + day.year - contracts["start"].dt.year
    is_health = contracts["tariff"].isin(list(versions_on(plan, day)))
    contracts = contracts[is_health & (ages >= law.CHEAPER_TARIFFS_FROM)]
    if contracts.empty:
        return pd.DataFrame(columns=COLUMNS)
    asked = open_tariffs(plan, contracts, requests, day)
    quotes = tariff_changes(plan, contracts, requests, asked, day).quotes
    basis = quotes["basis_tariff"].astype(bool)
    cheaper = (quotes["increase"] < 0) & ~basis
    few = cheaper.groupby(quotes["contract"]).cumsum() <= law.MOST_CHEAPER_TARIFFS
    return quotes[basis | (cheaper & few)].reset_index(drop=True)


def _without_later_changes(requests: pd.DataFrame, day: date) -> pd.DataFrame:
    """They could take effect on the same day, and would then replace the change that is quoted."""
    return requests[requests["tariff"].isna() | (requests["date"] <= pd.Timestamp(day))]


def _tariffs_held(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.DataFrame:
    """Each `contract` with the tariff `held` on a day."""
    held = contracts.set_index("number")["tariff"].astype("str")
    may_move = contracts["number"].isin(requests["contract"][requests["tariff"].notna()])
    if may_move.any():
        journal = run_listed(plan, with_persons(contracts, may_move), requests, day).journal
        assert journal is not None
        held.update(journal.groupby("contract")["tariff"].last().astype("str"))
    return held.rename_axis("contract").reset_index(name="held")


def _batches(asked: pd.DataFrame) -> Iterator[list[pd.DataFrame]]:
    """One trial for each tariff, and so many of them together as one run should take."""
    batch: list[pd.DataFrame] = []
    for _, trial in asked.groupby("tariff", observed=True):
        batch.append(trial)
        if sum(map(len, batch)) >= _MOST_ROWS:
            yield batch
            batch = []
    if batch:
        yield batch


def _changes(journal: pd.DataFrame) -> pd.DataFrame:
    """The entries of the trials, with the premiums that hold when their day is over."""
    entries = journal[journal["request"] == TRIAL]
    last = journal.drop_duplicates("contract", keep="last").set_index("contract")
    last = last.loc[entries["contract"]]
    entries = entries.assign(
        tariff=entries["tariff"].astype("str"),
        instalment=monthly_premium(last["premium_after"].to_numpy()),
        instalment_due=monthly_premium(last["premium_due_after"].to_numpy()),
        instalment_before=monthly_premium(entries["premium_before"].to_numpy()),
        instalment_due_before=monthly_premium(entries["premium_due_before"].to_numpy()),
        to_old_age_fund=0.0 - entries["surplus"].clip(upper=0.0),
    )
    return entries[last["tariff"].astype("str").to_numpy() == entries["tariff"].to_numpy()]


def _against_book(
    quotes: pd.DataFrame, contracts: pd.DataFrame, versions: Mapping[str, UnitVersions], year: int
) -> pd.DataFrame:
    own = contracts.set_index("number", drop=False).loc[quotes["contract"]]
    sex, entered = own["sex"].to_numpy(), own["entry_age"].to_numpy()
    ages = entered + year - own["start"].dt.year.to_numpy()
    entered = np.fmax(entered, stated(own, "book_age").to_numpy()).astype(np.int64)
    units = stated(own, "units").fillna(1.0).to_numpy()
    at_entry, now = np.zeros(len(own)), np.zeros(len(own))
    for name, rows in quotes.groupby("tariff").indices.items():
        tariff, curves = versions[str(name)].first, versions[str(name)].curves
        # Whoever has moved up from an age group has that age as the entry age.
        starts = np.array([0, *tariff.age_groups])
        group_start = starts[np.searchsorted(starts, ages[rows], side="right") - 1]
        at_entry[rows] = _book(curves, sex[rows], np.maximum(entered[rows], group_start))
        now[rows] = _book(curves, sex[rows], ages[rows])
    compared = compare_with_book(
        quotes["instalment"],
        quotes["instalment_before"],
        monthly_premium(units * at_entry),
        monthly_premium(units * now),
    )
    named = {it.first.basis_tariff for it in versions.values()}
    return quotes.assign(
        **{name: round_cents(values) for name, values in compared._asdict().items()},
        basis_tariff=quotes["tariff"].isin(named),
    )


def _book(curves: Records, sex: np.ndarray, ages: np.ndarray) -> Floats:
    years = curves[sex, ages]
    return np.where(years["inside"], years["book_premium"], np.nan)
