"""Who is let in, what bad input gets, and the command itself."""

import re
import shutil
import signal
import subprocess
import threading
import time
from html import unescape
from urllib.parse import urlencode

import pandas as pd
import pytest

from support.command import ZILLMER, zillmer
from zillmer.simulator import apply, journal
from zillmer.simulator.web import overview, server

PATHS = ["/", "/search?q=A", "/report", "/contracts/A", "/letters/A", "/zillmer.css"]
OF_BOOKINGS = [
    *("/bookings/1", "/bookings/2", "/preview/LATE?revoke=1&kind=death&date=2023-05-10"),
    *(f"/preview/LATE?kind={kind}&date=2022-06-01" for kind in ("surrender", "reinstatement")),
]


def test_nothing_is_shown_without_the_token_or_under_another_host_name(site):
    assert (tuple(site.get(path).status for path in PATHS)) == (200,) * len(PATHS)
    for path in PATHS:
        for cookie in ("", f"{site.cookie}x", f"{site.cookie[:-1]}ä"):
            assert site.get(path, Cookie=cookie).status == 403
    token = site.address.partition("?")[2]
    for host in (f"other.invalid:{site.port}", f"127.0.0.1.invalid:{site.port}", "127.0.0.1:1"):
        refusal = site.get(f"/?{token}", Host=host)
        assert (refusal.status, "set-cookie" in refusal.headers) == (403, False)
    assert site.get("/?token=wrong", Cookie="").status == 403


def test_the_token_becomes_a_cookie_and_leaves_the_address(site):
    answer = site.get(f"//contracts/A?as_of=2025-01-01&{site.address.partition('?')[2]}", Cookie="")
    assert (answer.status, answer.headers["location"]) == (303, "/contracts/A?as_of=2025-01-01")
    assert "HttpOnly" in answer.headers["set-cookie"]
    assert site.get("/").headers["cache-control"] == "no-store"


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("/contracts/7", 404, "with any leading zeros"),
        ("/contracts/%00%ff", 404, "no such contract"),
        ("/contracts/7?lang=de", 404, "gibt es in der Historie nicht"),
        ("/nowhere", 404, "no such page"),
        ("/contracts/A?as_of=31.02.2025", 400, "not a date"),
        ("/contracts/A?known_at=<b>", 400, "&lt;b&gt;"),
        ("/contracts/A?as_of=0001-01-01&lang=de", 400, "beginnt am 01.01.2020"),
        ("/contracts/A?as_of=9999-12-31", 200, "The contract ended on 2030-01-01"),
        ("/letters/A?as_of=2001-01-01", 400, "begins on 2020-01-01"),
        ("/contracts/A?kind=change&date=2025-01-01&term=x", 200, "not a number"),
        ("/contracts/A?kind=change&date=2025-01-01&term=1e300", 200, "at most"),
        ("/contracts/A?kind=change&date=9999-12-31&term=20", 200, "year must be"),
        ("/preview/A?kind=nonsense&date=2025-01-01", 400, "<b>Event</b>"),
        ("/preview/A?kind=dormancy&date=2025-01-01", 400, "has no such event"),
        ("/preview/A?kind=death&date=2025-01-01&amount=5", 400, "does not take this"),
        ("/preview/A?kind=top_up&date=2025-01-01&amount=5%25", 400, "not a number"),
        ("/preview/A?kind=change&date=2025-01-01&instalment=5", 400, "choose one"),
        ("/preview/A?kind=death&date=0001-01-01", 400, "<b>Date of the event</b>"),
        ("/preview/A?date=2025-01-01", 400, "kind of event is missing"),
        ("/preview/A?revoke=1&kind=death&date=2025-01-01", 400, "has no death dated"),
        ("/preview/7?kind=death&date=2025-01-01", 404, "no such contract"),
        (f"/bookings/{10**30}", 404, "no such booking"),
        ("/bookings/1", 200, "`zillmer close`"),
        ("/bookings/2", 200, "Death, dated 2023-05-10"),
        ("/contracts/A?kind=change", 200, "day is missing"),
        ("/contracts/A?kind=withdrawal&date=2025-01-01&amount=9.000&lang=de", 200, "von 6.000,00"),
        ("/events/A?kind=change&date=2025-01-01&sum_insured=9000&method=1", 400, "none of the"),
        ("/search?q=%00%25", 200, "No contract has"),
    ],
)
def test_bad_input_gets_a_page_that_explains(site, path, status, said):
    answer = site.get(path)
    assert (answer.status, said in answer.text) == (status, True)


