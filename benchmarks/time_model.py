"""Time one model of peer_models/ and print the result as JSON. peers.py starts this script."""

import json
import os
import sys
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import measure
import numpy as np

BATCH_SIZES = (8192, 32_768, 131_072)
ONE_CONTRACT = {"entry_age": np.array([30]), "term": np.array([30]), "sum_insured": np.array([1e4])}


def in_batches(project, contracts, size):
    """Sorted by term, so that a batch stops early instead of running on to the longest term."""
    order = np.argsort(contracts["term"].astype(np.uint8), kind="stable")
    parts = [
        np.array(project({name: column[rows] for name, column in contracts.items()}))
        for rows in np.split(order, range(size, len(order), size))
    ]
    years = parts[-1].shape[1]
    return sum(np.pad(part, ((0, 0), (0, years - part.shape[1]))) for part in parts)


def fastest_batches(project, contracts):
    """The setting's name and the work, for the batch size that suits this model best."""
    sizes = sorted({min(size, len(contracts["term"])) for size in BATCH_SIZES})
    runs = {f"batches of {size:,}": partial(in_batches, project, contracts, size) for size in sizes}
    return min(runs.items(), key=lambda run: measure.best_of(run[1], 2).seconds)


def main(name, inputs, repeats):
    sys.path.insert(0, str(Path(__file__).parent / "peer_models"))
    with np.load(inputs) as stored:
        contracts = dict(stored)
    project = import_module(f"with_{name}").prepare(contracts.pop("q"))
    one_contract = np.sum(project(ONE_CONTRACT), axis=1)
    if name == "zillmer":
        threads = sorted({1, os.cpu_count() or 1})
        settings = {f"{n} thread{'s' * (n > 1)}": partial(project, contracts, n) for n in threads}
    else:
        at_once = {"all at once": partial(project, contracts)}
        settings = at_once | dict([fastest_batches(project, contracts)])
    reports = []
    for setting, work in settings.items():
        seconds, cpu_seconds, totals = measure.best_of(work, int(repeats))
        reports.append(
            {
                "name": name,
                "model": f"{name} {version(name)}, {setting}",
                "seconds": seconds,
                "cpu_seconds": cpu_seconds,
                "one_contract": one_contract.tolist(),
                "totals": np.array(totals).tolist(),
            }
        )
    print(json.dumps(reports))


if __name__ == "__main__":
    main(*sys.argv[1:])
