import json
import re
from datetime import date
from string import Formatter

import pytest
from pypdf import PdfReader

from support.command import zillmer
from support.letters import ENDOWMENTS, history_of, text_of
from zillmer.contracts import InputError
from zillmer.events.lines import events_of
from zillmer.simulator import all_statements, statement
from zillmer.simulator.statements.health.payments import PAYMENTS
from zillmer.simulator.statements.sentences import wording

DAY = date(2025, 1, 1)
NAMES = ['<b>Ä & "O"</b>', '#read("x")', "=1+1", "{day} {{ 7 * 7 }} $x$ *_\\"]
IDS = ["../up", "..\\up", "/root", "C:x", "CON", "nul.txt", "a", "A", "a+9", "ä", "ö", ".", "b-1.x"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    contracts = [{"id": name, "name": name} for name in NAMES] + [{"id": it} for it in IDS]
    contracts += [{"id": "over", "term": 10}, {"id": "later", "start": "2025-02-01"}]
    scenario = "[run]\nuntil = 2030-12-31\n" + ENDOWMENTS
    return history_of(tmp_path_factory.mktemp("names"), scenario, contracts)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("suffix", ["pdf", "html"])
def test_names_stay_text(store, tmp_path, name, suffix):
    out = tmp_path / f"letter.{suffix}"
    statement(store, name, DAY, out, insurer=name)
    text = text_of(out)
    assert f"Guten Tag {name}," in text
    assert f"Vertragsnummer {name}" in text
    assert f"Mit freundlichen Grüßen {name}" in text


def test_a_pdf_needs_no_font_of_the_machine(store, tmp_path):
    statement(store, "a", DAY, tmp_path / "a.pdf", insurer="Çelik Łódź Ελλάς Жизнь")
    pages = PdfReader(tmp_path / "a.pdf").pages
    fonts = [font["/BaseFont"] for page in pages for font in page["/Resources"]["/Font"].values()]
    assert fonts and all("Libertinus" in font for font in fonts)


def test_all_writes_one_safe_file_for_each_contract_in_force(store, tmp_path):
    folder = tmp_path / "new" / "letters"
    done = zillmer("statement", store, "--all", "--as-of", DAY, "--out", folder, "--format", "json")
    assert "Wrote 17 statements" in done.out
    files = [file for file in tmp_path.rglob("*") if file.is_file()]
    assert {file.parent for file in files} == {folder}
    written = [json.loads(file.read_text(encoding="utf-8"))["contract"] for file in files]
    assert sorted(written) == sorted(NAMES + IDS)
    names = {file.name.lower() for file in files}
    assert len(names) == len(files) and "b-1.x.json" in names
    assert all(re.fullmatch(r"\w[\w.+-]*", name, re.ASCII) for name in names)
    assert not {name.split(".")[0] for name in names} & {"con", "nul"}


def test_all_gives_the_same_pdf_as_a_single_call(store, tmp_path):
    steps = []
    all_statements(store, DAY, tmp_path, workers=2, progress=lambda *step: steps.append(step))
    statement(store, "b-1.x", DAY, tmp_path / "alone.pdf")
    assert (tmp_path / "b-1.x.pdf").read_bytes() == (tmp_path / "alone.pdf").read_bytes()
    assert steps[-1] == (19, 19)


def test_a_name_that_no_font_has_does_not_stop_the_others(tmp_path):
    contracts = [{"id": "odd", "name": "A\U0010fffd"}, {"id": "plain", "name": "B\tC"}]
    store = history_of(tmp_path, ENDOWMENTS, contracts)
    with pytest.raises(InputError, match='contract = "odd": No font'):
        all_statements(store, DAY, tmp_path / "out")
    assert [file.name for file in (tmp_path / "out").iterdir()] == ["plain.pdf"]


@pytest.mark.parametrize(
    ("suffix", "name", "source"),
    [
        ("pdf", "own.typ", "#let it = json(bytes(sys.inputs.letter))\nOwn #it.name"),
        ("html", "own.html", "<body>Own {{ letter.name }}"),
    ],
)
def test_the_template_can_be_replaced(store, tmp_path, suffix, name, source):
    (tmp_path / name).write_text(source, encoding="utf-8")
    statement(store, NAMES[0], DAY, tmp_path / f"a.{suffix}", template=tmp_path / name)
    assert text_of(tmp_path / f"a.{suffix}") == f"Own {NAMES[0]}"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--contract a --out a.docx", "Name a .pdf, .html or .json file"),
        ("--contract a --all --out a.pdf", "either --contract ID or --all"),
        ("--out a.pdf", "either --contract ID or --all"),
        ("--all --out a.pdf", "names a folder"),
        ("--all --out bad.typ", "This is a file"),
        ("--contract a --out a.pdf --format html", "must end in .html"),
        ("--contract nobody --out a.pdf", "no such contract"),
        ("--contract later --out a.pdf", "begins on 2025-02-01"),
        ("--all --out many --as-of 2031-01-01", "ends on 2030-12-31"),
        ("--contract a --out a.pdf --template none.typ", "none.typ: There is no such file"),
        ("--contract a --out a.pdf --template bad.html", "no template for PDF"),
        ("--contract a --out a.json --template bad.html", "JSON takes no template"),
        ("--all --out many --template bad.typ", "bad.typ: The template fails"),
        ("--contract a --out a.html --template bad.html", "bad.html: The template fails"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(store, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.typ").write_text("#nothing", encoding="utf-8")
    (tmp_path / "bad.html").write_text("{{ letter.nothing }}", encoding="utf-8")
    done = zillmer("statement", store, "--as-of", DAY, *arguments.split())
    assert (done.code, message in done.err) == (2, True), done.err
    assert sorted(file.name for file in tmp_path.iterdir()) == ["bad.html", "bad.typ"]


def test_both_languages_have_the_same_sentences_and_placeholders():
    def placeholders(language):
        return {
            key: {name for _, name, _, _ in Formatter().parse(text) if name}
            for key, text in wording(language).sentences.items()
        }

    assert placeholders("de") == placeholders("en")


def test_every_event_has_its_words():
    sections = {"life": ["events"], "health": ["reasons", "health_opening"]}
    sections |= {"disability": ["events"], "unit_linked": ["events"]}
    for line, names in sections.items():
        for kind in events_of(line):
            if line == "health" and kind.name.lower() in PAYMENTS:
                continue  # the letter sums these up as arrears, and in its certificate
            assert any(f"{it}.{kind.name.lower()}" in wording("de").sentences for it in names), kind
