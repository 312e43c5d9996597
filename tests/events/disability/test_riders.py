"""Riders, and what passes between them and their hosts."""

import pytest

from support.disability import COSTS, HOST, KLV, LIFE, RIDER, Book, event
from zillmer import simulator

SHORT = {"term": 3}


def test_a_riders_letter_tells_of_cancellation_on_the_day_of_its_own_change(tmp_path):
    events = [("A", "2027-01-01", "change", {"increase": 1200})]
    book = Book(tmp_path, HOST | {"term": 5}, RIDER, events=events, tariffs=KLV).stored()
    for day in ("2026-12-31", "2027-01-01"):
        assert all(simulator.statement(book.store, "A", day)["figures"]["benefits"].values()), day


def test_a_riders_letter_values_its_cancellation_with_the_host_going_on(tmp_path):
    """Without a death benefit, a cancelled host would be converted, and cost the rider a waiver."""
    tariffs = {"KLV": LIFE | {"product": "pure_endowment"}}
    book = Book(tmp_path, HOST, RIDER | {"premium_term": 2}, tariffs=tariffs).stored()
    told = simulator.statement(book.store, "A", "2028-12-31")["figures"]["benefits"]["surrender"]
    simulator.apply(book.store, [{"contract": "A", "date": "2028-12-31", "kind": "surrender"}])
    assert told["total"] == simulator.journal(book.store, "A")["paid_out"].iloc[-1] > 0


def test_a_rider_follows_its_host(tmp_path):
    events = [("H", "2027-05-01", "change", {"sum_insured": 150_000})]
    events += [("H", "2030-01-01", "change", {"premium_term": 25})]
    events += [("H", "2032-03-01", "paid_up"), ("H", "2033-03-01", "reinstatement")]
    events += [("A", "2035-03-14", "disability"), ("H", "2037-06-06", "death")]
    book = Book(tmp_path, HOST, RIDER, events=events, keys=COSTS, tariffs=KLV).stored()
    assert [it for it in book.kinds("A") if it[1] != "disability"] == book.kinds("H")
    ours, theirs = (book.journal.query("contract == @it and kind != 'disability'") for it in "AH")
    paying = (ours["status"] == "paying").to_numpy()
    waived = ours["sum_insured_after"][paying] - 12_000
    assert waived.tolist() == pytest.approx(theirs["premium_due_after"][paying].tolist())
    assert ours["term"].tolist() == [30, 30, 25, 25, 25, 25]
    assert book.ledger["premium_due"]["H", 12] == pytest.approx(waived.iloc[-1])  # as if paid
    assert simulator.verify(book.store).empty
    assert not any("death of its person" in it for it in book.result.info.warnings)
    letter = simulator.statement(book.store, "A", "2028-12-31")["figures"]["disability"]
    assert (letter["monthly_annuity"], letter["waived_premium"]) == (1000, round(waived.iloc[1], 2))
    told = str(simulator.statement(book.store, None, "2035-12-31", person="H+", lang="en"))
    assert "your rider A pays the premiums" in told and "the contract stays as it is" in told
    assert "Person number" not in told and told.count("H+") == 2  # its keys alone name it


def test_a_rider_outlasts_its_hosts_new_terms_where_no_journal_is_kept(tmp_path):
    longer = [("H", "2027-01-01", "change", {"term": 32})]
    book = Book(tmp_path, HOST, RIDER, events=longer, tariffs=KLV, run={"until": "2027-12-31"})
    assert book.run().projection.query("tariff == 'BU'")["in_force_end"].tolist() == [1, 1, 1]


def test_a_rider_waives_the_premiums_of_a_unit_linked_host(tmp_path):
    tariff = {"line": "life", "product": "unit_linked", "mortality": LIFE["mortality"]}
    host = HOST | {"tariff": "FRV", "sum_insured": None, "premium": 2400, "funds": "WORLD"}
    events = [("A", "2030-03-14", "disability"), ("A", "2032-06-30", "recovery")]
    events += [("H", "2034-05-01", "surrender")]
    tables = {"tariffs": {"FRV": tariff}, "funds": {"WORLD": {"growth": 0.03}}}
    book = Book(tmp_path, host, RIDER | {"sum_insured": 0}, events=events, **tables).stored()
    assert book.ledger["survival_benefit"]["A", 7] == pytest.approx(2400)
    assert book.ledger["premium_due"]["H", 7] == pytest.approx(2400)
    assert book.kinds("A")[-1] == book.kinds("H")[-1] == ("2034-05", "surrender")
    assert simulator.verify(book.store).empty


def emptying(folder, *events):
    """The unit cost of 100 a month takes the 450 that the host holds with its fifth month."""
    tariff = {"line": "life", "product": "unit_linked", "mortality": LIFE["mortality"]}
    host = HOST | SHORT | {"tariff": "FRV", "sum_insured": None, "funds": "WORLD"}
    host |= {"premium": 450, "frequency": 1}
    tables = {"tariffs": {"FRV": tariff | {"unit_cost": 1200}}, "funds": {"WORLD": {"growth": 0}}}
    return Book(folder, host, RIDER, events=events, **tables).stored()


def test_a_rider_ends_in_the_month_in_which_its_host_runs_empty(tmp_path):
    book = emptying(tmp_path)
    assert (book.kinds("H")[-1], book.kinds("A")[-1]) == (
        ("2025-06", "lapse"),
        ("2025-06", "surrender"),
    )


