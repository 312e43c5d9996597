"""The contracts of one person: they are brought into one chunk, and must agree on who that is."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask
from ...contracts.faults import Findings
from ...contracts.months import YEAR, months_of
from ...contracts.sexes import UNSTATED
from ...events.inputs import CONTINUATION_COLUMNS, contract_frame
from ..reading import SLICE_ROWS
from .listing import Listing
from .person_heaps import Heaps, Slices, joined, take_persons_out, unpacked
from .screening import Screening

CHUNK_ROWS = 8 * SLICE_ROWS


def with_persons_together(chunks: Iterator[Slices]) -> Iterator[pd.DataFrame]:
    """In a large portfolio, contracts with a person wait on disk for its last row."""
    held: list[Slices] = []
    while sum(len(it) for slices in held for it in slices) < CHUNK_ROWS:
        if (slices := next(chunks, None)) is None:
            frames = [*map(joined, held)]
            yield from (it for it in frames if "person" not in it)
            if frames := [it for it in frames if "person" in it]:
                yield joined(frames)
            return
        held.append(slices)
    with Heaps() as heaps:
        for slices in chain(held, chunks):
            heaps.add(take_persons_out(slices))
            if slices:
                yield joined(slices)
        yield from map(unpacked, heaps.tables(CHUNK_ROWS))


def screen_persons(
    contracts: pd.DataFrame, listing_of: Callable[[int], Listing], findings: Findings
) -> pd.DataFrame:
    """The contracts that agree with their person's first one. `listing_of` takes a number."""
    if "person" not in contracts:
        return contracts
    persons = pd.factorize(contracts["person"])[0]
    births, sexes = contracts["birth_date"].to_numpy(), contracts["sex"].to_numpy()
    birth_years = months_of(contracts["start"].to_numpy()) // YEAR - contracts["entry_age"]
    traits = {
        "birth_date": ("birth date", np.where(np.isnat(births), np.nan, births.view(np.int64)), 0),
        "sex": ("sex", np.where(sexes == UNSTATED, np.nan, sexes), 0),
        # Age rules differ by a year at most.
        "entry_age": ("year of birth", birth_years.to_numpy(float), 1),
    }
    kept, apart = np.ones(len(contracts), bool), np.zeros(len(contracts), bool)
    # A change corrects the birth date of one contract, so our own stock may have two of a person.
    of_our_stock = contracts.filter(CONTINUATION_COLUMNS).notna().any(axis=1).to_numpy()
    for field, (trait, values, leeway) in traits.items():
        first = _first_stating(persons, values)
        differs = (first >= 0) & (abs(values - values[first]) > leeway) & kept & ~apart
        corrected = of_our_stock & of_our_stock[first] & (field != "sex")
        kinds = differs & corrected, differs & ~corrected
        for listing, rows in chain(*(_by_listing(contracts, it, listing_of) for it in kinds)):

            def problem(at: int, trait: str = trait, first: Ints = first) -> str:
                other = contracts.iloc[first[at]]
                place = listing_of(other["number"]).place(other["row"])
                return f'Person "{other["person"]}" has another {trait} in {place}'

            screening = Screening(contracts.drop(columns="sex"), listing, findings)
            remedy = f"Correct the {trait}, or give each insured person a `person` of their own"
            if corrected[rows].all():
                screening.warn(rows, field, problem(int(rows.argmax())), remedy)
            elif listing.is_lenient("person"):
                apart |= rows
                text = f"{problem(int(rows.argmax()))}, so its contracts are not joined"
                screening.warn(rows, field, text, remedy)
            elif field == "entry_age":
                screening.warn(rows, field, problem(int(rows.argmax())), remedy)
            else:
                screening.refuse(rows, field, problem, remedy)
            screening.doubts.report(findings)
            kept &= screening.sound
    if apart.any():
        person = contracts["person"].mask(np.isin(persons, persons[apart]))
        contracts = contract_frame(contracts.assign(person=person))
    return contracts if kept.all() else contracts[kept].reset_index(drop=True)


def _first_stating(persons: Ints, values: Floats) -> Ints:
    """For each row, the first of its person's rows that has a value; or -1."""
    rows = np.flatnonzero((persons >= 0) & ~np.isnan(values))[::-1]
    first = np.full(persons.max() + 2, -1)  # the last stands for rows without a person
    first[persons[rows]] = rows
    return first[persons]


def _by_listing(
    contracts: pd.DataFrame, rows: Mask, listing_of: Callable[[int], Listing]
) -> Iterator[tuple[Listing, Mask]]:
    found: dict[int, tuple[Listing, Mask]] = {}
    numbers = contracts["number"].to_numpy()
    for at in np.flatnonzero(rows):
        listing = listing_of(numbers[at])
        if id(listing) not in found:
            found[id(listing)] = listing, np.zeros_like(rows)
        found[id(listing)][1][at] = True
    yield from found.values()
