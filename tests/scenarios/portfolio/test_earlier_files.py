"""Files that an earlier release read keep their sense, though more of their words are known."""

import pandas as pd
import pytest

from support.scenario_files import TAKEOVER, read, read_rows, scenario, the_fault

MONTHLY = '[run]\nportfolio = "contracts.csv"\ntiming = "monthly"\n'
CHANGE = {"contract": "A0", "date": "2027-07-01", "kind": "Änderung", "sum_insured": 12000}
DEATH = {"contract": "A0", "date": "2027-07-01", "kind": "Tod"}


def requested(folder, event):
    _, requests, warnings = read(scenario(folder, {}, run=MONTHLY), events=pd.DataFrame([event]))
    return requests.iloc[0], [it.field for it in warnings if it.file == "events"]


@pytest.mark.parametrize(
    ("event", "header", "cell"),
    [
        (CHANGE, "Zahlweise", "M"),
        (CHANGE, "Zahlweise", "Einmalbeitrag"),
        (CHANGE, "Zahlweise", "jährlich"),
        (CHANGE, "Dynamik", "ja"),
        (CHANGE, "Beitragszuschlag", "0"),
        (DEATH, "Risikozuschlag", "-5"),
        (DEATH, "frequency", "12"),
        (DEATH | {"kind": "Rückkauf"}, "Anteil", "0"),
    ],
)
def test_an_event_stays_as_it_was_beside_the_contracts_terms(tmp_path, event, header, cell):
    request, warned = requested(tmp_path, event | {header: cell})
    pd.testing.assert_series_equal(request, requested(tmp_path, event)[0])
    assert warned == [header]


def test_our_own_header_counts_beside_other_terms(tmp_path):
    request, warned = requested(tmp_path, CHANGE | {"frequency": 4})
    assert (request["sum_insured"], request["frequency"], warned) == (12000, 4, [])


@pytest.mark.parametrize(
    "cells",
    [
        {"Karenzzeit": "182"},
        {"Karenzzeit": "6 Wochen"},
        {"Rentenfaktor": "keiner"},
        {"BU-Beginn": "nein"},
        {"Säumniszuschlag": "ja"},
        {"Kostenguthaben": "-12"},
        {"Bezugsrecht": "widerruflich", "Bezugsberechtigter": "Kim Muster"},
    ],
)
def test_an_extract_is_not_refused_for_a_header_that_was_unknown(tmp_path, cells):
    contracts, warnings = read_rows(scenario(tmp_path, cells))
    assert (contracts["sum_insured"].tolist(), len(warnings)) == ([10000], 1)


def test_a_named_column_is_strict(tmp_path):
    run = TAKEOVER + 'columns = { cost_credit = "Kostenguthaben" }\n'
    assert the_fault(scenario(tmp_path, {"Kostenguthaben": -12}, run=run)).value == "-12"


@pytest.mark.parametrize(
    ("code", "kind"), [("Kündigung", "surrender"), ("Widerruf", "lapse"), ("Ruhen", "paid_up")]
)
def test_a_new_word_among_the_codes_leaves_our_other_words_valid(tmp_path, code, kind):
    rows = f"Vertrag;Datum;Art\nA0;01.07.2027;{code}\nA1;01.07.2027;Tod\n"
    (tmp_path / "events.csv").write_text(rows, encoding="utf-8")
    run = MONTHLY + f'events = {{ file = "events.csv", values.kind."{code}" = "{kind}" }}\n'
    assert read(scenario(tmp_path, {}, {}, run=run))[1]["kind"].tolist() == [kind, "death"]


def test_so_does_a_new_status(tmp_path):
    run = TAKEOVER + 'values.status."berufsunfähig" = "paying"\n'
    path = scenario(tmp_path, {"status": "berufsunfähig"}, {"status": "aktiv"}, run=run)
    assert read_rows(path)[0]["status"].tolist() == ["paying", "paying"]
