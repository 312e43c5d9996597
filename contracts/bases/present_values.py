"""Present values (Barwerte) of the elementary benefits on one life."""

import warnings
from collections.abc import Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Numbers
from . import commutation
from .mortality import Mortality, with_whole_lives
from .one_life import mortality_of, rates_of, refusal

if TYPE_CHECKING:
    import pandas as pd


class Commutation:
    """Commutation values and present values per unit, for one life and one interest rate.

    `mortality` is a `Mortality`, the name of a published table, or plain rates from `first_age`
    on. `whole_lives` rounds l to whole persons from that radix, as printed tables do.

    The columns `q`, `D`, `N`, `S`, `C`, `M` and `R` are arrays indexed by age. The methods take
    numbers or arrays: x is the `age`, n the `term` (None: for life), m the `deferral` and k the
    `frequency` of payments in a year. A deferred benefit runs for n years from age y = x + m.
    """

    def __init__(
        self,
        mortality: Mortality | str | Iterable[float],
        interest: float,
        *,
        sex: str | None = None,
        birth_year: int | None = None,
        entry_age: int | None = None,
        first_age: int | None = None,
        whole_lives: int | None = None,
        mid_year_deaths: bool = False,
    ) -> None:
        if not (isinstance(interest, Real) and -0.2 < interest < 0.5):
            remedy = "Give a fraction between -0.2 and 0.5, such as 0.0275 for 2.75 %"
            raise refusal("interest", interest, "This is no yearly interest rate", remedy)
        table = mortality_of(mortality, first_age)
        q = rates_of(table, sex, birth_year, entry_age)
        if whole_lives is not None:
            if not (isinstance(whole_lives, Integral) and whole_lives > 1):
                remedy = "Give the number of lives at the first age, such as 100000"
                raise refusal("whole_lives", whole_lives, "This is no radix", remedy)
            q = with_whole_lives(q, int(whole_lives))
        if table.caveat:
            warnings.warn(table.caveat, stacklevel=2)

        self.interest = float(interest)
        self.q = q
        self.first_age, self.last_age = map(int, np.flatnonzero(~np.isnan(q))[[0, -1]])
        self._columns = commutation.columns(q, self.interest, int(whole_lives or commutation.RADIX))
        self.D, self.N, self.S = self._columns.D, self._columns.N, self._columns.S
        # A benefit paid at mid-year is discounted by half a year less: C(x) = d(x)·v^(x + ½).
        earlier = (1 + self.interest) ** 0.5 if mid_year_deaths else 1.0
        self.C, self.M, self.R = (getattr(self._columns, name) * earlier for name in "CMR")

    def table(self) -> "pd.DataFrame":
        """The columns q, l, d, D, N, S, C, M and R by `age`."""
        import pandas as pd

        lives = {"q": self.q, "l": self._columns.living, "d": self._columns.dying}
        frame = pd.DataFrame(lives | {name: getattr(self, name) for name in "DNSCMR"})
        return frame.rename_axis("age").loc[self.first_age : self.last_age]

    def pure_endowment(self, age: Numbers, term: Numbers) -> Numbers:
        """1 on survival (Erlebensfall): ₙEₓ = D(x+n) / D(x)."""
        x, _, end = self._ages(age, _whole("term", term))
        return self.D[end] / self.D[x]

    def annuity_due(
        self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0, frequency: Numbers = 1
    ) -> Numbers:
        """1 a year in advance (vorschüssige Leibrente).

        ä = (N(y) − N(y+n) − (k−1)/(2k)·(D(y) − D(y+n))) / D(x)
        """
        x, y, end = self._ages(age, term, deferral)
        return self._level(self.N, x, y, end) - _delay(frequency) * self._level(self.D, x, y, end)

    def annuity_in_arrears(
        self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0, frequency: Numbers = 1
    ) -> Numbers:
        """1 a year in arrears (nachschüssige Leibrente).

        a = (N(y+1) − N(y+n+1) + (k−1)/(2k)·(D(y) − D(y+n))) / D(x)
        """
        x, y, end = self._ages(age, term, deferral)
        yearly = self._level(self.N - self.D, x, y, end)
        return yearly + _delay(frequency) * self._level(self.D, x, y, end)

    def increasing_annuity_due(
        self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0, frequency: Numbers = 1
    ) -> Numbers:
        """1, 2, 3, ... a year in advance (steigende Leibrente).

        Iä = (S(y) − S(y+n) − n·N(y+n) − (k−1)/(2k)·(N(y) − N(y+n) − n·D(y+n))) / D(x)
        """
        ages = self._ages(age, term, deferral)
        yearly = self._increasing(self.S, self.N, *ages)
        return yearly - _delay(frequency) * self._increasing(self.N, self.D, *ages)

    def increasing_annuity_in_arrears(
        self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0, frequency: Numbers = 1
    ) -> Numbers:
        """1, 2, 3, ... a year in arrears.

        Ia = (S(y+1) − S(y+n+1) − n·N(y+n+1) + (k−1)/(2k)·(N(y) − N(y+n) − n·D(y+n))) / D(x)
        """
        ages = self._ages(age, term, deferral)
        yearly = self._increasing(self.S - self.N, self.N - self.D, *ages)
        return yearly + _delay(frequency) * self._increasing(self.N, self.D, *ages)

    def death_cover(self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0) -> Numbers:
        """1 on death (Todesfall): A = (M(y) − M(y+n)) / D(x)."""
        return self._level(self.M, *self._ages(age, term, deferral))

    def increasing_death_cover(
        self, age: Numbers, term: Numbers = None, *, deferral: Numbers = 0
    ) -> Numbers:
        """j on death in the jth year: IA = (R(y) − R(y+n) − n·M(y+n)) / D(x)."""
        return self._increasing(self.R, self.M, *self._ages(age, term, deferral))

    def endowment(self, age: Numbers, term: Numbers) -> Numbers:
        """1 on death or survival (gemischte Versicherung): A = (M(x) − M(x+n) + D(x+n)) / D(x)."""
        return self.death_cover(age, term) + self.pure_endowment(age, term)

    def terme_fixe(self, term: Numbers) -> Numbers:
        """1 after n years, dead or alive (Termfix): vⁿ."""
        return (1 + self.interest) ** -_whole("term", term)

    def _level(self, sums: Floats, x: Numbers, y: Numbers, end: Numbers) -> Numbers:
        return (sums[y] - sums[end]) / self.D[x]

    def _increasing(
        self, second_sums: Floats, sums: Floats, x: Numbers, y: Numbers, end: Numbers
    ) -> Numbers:
        return (second_sums[y] - second_sums[end] - (end - y) * sums[end]) / self.D[x]

    def _ages(self, age: Numbers, term: Numbers, deferral: Numbers = 0) -> tuple[Numbers, ...]:
        """The ages x, y and y + n. A benefit may run to the end of the last age's year."""
        x = _whole("age", age)
        y = x + _whole("deferral", deferral)
        end = self.last_age + 1 if term is None else y + _whole("term", term)
        remedy = f"The table has the ages {self.first_age} to {self.last_age}"
        if np.any(outside := (x < self.first_age) | (x > self.last_age)):
            raise refusal("age", x[outside][0], "This age lies outside the table", remedy)
        for argument, reached in (("deferral", y), ("term", end)):
            if np.any(reached > self.last_age + 1):
                raise refusal(argument, None, f"It runs to age {np.max(reached)}", remedy)
        return x, y, end


def _delay(frequency: Numbers) -> Numbers:
    """(k−1)/(2k): the years by which k instalments in advance lag a yearly one, on average."""
    k = _whole("frequency", frequency, least=1)
    return (k - 1) / (2 * k)


def _whole(argument: str, given: Numbers, least: int = 0) -> Numbers:
    values = np.asarray(given)
    if values.dtype.kind in "iuf":
        wrong = ~((values >= least) & (values <= np.iinfo(np.int32).max))
        wrong |= values != np.round(values)
        if not wrong.any():
            return values.astype(np.int64)
        given = values[wrong][0]
    raise refusal(argument, given, "This is not allowed", f"Give whole numbers from {least} on")
