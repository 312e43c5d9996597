"""`--by-policyholder` writes one letter for all contracts of a policyholder at one address."""

import json

import pytest
from pytest import approx

from support.command import zillmer
from support.five_ages import adjustment, event, scenario, tariff
from support.scenario_files import ENDOWMENT
from zillmer.simulator import all_statements, run
from zillmer.simulator.statements import writing

HOME, ELSEWHERE = "Weg 1,12345,Stadt", "Weg 2,12345,Stadt"
BOOK = f"""\
id,person,name,policyholder,street,postcode,city,tariff,start,entry_age,sex,term,sum_insured
K1,P2,Anna Muster,Erika Muster,{HOME},PKV,2026-01-01,1,f,,
N1,P4,Erika Muster,,{ELSEWHERE},PKV,2026-01-01,3,f,,
K2,P1,Erika Muster,,{HOME},PKV,2026-01-01,3,f,,
N2,P2,Anna Muster,Otto Muster,{HOME},PKV,2026-01-01,1,f,,
N3,,Hans Müller,,,,,PKV,2026-01-01,3,m,,
N4,,Hans Müller,,,,,PKV,2026-01-01,3,m,,
K3,P3,Max <b>Muster,ERIKA  MUSTER,weg 1,12345,Stadt,PKV,2026-01-01,3,m,,
L1,,Erika Muster,,{HOME},KLV,2026-01-01,30,f,20,10000
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    parts = [tariff(keys="age_groups = [3]"), ENDOWMENT, event("K3", "2027-03-01", "death")]
    parts += [adjustment('unit = "adults"\nclaims_factor = 1.2')]
    run(scenario(folder, '[run]\nportfolio = "book.csv"\n', *parts, book_csv=BOOK), folder / "out")
    return folder / "out"


def letters(store, folder, day="2027-01-01", **options):
    count = all_statements(store, day, folder, format="json", warn=len, **options)
    found = {it.stem: json.loads(it.read_text(encoding="utf-8")) for it in folder.iterdir()}
    assert count == len(found)
    return found


def test_a_family_gets_one_letter_wherever_its_contracts_lie(store, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_BATCH", 2)
    found = letters(store, tmp_path / "joined", dated="2026-11-16", by_policyholder=True)
    assert {name: [it["contracts"] for it in own["insured"]] for name, own in found.items()} == {
        "P1": [["K2", "L1"], ["K1"], ["K3"]],
        "P4": [["N1"]],
        "P2+4": [["N2"]],
        "N3": [["N3"]],
        "N4": [["N4"]],
    }
    family, apart = found["P1"], letters(store, tmp_path / "apart", dated="2026-11-16")
    assert family["address"] == ["Erika Muster", "Weg 1", "12345 Stadt"]
    assert [it["title"] for it in family["sections"] if it["key"].startswith("insured")] == [
        f"Versicherte Person: {name}" for name in ("Erika Muster", "Anna Muster", "Max <b>Muster")
    ]
    alone = {it["contract"]: it for own in apart.values() for it in own["contracts"]}
    assert family["contracts"] == [alone[name] for name in ("K2", "L1", "K1", "K3")]
    paid = [alone[name]["figures"]["premium"]["total"] for name in ("K2", "K1", "K3")]
    assert [it["premium"] for it in family["insured"]] == paid
    # So far two adults have paid 39.1569 a year, and the child 17.2931.
    totals = family["figures"]["premium_before"], family["figures"]["premium_after"]
    assert totals == approx((2 * 3.26 + 1.44, sum(paid)))
    assert found["P4"] == apart["P4"]


def test_the_death_of_another_insured_does_not_address_the_heirs(store, tmp_path):
    family = letters(store, tmp_path, "2027-06-01", by_policyholder=True)["P1"]
    assert len(family["insured"]) == 3 and family["salutation"] == "Guten Tag Erika Muster,"


@pytest.mark.parametrize("format", ["html", "pdf"])
def test_each_format(store, tmp_path, format):
    asked = ["statement", store, "--as-of", "2027-01-01", "--by-policyholder", "--out", tmp_path]
    assert "needs --all" in zillmer(*asked, "--contract", "K1").err
    assert "Wrote 5" in zillmer(*asked, "--all", "--format", format, "--lang", "en").out
    content = (tmp_path / f"P1.{format}").read_bytes()
    assert (
        b"Insured person: Max &lt;b&gt;Muster" in content
        if format == "html"
        else content[:4] == b"%PDF"
    )
