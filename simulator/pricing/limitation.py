"""What the caps of one day's premium adjustments cost, and who pays for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date as Date
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health.changes import compare_with_book
from ...contracts.health.limitation import percent_cap_binds
from ...contracts.health.person_caps import cap_at
from ...contracts.health.tariff import Caps, PersonLimit
from ...contracts.law.health import FUND_PAYS_INCREASES_FROM
from ...contracts.money import round_cents
from ...contracts.sexes import SEXES
from ...events.health.recording.premium_statistics import AGE_BAND
from ...scenarios import Scenario
from .budget import PAIR_COLUMNS, Revisions, cap_pairs, tightest
from .increases import increases_on, revisions_on
from .rebates import Pricer
from .trials import plan_reaching

_QUANTILES = {"median": 0.5, "p90": 0.9, "highest": 1.0}
_MONTHLY = ("premium_before", "premium_unlimited", "premium_after")
_FROM_FUND = ("from_excess_interest", "from_surcharge")
_CAPS = ["tariff", "sex", "entry_ages", "by", "from_age", "absolute", "percent", "years", "share"]
_CAPS += ["unit"]


@dataclass(frozen=True)
class Limitation:
    """Premiums are monthly and without surcharges. columns.toml describes the columns."""

    date: Date
    budget: float | None
    summary: pd.DataFrame  # by tariff
    caps: pd.DataFrame  # the adjustments' own, or those that the budget buys
    by_age: pd.DataFrame
    contracts: pd.DataFrame
    warnings: tuple[str, ...]
    cap_pairs: pd.DataFrame  # empty without a budget
    rfb_balance: float | None  # what the RfB has for this limitation; None without [rfb]

    @property
    def cost(self) -> float:
        """Of the rebates. What the old-age funds pay comes before them."""
        return float(round_cents(self.summary["cost"].sum()))

    @property
    def shortfall(self) -> float:
        return float(round_cents(self.summary["shortfall"].sum()))


def limitation_of(
    scenario: Scenario, day: Date, budget: float | None, tariff: str | None
) -> Limitation:
    plan, file = plan_reaching(scenario, day), str(scenario.path)
    revisions: Revisions = revisions_on(plan, day, tariff, file)
    day = revisions[0].date
    items, balance = increases_on(scenario, plan, day)
    counted = (items["adjusted"] & ((items["tariff"] == tariff) | (tariff is None))).to_numpy()
    if not counted.any():
        problem = f"No contract is adjusted on {day}"
        raise InputError(Fault(problem, "Check the contracts' starts and tariffs", file))
    pricer, pairs = Pricer(items, revisions, counted), pd.DataFrame(columns=PAIR_COLUMNS)
    if budget is not None:
        revisions = tightest(pricer, revisions, tariff, budget)
        pairs = cap_pairs(pricer, revisions, tariff, budget)
    contracts = _limited(pricer, revisions)
    if balance is not None:
        others = contracts[~counted]
        balance = float(round_cents(balance - others["count"] @ others["funded"]))
    contracts = contracts[counted].reset_index(drop=True)
    caps = _caps_frame(revisions, tariff)
    single = caps.drop(columns="unit").drop_duplicates().drop_duplicates("tariff", keep=False)
    single = single[["tariff", "absolute", "percent"]]
    summary = _spread(contracts, ["tariff"]).merge(single, on="tariff", how="left")
    summary = _with_rfb(summary, balance)
    if (shortfall := summary["shortfall"].sum()) > 0:
        problem = f"The RfB holds {balance:,.2f} on {day}: it lacks {shortfall:,.2f} for these caps"
        remedy = "Loosen them; --budget finds the caps that an amount pays for"
        scenario.findings.warn(Fault(problem, remedy, file, field="rfb"))
    for fault in _deferred_increases(contracts, items[counted], revisions, file):
        scenario.findings.warn(fault)
    bands = contracts.assign(age=contracts["age"] // AGE_BAND * AGE_BAND)
    warnings = tuple(map(str, scenario.findings.warnings))
    by_age = _spread(bands, ["tariff", "age"])
    return Limitation(day, budget, summary, caps, by_age, contracts, warnings, pairs, balance)


def _limited(pricer: Pricer, revisions: Revisions) -> pd.DataFrame:
    items = pricer.items
    caps, by_tariff, by_person, years, cost = pricer.rebates(revisions)
    granted = round_cents(by_tariff + by_person)
    old, after = items["premium_before"], round_cents(items["premium_unlimited"] - granted)
    with np.errstate(invalid="ignore"):
        bound = np.where(by_tariff > 0, percent_cap_binds(old, caps[:, 0], caps[:, 1]), -1)
    bound = np.where(by_person > 0, 2, bound)
    against_book = compare_with_book(after, old, items["book_at_entry"], items["book_now"])
    return items[["contract", "tariff", "sex", "entry_age", "age", "count", *_MONTHLY[:2]]].assign(
        sex=pd.Categorical.from_codes(items["sex"].to_numpy(int), pd.Index(SEXES)),
        premium_after=after,
        rebate=granted,
        cap=pd.Categorical.from_codes(bound, pd.Index(["absolute", "percent", "person"])),
        funded=cost,
        from_fund=items["from_fund"],
        **{name: round_cents(values) for name, values in against_book._asdict().items()},
        **{name: items[name] for name in _FROM_FUND},
        person=items["person"],
        person_rebate=by_person,
        rebate_years=pd.array(np.where(by_tariff > 0, years, np.nan), "Int64"),
    )


def _deferred_increases(
    contracts: pd.DataFrame, items: pd.DataFrame, revisions: Revisions, file: str
) -> Iterator[Fault]:
    """A temporary rebate puts an increase off, and VAG § 155 (2) looks to the older insured."""
    limit, by_person = revisions[0].person_limit, contracts["person_rebate"].to_numpy()
    own = (contracts["rebate"].to_numpy() - by_person) * items["late_step_temporary"].to_numpy()
    shared = by_person * items["late_step_person"].to_numpy()
    together = contracts["rebate_years"].to_numpy(float, na_value=np.inf) == (limit and limit.years)
    steps = round_cents(np.where(together, own + shared, np.maximum(own, shared)))
    if steps.any():
        count = contracts["count"].to_numpy() @ (steps > 0)
        problem = (
            f"Temporary rebates end at an age of {FUND_PAYS_INCREASES_FROM} or more, for "
            f"{count:,.0f} of the contracts. The highest step is {steps.max():,.2f} a month before "
            f'the old-age fund helps, for "{contracts["contract"].iloc[steps.argmax()]}"'
        )
        remedy = (
            "VAG § 155 (2) asks that increases stay reasonable for the older insured. "
            "Without `years` a rebate is for life"
        )
        yield Fault(problem, remedy, file, field="limit")


def _with_rfb(summary: pd.DataFrame, balance: float | None) -> pd.DataFrame:
    """A shortfall is shared among the tariffs in proportion to their cost."""
    cost = summary["cost"].to_numpy()
    if balance is None:
        return summary.assign(from_rfb=cost, shortfall=np.nan)
    lacking = max(0.0, cost.sum() - max(balance, 0.0))
    so_far = round_cents(lacking * np.cumsum(cost) / (cost.sum() or 1.0))
    shortfall = round_cents(np.diff(so_far, prepend=0.0))
    return summary.assign(from_rfb=round_cents(cost - shortfall), shortfall=shortfall)


def _caps_frame(revisions: Revisions, tariff: str | None) -> pd.DataFrame:
    """One row for each step. Those of the person limit have a `share` and no tariff."""
    rows: list[dict[str, Any]] = []
    for revision in (it for it in revisions if tariff in (None, it.tariff.name)):
        for caps in revision.limit:
            entry_ages = caps.entry_ages and "{}-{}".format(*caps.entry_ages)
            scope = {"sex": caps.sex or revision.sex, "entry_ages": entry_ages, "by": caps.by}
            scope["unit"] = ", ".join(revision.units) or None
            rows += [{"tariff": revision.tariff.name, **scope, **step} for step in _steps(caps)]
    if limit := revisions[0].person_limit:
        rows += [{"by": "age", "share": limit.share, **step} for step in _steps(limit)]
    types = {"tariff": "str", "unit": "str", "absolute": float, "percent": float, "years": "Int64"}
    return pd.DataFrame(rows, columns=_CAPS).astype(types)


def _steps(caps: Caps | PersonLimit) -> Iterator[dict[str, Any]]:
    tables = {"absolute": caps.absolute, "percent": caps.percent}
    starts = {int(age) for it in tables.values() if it is not None for age in it.starts or (0,)}
    for age in sorted(starts):
        values = {name: cap_at(it, np.array([age]))[0] for name, it in tables.items()}
        finite = {name: value for name, value in values.items() if np.isfinite(value)}
        yield {"from_age": age, "years": caps.years, **finite}


def _spread(contracts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = contracts.groupby(keys, observed=True)
    rows = [dict(zip(keys, key, strict=True)) | _figures(group) for key, group in groups]
    return pd.DataFrame(rows)


def _figures(group: pd.DataFrame) -> dict[str, float]:
    """Counts, cost, mean premiums, and the increases in per cent before and after limitation."""
    count, old = group["count"].to_numpy(), group["premium_before"].to_numpy()
    figures = {
        "contracts": count.sum(),
        "capped": count @ (group["rebate"] > 0).to_numpy(),
        "cost": round_cents(count @ group["funded"].to_numpy()),
        **{name: np.average(group[name], weights=count) for name in _MONTHLY},
    }
    paying = old > 0
    for name, column in (("unlimited", "premium_unlimited"), ("limited", "premium_after")):
        percent = 100 * (group[column].to_numpy()[paying] / old[paying] - 1)
        levels = np.full(len(_QUANTILES), np.nan)
        if paying.any():
            levels = np.quantile(
                percent, list(_QUANTILES.values()), weights=count[paying], method="inverted_cdf"
            )
        figures |= {
            f"{name}_{level}": value for level, value in zip(_QUANTILES, levels, strict=True)
        }
    figures |= {
        name: round_cents(count @ round_cents(group[name].to_numpy())) for name in _FROM_FUND
    }
    return {name: float(value) for name, value in figures.items()}
