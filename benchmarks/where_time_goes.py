"""Where the life engine's time goes, on one thread.

    python benchmarks/where_time_goes.py [--contracts 1000000] [--scenario FILE]

Without a scenario it runs the model of peers.py, in which many contracts share their ages.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import measure
from peers import portfolio

from zillmer.contracts.bases import Commutation
from zillmer.events.life import cohort
from zillmer.events.life.entry import issue, takeover
from zillmer.events.life.state import policies
from zillmer.events.life.year import dynamic, premium
from zillmer.simulator import run
from zillmer.simulator.engine import execution

STEPS = {
    "Pricing and its checks": [(issue, "price")],
    "Issue and takeover": [(issue, "issue"), (takeover, "take_over")],
    "Looking up policy years": [(policies, "look_up_years"), (policies, "survey")],
    "Year start: premium, costs, recursion": [(premium, "open_year")],
    "Instalments": [(premium, "collect_instalments"), (cohort, "pay_instalments")],
    "Year end: interest, surplus, deaths": [(cohort, "close_year"), (cohort, "join_claims")],
    "Survival benefits": [(cohort, "pay_survivors")],
    "Lapses, conversions, surrenders": [(cohort, "leave_as_expected")],
    "Dynamic increases": [(dynamic.Dynamics, "increase")],
    "Balance sheet and movement account": [(cohort, "take_stock")],
    "Additional and interest reserve": [(cohort, "add_extra_reserves")],
    "The rest of a block: its set-up, SimPy, Python": [(execution, "run_block")],
}


def count_time(seconds, under_way, title, owner, name):
    """Time spent in another counted step is left to that one."""
    work = getattr(owner, name)

    def counted(*arguments):
        start = time.thread_time()
        under_way.append(0.0)
        result = work(*arguments)
        spent = time.thread_time() - start
        seconds[title] += spent - under_way.pop()
        under_way[-1] += spent
        return result

    setattr(owner, name, counted)


def work_for(options, folder):
    if options.scenario:
        return lambda: run(options.scenario, out=folder, history="none", workers=1, replace=True)
    sys.path.insert(0, str(Path(__file__).parent / "peer_models"))
    from with_zillmer import prepare

    project = prepare(Commutation("DAV1994T", 0, sex="m").table()["q"].to_numpy())
    contracts = portfolio(options.contracts)
    return lambda: project(contracts, 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--scenario")
    seconds, under_way = Counter(), [0.0]
    with tempfile.TemporaryDirectory() as folder:
        work = work_for(parser.parse_args(), Path(folder, "results"))
        work()  # compiles
        for title, places in STEPS.items():
            for place in places:
                count_time(seconds, under_way, title, *place)
        total = measure.timed(work).cpu_seconds
    seconds["Outside the blocks: reading, cutting, results"] = total - seconds.total()
    print(measure.machine(), end="\n\n")
    measure.print_table(
        [
            {"Step": title, "CPU seconds": f"{spent:.2f}", "Share": f"{spent / total:.0%}"}
            for title, spent in [*seconds.most_common(), ("All", total)]
        ]
    )


if __name__ == "__main__":
    main()
