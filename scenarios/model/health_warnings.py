"""Where a health tariff or an adjustment departs from the law. It is calculated as given."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from ...contracts.arrays import Floats
from ...contracts.health.curves import book_net, curves_of, reserve_at
from ...contracts.health.tariff import HealthTariff, Revision, Unit
from ...contracts.health.triggers import causes, changed_bases, quoted_causes
from ...contracts.health.units import ages_of, sexes_of
from ...contracts.law import health as law
from ...contracts.steps import Steps
from ...events.plan import Plan
from .files import Files

_AS_GIVEN = "It is calculated as given"


def of_terms(
    tariff: HealthTariff, keys: Collection[str], loadings: dict[str, Steps], key: str, files: Files
) -> None:
    """Of those among `keys`. `loadings` are the components of Δ, where they are given."""
    problems = {
        "interest": lambda: _interest(tariff),
        "proportional_loading": lambda: _safety_loading(tariff, loadings),
        "zillmer_months": lambda: _zillmering(tariff),
        "age_groups": lambda: _age_groups(tariff),
        "statutory_surcharge": lambda: _needless_surcharge(tariff),
        "excess_interest_share": lambda: _credited_share(tariff, tariff.credited_share),
    }
    for name, check in problems.items():
        if name in keys and (problem := check()):
            files.warn(f"{key}.{name}", problem, _AS_GIVEN)


def _interest(tariff: HealthTariff) -> str | None:
    if tariff.interest <= law.MOST_INTEREST + 1e-12:
        return None
    return (
        f"The interest of {tariff.interest * 100:g} % is above "
        f"the {law.MOST_INTEREST * 100:g} % that KVAV § 4 allows"
    )


def _safety_loading(tariff: HealthTariff, components: dict[str, Steps]) -> str | None:
    safety = components.get("safety", Steps()) if components else tariff.proportional_loading
    ages = np.array(tariff.bases(tariff.sexes[0]).ages)
    if (low := ages[safety.at(ages) < law.LEAST_SAFETY_LOADING - 1e-12]).size:
        return f"At age {low[0]} the safety loading is under the 5 % that KVAV § 7 requires"
    return None


def book_reserves(tariff: HealthTariff, sex: int) -> Floats:
    """[entry age, age] holds the reserve of an adult who entered at the book premium."""
    curve = curves_of(tariff)[sex].view(np.recarray)
    reserves = reserve_at(curve, book_net(curve)[:, None])
    if early := tariff.acquisition_loading.years:
        ended = np.append(curve.N, np.zeros(early))[early:, None]
        left = np.maximum(curve.N - ended, 0.0) / np.where(curve.inside, curve.D, 1.0)
        reserves += left * (curve.acquisition_share * curve.book_premium)[:, None]
    return reserves


def _zillmering(tariff: HealthTariff) -> str | None:
    for sex in tariff.sexes:
        curve = curves_of(tariff)[sex].view(np.recarray)
        ages = np.arange(len(curve))
        negative = np.triu(book_reserves(tariff, sex) < -1e-6)
        years = np.cumprod(negative | np.tri(len(curve), k=-1, dtype=bool), axis=1).sum(axis=1)
        years = (years - ages - 1) * (curve.inside & ~curve.child)
        years *= tariff.zillmer_months.at(ages) > 0
        if years.max() > law.MOST_NEGATIVE_YEARS:
            return (
                f"After entry at {years.argmax()} Zillmering keeps the reserve negative for "
                f"{years.max()} years; KVAV § 8 (3) allows {law.MOST_NEGATIVE_YEARS} years"
            )
        terms = tariff.bases(sex).ages.stop - ages
        if (late := ages[curve.inside & (years > law.MOST_NEGATIVE_SHARE_OF_TERM * terms)]).size:
            return (
                f"After entry at {late[0]} Zillmering keeps the reserve negative for "
                f"{years[late[0]]} of {terms[late[0]]} years; KVAV § 8 (3) allows half of them"
            )
    return None


def _age_groups(tariff: HealthTariff) -> str | None:
    if tariff.adult_age <= law.AGE_GROUPS[-1]:
        return None
    return (
        f"Adults up to age {tariff.adult_age - 1} are in an age group and build no reserve; "
        f"KVAV § 10 (3) allows that under {law.AGE_GROUPS[-1]} only, except in tariffs for trainees"
    )


def _bears_surcharge(tariff: HealthTariff) -> bool:
    last_age = max(tariff.bases(sex).ages[-1] for sex in tariff.sexes)
    return tariff.cover == "full" and last_age >= law.SURCHARGE_BEYOND_AGE


def _needless_surcharge(tariff: HealthTariff) -> str | None:
    if not tariff.statutory_surcharge or _bears_surcharge(tariff):
        return None
    return (
        f"VAG § 149 has a surcharge only on full cover that goes on beyond the age of "
        f"{law.SURCHARGE_BEYOND_AGE}, which {tariff.name} is not"
    )


def of_missing_surcharge(tariff: HealthTariff, files: Files) -> None:
    """For a tariff of which the scenario does not say whether it bills the surcharge."""
    if _bears_surcharge(tariff) and tariff.entry_ages.start <= law.LAST_SURCHARGE_AGE:
        files.warn(
            f"tariffs.{tariff.name}.statutory_surcharge",
            f"{tariff.name} is full cover, but bills no surcharge of 10 % (VAG § 149)",
            "Give statutory_surcharge = true, or false if it is meant to have none",
        )


def _credited_share(tariff: HealthTariff, share: float) -> str | None:
    if tariff.cover == "daily_allowance" or share >= law.EXCESS_INTEREST_SHARE - 1e-12:
        return None
    return (
        f"{share * 100:g} % of the excess interest is credited, "
        f"but VAG § 150 (1) requires {law.EXCESS_INTEREST_SHARE * 100:g} %"
    )


def of_assumed_shares(plan: Plan, files: Files) -> None:
    for place, tariff in enumerate(plan.tariffs):
        share = plan.assumptions_for(place).excess_interest_share
        if share is None or not isinstance(tariff, HealthTariff):
            continue
        if problem := _credited_share(tariff, share):
            files.warn("assumptions.excess_interest_share", problem, _AS_GIVEN)


def of_early_end(tariff: HealthTariff, key: str, files: Files) -> None:
    for bases in map(tariff.bases, tariff.sexes):
        if tariff.end_age is None and bases.stops_early:
            problem = (
                f"The bases stop at age {bases.ages[-1]} while people live on: "
                "cover expires there, and premiums provide for no later claims"
            )
            remedy = f"Give end_age = {bases.ages.stop} if that is meant, or extend the bases"
            files.warn(f"{key}.bases", problem, remedy)


def of_triggers(
    revised: Sequence[tuple[HealthTariff, Revision]], by_unit: bool, key: str, files: Files
) -> None:
    """`revised` has the former version and the revision of each group of units."""
    quoted: dict[tuple[Unit, int], set[str]] = {}
    for former, revision in revised:
        for unit, sex, age in _repriced(former, revision):
            quoted[unit, sex] = {it.basis for it in quoted_causes(former, revision, sex, age)}
    former, revision = revised[0]
    units = list(dict.fromkeys(unit for unit, _ in quoted))
    if revision.trigger and not by_unit and len(units) > 1:
        problem = (
            "A trigger factor is that of one observation unit (KVAV § 15 (1)), but this adjustment "
            f"reprices {', '.join(units)}"
        )
        remedy = 'Name the unit whose factor it is, as in unit = "adults"'
        files.warn(f"{key}.unit", problem, remedy)
    stated = causes(former, revision, former.sexes[0]) if revision.trigger else ()
    for basis in (it.basis for it in stated if not any(it.basis in own for own in quoted.values())):
        problem = "The adjustment leaves this basis as it was, so no notice quotes its trigger"
        files.warn(f"{key}.trigger.{basis}", problem, "Give the new basis too, or leave this out")
    if by_unit and not revision.trigger:
        is_started = all(quoted.values())
    else:
        is_started = all(_is_started(*pair) for pair in revised)
    if not is_started:
        _of_missing_trigger(former, revision, key, files)


def _repriced(former: HealthTariff, revision: Revision) -> Iterator[tuple[Unit, int, int]]:
    """Each unit and sex whose bases change, with the age at which one of its age groups begins."""
    for unit in revision.units:
        for sex in sexes_of(former, unit):
            ages = ages_of(former, unit, sex).tolist()
            for age in [*ages[:1], *(it for it in former.age_groups if it in ages[1:])]:
                if changed_bases(former, revision.tariff, sex, age):
                    yield unit, sex, age


def _is_started(former: HealthTariff, revision: Revision) -> bool:
    """Whether a trigger factor can have started what changes, for both sexes."""
    new = revision.tariff
    return all(
        causes(former, revision, sex)
        for sex in former.sexes
        if changed_bases(former, new, sex, former.entry_ages.start)
        or former.bases(sex) != new.bases(sex)
    )


def _of_missing_trigger(former: HealthTariff, revision: Revision, key: str, files: Files) -> None:
    thresholds = (
        f"claims by more than {former.threshold * 100:g} % "
        f"or mortality by more than {law.MORTALITY_THRESHOLD * 100:g} %"
    )
    problem = (
        f"No trigger factor can have started this adjustment of {former.name}: VAG § 155 (3) and "
        f"(4) require a deviation of {thresholds}. Its notices will name no trigger"
    )
    remedy = "State the factor that passed its threshold, as in trigger = { claims = 1.14 }"
    files.warn(f"{key}.trigger" if revision.trigger else key, problem, remedy)
