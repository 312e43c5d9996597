"""A clerk's whole call, in Chromium."""

import io
import json
import threading
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

import pandas as pd
import pytest
from pypdf import PdfReader

from support.pages import browser, comparison, headlines  # noqa: F401
from support.plain_book import plain_book
from support.served import clerks_tab, downloaded, follow, served, submit
from zillmer.simulator import apply, bookings, run
from zillmer.simulator.web.labels import FIELDS

MARKUP = "\"'><i id=x>{0}</i>"
DUE = "Guthaben des Kunden"


@pytest.fixture
def tab(browser, desk):  # noqa: F811
    with clerks_tab(browser, desk) as page:
        yield page


def link(tab, name):
    return tab.get_by_role("link", name=name).first


def test_search_preview_book_letter_and_revoke(tab, desk):
    tab.get_by_role("searchbox").fill("Gross, Juergen")
    submit(tab, "Suchen")
    assert "beitragspflichtig" in tab.locator("#found tbody tr").first.inner_text()
    follow(tab, tab.locator("#found a").first)
    assert headlines(tab.content())["Zahlbeitrag"] == "100,00"
    tab.locator("[name=kind]").select_option(label="Beitragsfreistellung")
    tab.get_by_label("Datum des Vorfalls").fill("2027-03-01")
    submit(tab, "Berechnen")
    assert headlines(tab.content())[DUE] == "200,00"
    with tab.expect_navigation():
        tab.get_by_role("button", name="Vorfall buchen").dblclick(no_wait_after=True)
    assert (tab.url, len(bookings(desk.store))) == (f"{desk.origin}/bookings/1", 2)
    letter = downloaded(tab, link(tab, "Brief als PDF")).path().read_bytes()
    text = PdfReader(io.BytesIO(letter)).pages[0].extract_text()
    assert "beitragsfrei" in text and "12.000,00" in text
    follow(tab, link(tab, "Zurück zum Vertrag"))
    follow(tab, link(tab, "Zurücknehmen"))
    submit(tab, "Vorfall zurücknehmen")
    assert (tab.url, headlines(tab.content())[DUE]) == (f"{desk.origin}/bookings/2", "−200,00")


def test_an_offer_is_booked_anew_after_a_second_writer(tab, desk):
    tab.goto(f"{desk.origin}/contracts/B")
    assert tab.get_by_label("Neuer Tarifbeitrag").is_hidden()
    tab.get_by_role("button", name="Weitere Felder").click()
    assert tab.get_by_label("Neuer Tarifbeitrag").is_visible()
    tab.get_by_label("Neuer Zahlbeitrag").fill("210")
    submit(tab, "Berechnen")
    follow(tab, tab.get_by_role("link", name="Vorschau").last)
    assert comparison(tab.content())["Zahlbeitrag"] == ("106,05", "210,00")
    apply(
        desk.store,
        [{"contract": "A", "date": "2027-01-01", "kind": "paid_up"}],
        booked="2027-04-01",
    )
    assert (submit(tab, "Vorfall buchen"), len(bookings(desk.store))) == (409, 2)
    assert follow(tab, link(tab, "English")) == 200
    submit(tab, "Book this event")
    assert tab.url == f"{desk.origin}/bookings/2"
    assert comparison(tab.content())["Instalment"] == ("106.05", "210.00")


def test_a_page_on_another_port_cannot_book(tab, desk):
    address, fields = desk.get("/preview/A?kind=paid_up&date=2027-03-01").button
    inputs = "".join(f'<input name="{it}" value="{escape(text)}">' for it, text in fields.items())
    page = f'<form method="post" action="{desk.origin}{address}">{inputs}<button>Go</button></form>'

    class Foreign(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(page.encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Foreign) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        other = tab.context.new_page()
        other.goto(f"http://127.0.0.1:{server.server_port}/")
        status = submit(other, "Go")
        server.shutdown()
    # These words show that the cookie came along, and that only the origin was wrong.
    assert (status, "fremde Seite" in other.content()) == (403, True)
    assert len(bookings(desk.store)) == 1


def test_markup_stays_text_in_every_field(browser, tmp_path, set_today):  # noqa: F811
    texts = ("id", "name", "person", "policyholder", "street", "postcode", "city", "country")
    contract = dict.fromkeys((*texts, "tariff"), MARKUP) | {"start": "2017-03-01", "term": 20}
    contract |= {"entry_age": 40, "sum_insured": 24_000}
    path = plain_book(tmp_path)
    scenario = path.read_text("utf-8").partition("[[contracts]]")[0]
    path.write_text(scenario.replace("LOADED", json.dumps(MARKUP)), "utf-8")
    run(path, tmp_path / "out", portfolio=pd.DataFrame([contract]))
    with (
        served(tmp_path / "out", allow_booking=True, clerk=MARKUP) as site,
        clerks_tab(browser, site) as tab,
    ):

        def stays_text():
            return tab.locator("#x").count() == 0 and MARKUP in tab.locator(".desk").inner_text()

        tab.get_by_role("searchbox").fill(MARKUP)
        assert submit(tab, "Suchen") == 200 and stays_text()
        assert follow(tab, tab.locator("#found a")) == 200 and stays_text()
        tab.locator("[name=kind]").select_option("surrender")
        assert submit(tab, "Berechnen") == 200 and stays_text()
        assert submit(tab, "Vorfall buchen") == 200 and stays_text()
        assert f"von {MARKUP}" in tab.locator(".booked").inner_text()
        assert follow(tab, link(tab, "Bestand")) == 200 and stays_text()
        event = {"id": MARKUP, "kind": "change", "date": "2026-03-01"}
        for name in (*FIELDS, "typed", "as_of", "known_at", "forecast", "revoke", MARKUP):
            answer = site.get(f"/preview/?{urlencode(event | {name: MARKUP})}")
            status = 200 if name == "tariff" else 400  # there is a tariff of this name
            assert (answer.status, "<i id=x>" in answer.text) == (status, False), name
