"""Whom a tariff does not insure."""

import numpy as np

from ....contracts.arrays import Ints, Numbers
from ....contracts.bases.mortality import AGES
from ....contracts.objections import Objections
from ....contracts.sexes import SEXES, UNSTATED
from .emergency_premium import emergency_premiums
from .rows import Rows

RESUME_FIRST = "Put a resumption before it"


def object_to_uninsurable(
    c: Rows, tariffs: Ints, ages: Ints, objections: Objections, field: str
) -> None:
    """Object to rows that these tariffs do not insure at these ages."""
    insured, sex = c.insured, c.sex
    versions, names = insured.versions, insured.plan.tariff_names
    sex_field = "sex" if field == "entry_age" else field
    objections.add(
        ~versions.by_tariff(lambda _: True, False)[tariffs],
        field,
        lambda i: f"{names[tariffs[i]]} is not a health tariff",
        "Name a health tariff",
    )
    objections.add(
        insured.assumed.needs_sex()[tariffs] & (sex == UNSTATED),
        sex_field,
        lambda i: f"The rates of {names[tariffs[i]]} differ by sex",
        "Give the contract's sex as m or f, or make the rates unisex with share_of_men",
    )
    inside = versions.by_field["inside"].reshape(-1, len(SEXES), AGES)[versions.current[0, :, 0]]
    objections.add(
        (inside.sum(axis=-1) == 0)[tariffs, sex],
        sex_field,
        lambda i: f"{names[tariffs[i]]} has no bases for this sex",
        "Correct the sex, or add its bases",
    )

    def outside(i: int) -> str:
        known = np.flatnonzero(inside[tariffs[i], sex[i]])
        return f"Age {ages[i]} is outside the ages {known[0]} to {known[-1]} of {names[tariffs[i]]}"

    objections.add(
        ~inside[tariffs, sex, np.clip(ages, 0, AGES - 1)],
        field,
        outside,
        "Correct it, or extend the bases",
    )


def object_to_suspension(c: Rows, chosen: Numbers, objections: Objections, field: str) -> None:
    """Object to the chosen rows if their tariffs have no Notlagentarif."""
    names, tariffs, years = c.insured.plan.tariff_names, c.tariff, c.birth_year + c.age
    objections.add(
        chosen & ~c.insured.versions.is_full[tariffs],
        field,
        "Only full cover is suspended for arrears (VVG § 193 (6))",
        "Let other cover lapse, or list a dormancy",
    )
    objections.add(
        chosen & (emergency_premiums(c) <= 0),
        field,
        lambda i: f"{names[tariffs[i]]} has no premium of the Notlagentarif for {years[i]}",
        "Give the tariff an emergency_premium for that year",
    )


def object_to_resting(c: Rows, chosen: Numbers, objections: Objections, field: str) -> None:
    for resting, problem in (
        (c.dormant, "The contract is dormant"),
        (c.suspended, "The contract is suspended"),
    ):
        objections.add(chosen & resting, field, problem, RESUME_FIRST)
