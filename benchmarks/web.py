"""How long the web page takes to answer in a large history, also while `apply` writes.

A preview or a booking must take less than a second of the server's CPU time, or this fails.

python benchmarks/web.py [--contracts 100000]
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from http.cookiejar import CookieJar
from itertools import cycle
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import measure
import numpy as np
import pandas as pd
import psutil

from zillmer.simulator import run

SMALL, REPEATS = 100, 7
SCENARIO = """
[run]
timing = "monthly"

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0025
alpha = 0.025
beta = 0.03
participation = { declared_rate = 0.025, terminal_bonus = 0.02 }
"""
PREVIEW, BOOKING = "A preview", "A booking, with its receipt"
PAGES = {
    "Search for a name": "/search?q=müller+{number}",
    "Search without a match": "/search?q=nobody{number}",
    "A contract's page": "/contracts/L-{number}?as_of=2026-12-31",
    "… with a change priced": "/contracts/L-{number}?kind=top_up&date=2026-12-31&amount=1000",
    PREVIEW: "/preview/L-{number}?kind=paid_up&date=2026-12-31",
    "The letter": "/letters/L-{number}?as_of=2026-12-31",
    "The start page": "/",
}


def write_history(folder, size):
    random, numbers = np.random.default_rng(1), range(size)
    names = random.choice(["Müller", "Schmidt", "Yilmaz", "Nowak"], size)
    columns = {
        "id": [f"L-{number}" for number in numbers],
        "name": [f"Invented {names[number]} {number}" for number in numbers],
        "start": (np.datetime64("2022-01") + random.integers(0, 48, size)).astype("datetime64[s]"),
        "entry_age": random.integers(20, 50, size),
        "term": random.integers(12, 40, size),
        "sum_insured": random.integers(10_000, 200_000, size),
    }
    (folder / "book.toml").write_text(SCENARIO)
    portfolio = pd.DataFrame(columns).assign(tariff="KLV", sex="f", frequency=12)
    run(folder / "book.toml", folder / "out", portfolio=portfolio, history="full")
    deaths = portfolio[["id"]][::-20].assign(date="2027-03-01", kind="death")
    deaths.to_csv(folder / "deaths.csv", index=False)


def timings(folder, size):
    """Each page's median seconds on the clock and of the server's CPU, over several contracts."""
    command = [*measure.ZILLMER, "serve", folder / "out", "--no-browser", "--allow-booking"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            client = Client(server, size)
            found = {name: medians(partial(client.get, page)) for name, page in PAGES.items()}
            found[BOOKING] = medians(client.book)
            found["A contract's page during apply, slowest"] = during_apply(folder, client)
            return found
        finally:
            server.terminate()


class Client:
    def __init__(self, server, size):
        address = server.stdout.readline().decode().strip()
        self.server, self.origin = psutil.Process(server.pid), address.partition("/?")[0]
        self.browser = build_opener(HTTPCookieProcessor(CookieJar()), ProxyHandler({}))
        self.browser.open(address).read()
        self.numbers = cycle(np.random.default_rng(2).permutation(size))

    def get(self, page, body=None):
        path = page.format(number=next(self.numbers)).replace("ü", "%C3%BC")
        start = self.clocks()
        self.text = self.browser.open(self.origin + path, body).read().decode(errors="replace")
        return self.clocks() - start

    def book(self):
        """From the click to the end of the receipt, to which it leads."""
        self.get(PAGES[PREVIEW])
        form = re.search(r'method="post" action="(.*?)">(.*?)</form>', self.text, re.S)
        assert form, "The preview has no button that books."
        fields = re.findall(r'name="(.*?)" value="(.*?)"', form[2])
        return self.get(form[1], urlencode(fields).encode())

    def clocks(self):
        return np.array([time.perf_counter(), sum(self.server.cpu_times()[:2])])


def medians(request):
    return np.median([request() for _ in range(2 + REPEATS)][2:], axis=0)


def during_apply(folder, client):
    command, times = [*measure.ZILLMER, "apply", folder / "out", folder / "deaths.csv"], []
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as writer:
        while writer.poll() is None:
            times.append(client.get(PAGES["A contract's page"]))
    assert writer.returncode == 0
    return np.max(times, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=100_000)
    large, found = parser.parse_args().contracts, []
    for size in (SMALL, large):
        with tempfile.TemporaryDirectory() as folder:
            write_history(Path(folder), size)
            found.append(timings(Path(folder), size))
    few, many = found
    print(measure.machine(), end="\n\n")
    measure.print_table(
        [
            {
                "Page": name,
                f"Seconds among {SMALL}": few[name][0],
                f"among {large:,}": many[name][0],
                f"CPU seconds among {SMALL}": few[name][1],
                f"CPU among {large:,}": many[name][1],
                "Ratio of CPU": many[name][1] / few[name][1],
            }
            for name in few
        ]
    )
    if slow := [name for name in (PREVIEW, BOOKING) if many[name][1] >= 1]:
        sys.exit(f"A second or more: {', '.join(slow)}")


if __name__ == "__main__":
    main()
