"""One file of a health tariff's bases: its keys, and how it is read."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats
from ...contracts.bases.mortality import AGES
from ...contracts.faults import Fault, Findings, InputError
from ...contracts.health.tariff import Bases
from ...contracts.law.health import AGE_GROUPS
from ..limits import MOST_AMOUNT
from ..reading import Column, read_table
from .fields import Section, Text, number
from .files import FileReference, Files
from .mortality import SEX

Positive = Annotated[float, number(0.0001, MOST_AMOUNT)]

_AGE = Column("age", "whole", ("Alter", "x", "y"), required=True, minimum=0, maximum=AGES - 2)


def _column(name: str, *aliases: str) -> Column:
    """A symbol may carry the age as its index: q, qx, q_x, qy, q_y."""
    indexed = [name + index for index in ("x", "_x", "y", "_y") if len(name) == 1]
    if name in ("q", "w"):
        return Column(name, "rate", (*indexed, *aliases), minimum=0, maximum=1)
    return Column(name, "number", (*indexed, *aliases), minimum=0, maximum=MOST_AMOUNT)


_COLUMNS = [
    _column("q", "Sterblichkeit", "Sterbewahrscheinlichkeit"),
    _column("w", "Storno", "Stornowahrscheinlichkeit"),
    _column("l", "Ausscheideordnung"),
    _column("K", "Kopfschaden", "Kopfschäden", "claims"),
    _column("k", "Profil", "profile"),
    _column("insured", "Versicherte", "Bestand"),
    _column("maternity", "Mutterschaft"),
]
_NOBODY_STAYS = 1 - 1e-12


class BasesColumns(Section):
    """Each is named by its header or spreadsheet letter, where that is not the usual one."""

    age: Text | None = None
    """The column of ages, if not headed age, x or Alter."""
    q: Text | None = None
    """The column of death rates, if not headed q, qx or Sterblichkeit."""
    w: Text | None = None
    """The column of lapse rates, if not headed w or Storno. q + w is at most 1."""
    l: Text | None = None  # noqa: E741
    """The column of survivors, in place of q and w. Without w, all who leave count as deaths."""
    K: Text | None = None
    """The column of yearly claims per head, if not headed K or Kopfschaden."""
    k: Text | None = None
    """The column of the profile, if not headed k or Profil. With `base_claim`, K = G·k."""
    insured: Text | None = None
    """The column of head counts (Versicherte). They weight the claims within a children's age
    group, and share maternity costs."""
    maternity: Text | None = None
    """The column of maternity claims per insured woman (Mutterschaft), which K leaves out."""
    base_claim: Positive | None = None
    """The base claim G (Grundkopfschaden) for this file's profile."""
    radix: Positive | None = None
    """l at the first age, which matters only where D is rounded. Default: the column l, or
    1,000,000."""


class BasesFile(FileReference, BasesColumns):
    pass


