"""Claims per head (Kopfschäden) from observed claims: divided, smoothed and projected."""

import numpy as np
import pandas as pd

from ...contracts.health.claims import claims_per_head, whittaker
from ...contracts.health.tariff import HealthTariff

COLUMNS = ["tariff", "unit", "age", "insured", "observed", "smoothed", "projected", "calculated"]


def calculated_claims(tariff: HealthTariff, rows: pd.DataFrame) -> pd.Series:
    """The tariff's K for each row's sex and age."""
    calculated = pd.Series(0.0, rows.index)
    for sex, own in rows.groupby("sex"):
        bases = tariff.bases(int(str(sex)))
        calculated[own.index] = claims_per_head(bases)[own["age"].to_numpy() - bases.first_age]
    return calculated


def claims_by_age(
    tariff: HealthTariff, rows: pd.DataFrame, growth: float, smoothing: float
) -> pd.DataFrame:
    """One unit's last observed year. `growth` is its projected base claim over that year's."""
    rows = rows[rows["year"] == rows["year"].max()]
    seen = rows["age"][rows["insured"] > 0]
    ages = np.arange(seen.min(), seen.max() + 1)
    sums = rows.groupby("age")[["insured", "claims"]].sum().reindex(ages, fill_value=0.0)
    insured = sums["insured"].to_numpy()
    observed = (sums["claims"] / sums["insured"].where(insured > 0)).to_numpy()
    smoothed = whittaker(observed, insured, smoothing) if smoothing else observed
    figures = [ages, insured, observed, smoothed, growth * smoothed, _mean_k(tariff, rows, ages)]
    return pd.DataFrame(dict(zip(COLUMNS[2:], figures, strict=True)))


def _mean_k(tariff: HealthTariff, rows: pd.DataFrame, ages: np.ndarray) -> np.ndarray:
    """Boys and girls weigh as at each age, or as in the whole unit where none are observed."""
    heads = rows.pivot_table("insured", "age", "sex", "sum", fill_value=0.0)
    heads = heads.reindex(ages, fill_value=0.0).astype(float)
    heads[heads.sum(axis=1) == 0] += heads.sum()
    per_head = []
    for sex in heads.columns:
        bases = tariff.bases(int(sex))
        per_head.append(np.interp(ages, bases.ages, claims_per_head(bases)))
    return np.average(np.transpose(per_head), axis=1, weights=heads.to_numpy())
