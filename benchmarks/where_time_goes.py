"""Where the engine's time goes, for the model of peers.py on one thread.

python benchmarks/where_time_goes.py [--contracts 1000000]
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

import measure
from peers import portfolio

from zillmer.contracts.bases import Commutation
from zillmer.events.life import issue, premium, stock, year_end

STEPS = {
    "Year end: interest, deaths, benefits, exits": (year_end, "close_year"),
    "Year start: premium, costs, recursion": (premium, "open_year"),
    "Balance sheet and movement account": (stock, "take_stock"),
    "Pricing and its checks": (issue, "price"),
}


def count_time(seconds, title, module, name):
    work = getattr(module, name)

    def counted(*arguments):
        start = time.thread_time()
        result = work(*arguments)
        seconds[title] += time.thread_time() - start
        return result

    setattr(module, name, counted)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    sys.path.insert(0, str(Path(__file__).parent / "peer_models"))
    from with_zillmer import prepare

    project = prepare(Commutation("DAV1994T", 0, sex="m").table()["q"].to_numpy())
    project(portfolio(100))  # compiles
    contracts, seconds = portfolio(parser.parse_args().contracts), Counter()
    for title, place in STEPS.items():
        count_time(seconds, title, *place)
    total = measure.timed(lambda: project(contracts, 1)).cpu_seconds
    seconds["Cutting blocks, filling rows, SimPy"] = total - seconds.total()
    years = int(contracts["term"].sum())
    print(measure.machine(), end="\n\n")
    measure.print_table(
        [
            {
                "Step": title,
                "ns a contract-year": round(spent / years * 1e9),
                "Share": f"{spent / total:.0%}",
            }
            for title, spent in seconds.most_common()
        ]
    )


if __name__ == "__main__":
    main()
