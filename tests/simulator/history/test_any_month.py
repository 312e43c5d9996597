"""Late events under monthly timing."""

import pytest

from support.histories import Book, events, health, life
from zillmer.contracts import InputError
from zillmer.simulator import apply, journal, ledger, update


def due(store, booked, *rows):
    return apply(store, events(*rows), booked=booked).differences["due_to_customer"].item()


def test_only_instalments_that_fell_due_are_settled(tmp_path):
    contracts = [life(name, frequency=4) for name in "ABC"]
    store = Book(tmp_path, [*contracts, health("H")], declared={2020: 0.0}).stored()
    quarterly = ledger(store, "A")["premium_due"][0] / 4
    monthly = ledger(store, "H").set_index("date")["premium_due"]["2026-01-01"] / 12
    day = "2026-11-15"
    # Paid on 1 July and 1 October, after the death in May.
    assert due(store, day, ("A", "2026-05-17", "death")) == pytest.approx(50_000 + 2 * quarterly)
    # Those two again, and June of the instalment of 1 April.
    refunded = due(store, day, ("B", "2026-06-01", "surrender"))
    paid_out = journal(store, "B")["paid_out"].iloc[-1]
    assert refunded == pytest.approx(paid_out + (2 + 1 / 3) * quarterly, abs=0.01)
    # Half of the instalment of 1 October, but nothing of that of 1 January.
    assert due(store, day, ("C", "2026-10-01", "paid_up", {"share": 0.5})) == pytest.approx(
        quarterly / 2, abs=0.02
    )
    assert due(store, day, ("H", "2026-08-20", "death")) == pytest.approx(3 * monthly)


def test_annuities_paid_after_a_death_are_owed_back_by_the_month(tmp_path):
    tariff = '[tariffs.R]\nline = "life"\nmortality = "DAV1994T"\ninterest = 0.01\n'
    book = Book(tmp_path, [life("R", tariff="R", term=2, sum_insured=1200, entry_age=70)])
    book.more = tariff + 'product = "annuity"\nannuity = { frequency = 12 }\n'
    # 100 on the first of each month from June to November.
    assert due(book.stored(), "2026-11-15", ("R", "2026-05-17", "death")) == -600
    book.more += "participation = { declared_rate = { 2020 = 0.02 } }"
    store, book.more = book.stored(), book.more.replace("0.02 }", "0.02, 2027 = 0.03 }")
    (row,) = update(store, book.file, booked="2026-11-15").differences.to_dict("records")
    assert (row["annuities"] > 0, row["due_to_customer"]) == (True, 0)


def test_codes_are_translated_and_lists_are_taken(tmp_path):
    store = Book(tmp_path).stored()
    (tmp_path / "gevo.csv").write_text("POLNR;GEVO;date\nL;STO;01.04.2026\n")
    (tmp_path / "gevo.toml").write_text(
        '[run.events]\nfile = "gevo.csv"\ncolumns = { contract = "POLNR", kind = "GEVO" }\n'
        'values = { kind = { STO = "surrender" } }\n'
    )
    apply(store, [tmp_path / "gevo.toml"])
    apply(store, [{"contract": "M", "date": "2026-04-01", "kind": "death"}])
    assert [journal(store, it)["kind"].iloc[-1] for it in "LM"] == ["surrender", "death"]
    assert apply(store, []).differences.empty
    with pytest.raises(InputError, match="a list with a dict"):
        apply(store, [("M", "2026-04-01", "death")])
