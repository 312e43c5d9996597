"""How a scenario names a mortality table: from the catalog, or from the user's files."""

from dataclasses import replace
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, model_validator

from ...contracts.bases.catalog import published
from ...contracts.bases.mortality import AGES, Mortality, Table
from ...contracts.faults import Fault, InputError
from ..limits import LAST_YEAR
from ..reading import Column, read_table
from .fields import Factor, Share, Text, Unfit, Year, short_for
from .files import FileReference, Files, FileSettings

_WORDS = {
    "male": ("m", "men", "Männer", "Mann", "männlich"),
    "female": ("f", "w", "women", "Frauen", "Frau", "weiblich"),
}
_SEXES = {"male": ("qx", "q_x", *_WORDS["male"]), "female": ("qy", "q_y", *_WORDS["female"])}
_ANY_SEX = ("q", "unisex")
SEX = Column("sex", "choice", ("Geschlecht", "gender"), choices=_WORDS)
_AGE = Column("age", "whole", ("Alter", "x"), required=True, minimum=0, maximum=AGES - 2)
_BIRTH_YEAR = Column(
    "birth_year",
    "whole",
    ("Geburtsjahr", "Geburtsjahrgang", "Geburtsjahrgang t", "Jahrgang", "YOB", "year of birth"),
    required=True,
    minimum=1,
    maximum=LAST_YEAR,
)
_NO_TABLE = Table(0, ())
_LIKELY_RATE = 0.05


def _in_catalog(name: str) -> str:
    published(name)
    return name


class BySex(FileReference):
    """Columns are named by their header or their spreadsheet letter."""

    male: Text | None = None
    """The men's column, by its header or spreadsheet letter."""
    female: Text | None = None
    """The women's column."""
    sex: Text | None = None
    """The column that tells the sex, where the rows of both stand below each other."""


class TrendModel(BySex):
    base_year: Year
    """The year in which the table's rates hold as they stand."""
    age: Text | None = None
    """The column of ages."""


class AgeShiftModel(BySex):
    birth_year: Text | None = None
    """The column of birth years."""


