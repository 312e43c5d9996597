"""The dormancies, suspensions and rebates that an extract states, and what is impossible."""

import numpy as np

from ....contracts.arrays import Ints, Mask
from ....contracts.bases.mortality import AGES
from ....contracts.health.line import LISTED_REBATES
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...inputs import codes, stated
from ...records import TYPES
from ..state.columns import BY_TYPE, Saving
from ..state.dormant_premium import has_flat_share
from ..state.insurability import object_to_suspension, object_to_uninsurable
from ..state.rows import Rows
from .closing_stock import is_from_closing
from .takeover import months_of_reserves, stated_tariffs


def object_to_states(c: Rows, taken_over: Mask, objections: Objections) -> None:
    """For all rows of a cohort. Also fills in their dormancies."""
    contracts, source = c.insured.contracts, c.insured.source
    at_rest, suspended = (
        (stated(contracts, "status") == it).to_numpy()[source] for it in ("dormant", "suspended")
    )
    types = codes(stated(contracts, "dormancy"), TYPES)[source]
    objections.add(
        ~at_rest & ~suspended & np.isnan(c.stated("premium")) & taken_over,
        "premium",
        "A health contract's reserve follows from its premium, which is missing",
        "Give the yearly premium without surcharges",
    )
    objections.add(
        ~at_rest & (c.stated("premium") < 0), "premium", "This is negative", "Correct it"
    )
    objections.add(
        _named(c, "dormancy") & (types < 0),
        "dormancy",
        "There is no such type",
        f"Use {', '.join(TYPES)}",
    )
    savings = [Saving.SUSPENDED, BY_TYPE[types], Saving.LARGE]
    c.saving = np.select([suspended, types >= 0, at_rest], savings, Saving.NONE)
    c.saved_for = stated_tariffs(c, "saves_for")
    _object_to_dormancies(c, objections)
    if suspended.any():
        _object_to_suspensions(c, suspended, objections)
    _object_to_rebates(c, objections)
    is_health = np.append(c.insured.versions.by_tariff(lambda _: True, False), False)
    for name, needed in (
        ("saves_for", c.saving == Saving.PARTIAL.value),
        ("basis_tariff", _named(c, "basis_tariff")),
    ):
        objections.add(
            needed & ~is_health[stated_tariffs(c, name)],
            name,
            "The scenario has no such health tariff",
            "Name one of its tariffs, or add this one",
        )


def _named(c: Rows, name: str) -> Mask:
    if name not in c.insured.stated:
        return np.zeros(len(c), bool)
    return c.insured.contracts[name].notna().to_numpy()[c.insured.source]


def _object_to_dormancies(c: Rows, objections: Objections) -> None:
    dormant = c.dormant
    c.insured.has_dormant = bool(dormant.any())
    c.endless = endless = dormant & np.isnan(c.stated("dormant_until"))
    lacking = {
        "dormant_until": endless,
        "full_premium": dormant & np.isnan(c.stated("full_premium")),
    }
    if endless.any():
        lacking["dormant_until"] = endless & ~has_flat_share(c, c.saving, c.saved_for)
    for name, rows in lacking.items():
        objections.add(
            rows,
            name,
            "A dormant contract needs its full cover's premium and, unless it pays a flat share, "
            "the age at which it resumes",
            "Give dormant_until and full_premium. Or take it over as paying, with its full "
            "premium, and list a dormancy on in_force_on",
        )
    # Beside options, a paying contract's full premium is the one without their price.
    has_options = c.insured.versions.by_tariff(lambda tariff: bool(tariff.options), False)[c.tariff]
    has_options |= c.stated("has_options", 0.0) > 0
    other_premium = np.abs(c.stated("full_premium") - c.stated("premium")) > 0.005
    for name, given in (
        ("dormant_until", c.stated("dormant_until") > 0),
        ("full_premium", other_premium & ~has_options & ~c.suspended),
    ):
        objections.add(
            given & ~dormant,
            name,
            "This belongs to a dormancy, but the contract counts as paying",
            "Give it the status dormant, or leave this empty",
        )
    remedy = "take the contract over as paying"
    until = _end_age(c, "dormant_until", dormant & ~endless, "dormancy", remedy, objections)
    c.until = np.select([endless, dormant], [c.age + 1 - is_from_closing(c), until], 0)
    c.rested_at = np.clip(c.stated("dormant_from", c.age), 0, AGES)
    objections.add(
        dormant & c.years().child,
        "status",
        "Only an adult's cover can be dormant",
        "Correct the status",
    )
    resumes = np.where(dormant & ~endless, c.until, c.age)
    object_to_uninsurable(c, c.tariff, resumes, objections, "dormant_until")


def _object_to_suspensions(c: Rows, suspended: Mask, objections: Objections) -> None:
    c.insured.has_dormant = c.insured.has_suspended = True
    c[suspended].endless, c[suspended].until = True, (c.age + 1 - is_from_closing(c))[suspended]
    object_to_suspension(c, suspended, objections, "status")
    objections.add(
        suspended & np.isnan(c.stated("reserve")) & np.isnan(c.stated("january_reserve")),
        "reserve",
        "A suspended contract's reserve does not follow from its premium, and is missing",
        "Give the ageing reserve",
    )
    objections.add(
        suspended & (months_of_reserves(c) // YEAR < c.begins // YEAR),
        "reserve_date",
        "A suspended contract's reserve must be one of the year of the takeover",
        "Give that of in_force_on, or of the 1 January before it",
    )


def _object_to_rebates(c: Rows, objections: Objections) -> None:
    for name in (f"rebate_{n}" for n in LISTED_REBATES if f"rebate_{n}" in c.insured.stated):
        rebate, end = c.stated(name, 0.0), f"{name}_until"
        objections.add(rebate < 0, name, "This is negative", "Give the rebate without its sign")
        objections.add(
            (rebate > 0) & np.isnan(c.stated(end)),
            name,
            "A temporary rebate needs the age at which it ends",
            f"Give {end}. A rebate for life is in the premium already: leave it out",
        )
        remedy = "leave the rebate out and raise the premium by it"
        _end_age(c, end, rebate > 0, "rebate", remedy, objections)


def _end_age(
    c: Rows, name: str, needed: Mask, what: str, otherwise: str, objections: Objections
) -> Ints:
    until = c.stated(name, 0)
    objections.add(
        needed & (until > AGES),
        name,
        "This is no age",
        f"Give the age at which the {what} ends: that year less the year of birth",
    )
    objections.add(
        needed & (until <= c.age - is_from_closing(c)),
        name,
        lambda i: f"The {what} is over at the age of {c.age[i]}",
        f"Give a later age, or {otherwise}",
    )
    return np.clip(until, 0, AGES).astype(np.int64)
