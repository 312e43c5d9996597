"""The pages as a person uses them, in Chromium."""

import io
import re
import shutil

import pytest
from pypdf import PdfReader

from support.pages import browser  # noqa: F401
from support.served import clerks_tab, downloaded, follow, submit
from zillmer.simulator import apply, journal


@pytest.fixture
def tab(browser, site):  # noqa: F811
    with clerks_tab(browser, site) as page:
        yield page


def reserve(tab):
    return (
        tab.locator(".headlines div", has_text=re.compile("Deckungskapital|Reserve"))
        .locator("strong")
        .inner_text()
    )


def test_search_another_day_and_the_letter(tab, site):
    assert tab.url == f"{site.origin}/"
    tab.get_by_role("searchbox").fill("MÜLLER jürg")
    submit(tab, "Suchen")
    follow(tab, tab.locator("#found a"))
    tab.get_by_label("Stichtag").fill("2023-04-01")
    submit(tab, "Anzeigen")
    assert reserve(tab) == "3.900,00"
    future, past = tab.locator("#reserve figure").all()[:2]
    assert future.bounding_box()["y"] == past.bounding_box()["y"]
    assert all("3.900,00" in view.locator(".total").inner_text() for view in (future, past))
    assert tab.locator("#ledger .total td").first.inner_text() == "01.01.2023"

    follow(tab, tab.get_by_role("link", name="English"))
    assert reserve(tab) == "3,900.00"
    letter = downloaded(tab, tab.get_by_role("link", name="Letter as PDF"))
    assert letter.suggested_filename == "Letter_A_2023-04-01.pdf"
    text = PdfReader(io.BytesIO(letter.path().read_bytes())).pages[0].extract_text()
    assert "Jürgen Müller" in text
    assert "12,000.00" in text


def test_a_day_of_knowledge_and_the_marks_of_a_reversal(tab, site):
    tab.goto(f"{site.origin}/contracts/LATE?as_of=2024-01-01")
    assert tab.locator(".status").inner_text() == "beendet"
    assert "Ablauf (storniert durch Nr. 3)" in tab.locator(".reversed").inner_text()
    assert "Storno von Nr. 2" in tab.locator(".reversal").inner_text()
    assert tab.locator(".timeline b").all_inner_texts() == ["Beginn", "Tod", "Stichtag"]
    tab.get_by_label("Kenntnisstand").fill("2024-01-31")
    submit(tab, "Anzeigen")
    assert (reserve(tab), tab.locator(".reversed").count()) == ("4.800,00", 0)


def test_a_change_is_priced_by_four_methods_and_its_file_is_booked(tab, site, tmp_path):
    tab.goto(f"{site.origin}/contracts/A?as_of=2025-01-01")
    assert tab.get_by_label("Betrag").first.is_hidden()
    tab.get_by_label("Neue Summe").fill("18.000")
    submit(tab, "Berechnen")
    # Five premiums are left for 6,000 more; priced from the start, ten of them share it.
    premiums = tab.locator(".offers dl div:first-child b").all_inner_texts()
    assert [premiums[at] for at in (0, 1, 3)] == ["2.400,00", "1.800,00", "2.400,00"]
    file = downloaded(tab, tab.get_by_role("link", name="Vorfall als Datei").nth(1))
    copy = shutil.copytree(site.store, tmp_path / "copy")
    apply(copy, file.path())
    (change,) = journal(copy, "A").query("kind == 'change'").to_dict("records")
    assert (change["method"], change["sum_insured_after"], change["paid_in"]) == (2, 18_000, 3000)


def test_a_health_tariff_change_and_the_persons_other_contract(tab, site, tmp_path):
    tab.goto(f"{site.origin}/contracts/H2?as_of=2025-07-01")
    follow(tab, tab.get_by_role("link", name="H · PKV"))
    submit(tab, "Berechnen")
    offered = tab.locator(".offers dl div:first-child b").inner_text()
    copy = shutil.copytree(site.store, tmp_path / "copy")
    apply(copy, downloaded(tab, tab.get_by_role("link", name="Vorfall als Datei")).path())
    (change,) = journal(copy, "H").query("kind == 'tariff_change'").to_dict("records")
    assert (change["tariff"], str(change["effective"].date())) == ("CHEAP", "2025-07-01")
    assert offered == f"{change['premium_due_after'] / 12:.2f}".replace(".", ",")


def test_users_text_stays_text_and_every_id_has_its_page(tab, site):
    assert tab.locator("h1").inner_text() == site.odd_ids[0]
    for id in site.odd_ids:
        tab.get_by_role("searchbox").fill(id)
        submit(tab, "Suchen")
        follow(tab, tab.locator("#found a").first)
        if id == "..":  # it is no part of the path, so the form has to carry it
            submit(tab, "Anzeigen")
        assert tab.locator(".facts b").first.inner_text() == id
        assert "Tarif Costs" in tab.locator(".terms").inner_text()


def test_no_page_is_wider_than_a_narrow_window(tab, site):
    tab.set_viewport_size({"width": 360, "height": 700})
    event = "A?kind=top_up&amount=9&date=2025-01-01"
    for path in ("", "search?q=a", "report", f"contracts/{event}", f"preview/{event}"):
        tab.goto(f"{site.origin}/{path}")
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360, path