class MortalityModel(FileSettings):
    table: Annotated[Text, AfterValidator(_in_catalog)] | None = None
    """A published table, as `zillmer tables` lists them. Its name alone is short for this key."""
    file: Text | None = None
    """A file with your own table. Headers such as Alter, qx and qy need no naming, and a column q
    serves both sexes."""
    male: Text | None = None
    """The men's column of `file`; without a file, a published table for men. With only one sex
    given, contracts of the other are refused."""
    female: Text | None = None
    """The same for women."""
    age: Text | None = None
    """The column of ages in `file`."""
    sex: Text | None = None
    """The column of `file` that tells the sex, where the rows of both stand below each other."""
    factor: Factor = 1.0
    """Multiplies every rate."""
    share_of_men: Share | None = None
    """Blends both sexes into a unisex table with this share of men."""
    trend: TrendModel | None = None
    """A file of F(x), for the rates q·exp(−F(x)·(year − base year))."""
    age_shift: AgeShiftModel | None = None
    """A file of the years that are added to the age, by birth year."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.table) == bool(self.file or self.male or self.female):
            raise Unfit("This needs exactly one source", "Give table, or file, or male and female")
        if not self.file:
            for key in sorted(self.model_fields_set & {"age", "sex", *FileSettings.model_fields}):
                raise Unfit(f"{key} applies to a file only", "Give file, or remove it")
            for name in filter(None, (self.male, self.female)):
                published(name)
        if self.trend and self.age_shift:
            raise Unfit("An age shift stands in for a trend", "Give only one of them")
        return self


MortalityEntry: TypeAlias = Annotated[MortalityModel, BeforeValidator(short_for("table"))]


def build_mortality(model: MortalityModel, key: str, files: Files) -> Mortality:
    base = _from_file(model, key, files) if model.file else _from_catalog(model)
    tables = {"male": base.male, "female": base.female}
    if model.share_of_men is not None and _NO_TABLE in tables.values():
        problem = "A unisex blend needs the rates of both sexes"
        raise InputError(files.fault(f"{key}.share_of_men", problem, "Give male and female"))
    rated = [sex for sex, table in tables.items() if table.rates]
    if trend := model.trend:
        key += ".trend"
        trends = _read_by_sex(trend, key, files, _AGE, trend.age, "rate", (-0.2, 0.2))
        for sex in rated:
            values = _of_sex(trends, sex, key, files)
            tables[sex] = _with_trend(tables[sex], values, trend.base_year, key, files)
    elif shift := model.age_shift:
        key += ".age_shift"
        shifts = _read_by_sex(shift, key, files, _BIRTH_YEAR, shift.birth_year, "whole", (-50, 50))
        for sex in rated:
            tables[sex] = _with_age_shift(tables[sex], _of_sex(shifts, sex, key, files))
    if base.caveat:
        files.findings.warn(Fault(base.caveat))
    return replace(base, **tables, factor=model.factor, share_of_men=model.share_of_men)


def _from_catalog(model: MortalityModel) -> Mortality:
    if model.table:
        return published(model.table)
    men, women = (published(name) if name else None for name in (model.male, model.female))
    named = [table for table in (men, women) if table]
    return Mortality(
        name=" / ".join(dict.fromkeys(table.name for table in named)),
        male=men.male if men else _NO_TABLE,
        female=women.female if women else _NO_TABLE,
        caveat=" ".join(dict.fromkeys(table.caveat for table in named if table.caveat)),
    )


def _from_file(model: MortalityModel, key: str, files: Files) -> Mortality:
    reference = BySex.model_validate(model.model_dump(include=set(BySex.model_fields)))
    rates = _read_by_sex(reference, key, files, _AGE, model.age, "rate", (0, 1))
    tables = {sex: Table(int(q.index[0]), tuple(q.tolist())) for sex, q in rates.items()}
    _doubt_unit(rates, model, key, files)
    name = files.path(reference.file).stem
    return Mortality(name, tables.get("male", _NO_TABLE), tables.get("female", _NO_TABLE))


def _doubt_unit(rates: dict[str, pd.Series], model: MortalityModel, key: str, files: Files) -> None:
    """At younger ages a table in per cent or per mille stays below 1, and passes for fractions."""
    young = pd.concat(list(rates.values())).loc[lambda q: (q.index >= 5) & (q.index <= 60)]
    if model.unit and model.factor <= 0.01:
        problem = f'The rates are scaled by unit = "{model.unit}" and again by this factor'
        files.warn(f"{key}.factor", problem, "Remove the factor, if it stood for the unit")
    elif young.index.nunique() > 2 and young.median() * model.factor > _LIKELY_RATE:
        problem = f"The table lets {young.median():.0%} die in a year at ages up to 60"
        remedy = 'If it is in per mille or per cent, set unit = "‰" or unit = "%"'
        files.warn(key, problem, remedy)


def _with_trend(table: Table, trend: pd.Series, base_year: int, key: str, files: Files) -> Table:
    ages = table.first_age + np.arange(len(table.rates))
    trend = trend.reindex(ages)
    # Where death is certain, no trend applies and none need be given.
    lacking = ages[trend.isna().to_numpy() & (np.array(table.rates) < 1)]
    if lacking.size:
        problem = f"The {trend.name} trend has no value for age {lacking[0]}"
        raise InputError(files.fault(key, problem, "Give it for every age of the table"))
    return replace(table, trend=tuple(trend.fillna(0.0).tolist()), base_year=base_year)


def _with_age_shift(table: Table, shift: pd.Series) -> Table:
    years = tuple(shift.astype(int).tolist())
    return replace(table, first_birth_year=int(shift.index[0]), age_shifts=years)


def _of_sex(columns: dict[str, pd.Series], sex: str, key: str, files: Files) -> pd.Series:
    if sex not in columns:
        remedy = "Name its column by header or letter"
        raise InputError(files.fault(f"{key}.{sex}", f"The table has {sex} rates too", remedy))
    return columns[sex]


def _read_by_sex(
    reference: BySex,
    key: str,
    files: Files,
    index: Column,
    index_header: str | None,
    kind: Literal["rate", "whole"],
    bounds: tuple[float, float],
) -> dict[str, pd.Series]:
    """The columns that the scenario names, or else those that a usual header marks."""
    named = {sex: header for sex in _SEXES if (header := getattr(reference, sex))}
    source = files.source(reference, key, {index.name: index_header, "sex": reference.sex, **named})
    aliases = dict.fromkeys(named, ()) or {**_SEXES, "both": _ANY_SEX}
    columns = [
        Column(name, kind, others, minimum=bounds[0], maximum=bounds[1])
        for name, others in aliases.items()
    ]
    table = read_table(source, index, columns, by=SEX, findings=files.findings)
    headers, table = table.attrs["headers"], table.set_index(index.name)
    found = {name: table[name].dropna() for name in aliases if name in table}
    if not found:
        raise InputError(files.fault(key, f"{reference.file} holds no values", "Fill them in"))
    sexes = list(table["sex"].unique()) if "sex" in table else []
    if "both" in found and len(found) > 1 and len(sexes) < 2:
        problem = f'The column "{headers["both"]}" is passed over for those of one sex'
        files.warn(key, problem, "Name the columns that are meant as male and female")
        del found["both"]
    if len(sexes) > 1:
        return {sex: _rows_of(sex, table, list(found), key, files) for sex in named or sexes}
    by_sex = dict.fromkeys(_SEXES, found["both"]) if "both" in found else found
    if sexes and not named and list(by_sex) != sexes:
        problem = f"The rows are all {sexes[0]}, but are used as {' and '.join(by_sex)}"
        files.warn(key, problem, "Name the columns that are meant as male and female")
    return by_sex


def _rows_of(sex: str, table: pd.DataFrame, names: list[str], key: str, files: Files) -> pd.Series:
    """In a table with a sex column, "qx" may well head the rates of both sexes."""
    rows = table.loc[table["sex"] == sex, names].dropna(axis=1, how="all")
    if sex not in rows and len(rows.columns) != 1:
        remedy = "Name their column by header or letter"
        raise InputError(
            files.fault(f"{key}.{sex}", f"It is unclear where the {sex} values are", remedy)
        )
    return rows[sex if sex in rows else rows.columns[0]].dropna().rename(sex)
