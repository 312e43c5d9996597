"""Seeded chance, and days that lie where rules meet."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

DAY = timedelta(days=1)


def months_on(day, months):
    """The first of the month that lies so many months after this day's."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def months_between(earlier, later):
    return 12 * (later.year - earlier.year) + later.month - earlier.month


class Dice(random.Random):
    def one(self, *options):
        return self.choice(options)

    def chance(self, probability):
        return self.random() < probability

    def between(self, least, most, digits=4):
        return round(self.uniform(least, most), digits)

    def some(self, probability=0.4, /, **keys):
        """Each of the keys with that probability, so that their defaults are tried too."""
        return {key: value for key, value in keys.items() if self.chance(probability)}

    def several(self, **keys):
        """At least one of the keys."""
        return self.some(0.5, **keys) or dict([self.choice(list(keys.items()))])

    def steps(self, starts, least, most, digits=4):
        """A plain number or a step table."""
        table = {start: self.between(least, most, digits) for start in starts}
        return self.one(table, table, table[starts[0]])

    def shuffled(self, things):
        things = list(things)
        return self.sample(things, len(things))


@dataclass(frozen=True)
class Calendar:
    timing: str
    start: date  # the run's `from`
    day: date  # a first of a month, on which the invariants cut the book in two
    until: date
    months: tuple  # of the life contracts' anniversaries; each further one costs time

    @classmethod
    def draw(cls, dice, timing):
        def first_in(year):
            return date(year, dice.one(1, dice.randint(2, 12), dice.randint(2, 12)), 1)

        start = first_in(dice.randint(2024, 2027))
        day = first_in(start.year + dice.randint(1, 2))
        until = months_on(day, dice.randint(18, 28)) - DAY
        until = dice.one(until, date(until.year, 12, 31))
        return cls(timing, start, day, until, (day.month, dice.one(1, dice.randint(1, 12))))

    @property
    def years(self):
        """The keys of a step table by calendar year."""
        return (2000, *range(self.start.year, self.until.year + 1))

    def takeover(self, dice):
        return dice.one(self.start, months_on(self.start, dice.randint(-14, 20)))

    def date_after(self, dice, earliest, anniversary):
        """Often a first, a month's last day, an anniversary, or the day of the cut."""
        span = max(0, months_between(earliest, self.until))
        first = months_on(earliest, min(dice.randint(0, span), dice.randint(0, span)))
        yearly = months_on(first, (anniversary - first.month) % 12)
        inside = first + dice.randint(1, 27) * DAY
        day = dice.one(inside, inside, inside, first, first - DAY, yearly, yearly, self.day)
        return max(day, earliest)
