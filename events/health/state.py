"""The state of a cohort's health contracts: one array for each field, and views of some rows."""

from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ...contracts.bases.mortality import AGES
from ...contracts.compiler.columns import Columns, Row
from ...contracts.compiler.compiled import rule
from ...contracts.health.curves import PER_UNIT
from ...contracts.months import YEAR, months_of
from ...contracts.sexes import SEXES
from ..inputs import codes, stated
from ..plan import Plan
from ..records import TYPES
from .outlook import Outlook
from .versions import versions_of


class Stage(IntEnum):
    WAITING = 0
    IN_FORCE = 1
    ENDED = 2


class Saving(IntEnum):
    """What a contract pays a level premium of its own for, up to the age `until`."""

    NONE = 0
    OPTIONS = 1
    PARTIAL = 2  # this and the following are the types of dormancy
    LARGE = 3
    SMALL = 4


BY_TYPE = np.array([Saving[name.upper()] for name in TYPES])


class Pending(IntEnum):
    """What a new age asks for and has not yet got. Each is a bit."""

    STEP = 1  # the costs step down, or a dormancy or an option ends
    MOVE_UP = 2
    END = 4  # the table has ended


# What an event did to a contract; see JOURNAL.
OUTCOME = ("paid_in", "paid_out", "funded", "charges", "collective", "surplus", "from_surcharge")

_WHOLE_NUMBERS = [
    *("stage", "saving", "sex", "pending", "has_options"),
    *("fate", "request"),  # the Kind of exit that is due at the year's end, and its request
    *("tariff", "group", "slot", "life"),
    "table",  # of its curve: version * sexes + sex
    "edition",  # of the tariffs when it came into force
    *("birth_year", "age", "start_age"),
    "age_ahead",  # how far the year less the year of birth is ahead of the tariff's `age`
    "entry_age",  # a child has a new one on moving up
    *("rested_at", "until", "saved_for"),  # a dormancy's ages, and a partial one's aim
    "begins",  # the month in which its history begins
    # Months of this year: those before it was at risk, those whose interest is in the totals,
    # and those that are in the ledger.
    *("unexposed", "earned", "written"),
    *("basis", "transfer_age"),  # the Basistarif, and where a transfer value begins; -1 for none
    *("cap", "note", "former_group", "former_table"),  # of the event that is under way
]
_AMOUNTS = [
    *("weight", "units", "risk_share", "risk_amount"),
    *("premium", "net"),  # B and Z as they are paid
    # Z of the full cover, and Z after `until`. Neither is lowered by a temporary rebate.
    *("cover_net", "later_net"),
    "temporary_rebate",  # what such rebates take off B
    # Balances on 1 January, as this year's terms presuppose them, and at the year's end.
    *("reserve", "reserve_end", "fund", "fund_end", "surcharge_fund", "surcharge_fund_end"),
    "surcharge_growth",  # what this year makes of 1 euro in the surcharge's part of the fund
    "paid_so_far",  # by 1 January, by the customer and for him; infinite where it is not known
    "carried",  # the part of the reserve that a small dormancy only carries on
    "last_growth",  # of the reserve in the year that has ended
    *("due", "statutory_surcharge", "risk_surcharge", "excess_interest"),  # of a whole year
    *("zillmer_amount", "basis_net", "locked_discount", "locked_fund"),  # for the transfer value
    # Of the event that is under way, and of an adjustment in particular.
    *(*OUTCOME, "former_reserve", "conversion_months"),
    "relief",  # by how much the old-age fund may lower the yearly premium
    *("old_monthly", "new_monthly", "granted", "rebate", "rebate_years", "rebate_until"),
    "rebate_cost",  # of the temporary rebate that has just been granted
]
ROW = Columns([*_WHOLE_NUMBERS, *_AMOUNTS])
row_at = ROW.row_at
_WHOLE = frozenset(_WHOLE_NUMBERS)
# A pass rather walks over so many rows that are not in force, and weigh nothing, than begins anew.
_BRIDGED = 16


@rule
def is_covered(c: Row) -> Numbers:
    return c.saving < Saving.LARGE.value


@rule
def has_own_cover(c: Row) -> Numbers:
    """Whether `cover_net` is the Z that a row pays, or will pay again."""
    saving = c.saving
    return (saving != Saving.SMALL.value) & (saving != Saving.PARTIAL.value)


@rule
def legal_age(c: Row) -> Numbers:
    """The age that the insured turns in this year, whatever the tariff's `age_rule` makes of it."""
    return c.age + c.age_ahead


@rule
def between(start: Numbers, end: Numbers, months: Numbers) -> Numbers:
    """A balance after so many months of the year: (1 − f)·its start + f·its end."""
    return start + months / YEAR * (end - start)


