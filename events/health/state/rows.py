"""The table of a cohort's health contracts, and views of some of its rows for NumPy."""

from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.bases.mortality import AGES
from ....contracts.health.curves import PER_UNIT
from ....contracts.months import YEAR, months_of
from ....contracts.sexes import SEXES
from ...inputs import codes, stated
from ...plan import Plan
from .assumptions import Assumed
from .columns import ROW, WHOLE, Pending, Saving, Stage, between
from .maximum_premiums import Maxima
from .tariff_versions import versions_of

# A pass would rather walk over so many rows that are not in force, and weigh nothing, than begin
# a new run.
_BRIDGED = 16


class Insured:
    """All rows of a cohort. They lie by path, tariff, age and sex, so that runs are long."""

    def __init__(self, contracts: pd.DataFrame, plan: Plan) -> None:
        self.plan, self.contracts, self.versions = plan, contracts, versions_of(plan)
        tariffs, count = codes(contracts["tariff"], plan.tariff_names), len(contracts)
        groups = contracts["group_base"].to_numpy() + tariffs
        starts = months_of(contracts["start"].to_numpy())
        born = starts // YEAR - contracts["entry_age"].to_numpy()
        ages_and_sexes = (born * len(SEXES) + contracts["sex"].to_numpy()).astype(np.uint16)
        keys = ages_and_sexes, groups.astype(np.min_scalar_type(groups.max()))
        self.source: Ints = np.lexsort(keys)  # each row's place in `contracts`
        self.row_of: Ints = np.empty_like(self.source)
        self.row_of[self.source] = np.arange(count)
        self.stated, self._given = frozenset(contracts.columns), dict[str, Numbers]()
        self.numbers: Ints = self.given("number")
        self.table = ROW.table(count)
        self.fields, self.cells = ROW.fields(self.table), ROW.cells_of(np.arange(count))
        for name, values in (("tariff", tariffs), ("group", groups), ("birth_year", born)):
            ROW.fill(self.table, name, values[self.source])
        self.assumed = Assumed(plan, self.versions)
        self.maxima = Maxima(plan, self.versions, starts)
        self.edition = 0
        # Whether any row is or ever was so. A suspended one counts as dormant too.
        self.has_dormant = self.has_suspended = self.has_capped = self.has_arrears = False
        # The yearly net amounts of temporary rebates, and of acquisition loadings, by the year
        # on whose 1 January they end.
        self.rebates: dict[int, Floats] = {}
        self.loadings: dict[int, Floats] = {}
        self.ledger_parts: list[Records] = []  # of this year
        self.statistics: dict[str | int, Floats] = {}
        # It counts the times that rows have moved to other curves, which outdates their runs.
        self.arrangement = 0
        self.pending = self[np.arange(0)]  # among them are all in force with a Pending step
        self._in_force: Rows | None = None

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Ints) -> "Rows":
        return Rows(self, rows)

    @cached_property
    def all(self) -> "Rows":
        return self[np.arange(len(self))]

    def in_force(self, chosen: Mask | None = None) -> "Rows":
        """`chosen` has a value for each row of the cohort."""
        if self._in_force is None:
            rows = np.flatnonzero(ROW.column(self.table, "stage") == Stage.IN_FORCE.value)
            self._in_force = Rows(self, rows, _BRIDGED)
        c = self._in_force
        return c if chosen is None else c[chosen[c.rows]]

    def restaged(self) -> None:
        """Rows have begun or ended."""
        self._in_force = None

    def note_pending(self) -> None:
        c = self.in_force()
        self.pending = c[c.raw("pending") > 0]

    def waiting_for(self, step: Pending) -> "Rows":
        return self.pending[self.pending.pending & step.value != 0]

    def given(self, name: str) -> Numbers:
        """A column of the portfolio, in the order of the rows."""
        if name not in self._given:
            self._given[name] = stated(self.contracts, name).to_numpy()[self.source]
        return self._given[name]

    def restate(self, name: str, rows: Ints, values: Floats) -> None:
        """A change gives a column of the portfolio new values. NaN leaves one as it is."""
        if (given := ~np.isnan(values)).any():
            self.given(name)[rows[given]] = values[given]
            self.stated |= {name}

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
        return np.argsort(self.contracts["id"].array.argsort())[self.source]


class Rows:
    """Some rows, whose fields are attributes. Reading copies a field, and assigning stores it."""

    insured: Insured
    rows: Ints
    gap: int  # how many other rows a pass may walk over
    cells: Ints  # where the rows lie in `insured.fields`
    found: tuple[int, Records] | None  # an arrangement, and the runs that these rows form in it

    def __init__(self, insured: Insured, rows: Ints, gap: int = 0) -> None:
        vars(self).update(
            insured=insured, rows=rows, gap=gap, cells=insured.cells[rows], found=None
        )

    def raw(self, name: str) -> Floats:
        """A field as it is stored, which saves the conversion of whole numbers."""
        return self.insured.fields[name][self.cells]

    def __getattr__(self, name: str) -> Numbers:
        values = self.raw(name)
        return values.astype(np.intp) if name in WHOLE else values

    def __setattr__(self, name: str, values: Numbers) -> None:
        self.insured.fields[name][self.cells] = (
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
    def dormant(self) -> Mask:
        return (self.saving > Saving.OPTIONS.value) & ~self.suspended

    @property
    def suspended(self) -> Mask:
        return self.raw("saving") == Saving.SUSPENDED.value

    @property
    def starts(self) -> Ints:
        return months_of(self.insured.given("start")[self.rows])

    def stated(self, name: str, otherwise: Numbers = np.nan) -> Numbers:
        """A number of the portfolio."""
        if name not in self.insured.stated:
            return np.full(len(self), otherwise)
        values = self.insured.given(name)[self.rows]
        return np.where(np.isnan(values), otherwise, values)

    def cell_in(self, tariffs: Numbers = None, age: Numbers = None) -> Numbers:
        """See `Versions`. By default in each row's own tariff, and at its own age."""
        versions = self.insured.versions
        if not versions.apart:
            return 0
        tariffs, age = self.tariff if tariffs is None else tariffs, self.age if age is None else age
        return versions.cell_at(tariffs, self.sex, age)

    def version_of(self, tariffs: Numbers, age: Numbers = None) -> Ints:
        """The present one of the unit that each row is in, or would be in at that age."""
        editions = np.maximum(self.edition, self.insured.edition)
        return self.insured.versions.current[editions, tariffs, self.cell_in(tariffs, age)]

    def years(self, age: Numbers = None, tariff: Numbers = None) -> "Years":
        """Each row's curve at its own age and in its own tariff, unless others are given."""
        return self.years_in(self.table if tariff is None else self._table_of(tariff, age), age)

    def years_in(self, tables: Ints, age: Numbers = None) -> "Years":
        ages = np.minimum(self.age if age is None else age, AGES - 1)
        return Years(self.insured.versions.by_field, tables * AGES + ages, self)

    def _table_of(self, tariffs: Numbers, age: Numbers) -> Ints:
        return self.version_of(tariffs, age) * len(SEXES) + self.sex

    def move_to(self, tariffs: Numbers, age: Numbers = None) -> None:
        """Into the present version of these tariffs; see `version_of`."""
        self.group += tariffs - self.tariff
        self.tariff, self.table = tariffs, self._table_of(tariffs, age)
        self.insured.arrangement += 1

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
