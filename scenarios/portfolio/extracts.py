"""A later extract from the system that a portfolio came from, read as that portfolio was."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...events.inputs import PERSONAL_COLUMNS, contract_frame
from ...events.plan import Plan
from ..model.run import ListingModel
from ..reading import Column
from .business import Find
from .contracts import Portfolio
from .listing import Listing
from .settings import listings_in
from .takeover import first_of

# A portfolio's reader needs the first of these, and gives the others a default.
_NEEDED = ["tariff", "start", "entry_age"]
_FILLED_IN = [*_NEEDED, "sex", "frequency", "count"]
_NEVER_COMPARED = ["person", *PERSONAL_COLUMNS]
_LONG_AGO = pd.Timestamp(1950, 1, 1)


def extract_settings(models: Sequence[ListingModel]) -> list[dict[str, Any]]:
    """What holds for every extract of these files, as JSON takes it."""
    return [
        _plain(model.model_dump(exclude_defaults=True, exclude={"in_force_on", "reserve_date"}))
        | ({"reserve_date": model.reserve_date} if isinstance(model.reserve_date, str) else {})
        for model in models
    ]


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.isoformat() if isinstance(value, date) else value


def read_extract(
    extract: str | Path | pd.DataFrame,
    settings: Sequence[Mapping[str, Any]],
    plan: Plan,
    day: date,
    findings: Findings,
    find: Find,
) -> pd.DataFrame:
    """The contracts as the extract states them for `day`. Faults go to `findings`.

    Only the id is needed, and what a row does not state is empty. The extract is read with the
    first of `settings` that fits it wholly, or else with those that find most of its columns.
    """
    if not isinstance(extract, pd.DataFrame) and not Path(extract).is_file():
        raise InputError(Fault("There is no such file", "Check the path", str(extract)))
    lines = {tariff.name: tariff.line for tariff in plan.tariffs}
    path, frame = (
        (Path("extract"), extract) if isinstance(extract, pd.DataFrame) else (Path(extract), None)
    )

    def read(listings: Sequence[Listing], found: Findings) -> Iterator[pd.DataFrame]:
        return Portfolio(listings, lines, plan, judges_states=False).read(found)

    def completed(listings: Sequence[Listing]) -> list[_Completed]:
        return [_Completed(it, find, plan.tariff_names[0]) for it in listings]

    def fits(listings: Sequence[Listing]) -> bool:
        next(read(listings, found := Findings()), None)
        return not found.faults

    def fits_in_part(listings: Sequence[Listing]) -> tuple[bool, int]:
        tried = completed(listings)
        return fits(tried), max(it.columns_found for it in tried)

    ways = [
        [replace(it, in_force_on=first_of(day)) for it in listings_in(parts, path, frame)]
        for parts in _ways([ListingModel.model_validate(each) for each in settings])
    ]
    chosen = completed(
        ways[0] if len(ways) == 1 else next(filter(fits, ways), None) or max(ways, key=fits_in_part)
    )
    chunks = [it.drop(columns=_NEVER_COMPARED, errors="ignore") for it in read(chosen, findings)]
    if findings.faults or not chunks:
        return contract_frame({})
    contracts = pd.concat(chunks, ignore_index=True)
    stated = pd.concat(part for it in chosen for part in it.stated)
    stated = stated[~stated.index.duplicated()].reindex(contracts["id"]).set_axis(contracts.index)
    contracts["age_by_birth"] = contracts["entry_age"].where(contracts["birth_date"].notna())
    return contracts.assign(**{name: contracts[name].where(stated[name]) for name in _FILLED_IN})


class _Completed(Listing):
    """Its rows take from the stored contracts what they lack to be read as a portfolio.

    `stated` tells by id which of the _FILLED_IN the rows had of their own.
    """

    def __init__(self, listing: Listing, find: Find, any_tariff: str) -> None:
        days = listing.in_force_on, listing.reserve_date
        super().__init__(listing.label, listing.source, None, *days, needs_only_id=True)
        self._find, self._any_tariff = find, any_tariff
        self.stated: list[pd.DataFrame] = []

    @property
    def columns_found(self) -> int:
        return len(self._headers)

    def read(
        self, columns: Sequence[Column], findings: Findings, most_rows: int
    ) -> Iterator[pd.DataFrame]:
        for chunk in super().read(columns, findings, most_rows):
            given = chunk.reindex(columns=[*_FILLED_IN, "birth_date"])
            has = given.notna().assign(
                frequency=given["frequency"].notna() & (given["frequency"] != "single")
            )
            self.stated.append(has[_FILLED_IN].set_axis(chunk["id"]))
            has["entry_age"] |= has["birth_date"]
            yield chunk if has[_NEEDED].all(axis=None) else self._filled(chunk, has[_NEEDED])

    def _filled(self, chunk: pd.DataFrame, has: pd.DataFrame) -> pd.DataFrame:
        stored = self._find(chunk["id"]).set_index("id")[_NEEDED].astype({"tariff": "str"})
        stored = stored.reindex(chunk["id"]).set_axis(chunk.index)
        # Of a contract that the history lacks it only matters whether it is in force.
        is_foreign = stored["start"].isna() & ~has.all(axis=1)
        terms = chunk.columns.difference(["id", "row", "status", "count"])
        chunk = chunk.assign(**{name: chunk[name].mask(is_foreign) for name in terms})
        stored = stored.fillna({"tariff": self._any_tariff, "start": _LONG_AGO, "entry_age": 0})
        filled = {name: stored[name].where(~has[name] | is_foreign) for name in _NEEDED}
        own = chunk.reindex(columns=_NEEDED).astype(stored.dtypes.to_dict() | {"entry_age": float})
        return chunk.assign(**{name: own[name].fillna(filled[name]) for name in _NEEDED})


def _ways(models: Sequence[ListingModel]) -> list[list[ListingModel]]:
    """The settings of each file, which may have been read in parts; then with fewer of them."""
    by_file: dict[str, list[ListingModel]] = {}
    for model in models:
        by_file.setdefault(model.file, []).append(model.model_copy(update={"file": ""}))
    ways = [*by_file.values(), *([part] for parts in by_file.values() for part in parts)]
    ways += [[part.model_copy(update={"sheet": None})] for (part, *others) in ways if not others]
    ways.append([ListingModel(file="")])
    return [way for index, way in enumerate(ways) if way not in ways[:index]]