@pytest.mark.parametrize(("kind", "end"), [("recovery", "surrender"), ("death", "death")])
def test_a_claim_outlives_an_empty_host_also_in_a_stock(tmp_path, kind, end):
    last = ("A", "2026-03-31", kind)
    book = emptying(tmp_path, ("A", "2025-02-10", "disability"), last)
    stock = simulator.stock(book.store, "2025-09-01").dropna(axis=1).to_dict("records")
    (row,) = ({"id": it.pop("contract")} | it for it in stock)
    taken = Book(tmp_path / "taken over", row, events=[last]).stored()
    assert "counts as ended" in str(taken.result.info.warnings)
    for it in (book, taken):
        assert it.kinds("A")[-1] == ("2026-04", end)
        assert it.ledger["survival_benefit"]["A", 2] == pytest.approx((12_000 + 450) / 4)


def test_two_riders_of_one_host_are_warned_of(tmp_path):
    result = Book(tmp_path, HOST | SHORT, RIDER, RIDER | {"id": "B"}, tariffs=KLV).run()
    assert any("several riders" in it for it in result.info.warnings)


def test_a_waiver_alone_ends_with_its_hosts_premiums_and_pays_its_value(tmp_path):
    rows = HOST, RIDER | {"sum_insured": 0}
    book = Book(tmp_path, *rows, events=[("H", "2032-01-01", "paid_up")], tariffs=KLV).stored()
    end = book.entry("A", "surrender")
    assert (end.note, end.paid_out) == (
        "follows_host",
        round(book.ledger["reserve_end"]["A", 7], 2),
    )


def test_a_rider_shares_what_is_drawn_and_its_claim_holds_the_host(tmp_path):
    rows = [
        it
        for n in range(40)
        for it in (
            HOST | {"id": f"H{n}", "dynamic": 0.03},
            RIDER | {"id": f"R{n}", "rider_of": f"H{n}"},
        )
    ]
    assumed = {"surrender": 0.03, "paid_up": 0.02, "disability_factor": 5, "mortality_factor": 2}
    assumed |= {"mass_lapse": {"share": 0.1}, "discount": 0.02}
    book = Book(tmp_path, *rows, tariffs=KLV, assumptions=assumed, run={"from": "2027-03-01"})
    book.stored(mode="stochastic")
    assert simulator.verify(book.store).empty
    ends = {"death": "death", "surrender": "surrender", "maturity": "expiry"}
    seen = set()
    for n in range(40):
        host, rider = book.kinds(f"H{n}"), book.kinds(f"R{n}")
        assert rider[-1][1] == ends[host[-1][1]] or (
            rider[-1][1] == "surrender" and (rider[-1][0], "paid_up") in host
        )
        for day, kind in host[1:]:
            state = [it for when, it in rider if when <= day and it in ("disability", "recovery")]
            assert kind in ("death", "maturity") or state[-1:] != ["disability"]
        seen |= {kind for _, kind in rider}
    assert seen >= {"disability", "recovery", "death", "surrender", "paid_up", "change"}


def test_those_who_recover_on_a_riders_earlier_term_are_valued_on_it(tmp_path):
    shorter = [("H", "2027-01-01", "change", {"term": 8})]
    book = Book(tmp_path, HOST | {"dynamic": 0.03}, RIDER, events=shorter, tariffs=KLV)
    years = book.run(mode="expected").projection
    moved = years.filter(regex="^roll_(?!end)").sum(axis=1)
    assert list(moved) == pytest.approx(list(years["roll_end"]), abs=1e-6)


LATER_RIDER = RIDER | {"start": "2026-01-01", "entry_age": 36}


@pytest.mark.parametrize(("person", "listed"), [(None, "HA"), (None, "A"), ("P", "A"), ("P", "HA")])
def test_update_adds_a_rider_to_a_stored_host(tmp_path, person, listed):
    rows = {"H": HOST | SHORT, "A": LATER_RIDER | {"person": person}}
    store = Book(tmp_path, rows["H"], tariffs=KLV).stored().store
    news = Book(tmp_path / "news", *map(rows.get, listed), tariffs=KLV).path
    assert list(simulator.update(store, news, booked="2025-12-01").differences["contract"]) == ["A"]
    for again in (news, tmp_path / "scenario.toml")[: 1 if person else 2]:
        assert simulator.update(store, again, booked="2025-12-01").booking is None
    simulator.apply(store, [event("H", "2026-05-10", "death")], booked="2026-06-01")
    assert list(simulator.journal(store, "A")["kind"])[-1] == "death"
    assert simulator.verify(store).empty


@pytest.mark.parametrize("kind", ["surrender", "death"])
def test_a_rider_whose_host_has_ended_before_it_begins_costs_nothing(tmp_path, kind):
    ended = [("H", "2025-06-10", kind)]
    book = Book(tmp_path, HOST | SHORT, LATER_RIDER, events=ended, keys=COSTS, tariffs=KLV).stored()
    assert book.kinds("A") == [("2026-01", "issue"), ("2026-01", "rescission")]
    assert not book.result.projection.query("tariff == 'BU'").iloc[:, 2:].fillna(0).any(axis=None)
    assert "has ended before the rider begins" in str(book.result.info.warnings)


def test_a_rider_is_stressed_for_disability_and_its_host_is_not(tmp_path):
    tables = {"tariffs": KLV, "assumptions": {"discount": 0.02}, "run": {"from": "2025-03-01"}}
    book = Book(tmp_path, HOST | SHORT, RIDER, **tables)
    assert (simulator.solvency(book.path).contracts["disability"] > 0).tolist() == [False, True]
