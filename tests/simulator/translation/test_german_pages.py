"""The pages of the commands with `--lang de`, and messages as they reach a page."""

import re

import pytest

from support.command import zillmer
from support.pages import EXAMPLES, Page
from support.scenario_files import write
from zillmer.contracts.faults import Fault, InputError
from zillmer.simulator import run
from zillmer.simulator.translation import Wording, catalogue, wording

ROUND = EXAMPLES / "health" / "round"
# Without interest, costs or deaths, 12,345 in ten years cost 1,234.50 a year. The tariff and the
# variant are named like words of the page.
SCENARIO = """
[run]
insurer = "Reserve"

[tariffs.Premiums]
line = "life"
product = "endowment"
mortality = { file = "immortal.csv" }
interest = 0

[[contracts]]
id = "Costs"
tariff = "Premiums"
start = 2030-01-15
entry_age = 30
term = 10
sum_insured = 12345

[variants.Surplus]
earned_interest = 0.005
"""
IMMORTAL = "age,q\n" + "".join(f"{age},0\n" for age in range(100)) + "100,1\n"


@pytest.fixture
def german(monkeypatch):
    """Runs a command in German, and fails if a text of its page has no German."""
    lacking = []

    def look_up(text):
        if (found := catalogue.german(text)) is None:
            lacking.append(text)
        return found

    def page(*arguments, out):
        monkeypatch.setattr(wording, "german", look_up)
        result = zillmer(*arguments, "--out", out, "--lang", "de")
        assert result.code == 0, result.err
        assert lacking == []
        page = Page(out / "report.html" if out.is_dir() else out)
        assert '<html lang="de">' in page.html
        assert not re.search(r"(?<!#34;)\d{4}-\d\d-\d\d", page.html)  # but as users wrote one
        return page

    return page


def test_report_comparison_and_explanation_are_german_but_for_users_text(german, tmp_path):
    out = tmp_path / "out"
    page = german("run", write(tmp_path, SCENARIO, immortal_csv=IMMORTAL), out=out)
    assert "<h1>Reserve</h1>" in page.html and page.headlines["Beiträge"] == "12.345,00"
    assert page.rows("Nach Tarif, über alle Jahre, in EUR")[0][0] == "Premiums"
    assert page.chart("Einnahmen und Ausgaben")["2030"]["Beiträge"] == "1.234,50"
    assert page.chart("Bilanzrückstellung am 31. Dezember")["2031"] == {"Premiums": "2.469,00"}
    assert page.warnings[0].endswith(
        'Zeile 14, contracts[1].start = "2030-01-15": Der Beginn wird auf den Monatsersten gelegt.'
    )
    assert "<summary>1 Hinweis</summary>" in page.html
    assert 'lang="de"' in (out / "variants" / "Surplus" / "report.html").read_text("utf-8")

    page = german("compare", out, out=tmp_path / "compare.html")
    assert "<h1>Surplus gegenüber Basis</h1>" in page.html
    assert list(page.headlines) == ["Basis", "Surplus"]

    day = ("--contract", "Costs", "--as-of", "2032-01-01")
    page = german("explain", out, *day, out=tmp_path / "explain.html")
    assert "<h1>Costs</h1>" in page.html and "Die Rückstellung am 1. Januar 2032" in page.sections
    assert ["Beiträge für 2 Jahre", "2.469,00"] in page.rows("Aus der Vergangenheit (retrospektiv)")
    assert page.rows("Vorfälle, in EUR")[0][:2] == ["01.01.2030", "Beginn"]


def test_the_pages_of_a_health_round_are_german(german, tmp_path):
    tables = ("--observed", ROUND / "claims.csv", "--mortality", ROUND / "mortality_2026.csv")
    page = german("triggers", ROUND / "book.toml", *tables, out=tmp_path / "triggers.html")
    assert "Welche Beiträge zu überprüfen sind" in page.sections
    overview = page.rows("Erforderlich im Verhältnis zu kalkuliert")
    assert overview[0][:2] == ["KOMFORT", "Erwachsene"] and "KOMFORT, Kinder" in page.blocks

    german("run", ROUND / "book_2027.toml", "--history", "none", out=tmp_path / "out")
    day = ("--date", "2027-01-01", "--budget", "60000")
    page = german("limitation", ROUND / "book_2027.toml", *day, out=tmp_path / "caps.html")
    assert "<h1>Beitragsanpassung zum 1. Januar 2027</h1>" in page.html
    assert "bei einem Budget von 60.000,00" in page.html


def test_an_unknown_language_is_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match="lang: There is no such language"):
        run(tmp_path / "absent.toml", tmp_path / "out", lang="fr")


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (
            Fault(
                "This is more than the surrender value of 1,234.50 (also for 1,200 more events)",
                "It is left out. Withdraw less, or surrender the contract",
                *('b.xlsx, sheet "row 1"', 7, "amount", "1,500: It is left out"),
            ),
            'b.xlsx, Blatt "row 1", Zeile 7, amount = "1,500: It is left out": Das ist mehr als '
            "der Rückkaufswert von 1.234,50 (auch bei 1.200 weiteren Vorfällen). Der Vorfall "
            "bleibt unberücksichtigt. Entnehmen Sie weniger, oder kaufen Sie den Vertrag zurück.",
        ),
        (
            Fault('Contract "1,000.5": the withdrawal of 2029-03-01 is now void. This is negative'),
            'Vertrag "1,000.5": Der Vorfall Entnahme vom 01.03.2029 wird hinfällig. '
            "Das ist negativ.",
        ),
        (
            Fault("Risk is not a health tariff", "Name a health tariff", "s.toml", 3),
            "s.toml, Zeile 3: Risk ist kein Krankentarif. Wählen Sie einen Krankentarif.",
        ),
    ],
)
def test_a_stored_warning_is_translated_around_users_text(fault, expected):
    assert Wording("de").ready_made(str(fault)) == expected
    assert Wording("en").ready_made(str(fault)) == str(fault)


def test_a_message_of_another_release_stays_as_it_is():
    say, old = Wording("de"), "s.toml, row 3: Nobody says 1,000.50 any more. Remove it."
    assert (say.ready_made(old), say.lacking) == (old, [old])
