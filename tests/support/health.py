"""Random health tariffs and contracts, and a short way through the engine."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.health.tariff import (
    Bases,
    Caps,
    Dormancy,
    HealthTariff,
    Revision,
)
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.scenarios import examples
from zillmer.simulator.engine.block import run_block
from zillmer.simulator.projection.totals import Projection

EXAMPLES = Path(examples.__file__).parent / "health"
START = 2026
LAST_AGE = 104


def new_year(year):
    return date(year, 1, 1)


def random_tariff(random, name="A", first_age=21, last_age=LAST_AGE, **terms):
    ages = np.arange(first_age, last_age + 1)
    deaths = np.minimum(2e-4 + random.uniform(2e-6, 8e-6) * np.exp(0.112 * ages), 0.7)
    lapses = random.uniform(0, 0.1) * np.exp(-ages / 35)
    profile = (0.4 + (np.minimum(ages, 90) / 55) ** 3) * random.uniform(0.97, 1.03, len(ages))
    bases = Bases(
        first_age,
        *(tuple(v.tolist()) for v in (deaths, lapses, profile)),
        random.uniform(900, 2200),
    )
    drawn = {
        "interest": float(random.choice([-0.005, 0.0, 0.015, 0.035])),
        "proportional_loading": Steps.of({0: random.uniform(0.06, 0.12), 65: 0.055}),
        "unit_cost": Steps.of({0: random.uniform(400, 800), 65: 350}),
        "zillmer_months": Steps.of({0: random.uniform(0, 6), 70: 0}),
        "dormancy": Dormancy(0.05, 24, 3),
    }
    return HealthTariff(name, male=bases, female=bases, **(drawn | terms))


def contracts_of(entry_age, tariff="A", start=START, **columns):
    ages = np.atleast_1d(entry_age)
    starts = [pd.Timestamp(str(when)) for when in np.broadcast_to(start, ages.shape)]
    ids = [f"C{number}" for number in range(len(ages))]
    return contract_frame(
        {"id": ids, "tariff": tariff, "start": starts, "entry_age": ages, "sex": 0, **columns}
    )


def requests_of(*events):
    """Each is (contract, a year or a date, kind) and perhaps a dict of further columns."""
    rows = [
        {"contract": c, "date": pd.Timestamp(str(when)), "kind": kind, **dict(*more)}
        for c, when, kind, *more in events
    ]
    return request_frame(pd.DataFrame(rows) if rows else None)


def live(plan, contracts, *events, keep=Keep.DETAIL):
    result = run_block(plan, contracts, requests_of(*events), keep)
    assert not result.refusals
    return result


def entries(result, kind):
    return result.journal[result.journal["kind"] == kind].reset_index(drop=True)


def caps(absolute, percent, years=None):
    return (Caps(Steps.of(absolute), Steps.of(percent), years=years),)


def revisions_of(random, tariff, years, limit=()):
    revisions = []
    for year in years:
        tariff = with_claims_factor(tariff, random.uniform(0.9, 1.3))
        tariff = replace(tariff, interest=tariff.interest - random.choice([0, 0.002]))
        revisions.append(Revision(new_year(year), tariff, limit=limit))
    return tuple(revisions)


def projected(result, names):
    projection = Projection(names, 1)
    projection.add(result, range(1))
    return projection.frame()
