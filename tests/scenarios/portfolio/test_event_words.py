"""Words in an event file that stand for one of the kinds."""

import pandas as pd
import pytest

from support.scenario_files import read, scenario
from zillmer.simulator import apply, journal, run, update, what_if

NEW_BUSINESS = '[run]\nportfolio = "contracts.csv"\n'
LOWERS = "called an increase"


def event(kind, contract="A0", **fields):
    return {"contract": contract, "date": "2027-07-01", "kind": kind, **fields}


def test_a_cancellation_is_a_surrender_in_life_and_a_lapse_in_health(tmp_path):
    health = {"tariff": "PKV", "start": "2006-01-01", "term": None, "sum_insured": None}
    path = scenario(tmp_path, {}, health | {"premium": None}, run=NEW_BUSINESS)
    events = pd.DataFrame([event("Kündigung"), event("Kündigung", "A1")])
    assert read(path, events=events)[1]["kind"].tolist() == ["surrender", "lapse"]


@pytest.mark.parametrize(
    ("kind", "fields", "warned"),
    [
        ("Erhöhung", {"sum_insured": 8000}, True),
        ("Erhöhung", {"premium": 200}, True),
        ("Erhöhung", {"sum_insured": 12000}, False),
        ("Erhöhung", {"increase": 8000}, False),
        ("Änderung", {"sum_insured": 8000}, False),
    ],
)
def test_an_increase_that_lowers_is_told(tmp_path, kind, fields, warned):
    path = scenario(tmp_path, {}, run=NEW_BUSINESS)
    result = run(path, events=pd.DataFrame([event(kind, **fields)]))
    assert any(LOWERS in it and "`increase`" in it for it in result.info.warnings) == warned


def test_bookings_and_quotes_tell_of_it_too(tmp_path):
    path, lowering = scenario(tmp_path, {}, run=NEW_BUSINESS), event("Erhöhung", sum_insured=8000)
    assert LOWERS in str(what_if(path, "A0", "2027-07-01", "Erhöhung", sum_insured=8000).warnings)
    for name in ("applied", "updated"):
        run(path, out=tmp_path / name)
    assert LOWERS in str(apply(tmp_path / "applied", [lowering]).warnings)
    assert apply(tmp_path / "applied", [lowering]).already_stored == 1
    pd.DataFrame([lowering]).to_csv(tmp_path / "events.csv", index=False)
    path = scenario(tmp_path, {}, run=NEW_BUSINESS + 'events = "events.csv"\n')
    assert LOWERS in str(update(tmp_path / "updated", path).warnings)
    assert "change" in journal(tmp_path / "updated")["kind"].tolist()
