"""A history's revisions with a scenario's adjustments, and where those would alter the past."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ....contracts.faults import Fault, InputError
from ....contracts.health.tariff import Revision
from ....contracts.health.units import share_a_unit
from ....events.plan import Plan
from ...engine.versions import revised
from .proposal import Proposal
from .stored_revisions import ByKey, by_key, counterpart, kept_reviews, named, withdrawn
from .tariff_differences import Difference, differences, with_fields

_REVIEWED_YEARS = 120


@dataclass(frozen=True)
class RevisionChanges:
    stored: Plan
    proposal: Proposal
    altered: list[str]  # the tariffs whose own terms differ from the stored ones
    judged: dict[str, dict[str, Any]]  # by tariff: the fields that were judged with it
    has_repriced: Callable[[Revision], bool]
    news: list[tuple[str, str]]  # gets what is booked
    alter: Callable[..., None]  # gets each `Difference` to the past

    def merged(self, plan: Plan, today: date) -> tuple[Revision, ...]:
        """A tariff without news keeps its revisions, also the reviews that its run assumed."""
        stored, proposal = self.stored, self.proposal
        offered = by_key([*proposal.adjustments, *proposal.plan.revisions])
        lacking = [
            it for it in stored.revisions if it.cause != "review" and not counterpart(it, offered)
        ]
        settled = [*lacking, *proposal.plan.revisions]
        settled += list(kept_reviews(stored, settled, proposal.adjustments))
        limits = {it.date: it.person_limit for it in stored.revisions if it.person_limit}
        revisions = revised(
            replace(plan, revisions=tuple(settled)),
            proposal.adjustments,
            plan.until.year + 1 if plan.until else today.year + _REVIEWED_YEARS,
            limits | dict(proposal.person_limits),
        ).revisions
        with_news = self._judge_revisions(plan, revisions, by_key(lacking))
        self._judge_withdrawals(revisions)
        listed = (it for it in revisions if it.cause != "review")
        limited = {it.date for it in listed if it.person_limit not in (None, limits.get(it.date))}
        self.news.extend(("person limit", f"on {day}") for day in sorted(limited))
        if plan.until != stored.until:
            return revisions
        kept = [it for it in stored.revisions if it.tariff.name not in with_news]
        new = [it for it in revisions if it.tariff.name in with_news]
        return tuple(sorted([*kept, *new], key=lambda it: it.date))

    def _judge_revisions(
        self, plan: Plan, revisions: tuple[Revision, ...], lacking: ByKey
    ) -> set[str]:
        """The names of the tariffs that have news."""
        had = by_key(it for it in self.stored.revisions if it.cause != "review")
        tariffs = {it.name: it for it in self.stored.tariffs}
        with_news = {it.name for it in plan.tariffs if it != tariffs.get(it.name)}
        moved: list[Revision] = []  # those that lead to another version than before
        for now in (it for it in revisions if it.cause != "review"):
            name, was = now.tariff.name, counterpart(now, had)
            key = f"adjustment of {named(now, now.units)}"
            follows = any(it.tariff.name == name and share_a_unit(it, now) for it in moved)
            if counterpart(now, lacking) and (follows or name in self.altered):
                problem = (
                    f"The history's {key} builds on what this scenario changes, but is not in it"
                )
                raise InputError(Fault(problem, "Add it to [[adjustments]]", self.proposal.file))
            found, of_tariff = [], []
            if was is not None:
                # A revision's copies of the fields that are judged with its tariff do not count.
                judged = self.judged.get(name, {})
                former, new = (with_fields(it.tariff, judged) for it in (was, now))
                of_tariff = list(differences(former, new, key))
                # Its own terms; or where these are equal, those of the tariff that it leads to.
                own = replace(now, tariff=was.tariff, version=was.version, changed=was.changed)
                found = list(differences(was, own, key)) or of_tariff
            if found and self.has_repriced(now):
                self.alter(*found)
            elif found or was is None:
                self.news.append(("adjustment", named(now, now.units) + ", revised" * bool(found)))
            if was != now:
                with_news.add(name)
            if was is None or of_tariff:
                moved.append(now)
        return with_news

    def _judge_withdrawals(self, revisions: tuple[Revision, ...]) -> None:
        for was, units in withdrawn(self.stored, revisions):
            if not self.has_repriced(was):
                self.news.append(("adjustment", f"{named(was, units)}, withdrawn"))
            elif not counterpart(was, by_key(revisions)):  # else their units are found to differ
                self.alter(Difference(f"adjustment of {named(was, units)}", "booked", "withdrawn"))