class BasesTable:
    """Where the file has rows of both sexes, those of one."""

    def __init__(self, reference: BasesFile, sex: str, key: str, files: Files) -> None:
        headers = {column.name: getattr(reference, column.name) for column in (_AGE, *_COLUMNS)}
        source = files.source(reference, key, headers)
        frame = read_table(source, _AGE, _COLUMNS, by=SEX, mixed=True, findings=files.findings)
        self._headers: dict[str, str] = frame.attrs["headers"]
        self.is_by_sex = "sex" in frame and frame["sex"].nunique() > 1
        if self.is_by_sex:
            frame = frame[frame["sex"] == sex].dropna(axis=1, how="all").reset_index(drop=True)
        self.frame: pd.DataFrame = frame
        self._reference, self._file, self._files = reference, str(source.path), files

    def bases(self, base_claim: float | None, mortality: Floats | None) -> Bases:
        deaths, lapses = self._decrements(mortality)
        ending = np.flatnonzero(deaths + lapses >= _NOBODY_STAYS)
        length = int(ending[0]) + 1 if ending.size else len(deaths)
        base_claim, profile = self._profile(base_claim or self._reference.base_claim)
        q, w, k = (tuple(values[:length].tolist()) for values in (deaths, lapses, profile))
        bases = Bases(int(self.frame["age"].iloc[0]), q, w, k, base_claim)
        listed = float(self.frame["l"].iloc[0]) if "l" in self.frame else None
        radix = self._reference.radix or listed or bases.radix
        return replace(bases, radix=radix, insured=self._insured()[:length])

    def _insured(self) -> tuple[float, ...]:
        if "insured" not in self.frame:
            return ()
        heads = self.frame["insured"]
        young = heads[self.frame["age"] < AGE_GROUPS[-1]]
        if young.isna().any() and young.notna().any():
            row = int(self.frame["row"].iloc[young.isna().to_numpy().argmax()])
            problem = "The cell is empty, so this age has no weight in the claims of its age group"
            self._files.findings.warn(Fault(problem, "Fill it in", self._file, row, "insured"))
        return tuple(heads.fillna(0.0).tolist())

    def _decrements(self, mortality: Floats | None) -> tuple[Floats, Floats]:
        from_l = "l" in self.frame and "q" not in self.frame and mortality is None
        lapses = self.column("w", last=0.0) if "w" in self.frame else np.zeros(len(self.frame))
        if "w" not in self.frame and not from_l:
            self._files.findings.warn(
                Fault("There is no column w, so nobody lapses", "", self._file)
            )
        if mortality is not None:
            deaths = mortality[self.frame["age"].to_numpy(np.int64)]
            ended = np.maximum.accumulate(deaths >= 1)
            self._refuse(np.isnan(deaths) & ~ended, "age", "The mortality table has no such age")
            deaths, lapses = np.where(ended, 1.0, deaths), lapses * ~ended
        elif from_l:
            living = self.column("l")
            self._refuse(
                np.append(living[0] == 0, np.diff(living) > 0),
                "l",
                "l must begin above 0 and never rise",
            )
            staying = np.divide(
                np.append(living[1:], 0.0), living, out=0 * living, where=living > 0
            )
            deaths = 1 - staying - lapses
            self._refuse(deaths < -1e-12, "w", "More lapse than l loses in this year")
        else:
            deaths = self.column("q", last=1 - lapses[-1])
        self._refuse(
            deaths + lapses > 1 + 1e-12, "w", "q + w is above 1: more leave than there are"
        )
        return deaths, lapses

    def _profile(self, base_claim: float | None) -> tuple[float, Floats]:
        if "k" in self.frame and base_claim:
            return base_claim, self.column("k")
        if "k" in self.frame and "K" not in self.frame:
            remedy = "Give base_claim, or call the column K if it holds claims per head in euros"
            raise InputError(
                Fault("A profile k needs its base claim", remedy, self._file, field="k")
            )
        return base_claim or 1.0, self.column("K") / (base_claim or 1.0)

    def column(self, name: str, *, last: float = np.nan, empty: float = np.nan) -> Floats:
        """`last` stands in for an empty last cell, and `empty` for any."""
        if name not in self.frame:
            remedy = f"Add it, or name its header or letter with the key {name}"
            raise InputError(Fault("This column is missing", remedy, self._file, field=name))
        values = self.frame[name].fillna(empty).to_numpy(np.float64, copy=True)
        values[-1] = last if np.isnan(values[-1]) else values[-1]
        self._refuse(np.isnan(values), name, "The cell is empty", "Fill it in, or remove the row")
        return values

    def _refuse(self, wrong: Any, name: str, problem: str, remedy: str = "Correct the row") -> None:
        if not np.any(wrong):
            return
        findings, header = Findings(), self._headers.get(name, name)
        for row, age in self.frame.loc[wrong, ["row", "age"]].itertuples(index=False):
            findings.add(Fault(f"{problem} (age {age:.0f})", remedy, self._file, int(row), header))
        findings.raise_faults()
