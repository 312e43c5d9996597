"""Project one portfolio of endowments with Zillmer, gaspatchio, heavylight and modelx.

    python benchmarks/peers.py [--contracts 1000000] [--python PATH]

Every model goes from arrays in memory to totals by year, pricing included, warm, in a process of
its own. The peers run on all contracts at once, and again in their best batches, sorted by term.
They are installed once into a virtual environment in the user's cache folder. Exits with 1 if any
totals disagree.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import measure
import numpy as np
from peer_models.basis import OUTPUTS
from platformdirs import user_cache_path

from zillmer.contracts.bases import Commutation

HERE = Path(__file__).resolve().parent
PEERS = ("gaspatchio", "heavylight", "modelx")
# A man of 30 with 10,000 for 30 years: premiums, death benefits, maturities and surrenders
LIFETIME_TOTALS = (4195.42, 491.15, 2758.22, 1542.30)
# Told to keep freed memory, glibc spares the peers' batches most of their page faults.
PEER_SETTINGS = {"MALLOC_TRIM_THRESHOLD_": str(2**32), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


def portfolio(size, seed=1):
    """Invented contracts, no two with the same sum insured."""
    random = np.random.default_rng(seed)
    return {
        "entry_age": random.integers(18, 56, size),
        "term": random.integers(10, 41, size),
        "sum_insured": 10_000 + random.choice(max(size, 19_000_000), size, replace=False) / 100,
    }


def find_python(given):
    """An interpreter that gaspatchio runs on."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [sys.executable, "python3.12", "python3.13"]
    candidates += sorted(pyenv.glob("versions/3.1[2-9]*/bin/python"))
    for python in filter(None, map(shutil.which, [given] if given else candidates)):
        check = [python, "-c", "import sys; sys.exit(sys.version_info < (3, 12))"]
        if subprocess.run(check, capture_output=True).returncode == 0:
            return python
    sys.exit("gaspatchio needs Python 3.12 or later. Name such an interpreter with --python.")


def install_peers(folder, given_python):
    """The interpreter of a virtual environment with the pinned peers."""
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if given_python or not python.exists():
        measure.run_command([find_python(given_python), "-m", "venv", folder])
    requirements = HERE / "peer_models" / "requirements.txt"
    measure.run_command([python, "-m", "pip", "install", "--quiet", "-r", requirements])
    return python


def time_model(python, name, *arguments, settings=None):
    print(f"Timing {name} ...", file=sys.stderr)
    command = [python, HERE / "time_model.py", name, *arguments]
    usage = measure.run_command(command, env=os.environ | (settings or {}))
    return json.loads(usage.output.splitlines()[-1])


def disagreements(run, reference, contracts):
    """Where a model misses the known totals of one contract, or the reference's by year."""
    # Zillmer rounds each premium to cents: up to half a cent for each contract and year.
    half_cent = 0.005 if run["name"] == "zillmer" else 0.0
    known = zip(OUTPUTS, run["one_contract"], LIFETIME_TOTALS, strict=False)
    for output, total, expected in known:
        if not abs(total - expected) <= 0.005 + 30 * half_cent * (output == "premiums"):
            yield f"{run['model']}: one contract's {output} are {total:.2f}, not {expected:.2f}"
    for output, totals, expected in zip(OUTPUTS, run["totals"], reference["totals"], strict=True):
        slack = half_cent * contracts * (output == "premiums") + 1e-9 * max(expected)
        if len(totals) != len(expected) or not np.allclose(totals, expected, rtol=0, atol=slack):
            yield f"{run['model']}: {output} by year differ from {reference['model']}"


def print_report(runs, contract_years):
    own = min(run["seconds"] for run in runs if run["name"] == "zillmer")
    speeds = [
        {
            "Model": run["model"],
            "Seconds": run["seconds"],
            "CPU seconds": run["cpu_seconds"],
            "Million contract-years a second": contract_years / run["seconds"] / 1e6,
            "Zillmer's speed against it": run["seconds"] / own,
        }
        for run in runs
    ]
    measure.print_table(speeds)
    print()
    sums = {run["name"]: np.sum(run["totals"], axis=1) for run in runs}
    measure.print_table(
        [
            {"Summed over the years": name, **dict(zip(OUTPUTS, sums[name], strict=True))}
            for name in sums
        ]
    )


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    parser.add_argument("--python", help="Python 3.12 or later, for the peers")
    parser.add_argument("--venv", type=Path, default=user_cache_path("zillmer") / "peers")
    arguments = parser.parse_args()
    if min(arguments.contracts, arguments.repeats) < 1:
        parser.error("--contracts and --repeats must be at least 1")
    return arguments


def main():
    arguments = parse_arguments()
    print(f"Installing the peers in {arguments.venv} ...", file=sys.stderr)
    python = install_peers(arguments.venv, arguments.python)
    contracts, men = portfolio(arguments.contracts), Commutation("DAV1994T", 0, sex="m")
    with tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder, "inputs.npz")
        np.savez(inputs, q=men.table()["q"].to_numpy(), **contracts)
        shared = (inputs, arguments.repeats)
        runs = time_model(sys.executable, "zillmer", *shared)
        for name in PEERS:
            runs += time_model(python, name, *shared, settings=PEER_SETTINGS)

    years = int(contracts["term"].sum())
    print(f"{arguments.contracts:,} contracts, {years:,} contract-years; {measure.machine()}\n")
    print_report(runs, years)
    faults = [fault for run in runs for fault in disagreements(run, runs[-1], arguments.contracts)]
    if faults:
        sys.exit("\n".join(faults))
    print("\nAll totals agree, year by year.")


if __name__ == "__main__":
    main()
