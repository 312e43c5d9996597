"""A contract as it stands on a day, and the courses that it can take from there."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from ...contracts.health.tariff import HealthTariff
from ...contracts.life.cover import is_single_premium
from ...contracts.life.tariff import LifeTariff
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.money import round_cents
from ...contracts.months import YEAR, first_day, month_of
from ...events.plan import Plan, Tariff, product_of
from ..history.as_of import follows_the_end, last_effective_day, value_day, year_began
from .sentences import Wording

Row: TypeAlias = Any  # a named tuple with a frame's columns, its days as `date`

NOTICE_MONTHS = 2  # an adjustment holds from the second month after its notice (VVG § 203 (5))
TRIAL = 2**40  # the number of a request that is only tried out
_AT_THE_TERM = ("maturity", "expiry", "capital_option")


class Fate(IntEnum):
    """What is tried out on a contract. Each but CONTINUED begins with its kind of event."""

    CONTINUED = 0
    DEATH = 1
    PAID_UP = 2
    SURRENDER = 3
    CAPITAL_OPTION = 4
    SURRENDER_OF_RIDER = 5  # while its host goes on


class Course(NamedTuple):
    parts: list[Row]  # the ledger's policy years, split at events and at the letter's days
    entries: list[Row]
    # For the name of its line: what `prospects` in that line's outlook.py makes of today's stock
    prospects: Callable[[str], Any] = lambda line: None

    @property
    def tried(self) -> Row | None:
        """The entry of the event that was tried out; None if it was refused."""
        return next((entry for entry in self.entries if entry.request == TRIAL), None)


def cents(amount: float) -> float:
    return float(round_cents(amount)) + 0.0


def given(row: Row, name: str, default: Any = 0.0) -> Any:
    """The value in a column that only some contracts have, or else the default."""
    value = getattr(row, name, None)
    return default if pd.isna(value) else value


def months_after(day: date, months: int) -> date:
    return first_day(month_of(day) + months)


def year_after(anniversary: date, years: int = 1) -> date:
    return months_after(anniversary, years * YEAR)


def end_of(part: Row) -> date:
    return months_after(part.date, part.months)


def has_single_premium(part: Row) -> bool:
    """Whether a ledger part or a journal entry is that of a single premium."""
    return bool(is_single_premium(part.premium_term, part.term))


@dataclass(frozen=True)
class CheaperTariff:
    tariff: str
    tariff_premium: float
    total: float
    is_basis_tariff: bool  # a notice must name it even if it is dearer
    is_standard_tariff: bool  # likewise


@dataclass(frozen=True)
class Situation:
    """All that a letter knows of one contract."""

    contract: Row
    plan: Plan
    as_of: date
    dated: date  # the letter's own date
    exit_day: date  # the first day on which a cancellation can still take effect
    requests: list[Row]  # those that have taken effect
    pending: list[Row]  # requests that are dated up to `as_of`, but take effect later, on `due`
    guaranteed: dict[Fate, Course]  # if no further surplus is allotted
    projected: dict[Fate, Course]  # if the present declaration holds for good
    announced: "Situation | None" = None  # the contract on the day of a change to be announced
    cheaper: tuple[CheaperTariff, ...] = ()  # the tariffs that the notice of an adjustment lists
    repeats_notice: bool = True  # whether to tell of a change that came earlier in the year
    paid_by_rider: str | None = None  # the id of a rider whose running claim pays the premiums

    @property
    def course(self) -> Course:
        return self.guaranteed[Fate.CONTINUED]

    @cached_property
    def entries(self) -> list[Row]:
        """The journal up to the day or to the contract's end."""
        return [it for it in self.all_entries if not follows_the_end(it.kind, it.status)]

    @cached_property
    def all_entries(self) -> list[Row]:
        """The journal up to the day.

        It comes from the projected course, since an exit in mid-year gets that year's surplus.
        """
        last = last_effective_day(self.plan, self.as_of)
        return [
            entry for entry in self.projected[Fate.CONTINUED].entries if entry.effective <= last
        ]

    @property
    def has_ended(self) -> bool:
        return self.entries[-1].status == "ended"

    @property
    def taken_over_on(self) -> date | None:
        """The day of the takeover, if any. The history knows nothing of the time before it."""
        first = self.entries[0]
        return first.effective if first.kind == "takeover" else None

    @cached_property
    def valued_on(self) -> date:
        """The day whose values the letter gives, or that on which the contract ended."""
        if self.has_ended:
            return self.entries[-1].effective
        return value_day(self.plan, self.contract.start, self.taken_over_on, self.as_of)

    @property
    def start(self) -> date:
        """As it was agreed. A start in mid-month is booked on the first of that month."""
        return given(self.contract, "stated_start", self.contract.start)

    def as_agreed(self, anniversary: date) -> date:
        """The real day of an anniversary that is booked on the first of its month."""
        return anniversary + (self.start - self.contract.start)

    def after_years(self, years: float) -> date:
        """The real day on which a term of this length ends."""
        return self.as_agreed(year_after(self.contract.start, int(years)))

    def day_of(self, entry: Row) -> date:
        """The real day of a life contract's death or end of term; else when it takes effect."""
        if entry.kind == "death":
            listed = (it.date for it in self.requests if it.number == entry.request >= 0)
            return next(listed, entry.effective)
        is_term = entry.kind in _AT_THE_TERM and not self.insured_is_dead
        return self.as_agreed(entry.effective) if is_term else entry.effective

    @property
    def ends_on(self) -> date:
        """The end of a life contract that `has_ended`, which can be some days after its booking."""
        return max(self.valued_on, self.day_of(self.entries[-1]))

    @property
    def anniversary(self) -> date:
        """The last anniversary, or the day on which the contract ended."""
        if self.has_ended:
            return self.valued_on
        return year_began(self.contract.start, self.tariff.line, self.valued_on)

    def tense(self, say: Wording, day: date | None) -> Wording:
        """The wording for what takes effect on `day`: after the letter's date, it is to come."""
        return say.tense(coming=day is not None and day > self.dated)

    @property
    def looks_ahead(self) -> bool:
        """Whether the figures include an event or a new policy year after the letter's date."""
        return not self.has_ended and max(self.entries[-1].effective, self.anniversary) > self.dated

    @property
    def last_instalment_day(self) -> date:
        """The last first of a month whose premium the letter counts as paid."""
        return months_after(self.as_of - timedelta(days=1), 0)

    def entries_on(self, day: date) -> list[Row]:
        return [entry for entry in self.entries if entry.effective == day]

    @cached_property
    def past(self) -> list[Row]:
        return [part for part in self.course.parts if part.date < self.valued_on]

    @cached_property
    def coming(self) -> list[Row]:
        return self.course.parts[len(self.past) :]

    @property
    def present(self) -> Row | None:
        """The part that begins on `valued_on`; None once the contract has ended."""
        return None if self.has_ended else self.coming[0]

    @property
    def this_year(self) -> list[Row]:
        """The parts of the running policy year."""
        present = self.present
        return [part for part in self.course.parts if present and part.year == present.year]

    @property
    def status(self) -> str:
        """As the stock lists it. The ledger calls the whole year of a single premium `paying`."""
        if (part := self.present) is None:
            return "ended"
        is_paid = month_of(self.as_of + timedelta(days=1)) > month_of(self.contract.start)
        if part.status == "paying" and self.has_single_premium and is_paid:
            return "in_payment" if self.annuity_has_begun else "premium_free"
        return part.status

    @property
    def has_single_premium(self) -> bool:
        is_life = has(self.tariff.line, Trait.AGREED_TERMS)
        return is_life and has_single_premium(self.entries[-1])

    @property
    def status_since(self) -> date | None:
        """The day on which the present status began; None if the history began with it."""
        if (present := self.present) is None:
            return self.valued_on
        if others := [part for part in self.past if part.status != present.status]:
            return end_of(others[-1])
        first = self.entries[0]
        return first.effective if first.status != present.status else None

    @cached_property
    def tariff(self) -> Tariff:
        return self.tariff_named(self.entries[-1].tariff)

    @property
    def life_tariff(self) -> LifeTariff:
        assert isinstance(self.tariff, LifeTariff)
        return self.tariff

    @property
    def health_tariff(self) -> HealthTariff:
        assert isinstance(self.tariff, HealthTariff)
        return self.tariff

    def tariff_named(self, name: str) -> Tariff:
        return self.plan.tariffs[self.plan.tariff_names.index(name)]

    def product(self, row: Row | None = None) -> str:
        """A life contract's product today, or that in a ledger part or after a journal entry."""
        return product_of(self.tariff if row is None else self.tariff_named(row.tariff))

    @property
    def frequency(self) -> int:
        """Instalments a year."""
        return self.frequency_on(date.max)

    def frequency_on(self, day: date) -> int:
        return int(self.agreed("frequency", [it for it in self.entries if it.effective <= day]))

    def agreed(self, column: str, entries: list[Row]) -> Any:
        """The contract's column as the changes among these entries leave it; None if it is empty.

        A contract begun with a single premium pays later ones yearly, unless a change says more.
        """
        requests = (self._listed.get(entry.request) for entry in reversed(entries))
        values = (given(request, column, None) for request in requests if request)
        is_yearly = column == "frequency" and has_single_premium(self.entries[0])
        first = 1 if is_yearly else given(self.contract, column, None)
        return next((value for value in values if value is not None), first)

    @cached_property
    def _listed(self) -> dict[int, Row]:
        return {request.number: request for request in self.requests if request.number >= 0}

    @property
    def is_rescinded(self) -> bool:
        return self.entries[-1].kind == "rescission"

    def is_anniversary(self, day: date) -> bool:
        return day.month == self.contract.start.month

    @property
    def annuity_has_begun(self) -> bool:
        """An immediate annuity has begun from its first day, whatever its status."""
        part = self.present
        return part is not None and self.product() == "annuity" and part.year > part.term

    @property
    def pays_yearly_in_advance(self) -> bool:
        """Whether an annuity is one survival benefit a year, as other products' payments are."""
        terms = self.life_tariff.annuity
        return (terms.frequency, terms.due) == (1, "advance")

    @property
    def has_two_lives(self) -> bool:
        return given(self.contract, "second_entry_age", None) is not None

    @property
    def death_is_pending(self) -> bool:
        return not self.has_ended and any(request.kind == "death" for request in self.pending)

    @property
    def died_on(self) -> date | None:
        """The day of a reported death. One that the run drew has no day of its own."""
        deaths = (it for it in (*self.requests, *self.pending) if it.kind == "death")
        return min((death.date for death in deaths if not death.drawn), default=None)

    @property
    def insured_is_dead(self) -> bool:
        """Reaching the end of the mortality table is booked as a death, but does not count."""
        deaths = (entry for entry in self.entries if entry.kind == "death")
        reported = any(entry.note != "end_of_table" for entry in deaths)
        reported |= self.is_rescinded and self.died_on is not None
        return reported or self.death_is_pending or self.entries[0].status == "claim"
