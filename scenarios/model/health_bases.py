"""How a scenario names a health tariff's bases, and how they are read and blended."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, model_validator

from ...contracts.arrays import Floats
from ...contracts.bases.mortality import AGES, Mortality
from ...contracts.faults import Fault, Findings, InputError
from ...contracts.health.claims import claims_per_head, maternity_per_head, unisex
from ...contracts.health.tariff import NO_BASES, Bases
from ...contracts.law.health import AGE_GROUPS
from ...contracts.sexes import FEMALE, MALE
from ..limits import MOST_AMOUNT
from ..reading import Column, read_table
from .fields import Age, Section, ShareSteps, Text, Unfit, number, short_for
from .files import FileReference, Files, FileSettings
from .mortality import SEX, MortalityModel, build_mortality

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


class _Columns(Section):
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


class BasesFile(FileReference, _Columns):
    pass


class MaternitySharing(Section):
    """Without keys, maternity costs are pooled by single age."""

    groups: tuple[Age, ...] | None = None
    """The first ages of the groups within which the costs are pooled."""
    evenly: tuple[Age, Age] | None = None
    """The first and last age over which the costs of all ages are spread evenly."""

    @model_validator(mode="after")
    def _is_one_way(self) -> Self:
        if self.groups is not None and self.evenly is not None:
            raise Unfit("These are two ways of sharing", "Give groups or evenly")
        if list(ages := self.groups or self.evenly or ()) != sorted(ages):
            raise Unfit("The ages must rise")
        return self


def _by_age(given: Any) -> Any:
    return {} if given == "age" else given


class BasesModel(FileSettings, _Columns):
    file: Text | None = None
    """One file for everyone, with a row for each age. With a column sex it may hold both sexes."""
    male: Annotated[BasesFile, BeforeValidator(short_for("file"))] | None = None
    """The men's file."""
    female: Annotated[BasesFile, BeforeValidator(short_for("file"))] | None = None
    """The women's file."""
    share_maternity: Annotated[MaternitySharing, BeforeValidator(_by_age)] | None = None
    """Shares maternity costs between the sexes (KVAV § 27). "age" pools them by single age."""
    share_of_men: ShareSteps | None = None
    """Makes the tariff unisex by blending K, q and w with this share of men, by age."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == bool(self.male or self.female):
            raise Unfit("This needs exactly one source", "Give file, or male and female")
        stated = self.model_fields_set
        for key in sorted(stated & set(BasesFile.model_fields)) if not self.file else ():
            raise Unfit(f"{key} belongs to a file", "Put it inside male or female")
        if "share_maternity" in stated and not (self.file or (self.male and self.female)):
            raise Unfit("Sharing maternity costs needs both sexes", "Give male and female")
        if "share_of_men" in stated and not (self.file or (self.male and self.female)):
            raise Unfit("A unisex blend needs both sexes", "Give male and female")
        return self


def period_table(model: MortalityModel, key: str, files: Files) -> Mortality:
    mortality = build_mortality(model, key, files)
    if mortality.is_select or mortality.is_generational:
        problem = "A health tariff's mortality depends on age and sex alone"
        raise InputError(files.fault(key, problem, "Use a period table"))
    return mortality


def build_bases(
    model: BasesModel, base_claim: float | None, mortality: Mortality | None, key: str, files: Files
) -> tuple[Bases, Bases]:
    """Of men and of women. `mortality` stands in for the files' q."""
    tables = _tables(model, key, files)
    men, women = (
        table.bases(base_claim, mortality.rates(sex) if mortality else None) if table else NO_BASES
        for table, sex in zip(tables, (MALE, FEMALE), strict=True)
    )
    if (model.share_maternity or model.share_of_men is not None) and men.ages != women.ages:
        problem = f"The men's ages are {_span(men)}, but the women's {_span(women)}"
        raise InputError(files.fault(key, problem, "Give both sexes the same ages"))
    if model.share_maternity and tables[0] and tables[1]:
        if model.file and not tables[0].is_by_sex:
            problem = "Sharing maternity costs needs both sexes"
            raise InputError(files.fault(key, problem, "Give male and female, or a column sex"))
        shared = _shared_maternity(
            model.share_maternity, tables[0], tables[1], men.ages, key, files
        )
        men, women = (
            _with_claims(bases, claims_per_head(bases) + shared) for bases in (men, women)
        )
    elif tables[1] and "maternity" in tables[1].frame:
        problem = "The women's bases have maternity claims, but no way of sharing them"
        raise InputError(files.fault(key, problem, 'Add share_maternity = "age", or add them to K'))
    if model.share_of_men is not None:
        men = women = _blended(men, women, model.share_of_men.at(men.ages))
    elif men != women and replace(men, insured=()) == replace(women, insured=()):
        # Head counts alone do not make rates differ by sex.
        men = women = replace(men, insured=_heads(men, women))
    return men, women


def _tables(model: BasesModel, key: str, files: Files) -> list["_Table | None"]:
    references = (model.male, model.female)
    if model.file:
        references = (
            BasesFile.model_construct(**{n: getattr(model, n) for n in BasesFile.model_fields}),
        ) * 2
    sexes = ("male", "female")
    return [
        ref and _Table(ref, sex, key, files) for ref, sex in zip(references, sexes, strict=True)
    ]


def check_profile(model: BasesModel, key: str, files: Files) -> None:
    """A new base claim moves the claims only where the bases give them as a profile."""
    if any(table and "k" not in table.frame for table in _tables(model, key, files)):
        problem = "The bases give the claims K in euros, so a base claim would change nothing"
        raise InputError(files.fault(f"{key}.base_claim", problem, "Give claims_factor instead"))


def _span(bases: Bases) -> str:
    return f"{bases.ages[0]} to {bases.ages[-1]}"


def _with_claims(bases: Bases, claims: Floats) -> Bases:
    return replace(bases, profile=tuple((claims / bases.base_claim).tolist()))


def _heads(men: Bases, women: Bases) -> tuple[float, ...]:
    if men == women or not (men.insured and women.insured):
        return men.insured or women.insured
    return tuple(np.add(men.insured, women.insured).tolist())


def _blended(men: Bases, women: Bases, share: Floats) -> Bases:
    deaths = unisex(men.deaths, women.deaths, share).tolist()
    lapses = unisex(men.lapses, women.lapses, share).tolist()
    blend = replace(men, deaths=tuple(deaths), lapses=tuple(lapses), insured=_heads(men, women))
    return _with_claims(blend, unisex(claims_per_head(men), claims_per_head(women), share))


def _shared_maternity(
    how: MaternitySharing, men: "_Table", women: "_Table", ages: range, key: str, files: Files
) -> Floats:
    mothers, others = (table.column("insured")[: len(ages)] for table in (women, men))
    claims = mothers * women.column("maternity", empty=0.0)[: len(ages)]
    try:
        return maternity_per_head(
            np.array(ages), claims, mothers + others, groups=how.groups, evenly=how.evenly
        )
    except ValueError as error:
        raise InputError(files.fault(key, str(error), "Pool other ages")) from None


class _Table:
    """One file of bases. Where it has rows of both sexes, those of one."""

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
        findings, header = Findings(), self._headers.get(name, name)
        for row, age in self.frame.loc[wrong, ["row", "age"]].itertuples(index=False):
            findings.add(Fault(f"{problem} (age {age:.0f})", remedy, self._file, int(row), header))
        findings.raise_faults()
