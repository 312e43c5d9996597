"""Health insurance in the engine: a projection with yearly adjustments, and one adjustment alone.

python benchmarks/health.py [--contracts 1000000] [--years 50]

With --plain it leaves out persons, and so also runs on a release that has none. With --once it
prints only the CPU seconds of the projection with yearly adjustments, for against_release.py.
"""

import argparse
from dataclasses import replace
from datetime import date
from pathlib import Path
from time import perf_counter
from unittest.mock import patch

import measure
import numpy as np
import pandas as pd

from zillmer import simulator
from zillmer.contracts.health import tariff as terms
from zillmer.contracts.health.claims import with_claims_factor
from zillmer.contracts.steps import Steps
from zillmer.events.books import Keep
from zillmer.events.health import COHORT
from zillmer.events.inputs import contract_frame, request_frame
from zillmer.events.plan import Plan
from zillmer.events.totals import Total

if (Path(simulator.__file__).parent / "engine").is_dir():
    from zillmer.simulator.engine.execution import carry_out, cut
else:
    from zillmer.simulator.execution import carry_out, cut  # pyright: ignore

START = 2026
BASE_CLAIMS = {"OUTPATIENT": 1500, "HOSPITAL": 900, "DENTAL": 300}


def invented_tariff(name, base_claim):
    ages = np.arange(21, 111)
    deaths, lapses = np.minimum(2e-4 + 4e-6 * np.exp(0.112 * ages), 0.7), 0.08 * np.exp(-ages / 35)
    profile = 0.4 + (np.minimum(ages, 90) / 55) ** 3
    q, w, k = (tuple(each.tolist()) for each in (deaths, lapses, profile))
    bases = terms.Bases(21, q, w, k, base_claim)
    return terms.HealthTariff(
        name,
        0.025,
        bases,
        bases,
        proportional_loading=Steps.of(0.06),
        unit_cost=Steps.of({0: base_claim / 5, 65: base_claim / 6}),
        zillmer_months=Steps.of({0: 3, 70: 0}),
        statutory_surcharge=True,
    )


def yearly_adjusted_plan(years, **of_revisions):
    """Three tariffs with surcharge and caps, whose claims rise by 9 % in every year."""
    tariffs = tuple(invented_tariff(*each) for each in BASE_CLAIMS.items())
    limit = (terms.Caps(Steps.of(20), Steps.of({0: 0.2, 65: 0.1})),)
    revisions = tuple(
        terms.Revision(
            date(START + year, 1, 1),
            with_claims_factor(tariff, 1.09**year),
            limit=limit,
            **of_revisions,
        )
        for year in range(1, years + 1)
        for tariff in tariffs
    )
    start, until = date(START, 1, 1), date(START + years - 1, 12, 31)
    return Plan(tariffs, revisions, mode="expected", start=start, until=until)


def portfolio(count):
    """Migrated contracts, three a person, each with a premium of its own. Also their persons."""
    random = np.random.default_rng(1)
    persons, tariffs = np.divmod(random.permutation(count), len(BASE_CLAIMS))
    contracts = {
        "id": np.arange(count).astype(str),
        "tariff": pd.Categorical.from_codes(tariffs, pd.Index(BASE_CLAIMS)),
        "start": np.datetime64(f"{START}-01-01", "s"),
        "entry_age": random.integers(21, 56, count)[persons],
        "sex": persons % 2,
        "premium": np.array([*BASE_CLAIMS.values()])[tariffs] * random.uniform(1.2, 1.6, count),
    }
    return contract_frame(contracts), pd.Series(persons.astype(str), dtype="str")


def limitation_cost(plan, contracts, workers=1, keep=Keep.TOTALS):
    results = carry_out(plan, cut(plan, contracts, request_frame(), keep), workers)
    return sum(result.totals[..., Total.LIMITATION_COST].sum() for _, result in results)


def adjustment_seconds(plan, contracts, keep):
    """What a run of one year spends on the adjustment that ends it, on one core."""
    seconds, revise = [], COHORT.revise

    def timed(*arguments):
        began = perf_counter()
        revise(*arguments)
        seconds.append(perf_counter() - began)

    with patch.object(COHORT, "revise", timed):
        assert limitation_cost(plan, contracts, keep=keep) > 0
    return sum(seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--years", type=int, default=50)
    parser.add_argument("--plain", action="store_true")
    parser.add_argument("--once", action="store_true")
    options = parser.parse_args()
    plan, (contracts, persons) = yearly_adjusted_plan(options.years), portfolio(options.contracts)
    limitation_cost(plan, contracts[:100])  # compiles
    if options.once:
        print(measure.timed(lambda: limitation_cost(plan, contracts)).cpu_seconds)
        return

    timings = {}
    for name, chosen, workers in (
        ("no adjustment, 1 core", replace(plan, revisions=()), 1),
        ("an adjustment every year, 1 core", plan, 1),
        ("an adjustment every year, 2 cores", plan, 2),
        ("the same by unit, 1 core", yearly_adjusted_plan(options.years, units=("adults",)), 1),
    ):
        timing = measure.timed(lambda p=chosen, w=workers: limitation_cost(p, contracts, w))
        timings[f"{options.years} years, {name}"] = timing.seconds
        assert (timing.result > 0) == bool(chosen.revisions)
    single = {
        "limitation": (yearly_adjusted_plan(1), contracts, Keep.TOTALS),
        "limitation and its journal": (yearly_adjusted_plan(1), contracts, Keep.JOURNAL),
    }
    if not options.plain:
        capped = yearly_adjusted_plan(1, person_limit=terms.PersonLimit(Steps.of(30)))
        single["person caps"] = capped, contracts.assign(person=persons), Keep.TOTALS
    for name, run in single.items():
        timings[f"one adjustment with {name}, 1 core"] = adjustment_seconds(*run)

    print(f"{options.contracts:,} health contracts, expected mode. {measure.machine()}\n")
    first = next(iter(timings.values()))
    measure.print_table(
        [{"Work": n, "Seconds": s, "Against the first": s / first} for n, s in timings.items()]
    )


if __name__ == "__main__":
    main()
