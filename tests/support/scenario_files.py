"""Write a small scenario and read it to its end."""

import pandas as pd
import pytest

from zillmer.contracts import InputError
from zillmer.scenarios import load_scenario

ENDOWMENT = """
[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0025
"""
HEALTH = """
[tariffs.PKV]
line = "health"
interest = 0.025
proportional_loading = 0.06
statutory_surcharge = false
bases = { file = "bases.csv" }
"""
HEALTH_BASES = "age,q,w,K\n" + "".join(f"{x},0.002,0.01,{1000 + 50 * x}\n" for x in range(21, 91))


def write(folder, text, **files):
    """`contracts_csv="…"` becomes the file contracts.csv beside the scenario."""
    for name, content in {"bases_csv": HEALTH_BASES, **files}.items():
        (folder / name.replace("_", ".")).write_text(content, encoding="utf-8")
    path = folder / "scenario.toml"
    path.write_text(text, encoding="utf-8")
    return path


def read(path, **options):
    """Contracts, requests and warnings."""
    scenario = load_scenario(path, **options)
    chunks = list(scenario.chunks(scenario.findings))
    scenario.findings.raise_faults()
    contracts, requests = (pd.concat(part, ignore_index=True) for part in zip(*chunks, strict=True))
    return contracts, requests, scenario.findings.warnings


def faults_of(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return caught.value.faults


def the_fault(path, **options):
    (fault,) = faults_of(path, **options)
    return fault


TAKEOVER = '[run.portfolio]\nfile = "contracts.csv"\nin_force_on = 2026-01-01\n'
ANNUITY = '[tariffs.RENTE]\nlike = "KLV"\nproduct = "annuity"\n'
ROW = {
    **{"id": "A", "tariff": "KLV", "start": "2006-07-01", "entry_age": 30, "sex": "m"},
    **{"term": 30, "sum_insured": 10000, "premium": 300},
}


def scenario(folder, *changes, run=TAKEOVER, tariffs=ENDOWMENT + HEALTH + ANNUITY):
    rows = pd.DataFrame([ROW | {"id": f"A{n}"} | it for n, it in enumerate(changes)], dtype=object)
    return write(folder, run + tariffs, contracts_csv=rows.to_csv(index=False))


def read_rows(path):
    contracts, _, warnings = read(path)
    return contracts, [warning for warning in warnings if warning.file.endswith("contracts.csv")]
