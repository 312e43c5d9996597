import pytest

from support.command import zillmer
from support.histories import contents
from support.plain_book import plain_book
from zillmer.simulator import run


@pytest.mark.sampled
def test_a_dry_run_shows_what_is_then_booked_and_stores_nothing(tmp_path, store):
    run(plain_book(tmp_path), db=store)
    (file := tmp_path / "event.csv").write_text("contract,date,kind\nA,2027-03-01,paid_up\n")
    event = "--contract", "A", "--date", "2027-03-01", "--kind", "paid_up"
    # The instalments of March and April are given back, and then owed again.
    for command, due in ((("apply", store, file), 200), (("revoke", store, *event), -200)):
        command, before = (*command, "--booked", "2027-04-15", "--format", "json"), contents(store)
        tried = zillmer(*command, "--dry-run")
        assert "this is a dry run" in tried.err
        assert contents(store) == before
        assert tried.rows == zillmer(*command).rows
        assert (tried.rows[0]["due_to_customer"], contents(store) != before) == (due, True)
