"""What makes a health tariff unusable."""

import numpy as np

from ...contracts.faults import Findings, InputError
from ...contracts.health.curves import curves_of
from ...contracts.health.premiums import zillmer_loading
from ...contracts.health.statutory_tariffs import statutory_kinds
from ...contracts.health.tariff import HealthTariff, Sex, Unit
from ...contracts.health.units import is_adult, units_of
from ...contracts.sexes import FEMALE, MALE, SEXES
from .fields import suggestion
from .files import Files


def check_version(tariff: HealthTariff, key: str, files: Files) -> None:
    """Every age must have a premium."""
    if not tariff.entry_ages:
        problem = "The bases end before the last age group begins"
        raise InputError(files.fault(f"{key}.age_groups", problem, "Lower it, or give []"))
    if tariff.youths_apart and not (tariff.age_groups and "youths" in units_of(tariff)):
        problem = "The tariff insures nobody in a last age group that could be its youths"
        remedy = "Leave it out, or give age_groups within the ages of the bases"
        raise InputError(files.fault(f"{key}.youths_apart", problem, remedy))
    for sex in tariff.sexes:
        ages = np.array(tariff.bases(sex).ages)
        loading = tariff.proportional_loading.at(ages)
        if (wrong := ages[loading >= 1]).size:
            problem = f"At age {wrong[0]} the loadings take the whole premium"
            raise InputError(
                files.fault(f"{key}.proportional_loading", problem, "Keep them below 1")
            )
        with np.errstate(all="ignore"):
            years = curves_of(tariff)[sex, ages]
        if (wrong := ages[~(years["D"] > 0)]).size:
            problem = f"Nobody lives to age {wrong[0]}"
            raise InputError(files.fault(f"{key}.bases", problem, "End the table earlier"))
        costs = {
            "zillmer_months": tariff.zillmer_months.at(ages),
            "conversion_months": tariff.conversion_months,
        }
        shares = {name: zillmer_loading(it, years["annuity"]) for name, it in costs.items()}
        shares["acquisition_loading"] = shares["zillmer_months"] + tariff.acquisition_loading.share
        for name, cost in shares.items():
            share = loading + cost * ~years["child"]
            if (wrong := ages[share >= 1]).size:
                problem = f"At age {wrong[0]} no premium can cover these costs"
                raise InputError(
                    files.fault(f"{key}.{name}", problem, "Lower them, at least at high ages")
                )


def check_successor(former: HealthTariff, new: HealthTariff, key: str, files: Files) -> None:
    if any(former.bases(sex).ages != new.bases(sex).ages for sex in (MALE, FEMALE)):
        remedy = "Give the ages and sexes of the tariff's first bases"
        raise InputError(files.fault(f"{key}.bases", "The new bases cover other ages", remedy))
    if new.needs_sex and not former.needs_sex:
        raise InputError(
            files.fault(f"{key}.bases", "A unisex tariff stays unisex", "Add share_of_men")
        )
    check_version(new, key, files)


def check_sex(tariff: HealthTariff, sex: Sex | None, key: str, files: Files) -> None:
    if sex and not tariff.needs_sex:
        problem = f"{tariff.name} has the same bases for both sexes, and a unisex tariff stays so"
        raise InputError(files.fault(f"{key}.sex", problem, "Leave sex out"))
    if sex and SEXES.index(sex) not in tariff.sexes:
        problem = f"{tariff.name} has no bases for this sex"
        raise InputError(files.fault(f"{key}.sex", problem, "Correct it, or leave it out"))


def checked_units(
    tariff: HealthTariff, named: tuple[Unit, ...], key: str, files: Files
) -> tuple[Unit, ...]:
    """In the tariff's own order, with `adults` standing for both sexes."""
    units = units_of(tariff)
    for unit in (it for it in named if it not in (*units, "adults")):
        problem = f'{tariff.name} has no observation unit "{unit}"'
        remedy = f"Use one of {', '.join(dict.fromkeys(['adults', *units]))}"
        if unit == "youths" and "children" in units:
            remedy = "Use children, or give the tariff youths_apart = true"
        raise InputError(files.fault(f"{key}.unit", problem, remedy))
    return tuple(it for it in units if it in named or (is_adult(it) and "adults" in named))


def check_named(name: str, tariffs: dict[str, HealthTariff], key: str, files: Files) -> None:
    if name not in tariffs:
        raise InputError(
            files.fault(key, f'There is no health tariff "{name}"', suggestion(name, tariffs))
        )


def check_references(tariffs: dict[str, HealthTariff], files: Files, findings: Findings) -> None:
    """A Basistarif or an option's target must insure every adult that the tariff does."""
    for name, tariff in tariffs.items():
        named = {
            f"options[{n}].tariff": option.tariff for n, option in enumerate(tariff.options, 1)
        }
        for place, other in {**named, "basis_tariff": tariff.basis_tariff}.items():
            key = f"tariffs.{name}.{place}"
            try:
                check_named(other or name, tariffs, key, files)
            except InputError as error:
                findings.absorb(error)
                continue
            own, theirs = curves_of(tariff), curves_of(tariffs[other or name])
            if (own["inside"] & ~own["child"] & (~theirs["inside"] | theirs["child"])).any():
                problem = f"{other} does not insure all the adults that {name} does"
                findings.add(files.fault(key, problem, "Give it the same ages and sexes"))
    _check_statutory_tariffs(tariffs, files, findings)


def _check_statutory_tariffs(
    tariffs: dict[str, HealthTariff], files: Files, findings: Findings
) -> None:
    kinds = statutory_kinds(tariffs.values())
    basis_tariffs = {it.basis_tariff for it in tariffs.values()}
    for name, tariff in tariffs.items():
        key, standard = f"tariffs.{name}", tariff.standard_tariff
        named = [("open_to", it) for it in tariff.open_to or ()]
        for place, other in (*named, ("standard_tariff", name if standard is None else standard)):
            try:
                check_named(other, tariffs, f"{key}.{place}", files)
            except InputError as error:
                findings.absorb(error)
        if standard and standard in basis_tariffs:
            problem = f"{standard} is named as a Basistarif too"
            findings.add(files.fault(f"{key}.standard_tariff", problem, "Give each its own tariff"))
        if tariff.cap_share != 1 and name not in kinds:
            files.warn(
                f"{key}.cap_share",
                "The tariff has no maximum premium, so this has no effect",
                'Name it as a basis_tariff or standard_tariff, or give it cover = "care"',
            )
