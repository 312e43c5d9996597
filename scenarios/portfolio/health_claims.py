"""Observed claims by tariff, year, age and sex, from which trigger factors follow."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...contracts.bases.mortality import AGES
from ...contracts.faults import Findings, InputError
from ...contracts.health.curves import curves_of
from ...contracts.health.tariff import HealthTariff
from ...contracts.health.units import UnitVersions, units_of
from ...contracts.law.health import OBSERVED_YEARS
from ...contracts.sexes import SEXES, UNSTATED
from ...events.inputs import codes
from ..limits import FIRST_YEAR, LAST_YEAR, MOST_EVENTS
from ..reading import Column
from ..reading.cells import shown
from ..reading.choices import Choices
from .columns import contract_columns
from .listing import Listing
from .screening import Screening

_MOST_CLAIMS = 1e13
_MOST_NAMED = 8
CLAIMS_COLUMNS = ("tariff", "year", "age", "sex", "insured", "claims")
_KEYS = ["tariff", "year", "age", "sex"]


def _columns(tariffs: list[str]) -> list[Column]:
    sex = next(column for column in contract_columns(tariffs) if column.name == "sex")
    tariff = Column("tariff", "text", ("Tarif",), required=True)
    years = ("Jahr", "Beobachtungsjahr", "Kalenderjahr", "Schadenjahr")
    heads = ("Versicherte", "Bestand", "Anzahl", "Personen", "count", "exposure")
    claims = ("Schaden", "Schäden", "Leistungen", "Versicherungsleistungen", "Schadensumme")
    return [
        replace(tariff, required=False, default=tariffs[0]) if len(tariffs) == 1 else tariff,
        Column("year", "whole", years, required=True, minimum=FIRST_YEAR, maximum=LAST_YEAR),
        Column("age", "whole", ("Alter", "x"), required=True, minimum=0, maximum=AGES - 1),
        sex,
        Column("insured", "number", heads, required=True, minimum=0, maximum=1e9),
        # Refunds can outweigh the claims of a row.
        Column("claims", "number", claims, True, minimum=-_MOST_CLAIMS, maximum=_MOST_CLAIMS),
    ]


class Observed:
    """The last three years of each tariff, with each row's `unit`. Faults raise InputError."""

    def __init__(
        self, listing: Listing, tariffs: Mapping[str, HealthTariff], findings: Findings
    ) -> None:
        self._listing, self._findings = listing, findings
        chunks = list(listing.read(_columns(list(tariffs)), findings, MOST_EVENTS))
        if not chunks and not findings.faults:
            findings.add(listing.fault(None, "", "There are no observed claims", "Add their rows"))
        findings.raise_faults()
        rows = pd.concat(chunks, ignore_index=True)
        rows = self._of_known(rows.fillna({"tariff": next(iter(tariffs))}), list(tariffs))
        sexes = codes(rows["sex"], SEXES) if "sex" in rows else np.full(len(rows), -1)
        rows = rows.astype({"year": int, "age": int}).assign(
            sex=np.where(sexes < 0, UNSTATED, sexes)
        )
        self._last_year = int(rows["year"].max())
        self._rows = {
            name: self._checked(tariff, rows[rows["tariff"] == name].reset_index(drop=True))
            for name, tariff in tariffs.items()
        }
        findings.raise_faults()
        if unobserved := [name for name, own in self._rows.items() if own.empty]:
            self.warn(None, "tariff", f"There are no claims of {', '.join(unobserved)}")

    def of(self, tariff: str) -> pd.DataFrame:
        return self._rows[tariff]

    def _of_known(self, rows: pd.DataFrame, tariffs: list[str]) -> pd.DataFrame:
        """An export often has all of an insurer's tariffs."""
        choices = Choices(Column("tariff", "choice", choices=dict.fromkeys(tariffs, ())))
        numbers = {name: choices.number(name) for name in rows["tariff"].unique()}
        known = rows["tariff"].map({n: tariffs[at] for n, at in numbers.items() if at is not None})
        if len(others := rows[known.isna()]):
            names = [f'"{shown(name)}"' for name in others["tariff"].unique()]
            listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
            row, problem = int(others["row"].iat[0]), f"The scenario has no health tariff {listed}"
            if len(others) == len(rows):
                remedy = choices.remedy(others["tariff"].iat[0])
                raise InputError(self._listing.fault(row, "tariff", problem, remedy))
            self.warn(row, "tariff", problem, f"Such rows are passed over: {len(others):,}")
        return rows.assign(tariff=known).dropna(subset="tariff")

    def _checked(self, tariff: HealthTariff, rows: pd.DataFrame) -> pd.DataFrame:
        if rows.empty:
            return rows
        years = range(rows["year"].max() - OBSERVED_YEARS + 1, rows["year"].max() + 1)
        rows = rows[rows["year"] >= years[0]].reset_index(drop=True)
        if not self._are_insured(tariff, rows):
            return rows
        who = rows["sex"].to_numpy(), rows["age"].to_numpy()
        rows = rows.assign(unit=UnitVersions(tariff).unit_at(*who))
        claims = curves_of(tariff)["claims"][who]
        for unit in units_of(tariff):
            own = rows["unit"] == unit
            if own.any():
                counted = rows["year"][own & (rows["insured"] * claims > 0)]
                self._check_years(f"{tariff.name} ({unit})", rows[own], set(counted), years)
            else:
                self.warn(None, "", f"There are no claims of {tariff.name} ({unit})")
        self._warn_of_oddities(tariff.name, rows)
        return rows

    def _are_insured(self, tariff: HealthTariff, rows: pd.DataFrame) -> bool:
        sex, age = rows["sex"].to_numpy(), rows["age"].to_numpy()
        as_read = rows.assign(sex=pd.Series(np.array(SEXES)[sex]).where(sex != UNSTATED))
        screening = Screening(as_read, self._listing, self._findings)
        inside = curves_of(tariff)["inside"]
        known = inside.any(axis=1)[sex]
        remedy = f"Give {' or '.join(SEXES[it] for it in tariff.sexes)}"
        screening.refuse(~known, "sex", f"The bases of {tariff.name} go by sex", remedy)

        def outside(at: int) -> str:
            ages = tariff.bases(sex[at]).ages
            return f"{tariff.name} has bases for the ages {ages[0]} to {ages[-1]} only"

        screening.refuse(known & ~inside[sex, age], "age", outside, "Correct or remove the row")
        return len(screening.passed(rows)) == len(rows)

    def _check_years(self, name: str, rows: pd.DataFrame, found: set[int], years: range) -> None:
        if missing := [str(year) for year in years if year not in found]:
            problem = (
                f"{name} has no insured in {' and '.join(missing)}, but the factor needs the "
                f"three years {years[0]} to {years[-1]} (KVAV § 15 (2))"
            )
            remedy = "Add the missing years, or those of a supporting tariff (KVAV § 15 (4))"
            self._findings.add(self._listing.fault(int(rows["row"].min()), "year", problem, remedy))

    def _warn_of_oddities(self, name: str, rows: pd.DataFrame) -> None:
        last = rows["year"].max()
        oddities = {
            "year": (
                (rows["year"] == last) & (last < self._last_year),
                f"The claims of {name} end in {last}, but the file goes on to {self._last_year}",
                "Its factor rests on the older years",
            ),
            "age": (
                rows.duplicated(_KEYS),
                f"{name} has an earlier row for this year, age and sex",
                "Such rows are added up",
            ),
            "insured": (
                (rows["insured"] == 0) & (rows["claims"] != 0),
                "There are claims, but nobody is insured",
                "They count towards the factor",
            ),
        }
        for field, (odd, problem, remedy) in oddities.items():
            if odd.any():
                self.warn(int(rows["row"][odd].iloc[0]), field, problem, remedy)

    def warn(
        self, row: int | None, field: str, problem: str, remedy: str = "No factor is given for them"
    ) -> None:
        self._findings.warn(self._listing.fault(row, field, problem, remedy))
