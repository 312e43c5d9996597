"""Trigger factors (auslösende Faktoren, VAG § 155 (3), (4)), and what an adjustment proves."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats, Mask, Numbers
from ..bases.mortality import Mortality
from ..law import health as law
from ..sexes import FEMALE, MALE
from .book import book_values
from .changes import triggers_adjustment
from .claims import claims_per_head, unisex
from .tariff import Bases, HealthTariff, Revision
from .units import band_of


def deaths_in(table: Mortality, tariff: HealthTariff, sex: int) -> Floats:
    """A table's q at each age of a tariff's bases, blended as they are; NaN where it has none."""
    ages = np.array(tariff.bases(sex).ages)

    def rates(own: int) -> Floats:
        q = table.rates(own)
        return np.where(np.maximum.accumulate(q >= 1), 1.0, q)[ages]

    if tariff.share_of_men is None:
        return rates(sex)
    return unisex(rates(MALE), rates(FEMALE), tariff.share_of_men.at(ages))


def mortality_ages(tariff: HealthTariff) -> tuple[range, ...]:
    daily = tariff.cover == "daily_allowance"
    return law.MORTALITY_AGES_OF_DAILY_ALLOWANCE if daily else law.MORTALITY_AGES


def mortality_means(tariff: HealthTariff, bases: Bases, deaths: Floats) -> dict[range, float]:
    """The mean of A(new q)/A(the tariff's q), without lapses, in each range of ages (KVAV § 16).

    `deaths` has a rate for each age of the bases. A range is cut to the ages that they have.
    """
    staying = replace(bases, lapses=(0.0,) * len(bases.ages))
    old = book_values(staying, tariff.interest).benefits
    new = book_values(replace(staying, deaths=tuple(deaths)), tariff.interest).benefits
    ages, means = np.array(bases.ages), {}
    for span in mortality_ages(tariff):
        if (inside := np.isin(ages, span) & (old > 0)).any():
            found = range(ages[inside][0], ages[inside][-1] + 1)
            means[found] = float(np.mean(new[inside] / old[inside]))
    return means


def fires(factor: float, threshold: float) -> bool:
    return triggers_adjustment(factor, 1.0, threshold)


class Cause(NamedTuple):
    """A basis whose lasting change passed its threshold (VVG § 203 (5))."""

    basis: Literal["claims", "mortality"]
    factor: float | None  # None: there is no figure to quote
    threshold: float


def causes(
    former: HealthTariff, revision: Revision, sex: int, ages: Mask | slice = slice(None)
) -> tuple[Cause, ...]:
    """It is empty where no trigger factor can have started the revision at these ages of the bases.

    A stated trigger is taken at its word. Otherwise the change of the bases must be large enough.
    """
    if trigger := revision.trigger:
        stated = (
            Cause("claims", trigger.claims, former.threshold),
            Cause("mortality", trigger.mortality, law.MORTALITY_THRESHOLD),
        )
        return tuple(it for it in stated if it.factor and fires(it.factor, it.threshold))
    old, new = former.bases(sex), revision.tariff.bases(sex)
    found = (_claims_cause(old, new, former.threshold, ages), _mortality_cause(former, old, new))
    return tuple(filter(None, found)) if old.ages else ()


def quoted_causes(former: HealthTariff, revision: Revision, sex: int, age: int) -> list[Cause]:
    """What the notice to someone of this age names: only bases that changed in their unit."""
    unit = band_of(former, np.array(former.bases(sex).ages)) == band_of(former, age)
    changed = _changed_at(former, revision.tariff, sex, unit, age < former.adult_age)
    return [it for it in causes(former, revision, sex, unit) if it.basis in changed]


def _claims_cause(old: Bases, new: Bases, threshold: float, ages: Mask | slice) -> Cause | None:
    if old.profile == new.profile:
        factor = round(new.base_claim / old.base_claim, 12)
        return Cause("claims", factor, threshold) if fires(factor, threshold) else None
    # The factor is a weighted mean over the ages, so it can pass only if one of them does.
    before, after = claims_per_head(old), claims_per_head(new)
    passed = np.abs(after - before) > (threshold + 1e-12) * before
    return Cause("claims", None, threshold) if passed[ages].any() else None


def _mortality_cause(former: HealthTariff, old: Bases, new: Bases) -> Cause | None:
    if old.deaths == new.deaths:
        return None
    factor = max(mortality_means(former, old, np.array(new.deaths)).values(), default=1.0)
    passed = fires(factor, law.MORTALITY_THRESHOLD)
    return Cause("mortality", None, law.MORTALITY_THRESHOLD) if passed else None


def changed_bases(former: HealthTariff, new: HealthTariff, sex: int, age: int) -> tuple[str, ...]:
    """Which of claims, mortality, lapses, interest and costs changed for someone of this age.

    With none, the premium is as it was and there is nothing to give notice of.
    """
    ages, child = np.array(former.bases(sex).ages), age < former.adult_age
    group = np.searchsorted(former.age_groups, [*ages, age], side="right")
    return _changed_at(former, new, sex, group[:-1] == group[-1] if child else ages >= age, child)


def _changed_at(
    former: HealthTariff, new: HealthTariff, sex: int, own: Mask, child: bool
) -> tuple[str, ...]:
    old_bases, new_bases = former.bases(sex), new.bases(sex)
    ages = np.array(old_bases.ages)
    pairs = {"claims": (claims_per_head(old_bases), claims_per_head(new_bases))}
    if not child:  # a child's premium builds no reserve
        pairs["mortality"] = np.array(old_bases.deaths), np.array(new_bases.deaths)
        pairs["lapses"] = np.array(old_bases.lapses), np.array(new_bases.lapses)
        pairs["interest"] = np.full(len(ages), former.interest), np.full(len(ages), new.interest)
    pairs["costs"] = _costs(former, ages), _costs(new, ages)
    return tuple(
        name
        for name, (before, after) in pairs.items()
        if not np.allclose(before[own], after[own], rtol=1e-12, atol=0)
    )


def _costs(tariff: HealthTariff, ages: Numbers) -> Floats:
    return np.column_stack([tariff.proportional_loading.at(ages), tariff.unit_cost.at(ages)])
