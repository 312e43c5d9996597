"""Claims per head (Kopfschäden): maternity costs shared between the sexes, and unisex bases."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Numbers
from .tariff import Bases, HealthTariff, Sex


def maternity_per_head(
    ages: Ints,
    maternity_claims: Floats,
    insured: Floats,
    *,
    groups: Sequence[int] | None = None,
    evenly: tuple[int, int] | None = None,
) -> Floats:
    """Women's maternity claims/(women + men), which both sexes add to their K (KVAV § 27).

    It is pooled by single age, by `groups` (the ages at which they begin), or `evenly` over the
    ages from the first to the last of a pair. `insured` counts both sexes; the total is preserved.
    """
    ages, claims = np.asarray(ages), np.asarray(maternity_claims, float)
    pools, sharing = ages, np.ones(len(ages))
    if groups is not None:
        pools = np.searchsorted(groups, ages, side="right")
    if evenly is not None:
        pools, sharing = (
            np.zeros_like(ages),
            ((ages >= evenly[0]) & (ages <= evenly[1])).astype(np.float64),
        )
    cost, heads = np.bincount(pools, claims)[pools], np.bincount(pools, sharing * insured)[pools]
    if (unborne := (cost > 0) & (heads == 0)).any():
        raise ValueError(
            f"Nobody is insured to share the maternity claims at age {ages[unborne][0]}"
        )
    return sharing * np.divide(cost, heads, out=np.zeros(len(ages)), where=heads > 0)


def unisex(men: Numbers, women: Numbers, share_of_men: Numbers) -> Numbers:
    """The blend of K, q or w by a given mix of the sexes."""
    return share_of_men * np.asarray(men) + (1 - share_of_men) * np.asarray(women)


def claims_per_head(bases: Bases) -> Floats:
    """K = G·k."""
    return bases.base_claim * np.array(bases.profile)


def whittaker(observed: Floats, weights: Floats, smoothing: float) -> Floats:
    """The K that minimise Σ weight·(K − observed)² + λ·Σ (second differences of K)².

    The weighted total stays as it is. An age of weight 0 needs no observed value.
    """
    roots, differences = np.sqrt(weights), np.diff(np.eye(len(weights)), 2, axis=0)
    equations = np.vstack([np.diag(roots), np.sqrt(smoothing) * differences])
    wanted = np.append(roots * np.nan_to_num(observed), np.zeros(len(differences)))
    return np.linalg.lstsq(equations, wanted, rcond=None)[0].astype(np.float64)


def group_profile(bases: Bases, start: int, stop: int) -> float:
    """The mean k of the positions `start` to `stop`, weighted by the insured where known."""
    heads = bases.insured[start:stop]
    return float(np.average(bases.profile[start:stop], weights=heads if any(heads) else None))


def with_claims_factor(tariff: HealthTariff, factor: float, sex: Sex | None = None) -> HealthTariff:
    """The same tariff with the base claim G multiplied, of both sexes or of one."""

    def scaled(bases: Bases, own: Sex) -> Bases:
        concerned = bases.ages and sex in (None, own)
        return replace(bases, base_claim=bases.base_claim * factor) if concerned else bases

    return replace(tariff, male=scaled(tariff.male, "m"), female=scaled(tariff.female, "f"))
