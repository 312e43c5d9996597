"""The yearly comparison of required with calculated claims and mortality (KVAV §§ 15, 16)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.bases.mortality import Mortality
from ...contracts.faults import Fault, Findings
from ...contracts.health.changes import projected_base_claim
from ...contracts.health.tariff import HealthTariff
from ...contracts.health.triggers import deaths_in, fires, mortality_means
from ...contracts.health.units import UnitVersions, is_adult
from ...contracts.law import health as law
from ...contracts.sexes import FEMALE, MALE, SEXES
from ...scenarios import Scenario
from ...scenarios.portfolio.health_claims import Observed
from ..engine.versions import revised, units_on, versions_on
from . import claims_by_age as by_age

_BASE_CLAIMS = ["base_claim_1", "base_claim_2", "base_claim_3"]
_MEANS = ["mortality_mean_1", "mortality_mean_2", "mortality_mean_3"]
_TEXTS = ["tariff", "unit", "fired_by", "mortality_ages"]
COLUMNS = [
    *("tariff", "unit", "claims_factor", "mortality_factor", "fires", "fired_by", "threshold"),
    *("last_year", "insured", *_BASE_CLAIMS, "projected", "calculated", *_MEANS, "mortality_ages"),
]
# A new table that ends below this age, and before the tariff's, decides the factor by its end.
_EARLY_END = 100
_LIKELY_RATIO = 2


def trigger_factors(
    scenario: Scenario, observed: Observed | None, mortality: Mortality | None, day: date | None
) -> pd.DataFrame:
    """One row for each tariff and observation unit, in COLUMNS.

    A tariff is taken as it stands on `day`. By default that is the end of the year after its last
    observed one: before the adjustment that the factor may start.
    """
    findings, rows = scenario.findings, list[dict[str, Any]]()
    for versions, claims in _compared(scenario, observed, day):
        rows += _units(versions, claims, mortality, findings)
    if observed:
        for row in rows:
            _doubt_base_claims(row, observed)
    findings.raise_faults()
    frame = pd.DataFrame(rows, columns=COLUMNS)
    types = dict.fromkeys(COLUMNS, "float64") | dict.fromkeys(_TEXTS, "str")
    return frame.astype(types | {"fires": "bool", "last_year": "Int64"})


def claims_by_age(
    scenario: Scenario, observed: Observed, day: date | None, smoothing: float
) -> pd.DataFrame:
    """One row for each tariff, observation unit and age, on the versions of `trigger_factors`."""
    parts = []
    for versions, claims in _compared(scenario, observed, day):
        assert claims is not None
        for unit in versions.units:
            own, tariff = claims[claims["unit"] == unit], versions[unit]
            if own.empty:
                continue
            trend = _claims_factor(tariff, own)
            growth = trend["projected"] / (trend[_BASE_CLAIMS[-1]] or np.nan)
            ages = by_age.claims_by_age(tariff, own, growth, smoothing)
            parts.append(ages.assign(tariff=tariff.name, unit=unit))
    return pd.concat(parts, ignore_index=True)[by_age.COLUMNS]


def _compared(
    scenario: Scenario, observed: Observed | None, day: date | None
) -> Iterator[tuple[UnitVersions, pd.DataFrame | None]]:
    """Each tariff with its observed claims. Where some are given, those without are left out."""
    plan = revised(scenario.plan, scenario.adjustments, last_review=0)
    for name in versions_on(plan, date.min):
        claims = observed.of(name) if observed else None
        if claims is None or not claims.empty:
            usual = date.today() if claims is None else date(int(claims["year"].max()) + 1, 12, 31)
            yield units_on(plan, day or usual)[name], claims


def _units(
    versions: UnitVersions, claims: pd.DataFrame | None, table: Mortality | None, findings: Findings
) -> Iterator[dict[str, Any]]:
    for unit in versions.units:
        tariff = versions[unit]
        own = None if claims is None else claims[claims["unit"] == unit]
        if not is_adult(unit) if own is None else own.empty:
            continue
        row: dict[str, Any] = {"tariff": tariff.name, "unit": unit, "threshold": tariff.threshold}
        if own is not None:
            row |= _claims_factor(tariff, own)
        if table and is_adult(unit):
            row |= _mortality_factor(tariff, unit, table, own, findings)
        thresholds = {"claims": tariff.threshold, "mortality": law.MORTALITY_THRESHOLD}
        fired = [it for it, most in thresholds.items() if fires(row.get(f"{it}_factor", 1), most)]
        yield row | {"fires": bool(fired), "fired_by": " and ".join(fired) or None}


def _claims_factor(tariff: HealthTariff, own: pd.DataFrame) -> Mapping[str, float]:
    """G = Σ claims/Σ insured·k. Children of both sexes are measured by the base claim of one."""
    calculated = tariff.bases(int(own["sex"].iloc[0])).base_claim
    expected = own["insured"] * by_age.calculated_claims(tariff, own)
    years = own.assign(expected=expected).groupby("year")[["claims", "expected", "insured"]].sum()
    base_claims = calculated * years["claims"] / years["expected"]
    projected = projected_base_claim(*base_claims)
    return {
        "claims_factor": projected / calculated,
        "last_year": years.index[-1],
        "insured": years["insured"].iloc[-1],
        **dict(zip(_BASE_CLAIMS, base_claims, strict=True)),
        "projected": projected,
        "calculated": calculated,
    }


def _doubt_base_claims(row: Mapping[str, Any], observed: Observed) -> None:
    first_year = row["last_year"] - len(_BASE_CLAIMS) + 1
    odd = [
        f"{row[name]:,.2f} in {year}"
        for year, name in enumerate(_BASE_CLAIMS, first_year)
        if not 1 / _LIKELY_RATIO <= row[name] / row["calculated"] <= _LIKELY_RATIO
    ]
    if odd:
        problem = (
            f"The base claim G of {row['tariff']} ({row['unit']}) is {' and '.join(odd)}, "
            f"which is under half or over twice the calculated {row['calculated']:,.2f}"
        )
        remedy = (
            "Check that the claims are those of a whole year, not of a part, "
            "and that they are totals in euros, not amounts per head"
        )
        observed.warn(None, "claims", problem, remedy)


def _mortality_factor(
    tariff: HealthTariff, unit: str, table: Mortality, own: pd.DataFrame | None, findings: Findings
) -> Mapping[str, Any]:
    sex = MALE if unit == "adults" else SEXES.index(unit)
    if unit == "adults" and table.needs_sex and tariff.share_of_men is None:
        table = _blended(table, tariff.name, own, findings)
    bases = tariff.bases(sex)
    ages, deaths = np.array(bases.ages), deaths_in(table, tariff, sex)
    counted = ages >= law.MORTALITY_AGES[0].start
    if (lacking := ages[np.isnan(deaths) & counted]).size:
        who = {"m": " of men", "f": " of women"}.get(unit, "")
        problem = f"{table.name} has no rate for age {lacking[0]}{who}, which {tariff.name} needs"
        findings.add(Fault(problem, "Give a table with all its adult ages", field="mortality"))
        return {}
    if (ended := ages[deaths >= 1]).size and ended[0] < min(ages[-1], _EARLY_END):
        problem = (
            f"{table.name} ends at age {ended[0]}, but {tariff.name} goes on to {ages[-1]}: "
            "the table's end lowers the mortality factor"
        )
        findings.warn(Fault(problem, "Extend the table", field="mortality"))
    means = mortality_means(tariff, bases, np.where(counted, deaths, bases.deaths))
    if not means:
        return {}
    return {
        "mortality_factor": max(means.values()),
        **dict(zip(_MEANS, means.values(), strict=False)),
        "mortality_ages": ", ".join(f"{span[0]}–{span[-1]}" for span in means),
    }


def _blended(
    table: Mortality, tariff: str, own: pd.DataFrame | None, findings: Findings
) -> Mortality:
    """For a tariff that does not say how many men its one set of bases assumes."""
    if not (table.male.rates and table.female.rates):
        return _of_one_sex(table, bool(table.male.rates))
    heads = {} if own is None else own.groupby("sex")["insured"].sum().to_dict()
    men, women = heads.get(MALE, 0.0), heads.get(FEMALE, 0.0)
    problem = f"The table {table.name} differs by sex, but the bases of {tariff} do not"
    if not men + women:
        remedy = (
            "Give the observed claims a column sex, by which it is then blended. "
            "Or take one column of a file, with --male or --female"
        )
        findings.add(Fault(problem, remedy, field="mortality"))
        return replace(table, share_of_men=0.5)
    share = men / (men + women)
    remedy = f"It is taken for {share:.1%} men, as among the observed insured"
    findings.warn(Fault(problem, remedy, field="mortality"))
    return (
        _of_one_sex(table, bool(share)) if share in (0, 1) else replace(table, share_of_men=share)
    )


def _of_one_sex(table: Mortality, men: bool) -> Mortality:
    rates = table.male if men else table.female
    return replace(table, male=rates, female=rates)