class Insured:
    """All rows of a cohort. They lie by path, tariff and age, so that passes have long runs."""

    def __init__(self, contracts: pd.DataFrame, plan: Plan) -> None:
        self.plan, self.contracts, self.versions = plan, contracts, versions_of(plan)
        tariffs, count = codes(contracts["tariff"], plan.tariff_names), len(contracts)
        groups = contracts["group_base"].to_numpy() + tariffs
        born = months_of(contracts["start"].to_numpy()) // YEAR - contracts["entry_age"].to_numpy()
        keys = born.astype(np.uint16), groups.astype(np.min_scalar_type(groups.max()))
        self.source: Ints = np.lexsort(keys)  # each row's place in `contracts`
        self.row_of: Ints = np.empty_like(self.source)
        self.row_of[self.source] = np.arange(count)
        self.stated, self._given = frozenset(contracts.columns), dict[str, Numbers]()
        self.numbers: Ints = self.given("number")
        # The spare rows keep the columns out of each other's cache sets.
        self.table = ROW.table(count + (8 - count) % 64)
        self.columns = dict(zip(ROW.places, self.table[:, :count], strict=True))
        for name, values in (("tariff", tariffs), ("group", groups), ("birth_year", born)):
            self.columns[name][:] = values[self.source]
        self.outlook = Outlook(plan, self.versions)
        self.edition = 0
        # The yearly net amounts of temporary rebates, and of acquisition loadings, by the year
        # on whose 1 January they end.
        self.rebates: dict[int, Floats] = {}
        self.loadings: dict[int, Floats] = {}
        self.ledger_parts: list[Records] = []  # of this year
        self.tallies: dict[str | int, Floats] = {}
        self._in_force: Rows | None = None

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Ints) -> "Rows":
        return Rows(self, rows)

    def in_force(self, chosen: Mask | None = None) -> "Rows":
        if self._in_force is None:
            rows = np.flatnonzero(self.columns["stage"] == Stage.IN_FORCE.value)
            self._in_force = Rows(self, rows, _BRIDGED)
        if chosen is None:
            return self._in_force
        return self[np.flatnonzero(chosen & (self.columns["stage"] == Stage.IN_FORCE.value))]

    def regroup(self) -> None:
        """Rows have begun, ended, or moved to other totals."""
        self._in_force = None

    def given(self, name: str) -> Numbers:
        """A column of the portfolio, in the order of the rows."""
        if name not in self._given:
            self._given[name] = stated(self.contracts, name).to_numpy()[self.source]
        return self._given[name]

    @cached_property
    def persons(self) -> Ints:
        """A code for each person on each path; -1 where a contract names none."""
        if "person" not in self.contracts:
            return np.full(len(self), -1)
        known, names = pd.factorize(self.contracts["person"])
        paths = self.contracts["path"].to_numpy()
        return np.where(known < 0, -1, (paths - paths.min()) * len(names) + known)[self.source]

    @cached_property
    def ranks(self) -> Ints:
        """The order of the ids, which unlike that of the rows is the same in every run."""
        return pd.factorize(self.contracts["id"], sort=True)[0][self.source]


class Rows:
    """Some rows, whose fields are attributes. Reading copies a field, and assigning stores it."""

    insured: Insured
    rows: Ints
    gap: int  # how many other rows a pass may walk over
    runs: Records | None  # once a pass has found them

    def __init__(self, insured: Insured, rows: Ints, gap: int = 0) -> None:
        self.__dict__.update(insured=insured, rows=rows, gap=gap, runs=None)

    def __getattr__(self, name: str) -> Numbers:
        values = self.insured.columns[name][self.rows]
        return values.astype(np.intp) if name in _WHOLE else values

    def __setattr__(self, name: str, values: Numbers) -> None:
        self.insured.columns[name][self.rows] = (
            values.value if isinstance(values, IntEnum) else values  # NumPy is slow with enums
        )

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Numbers) -> "Rows":
        return Rows(self.insured, self.rows[chosen])

    @property
    def numbers(self) -> Ints:
        return self.insured.numbers[self.rows]

    @property
    def version(self) -> Ints:
        return self.table // len(SEXES)

    @property
    def dormant(self) -> Numbers:
        return self.saving > Saving.OPTIONS.value

    def stated(self, name: str, otherwise: Numbers = np.nan) -> Numbers:
        """A number of the portfolio."""
        if name not in self.insured.stated:
            return np.full(len(self), otherwise)
        values = self.insured.given(name)[self.rows]
        return np.where(np.isnan(values), otherwise, values)

    def version_of(self, tariffs: Numbers) -> Ints:
        editions = np.maximum(self.edition, self.insured.edition)
        return self.insured.versions.current[editions, tariffs]

    def years(self, age: Numbers = None, tariff: Numbers = None) -> "Years":
        """Each row's curve at its own age and in its own tariff, unless others are given."""
        return self.years_in(self.table if tariff is None else self._table_of(tariff), age)

    def years_in(self, tables: Ints, age: Numbers = None) -> "Years":
        ages = np.minimum(self.age if age is None else age, AGES - 1)
        return Years(self.insured.versions.by_field, tables * AGES + ages, self)

    def _table_of(self, tariffs: Numbers) -> Ints:
        return self.version_of(tariffs) * len(SEXES) + self.sex

    def move_to(self, tariffs: Numbers) -> None:
        """Into the present version of these tariffs."""
        if (steps := tariffs - self.tariff).any():
            self.group, self.tariff, self.__dict__["runs"] = self.group + steps, tariffs, None
            self.insured.regroup()
        self.table = self._table_of(tariffs)

    def on_day(self, name: str, months: Numbers) -> Floats:
        start = getattr(self, name)
        return between(start, getattr(self, f"{name}_end"), months) if np.any(months) else start


class Years:
    """The fields of a CURVE for each of some rows, with its money scaled to their units."""

    def __init__(self, curves: dict[str, Numbers], places: Ints, rows: Rows) -> None:
        self.curves, self.places, self.rows = curves, places, rows

    def __getattr__(self, name: str) -> Numbers:
        values = self.curves[name][self.places]
        if name in PER_UNIT and "units" in self.rows.insured.stated:
            values *= self.rows.units
        self.__dict__[name] = values
        return values
