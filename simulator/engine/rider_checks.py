"""Which riders fit their hosts."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask
from ...contracts.life.cover import is_single_premium
from ...contracts.line import Trait
from ...contracts.lines import LINES
from ...contracts.months import YEAR, first_day, months_of
from ...contracts.objections import Objections
from ...events.books import Books
from ...events.inputs import codes, stated
from .cohorts import first_months
from .riders import host_places


def with_sound_riders(contracts: pd.DataFrame, books: Books) -> pd.DataFrame:
    """A rider without a term gets its host's premium term. One that is refused gets term 0."""
    if "rider_of" not in contracts or contracts.empty:
        return contracts
    places = host_places(contracts)
    rows = np.flatnonzero(contracts["rider_of"].notna() & ~_outlive_hosts(contracts, places, books))
    places = places[rows]
    riders, hosts = contracts.take(rows), contracts.take(places)
    terms = contracts["term"].to_numpy(copy=True)
    years = hosts["premium_term"].fillna(hosts["term"]).to_numpy()
    ends = months_of(hosts["start"].to_numpy()) + YEAR * years
    room = (ends - months_of(riders["start"].to_numpy())) / YEAR
    terms[rows] = np.where(np.isnan(terms[rows]), room, terms[rows])
    objections = Objections(len(rows))
    _object_to_hosts(riders, hosts, places >= 0, objections, books)
    objections.add(
        is_single_premium(years, hosts["term"].to_numpy()) | (room <= 0),
        "rider_of",
        "The host has no premiums to come that a rider could waive",
        "Leave rider_of empty for disability cover that stands alone",
    )
    objections.add(terms[rows] == 0, "term", "Disability cover needs a term", "Give 1 year or more")
    benefit_years = (stated(riders, "benefit_end_age") - riders["entry_age"]).to_numpy()
    for field, own in (("term", terms[rows]), ("benefit_end_age", benefit_years)):
        objections.add(
            own > room,
            field,
            lambda i: f"A rider must end by its host's premium term, on {first_day(int(ends[i]))}",
            "Shorten it, or leave it empty",
        )
    books.refuse_contracts(riders["number"].to_numpy(), objections)
    terms[rows[~objections.accepted]] = 0.0
    sharing = pd.Series(places).duplicated(keep=False).to_numpy() & objections.accepted
    books.warn(
        "The host has several riders, and each insures its whole premium",
        "Keep one at a time, and leave rider_of empty for the others",
        riders["number"].to_numpy()[sharing],
        "rider_of",
    )
    return contracts.assign(term=terms)


def _outlive_hosts(contracts: pd.DataFrame, places: Ints, books: Books) -> Mask:
    """The running claims whose hosts have run empty, as a stock lists them."""
    found = (stated(contracts, "status") == "disabled") & contracts["rider_of"].notna()
    found = (found & stated(contracts, "waived_premium").notna()).to_numpy() & (places < 0)
    books.warn(
        "The rider's host is not listed and counts as ended, so the rider ends with its claim",
        "List the host too, if it is still in force",
        contracts["number"].to_numpy()[found],
        "rider_of",
    )
    return found


def _object_to_hosts(
    riders: pd.DataFrame, hosts: pd.DataFrame, found: Mask, objections: Objections, books: Books
) -> None:
    objections.add(
        ~found,
        "rider_of",
        lambda i: f'There is no host "{riders["rider_of"].iat[i]}" of the same insured person',
        "Give the id of a life contract that is listed with it and has no other `person`",
    )
    lines = [LINES[tariff.line] for tariff in books.plan.tariffs]
    can_host = np.array([it.business == "life" and not it.has(Trait.RIDERS) for it in lines])
    objections.add(
        ~can_host[codes(hosts["tariff"], books.plan.tariff_names)],
        "rider_of",
        "A host must be a life contract, and no disability cover itself",
        "Name another contract, or leave rider_of empty",
    )
    later = months_of(riders["start"].to_numpy()) - months_of(hosts["start"].to_numpy())
    objections.add(
        (later < 0) | (later % YEAR != 0),
        "start",
        "A rider begins with its host, or on a later anniversary of it",
        "Correct the start",
    )
    objections.add(
        first_months(riders) < first_months(hosts),
        "in_force_on",
        "The rider would be in force before its host is taken over",
        "Take both over on the same day",
    )
