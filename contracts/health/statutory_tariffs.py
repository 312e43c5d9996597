"""Basistarif, Standardtarif and compulsory care: which tariffs they are, and who may enter."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ..arrays import Numbers
from ..law import health as law
from ..law.maximum_premiums import Maximum, MaximumKind
from ..months import YEAR
from .tariff import HealthTariff


def statutory_kinds(tariffs: Iterable[object]) -> dict[str, MaximumKind]:
    """By name, the tariffs that have a maximum premium. Those of other lines are passed over."""
    health = [it for it in tariffs if isinstance(it, HealthTariff)]
    kinds: dict[str, MaximumKind] = {}
    for it in (it for it in health if it.cover == "full"):
        kinds |= {it.standard_tariff: "standard"} if it.standard_tariff else {}
        kinds |= {it.basis_tariff: "basis"} if it.basis_tariff else {}
    kinds |= {it.name: "care" for it in health if it.cover == "care"}
    return kinds


def may_bring_new_amount(tariffs: Sequence[object], maxima: Iterable[Maximum], day: date) -> bool:
    """Whether a maximum premium or a premium of the Notlagentarif can change on this first."""
    is_new_year = day.month == 1
    if is_new_year and any(isinstance(it, HealthTariff) and it.emergency_premium for it in tariffs):
        return True
    kinds = set(statutory_kinds(tariffs).values())
    # An amount of another day may wait for 1 January.
    return any(it.kind in kinds and (is_new_year or it.date == day) for it in maxima)


class Bar(NamedTuple):
    """A rule against a change of tariff."""

    holds: Numbers  # for all contracts, or for each
    problem: str
    remedy: str


def bars(
    own: HealthTariff,
    target: HealthTariff,
    kinds: Mapping[str, MaximumKind],
    starts: Numbers,
    ages: Numbers,
    month: int,
) -> tuple[Bar, ...]:
    """For contracts that began in the months `starts`, and have these ages in that month."""
    to_basis, to_standard = (kinds.get(target.name) == it for it in ("basis", "standard"))
    began_early = starts < law.TRANSFERABLE_FROM * YEAR
    has_waited = month - starts >= law.STANDARD_TARIFF_AFTER_YEARS * YEAR
    return (
        Bar(
            target.open_to is not None and own.name not in target.open_to,
            "The new tariff is not open to holders of the present one",
            "Its open_to does not name the present tariff; check the case",
        ),
        Bar(
            (to_basis and own.basis_tariff not in (None, target.name))
            or (to_standard and own.standard_tariff != target.name),
            "This is not the Basistarif or Standardtarif that the present tariff names",
            "Check the tariff, or the present one's basis_tariff and standard_tariff",
        ),
        Bar(
            to_basis & began_early & (ages < law.BASIS_TARIFF_FROM),
            f"A contract from before {law.TRANSFERABLE_FROM} enters the Basistarif before the age "
            f"of {law.BASIS_TARIFF_FROM}",
            "VVG § 204 (1) allows that only for pensioners and those in need; check the case",
        ),
        Bar(
            to_standard & ~(began_early & has_waited & (ages >= law.STANDARD_TARIFF_FROM)),
            f"The Standardtarif is for contracts from before {law.TRANSFERABLE_FROM}, from the age "
            f"of {law.STANDARD_TARIFF_FROM} and after {law.STANDARD_TARIFF_AFTER_YEARS} years",
            "Only pensioners may enter at a lower age; check the case",
        ),
    )
