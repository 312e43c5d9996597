"""What a health contract would pay in other tariffs, with its reserve credited (VVG § 204)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Records
from ...contracts.health.changes import compare_with_book
from ...contracts.health.premiums import monthly_premium
from ...contracts.health.statutory_tariffs import bars, statutory_kinds
from ...contracts.health.tariff import effective_from
from ...contracts.health.units import UnitVersions
from ...contracts.law import health as law
from ...contracts.money import round_cents
from ...contracts.months import YEAR, month_of, months_of
from ...contracts.sexes import SEXES
from ...events.books import Refusal, Remark
from ...events.health.year.pool_subsidy import OUTDATED_MAXIMUM
from ...events.inputs import stated, with_persons
from ...events.plan import Plan
from ..engine.versions import health_tariffs, units_on, versions_on
from .trials import TRIAL, Copies, run_listed

RESTS = ("dormancy", "resumption")  # quoted like a change, but with no choice of tariffs
_MOST_ROWS = 50_000  # of the copies in one run
COLUMNS = """
    contract tariff effective instalment increase surcharge discount instalment_before
    instalment_due instalment_due_before reserve_before reserve_after charges to_old_age_fund
    basis_tariff standard_tariff kind
""".split()  # noqa: SIM905


class TariffChanges(NamedTuple):
    quotes: pd.DataFrame  # COLUMNS; by contract number, and the cheapest first
    refusals: list[tuple[str, Refusal]]  # each with the tariff that was asked for
    warnings: list[tuple[str, Remark]]  # likewise, or with "" for none in particular


def tariff_changes(
    plan: Plan,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    asked: pd.DataFrame,
    day: date,
    kind: str = "tariff_change",
) -> TariffChanges:
    """Quote each row of `asked`: a `contract` number, a `tariff`, perhaps the kind's other fields.

    For the kind `change` the tariff is the one that the contract holds. A `resumption` has none,
    and a `dormancy` only that which it saves for.
    The instalment is the one billed from the day of effect, after that day's adjustments.
    """
    effective = effective_from(day, plan.timing)
    versions, requests = units_on(plan, effective), _without_later_changes(requests, day)
    asked = asked.assign(date=pd.Timestamp(day), kind=kind)
    parts, refusals, warnings = (
        list[pd.DataFrame](),
        list[tuple[str, Refusal]](),
        list[tuple[str, Remark]](),
    )
    for trials in _batches(asked):
        copies = Copies(contracts, requests, trials)
        result = copies.run(plan, effective)
        assert result.journal is not None
        names = [trial["tariff"].iloc[0] if kind not in RESTS else "" for trial in trials]
        refused = (it for it in result.refusals if it.request in (TRIAL, None))
        refusals += [(names[copies.copy_of(it.contract)], it) for it in refused]
        remarks = (it for it in result.warnings if it.request == TRIAL)
        warnings += [(names[copies.copy_of(it.contract)], it) for it in remarks]
        warnings += [("", it) for it in result.warnings if it.problem == OUTDATED_MAXIMUM]
        journal = _up_to(result.journal, effective)
        is_tried = journal["request"] == TRIAL
        if kind == "resumption":  # a dormancy may end on that day by itself
            is_tried = (journal["kind"] == kind) & (journal["effective"] == pd.Timestamp(effective))
            is_tried &= copies.original(journal["contract"]).isin(asked["contract"])
        entries = _changes(journal, is_tried).assign(kind=kind)
        units = _changed_units(journal, pd.concat([requests, trials[0].assign(number=TRIAL)]))
        numbers = entries["contract"]
        parts.append(entries.assign(contract=copies.original(numbers), units=numbers.map(units)))
    if not sum(map(len, parts)):
        return TariffChanges(pd.DataFrame(columns=COLUMNS), refusals, warnings)
    quotes = _against_book(pd.concat(parts, ignore_index=True), contracts, versions, effective.year)
    if kind == "dormancy":  # the book's premiums are for cover
        quotes = quotes.assign(surcharge=np.nan, discount=np.nan)
    quotes = quotes[COLUMNS].sort_values(["contract", "instalment", "tariff"], ignore_index=True)
    return TariffChanges(quotes, refusals, warnings)


def open_tariffs(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.DataFrame:
    """The `contract` numbers with each `tariff` into which they have the right to change.

    That is the same kind of cover for no shorter a time (KVAV § 12), never from unisex rates to
    rates by sex, and where none of the `bars` holds.
    """
    effective = effective_from(day, plan.timing)
    tariffs = {it.name: it for it in health_tariffs(plan).values()}
    versions, kinds = versions_on(plan, effective), statutory_kinds(plan.tariffs)
    held, numbers, names = tariffs_held(plan, contracts, requests, day), list[int](), list[str]()
    for name, own in tariffs.items():
        holders = contracts[(held == name).to_numpy()]
        starts, sexes = months_of(holders["start"].to_numpy()), holders["sex"].to_numpy()
        ages = holders["entry_age"].to_numpy() + effective.year - starts // YEAR
        for other in tariffs.values() if len(holders) else ():
            to_rates_by_sex = versions[other.name].needs_sex and not versions[name].needs_sex
            if other is own or other.cover != own.cover or to_rates_by_sex:
                continue
            barred = np.array([other.ends_sooner(own, sex) for sex in range(len(SEXES))])[sexes]
            for bar in bars(own, other, kinds, starts, ages, month_of(effective)):
                barred |= bar.holds
            numbers += holders["number"][~barred].tolist()
            names += [other.name] * int((~barred).sum())
    return pd.DataFrame({"contract": np.array(numbers, np.int64), "tariff": pd.array(names, "str")})


def cheaper_tariffs(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.DataFrame:
    """What a notice must list from age 60 on (VVG-InfoV § 6 (2)), in COLUMNS.

    At most ten tariffs for each contract, and Basistarif and Standardtarif even if they are dearer.
    """
    ages = contracts["entry_age"] + day.year - contracts["start"].dt.year
    is_health = contracts["tariff"].isin(list(versions_on(plan, day)))
    contracts = contracts[is_health & (ages >= law.CHEAPER_TARIFFS_FROM)]
    if contracts.empty:
        return pd.DataFrame(columns=COLUMNS)
    asked = open_tariffs(plan, contracts, requests, day)
    quotes = tariff_changes(plan, contracts, requests, asked, day).quotes
    statutory = quotes["basis_tariff"].astype(bool) | quotes["standard_tariff"].astype(bool)
    cheaper = (quotes["instalment_due"] < quotes["instalment_due_before"]) & ~statutory
    few = cheaper.groupby(quotes["contract"]).cumsum() <= law.MOST_CHEAPER_TARIFFS
    return quotes[statutory | (cheaper & few)].reset_index(drop=True)


def _without_later_changes(requests: pd.DataFrame, day: date) -> pd.DataFrame:
    """They could take effect on the same day, and would then replace the change that is quoted."""
    changes = requests["tariff"].notna() | (requests["kind"] == "change")
    return requests[~changes | (requests["date"] <= pd.Timestamp(day))]


def _up_to(journal: pd.DataFrame, day: date) -> pd.DataFrame:
    """A run goes on to the first of the next month."""
    return journal[journal["effective"] <= pd.Timestamp(day)]


def _changed_units(journal: pd.DataFrame, requests: pd.DataFrame) -> pd.Series:
    """By contract: those of the last change that gave it new ones."""
    given = requests.dropna(subset="units").drop_duplicates("number").set_index("number")["units"]
    return journal["request"].map(given).astype(float).groupby(journal["contract"]).last()


def tariffs_held(
    plan: Plan, contracts: pd.DataFrame, requests: pd.DataFrame, day: date
) -> pd.Series:
    """By contract number: the tariff in which a change that is asked for on this day finds it."""
    requests, day = _without_later_changes(requests, day), effective_from(day, plan.timing)
    held = contracts.set_index("number")["tariff"].astype("str")
    may_move = contracts["number"].isin(requests["contract"][requests["tariff"].notna()])
    if may_move.any():
        journal = run_listed(plan, with_persons(contracts, may_move), requests, day).journal
        assert journal is not None
        held.update(_up_to(journal, day).groupby("contract")["tariff"].last().astype("str"))
    return held


def _batches(asked: pd.DataFrame) -> Iterator[list[pd.DataFrame]]:
    """One trial for each tariff, and so many of them together as one run should take."""
    batch: list[pd.DataFrame] = []
    for _, trial in asked.groupby("tariff", observed=True, dropna=False):
        batch.append(trial)
        if sum(map(len, batch)) >= _MOST_ROWS:
            yield batch
            batch = []
    if batch:
        yield batch


def _changes(journal: pd.DataFrame, is_tried: pd.Series) -> pd.DataFrame:
    """The entries of the trials, with the premiums that hold when their day is over."""
    entries = journal[is_tried]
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
    first_units, units = stated(own, "units").fillna(1.0).to_numpy(), quotes["units"].to_numpy()
    units = np.where(np.isnan(units), first_units, units)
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
    kinds = quotes["tariff"].map(statutory_kinds(it.first for it in versions.values()))
    return quotes.assign(
        **{name: round_cents(values) for name, values in compared._asdict().items()},
        basis_tariff=kinds == "basis",
        standard_tariff=kinds == "standard",
    )


def _book(curves: Records, sex: np.ndarray, ages: np.ndarray) -> Floats:
    years = curves[sex, ages]
    return np.where(years["inside"], years["book_premium"], np.nan)
