"""A history that an older edition of the rules has booked."""

import pytest

from support.command import zillmer
from support.histories import (
    BOOKED,
    SAMPLE,
    assert_same_state,
    contents,
    events,
    sql,
    state,
    unpacked,
)
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, run, update, verify
from zillmer.simulator.history import older_rules, open_history

SCENARIO = SAMPLE / "corrected" / "scenario.toml"


@pytest.fixture
def file(tmp_path):
    return unpacked(SCENARIO.parent, tmp_path)


def warned_of(file, contract, known_at=None):
    with open_history(file, known_at) as history:
        return bool(older_rules(history, history.contracts([contract])))


def surrender_payment(store):
    entries = journal(store, "capped")
    return entries["paid_out"][entries["effective"] == "2024-05-01"].sum()


def test_verify_warns_and_the_stored_figures_show(file):
    outcome = zillmer("verify", file)
    assert (outcome.code, '"capped"' in outcome.err, "untouched" in outcome.err) == (0, True, False)
    assert (warned_of(file, "capped"), warned_of(file, "untouched")) == (True, False)
    assert surrender_payment(file) == 20 * 1500


def test_update_books_the_correction_once(file, tmp_path):
    run(SCENARIO, tmp_path / "today")
    withheld = surrender_payment(tmp_path / "today") - 20 * 1500
    updated = update(file, SCENARIO, booked=BOOKED)
    (row,) = updated.differences.to_dict("records")
    assert (row["contract"], row["due_to_customer"]) == ("capped", pytest.approx(withheld))
    assert withheld > 1000 and "rules_corrected" in str(updated.warnings)
    entries = journal(file, "capped")
    assert set(entries["note"][entries["kind"] == "reversal"]) == {"rules_corrected"}
    ours, theirs = (
        [rows[rows["contract"] == "capped"].dropna(axis=1, how="all") for rows in state(it)]
        for it in (file, tmp_path / "today")
    )
    assert_same_state(ours, theirs)
    found = verify(file)
    assert (len(found), found.attrs["warnings"]) == (0, ())
    assert (warned_of(file, "capped"), warned_of(file, "capped", "2026-02-28")) == (False, True)
    assert update(file, SCENARIO, booked=BOOKED).booking is None


def test_apply_corrects_only_the_contracts_of_its_events(file):
    apply(file, events(("untouched", "2025-02-02", "death")), booked=BOOKED)
    assert journal(file)["note"].isin(["rules_corrected"]).sum() == 0
    assert warned_of(file, "capped") and verify(file).empty
    apply(file, events(("capped", "2030-02-02", "death")), booked=BOOKED)
    assert not warned_of(file, "capped") and surrender_payment(file) > 31_000
    assert verify(file).empty


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE journal SET paid_out_cents = paid_out_cents + 100 WHERE kind = 'surrender'",
        "UPDATE ledger SET reserve_end = reserve_end + 1 WHERE contract = 1 AND year = 3",
        "DELETE FROM ledger WHERE contract = 0 AND year = 3",
    ],
)
@pytest.mark.sampled
def test_damage_is_no_older_edition(file, statement):
    sql(file, statement)
    before = contents(file)
    assert zillmer("verify", file).code == 1
    with pytest.raises(InputError, match=r"differs from its replay|damaged"):
        update(file, SCENARIO, booked=BOOKED)
    assert contents(file) == before