def test_a_failure_shows_no_traceback(site, monkeypatch):
    monkeypatch.setattr(overview, "report_page", lambda results: 1 / 0)
    answer = site.get("/report")
    assert (answer.status, "history is unchanged" in answer.text) == (500, True)
    assert "ZeroDivision" not in answer.text


def test_looking_changes_nothing_and_every_ids_event_file_is_booked(site, tmp_path):
    before, copy = (
        (site.store / "history.db").read_bytes(),
        shutil.copytree(site.store, tmp_path / "copy"),
    )
    rows = []
    for id in site.odd_ids:
        asked = {"id": id, "kind": "top_up", "date": "2025-01-01", "amount": "1,500", "method": 1}
        header, row = site.get(f"/events/?{urlencode(asked)}").content.splitlines(keepends=True)
        assert not row.startswith(b"=")
        rows.append(row)
    (tmp_path / "events.csv").write_bytes(b"".join([header, *rows]))
    apply(copy, tmp_path / "events.csv")
    paid = journal(copy).query("kind == 'top_up'").set_index("contract")["paid_in"]
    assert paid.to_dict() == dict.fromkeys(site.odd_ids, 1500)
    preview = site.get("/preview/A?kind=paid_up&date=2025-01-01")
    assert (preview.status, preview.button) == (200, None)
    for path in ("/contracts/A", "/book/A", "/revoke/A", "/nowhere"):
        assert site.post(path, {"kind": "paid_up", "date": "2025-01-01"}).status == 405
    assert (site.store / "history.db").read_bytes() == before


def test_it_answers_while_apply_writes_and_then_shows_the_booking(site):
    def book_events():
        for year in range(2024, 2026):
            event = {"contract": "H2", "date": f"{year}-01-01", "kind": "tariff_change"}
            apply(site.store, pd.DataFrame([event | {"tariff": ("CHEAP", "PKV")[year % 2]}]))

    writer, statuses = threading.Thread(target=book_events), set()
    writer.start()
    while writer.is_alive():
        statuses.add(site.get("/contracts/H2").status)
    assert statuses == {200}
    assert site.get("/contracts/H2").text.count("<b>Tariff change") == 2


def test_the_start_page_lists_a_closing(site):
    cells = re.findall(r"<t[dh][^>]*>([^<]*)<", site.get("/").text)
    assert cells[cells.index("close") + 1] == "2023"


def test_the_german_pages_hold_no_english(site):
    def texts(path, language):
        html = site.get(path, **{"Accept-Language": language}).text
        found = {unescape(text).strip() for text in re.findall(r">([^<]+)<", html)}
        return {text for text in found if re.search("[a-z]{3}", text) and " " in text}

    change = "?kind=change&date=2025-01-01&sum_insured=9000&as_of=2024-06-15"
    for path in (
        "/",
        "/search?q=H",
        "/report",
        f"/contracts/A{change}",
        "/contracts/H",
        *OF_BOOKINGS,
    ):
        same = texts(path, "de") & texts(path, "en")
        names = ("Müller", "zillmer apply", "scenario.toml", "Zillmer", *site.odd_ids)
        assert [text for text in same if not any(name in text for name in names)] == [], path


def test_the_command_prints_its_address_and_ends_on_ctrl_c(site, tmp_path):
    assert "no history here" in zillmer("serve", tmp_path, "--no-browser").err
    taken = zillmer("serve", site.store, "--no-browser", "--port", site.port)
    assert (taken.code, "port cannot be used" in taken.err) == (2, True)

    command = [*ZILLMER, "serve", site.store, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as it:
        try:
            address = it.stdout.readline().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
            assert type(site)(site.store, address).get("/search?q=A").status == 200
        finally:
            it.send_signal(signal.SIGINT)
        assert (it.wait(60), "Traceback" in it.stderr.read()) == (0, False)


def test_no_warming_up_outlives_the_server(site, monkeypatch):
    stop, warmed = threading.Event(), []
    monkeypatch.setattr(server, "warm_up", lambda _: (time.sleep(0.7), warmed.append(True)))
    server.serve(site.store, browser=False, announce=lambda _: stop.set(), stop=stop)
    assert warmed
