import json
from datetime import date

import pytest

from support.pages import AWKWARD, EXAMPLES
from support.scenario_files import write
from zillmer.simulator import run

# Without interest, costs or deaths the sums are plain: 1,000 in ten years cost 100 a year.
PLAIN = """
[tariffs.{name}]
line = "life"
product = "endowment"
mortality = {{ file = "immortal.csv" }}
interest = 0
"""
CONTRACT = """
[[contracts]]
id = {id}
name = {id}
tariff = {tariff}
start = {start}
entry_age = 30
sex = "f"
term = 10
sum_insured = {sum}
"""
IMMORTAL = "age,q\n" + "".join(f"{age},0\n" for age in range(100)) + "100,1\n"


@pytest.fixture(scope="session")
def plain_run(tmp_path_factory):
    """Runs (id, tariff, sum) contracts of the plain tariff and returns the result folder."""

    def make(*contracts, head="", start=date(2030, 1, 1), **options):
        folder = tmp_path_factory.mktemp("plain")
        quoted = [(json.dumps(id), json.dumps(tariff), sum) for id, tariff, sum in contracts]
        text = "".join(PLAIN.format(name=name) for name in dict.fromkeys(it[1] for it in quoted))
        text += "".join(CONTRACT.format(id=i, tariff=t, sum=s, start=start) for i, t, s in quoted)
        run(write(folder, head + text, immortal_csv=IMMORTAL), folder / "out", **options)
        return folder / "out"

    return make


@pytest.fixture(scope="session")
def awkward(plain_run):
    """Ids, names, tariffs and the insurer are text that could be taken for something else."""
    contracts = [(text, text, 1000) for text in AWKWARD] + [("007", "T", 2000), ("NA", "T", 1000)]
    return plain_run(*contracts, head=f"[run]\ninsurer = {json.dumps(AWKWARD[0])}\n")


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The result folder of an example scenario, run once."""
    root = tmp_path_factory.mktemp("examples")

    def result(name, **options):
        out = root / "-".join([name.replace("/", "-"), *map(str, options.values())])
        if not out.exists():
            run(EXAMPLES / f"{name}.toml", out, history="none", **options)
        return out

    return result
