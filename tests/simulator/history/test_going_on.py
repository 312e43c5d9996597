"""However a history is carried on, it ends as one run that knew everything."""

import random
from copy import deepcopy
from functools import partial

import pandas as pd
import pytest

from support.command import zillmer
from support.histories import (
    Book,
    assert_as_one_run,
    assert_same_state,
    events,
    health,
    life,
    state,
)
from zillmer.simulator import all_statements, apply, bookings, revoke, run, stock, update, verify


def letters(store, day, folder, known_at=None):
    all_statements(store, day, folder, format="html", known_at=known_at, workers=1)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.filterwarnings("ignore:.*without an address")
def test_a_book_is_kept_from_year_to_year(tmp_path):
    book = Book(tmp_path, [life(f"L{n}", f"2020-0{n + 1}-01", city="Ulm") for n in range(5)])
    book.contracts += [health("H", person="P"), health("Z", tariff="ZAHN", person="P")]
    book.until, printed, late = "2026-01-31", {}, []
    store = book.stored()
    for n, year in enumerate(range(2026, 2028)):
        end = book.until = f"{year}-12-31"
        book.contracts += [life(f"N{n}", f"{year}-03-01"), health(f"G{n}", f"{year}-05-01")]
        book.contracts[4]["city"] = f"Ort {n}"
        book.declared[year], book.earned[year] = 0.02 + n / 512, 0.03 + n / 1024
        book.adjustments[f"{year + 1}-01-01"] = 1.12
        book.events.append((f"N{n}", f"{year}-09-10", "missed_premium"))
        update(store, book.file, booked=f"{year}-01-15")
        late.append((f"L{n}", f"{year - 1}-11-20", ("paid_up", "death")[n]))
        apply(store, events(late[-1], wrong := (f"G{n}", f"{year}-06-06", "death")), booked=end)
        revoke(store, *wrong, booked=end)
        assert verify(store).empty
        printed[end] = letters(store, end, tmp_path / end), stock(store, end)
        assert len(printed[end][0]) == len(printed[end][1]) - 1  # a person gets one letter

    book.events += late
    assert_as_one_run(store, book)
    for end, (texts, listed) in printed.items():
        assert letters(store, end, tmp_path / f"again-{end}", end) == texts
        pd.testing.assert_frame_equal(stock(store, end, known_at=end), listed)


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.sampled
def test_any_order_of_bookings_ends_alike_and_none_books_twice(tmp_path, seed):
    chance, day = random.Random(seed), "2027-06-30"
    book = Book(tmp_path, events=[("M", "2026-02-01", "paid_up")], until="2029-12-31")
    book.timing = ("monthly", "anniversary")[seed % 2]
    store, facts = book.stored(level=("full", "events")[seed // 2]), []

    def edit(change, correct=False):
        change()
        return partial(update, store, book.file, booked=day, correct=correct)

    def late(*event):
        facts.append(event)
        return partial(apply, store, events(event), booked=day)

    def take_back():
        event = chance.choice([it for it in facts + book.events if it not in revoked])
        revoked.append(event)
        return partial(revoke, store, *event[:3], booked=day)

    revoked, kinds = [], ("death", "surrender")
    steps = [
        lambda: edit(lambda: book.contracts.insert(0, life("N", "2027-02-01"))),
        lambda: edit(lambda: book.events.append(("H", "2028-03-03", "lapse"))),
        lambda: edit(lambda: book.declared.update({2028: 0.03})),
        lambda: edit(lambda: book.adjustments.update({"2027-01-01": 1.2})),
        lambda: edit(lambda: setattr(book, "until", "2040-12-31")),
        lambda: edit(lambda: setattr(book, "interest", 0.005), correct=True),
        lambda: edit(lambda: book.contracts[-2].update(start="2019-08-01"), correct=True),
        lambda: late("L", "2025-04-01", "top_up", {"amount": 700}),
        lambda: late("M", f"2027-{chance.randint(1, 12):02}-20", chance.choice(kinds)),
        take_back,
    ]
    for step in chance.sample(steps, len(steps)):
        command = step()
        command()
        count = len(bookings(store))
        command()
        assert len(bookings(store)) == count
    assert count == len(steps) + 1
    book.events = [it for it in book.events + facts if it not in revoked]
    assert_as_one_run(store, book)


@pytest.mark.sampled
def test_replace_saves_bookings_that_can_be_booked_again(tmp_path, store, monkeypatch):
    monkeypatch.chdir(tmp_path)
    book = Book(tmp_path, events=[("M", "2026-02-01", "paid_up")], until="2026-12-31")
    first, later = deepcopy(book), book
    first.stored(store)
    later.contracts.append(life("=N", "2026-03-01", name='O\'Neil "Jörg"', city="Köln"))
    later.events.append(("=N", "2027-03-01", "top_up", {"amount": 100.25}))
    later.declared[2027], later.adjustments, later.until = 0.03, {"2027-01-01": 1.2}, "2029-12-31"
    update(store, later.file, booked="2026-03-01")
    wrong = ("H", "2026-03-03", "death")
    apply(
        store, events(("L", "2026-04-01", "top_up", {"amount": 1.125}), wrong), booked="2026-04-01"
    )
    apply(store, events(("=N", "2028-05-01", "death")), booked="2026-04-02")
    revoke(store, *wrong, booked="2026-04-03")
    revoke(store, "M", "2026-02-01", "paid_up", booked="2026-04-04")
    before = state(store)

    outcome = zillmer("run", first.file, "--out", tmp_path / "out", "--db", store, "--replace")
    files = sorted(tmp_path.rglob("saved-bookings/*/*"))
    assert (outcome.code, str(files[0].parent) in outcome.err) == (0, True)
    assert [it.name[5:10] for it in files] == ["03-01", "04-01", "04-02", "04-04"]
    for file in files:
        (update if file.suffix == ".toml" else apply)(store, file, booked=file.name[:10])
    assert_same_state(state(store), before)


def test_a_scenario_projects_a_history_and_leaves_it_alone(tmp_path):
    book = Book(tmp_path, until="2026-12-31", adjustments={"2028-01-01": 1.2})
    book.events = [("L", "2025-04-01", "withdrawal", {"amount": 500})]
    store = book.stored()
    late = ("L", "2024-02-02", "surrender")
    apply(store, events(late), booked="2026-03-01")
    (reading := tmp_path / "reading.toml").write_text(
        '[run]\nhistory = "history.db"\nfrom = 2026-01-01\n[assumptions]\nsurrender = 0.05\n'
        '[[adjustments]]\ntariff = "PKV"\ndate = 2030-01-01\nclaims_factor = 1.15\n'
        "limit = { absolute = 40 }\n"
    )
    before, projected = (tmp_path / "history.db").read_bytes(), run(reading).projection
    assert zillmer("run", reading, "--out", tmp_path, "--replace").code == 2
    assert (tmp_path / "history.db").read_bytes() == before
    book.events, book.adjustments["2030-01-01"] = [late], 1.15
    whole = Book(tmp_path, events=[late], adjustments=book.adjustments, more="")
    text = whole.file.read_text().replace("[assumptions]", "[assumptions]\nsurrender = 0.05")
    (tmp_path / "whole.toml").write_text(text)
    pd.testing.assert_frame_equal(
        projected, run(tmp_path / "whole.toml", mode="expected").projection
    )
    assert update(store, reading, booked="2026-03-01").changes["what"].tolist() == ["adjustment"]


def test_a_projection_leaves_out_the_historys_forecast(tmp_path):
    book = Book(tmp_path, adjustments={"2034-01-01": 1.2})
    text = book.file.read_text().replace(
        "[assumptions]", "[assumptions]\nclaims_inflation = 0.06\nsurrender = 0.5"
    )
    (tmp_path / "forecast.toml").write_text(text)
    run(tmp_path / "forecast.toml", tmp_path / "out", mode="stochastic")
    assert "assumed premium adjustments" in str(update(tmp_path / "out", book.file).warnings[-1])
    (tmp_path / "reading.toml").write_text('[run]\nhistory = "out"\nfrom = 2026-01-01\n')
    pd.testing.assert_frame_equal(
        run(tmp_path / "reading.toml").projection, run(book.file).projection
    )
