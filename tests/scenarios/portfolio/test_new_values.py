"""The fields with which an event gives a contract's column a new value, from file to history."""

import numpy as np
import pytest

from support.scenario_files import scenario
from zillmer.contracts import InputError
from zillmer.events import life
from zillmer.events.cohort import Event, Phase
from zillmer.events.records import Kind
from zillmer.simulator import apply, revoke, run, update, verify
from zillmer.simulator.history import open_history

NUMBERS = {
    "frequency": 4,
    "dynamic": 0,
    "surcharge_of_sum": 0.002,
    "surcharge_of_premium": 0.5,
    "units": 1.5,
    "surcharge_amount": 12.5,
    "cap_share": 0,
}
FUNDS = "WELT=70 RENTEN=30"
HEADER = "Vertrag;Datum;Art;Zahlweise;Dynamik;Summenzuschlag;Beitragszuschlag;Einheiten;"
HEADER += "Risikozuschlag;Höchstbeitragsanteil;Fonds\n"
ROW = f"A0;01.07.2027;Fondswechsel;vierteljährlich;0;2 ‰;50 %;1,5;12,50;0;{FUNDS}\n"
RUN = '[run]\nportfolio = "contracts.csv"\ntiming = "{}"\n'


@pytest.fixture
def delivered(monkeypatch):
    """What an event gets that takes all the fields."""
    seen = []

    def note(cohort, requests, books):
        seen.extend((it, books.funds[it["funds"]] if books.funds else None) for it in requests)

    event = Event(Kind.SWITCH, Phase.CHANGES, note, (*NUMBERS, "funds"))
    monkeypatch.setattr(life, "EVENTS", (*life.EVENTS, event))
    return seen


def booked(folder, rows, timing="monthly"):
    run(scenario(folder, {}, run=RUN.format(timing)), out=folder / "book")
    (folder / "events.csv").write_text(HEADER + rows, encoding="utf-8")
    return apply(folder / "book", folder / "events.csv")


def test_they_reach_the_event_from_the_file_and_from_the_history(tmp_path, delivered):
    booked(tmp_path, ROW)
    store, file = tmp_path / "book", tmp_path / "events.csv"
    del delivered[1:]
    assert verify(store).empty
    for request, funds in (delivered[0], delivered[1]):
        assert ({name: request[name] for name in NUMBERS}, funds) == (NUMBERS, FUNDS)
    assert apply(store, file).already_stored == 1
    file.write_text(HEADER + ROW.replace("RENTEN", "GOLD"), encoding="utf-8")
    assert apply(store, file).already_stored == 0
    revoke(store, "A0", "2027-07-01", "Fondswechsel")
    with open_history(store) as history:
        assert history.requests(np.array([0])).empty


def test_german_headers_need_confirming(tmp_path, delivered):
    warnings = booked(tmp_path, ROW, "anniversary").warnings
    assert 'columns = { frequency = "Zahlweise" }' in str(warnings)
    assert np.isnan(delivered[0][0]["frequency"])


def test_a_kind_passes_over_the_terms_that_a_file_repeats(tmp_path):
    applied = booked(tmp_path, "A0;13.07.2027;Tod;monatlich;0;0;0;0;0;0;\n")
    assert [it.field for it in applied.warnings if "ignored" in it.problem] == ["Zahlweise"]
    typed = '[[events]]\ncontract = "A0"\ndate = 2027-06-01\nkind = "death"\ndynamic = 0.03\n'
    (tmp_path / "typed.toml").write_text(typed, encoding="utf-8")
    with pytest.raises(InputError, match="death does not take this"):
        apply(tmp_path / "book", tmp_path / "typed.toml")


@pytest.mark.parametrize(
    ("was", "now", "problem"),
    [("vierteljährlich", "einmalig", "single premium"), ("1,5", "0", "above 0")],
)
def test_impossible_values_are_refused(tmp_path, delivered, was, now, problem):
    with pytest.raises(InputError, match=problem):
        booked(tmp_path, ROW.replace(was, now))


def test_update_takes_a_beneficiary_like_an_address(tmp_path):
    def path(**particulars):
        return scenario(tmp_path, particulars, run=RUN.format("monthly"))

    run(path(Bezugsberechtigter="Erika Muster"), out=tmp_path / "book")
    for particulars in ({"Bezugsberechtigter": "Max Muster"}, {}):
        assert update(tmp_path / "book", path(**particulars)).differences.empty
    with open_history(tmp_path / "book") as history:
        assert history.contracts(["A0"])["beneficiary"].tolist() == ["Max Muster"]
