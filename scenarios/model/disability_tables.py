"""How a scenario names the files with the rates of disability, and how they are read."""

from collections.abc import Iterator
from typing import Annotated, Self, TypeAlias

import pandas as pd
from pydantic import BeforeValidator, model_validator

from ...contracts.bases.mortality import AGES
from ...contracts.disability.tariff import Disability, DisabilityTable
from ...contracts.faults import Fault, InputError
from ..reading import Column, read_table
from .fields import Share, Text, Unfit, short_for
from .files import FileReference, Files, FileSettings

_MOST_CLAIM_YEARS = 30
_LIKELY_INCIDENCE = 0.1
_AGE = Column("age", "whole", ("Alter", "x"), required=True, minimum=0, maximum=AGES - 2)
_INCIDENCE = ("Invalidisierung", "Invalidisierungswahrscheinlichkeit", "Inzidenz", "i", "ix", "iy")
_ENDS = {"recovery": ("Reaktivierung", "RI"), "death": ("Invalidensterblichkeit", "Tod", "TI")}
_COLUMNS = [
    Column("incidence", "rate", _INCIDENCE, required=True, minimum=0, maximum=1),
    *(
        Column(
            f"{name}_{year}",
            "rate",
            tuple(f"{word} {year}" for word in words),
            required=year == 1,
            minimum=0,
            maximum=1,
        )
        for name, words in _ENDS.items()
        for year in range(1, _MOST_CLAIM_YEARS + 1)
    ),
]
_OfOneSex: TypeAlias = Annotated[FileReference, BeforeValidator(short_for("file"))]


class DisabilityModel(FileSettings):
    file: Text | None = None
    """One file for both sexes. Its columns are `age`, `incidence`, `recovery_1`, `recovery_2`, …
    and `death_1`, …, by attained age and claim year. The last claim year holds on."""
    male: _OfOneSex | None = None
    """Such a file for men. With only one sex given, contracts of the other are refused."""
    female: _OfOneSex | None = None
    """The same for women."""
    share_of_men: Share | None = None
    """Blends both sexes into unisex rates with this share of men."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == bool(self.male or self.female):
            raise Unfit("This needs exactly one source", "Give file, or male and female")
        if self.share_of_men is not None and not (self.male and self.female):
            raise Unfit("A unisex blend needs the rates of both sexes", "Give male and female")
        return self


DisabilityEntry: TypeAlias = Annotated[DisabilityModel, BeforeValidator(short_for("file"))]


def build_disability(model: DisabilityModel, key: str, files: Files) -> Disability:
    """The settings beside `male` and `female` hold for both files."""
    settings = model.model_dump(include=set(FileSettings.model_fields), exclude_none=True)
    if model.file:
        both = _read(FileReference(file=model.file, **settings), key, files)
        return Disability(both, both)
    male, female = (
        it and _read(FileReference(**settings | it.stated()), f"{key}.{sex}", files)
        for sex, it in (("male", model.male), ("female", model.female))
    )
    return Disability(male, female, model.share_of_men)


def _read(reference: FileReference, key: str, files: Files) -> DisabilityTable:
    source = files.source(reference, key)
    table = read_table(source, _AGE, _COLUMNS, mixed=True, findings=files.findings)
    if faults := list(_faults(table, str(source.path))):
        raise InputError(faults)
    if (usual := table["incidence"].median()) > _LIKELY_INCIDENCE:
        problem = f"The table lets {usual:.0%} become disabled in a year"
        files.warn(key, problem, 'If it is in per mille or per cent, set unit = "‰" or unit = "%"')
    recovery, death = (
        tuple(map(tuple, table[_claim_years(table, name)].to_numpy().tolist())) for name in _ENDS
    )
    if 1 != len(recovery[0]) != len(death[0]) != 1:
        problem = (
            f"Recoveries are given for {len(recovery[0])} claim years,"
            f" but deaths for {len(death[0])}"
        )
        files.warn(key, problem, "Check that no column is missing; the last of each holds on")
    incidence = tuple(table["incidence"].tolist())
    return DisabilityTable(int(table["age"].iloc[0]), incidence, recovery, death)


def _claim_years(table: pd.DataFrame, name: str) -> list[str]:
    return [it.name for it in _COLUMNS if it.name.startswith(name) and it.name in table]


def _faults(table: pd.DataFrame, file: str) -> Iterator[Fault]:
    headers, rows = table.attrs["headers"], table["row"].to_numpy()
    recovery, death = (_claim_years(table, name) for name in _ENDS)
    for name, found in zip(_ENDS, (recovery, death), strict=True):
        if lacking := [n for n in range(1, len(found) + 1) if f"{name}_{n}" not in found]:
            problem = f"There are no rates for claim year {lacking[0]}, but for a later one"
            yield Fault(problem, "Add that column", file, field=f"{name}_{lacking[0]}")
    for name in ("incidence", *recovery, *death):
        for row in rows[table[name].isna()].tolist():
            yield Fault("The cell is empty", "Fill it in", file, row, headers[name])
    for year in range(max(len(recovery), len(death))):
        pair = [names[min(year, len(names) - 1)] for names in (recovery, death)]
        for row in rows[table[pair].sum(axis=1) > 1 + 1e-12].tolist():
            problem = f"Recoveries and deaths of claim year {year + 1} add up to more than 1"
            yield Fault(problem, "Correct one of them", file, row, headers[pair[0]])
