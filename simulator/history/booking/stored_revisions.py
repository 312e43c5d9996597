"""Which of a history's revisions a scenario states again, and which stay as they are."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeAlias

from ....contracts.health.tariff import HealthTariff, Revision, Unit
from ....contracts.health.units import overlap, reaches, scope, units_of
from ....events.plan import Plan
from ....scenarios.model.health_adjustments import Adjustment

ByKey: TypeAlias = dict[tuple[str, date, str | None], list[Revision | Adjustment]]


def key_of(it: Revision | Adjustment) -> tuple[str, date, str | None]:
    return it.tariff if isinstance(it, Adjustment) else it.tariff.name, it.date, it.sex


def by_key(adjustments: Iterable[Revision | Adjustment]) -> ByKey:
    found: ByKey = {}
    for it in adjustments:
        found.setdefault(key_of(it), []).append(it)
    return found


def counterpart(revision: Revision, others: ByKey) -> Any:
    """The one of the same tariff, day and sex that shares a unit with it, or None."""
    return next((it for it in others.get(key_of(revision), ()) if overlap(it, revision)), None)


def named(revision: Revision, units: Sequence[Unit]) -> str:
    whose = f" ({', '.join(units)})" if units else ""
    return f"{revision.tariff.name}{whose} on {revision.date}"


def kept_reviews(
    stored: Plan, settled: Sequence[Revision], adjustments: Sequence[Adjustment]
) -> Iterator[Revision]:
    """The reviews before a settled revision of their tariff. The others are made anew.

    So is a review for those of its units whose version an adjustment up to its day replaces.
    """
    for review in (it for it in stored.revisions if it.cause == "review"):
        name = review.tariff.name
        later = [it for it in settled if it.tariff.name == name and it.date > review.date]
        earlier = [it for it in adjustments if it.tariff == name and it.date <= review.date]
        units = _units(review, stored)
        kept = tuple(it for it in units if _in_any(it, later) or not _in_any(it, earlier))
        if later and kept:
            yield review if kept == units else replace(review, units=kept)


def withdrawn(stored: Plan, revisions: Iterable[Revision]) -> Iterator[tuple[Revision, list[Unit]]]:
    """Stored adjustments with the units that lose them to another one of the same day."""
    now = by_key(it for it in revisions if it.cause != "review")
    for was in (it for it in stored.revisions if it.cause != "review"):
        successors = now.get(key_of(was), ())
        had: list[Unit] = [it for it in _units(was, stored) if scope([it], was.sex).any()]
        lost: list[Unit] = [it for it in had if not _in_any(it, successors)]
        if lost:
            yield was, lost


def _in_any(unit: Unit, adjustments: Iterable[Revision | Adjustment]) -> bool:
    return any(reaches(it, unit) for it in adjustments)


def _units(revision: Revision, plan: Plan) -> tuple[Unit, ...]:
    first = plan.tariffs[plan.tariff_names.index(revision.tariff.name)]
    assert isinstance(first, HealthTariff)
    return revision.units or units_of(first)
