"""The German catalogue against the source. Nothing is run."""

import json
import re
from collections import defaultdict
from itertools import count

import pytest

from support.page_texts import texts, texts_in
from zillmer.contracts.lines import LINES, in_words
from zillmer.events.records import Status, names_of
from zillmer.simulator.translation import Wording
from zillmer.simulator.translation.catalogue import FOLDER, PLACEHOLDER, entries, entries_in, german

# Pages and messages name these, but the source does not spell them out there.
NAMES = {status.replace("_", " ") for status in names_of(Status)} | set(map(in_words, LINES))
NAMES |= {in_words(line).capitalize() + " insurance" for line in LINES}


MOST_SPELT_OUT = 24  # characters; with more, "{} of {}" would fit nearly every key


def outline(english):
    """Without the placeholders' names, and without what joins it to another sentence."""
    english = PLACEHOLDER.sub("{}", english).replace("{} %", "{}")
    return re.sub(r"\.( \{\})?$", "", english.strip())


def fits(text, key):
    """Whether the key is the text with some varying parts spelt out, or with what it hangs on."""
    form = r"(\{\}\W*)?" + ".*".join(map(re.escape, text.split("{}"))) + r"(s|\W*\{\}\W*)?"
    return len(key) - len(text) <= MOST_SPELT_OUT and re.fullmatch(form, key)


def compared(source, keys):
    """The texts that lack an entry, and the keys that no text uses. Both go by their outlines."""
    keys = {outline(key): key for key in keys}
    texts = {outline(it.english) for it in source} | NAMES
    further = keys.keys() - texts - {it.replace("_", " ") for it in texts}
    fitting = {}
    for text in texts:
        if re.search("[a-z]{2}", longest := max(text.split("{}"), key=len)):
            fitting[text] = [key for key in further if longest in key and fits(text, key)]
    lacking = {
        it.english: it.place
        for it in source
        if it.reaches_page and (text := outline(it.english)) not in keys
        if not (fitting.get(text) or f"{text} {{}}" in keys)
    }
    return lacking, [keys[key] for key in sorted(further.difference(*fitting.values()))]


def numbered(english):
    numbers = defaultdict(lambda: count(1))
    return PLACEHOLDER.sub(
        lambda it: it[0] if (n := next(numbers[it[1]])) == 1 else f"{{{it[1]}{n}}}", english
    )


@pytest.fixture(scope="module")
def findings():
    return compared(list(texts()), list(entries()))


def test_every_text_that_can_reach_a_page_has_its_german(findings):
    lacking = findings[0] | dict.fromkeys(NAMES - set(entries()), "a status or line")
    lines = [
        f'{json.dumps(numbered(english), ensure_ascii=False)} = ""  # {place}'
        for english, place in lacking.items()
    ]
    advice = (
        "Add these to a file in simulator/translation/de, and check the placeholders against its "
        "README. A module whose texts reach no page belongs in REACH of support/page_texts.py."
    )
    if lines:
        pytest.fail("\n".join([advice, *lines]), pytrace=False)


def test_every_entry_is_in_use(findings):
    if stale := findings[1]:
        advice = "The source has no such text. Delete or reword these in simulator/translation/de."
        pytest.fail("\n".join([advice, *stale]), pytrace=False)


def test_an_entry_keeps_its_placeholders_and_has_one_german():
    for file in FOLDER.glob("*.toml"):
        for english, text in entries_in(file):
            assert text and text == entries()[english], f"{file.name}: {english}"
            assert sorted(PLACEHOLDER.findall(english)) == sorted(PLACEHOLDER.findall(text)), (
                english
            )


def test_no_entry_is_hidden_by_another():
    samples = {"n": ("1,234.5", "1.234,5"), "day": ("2026-07-01", "01.07.2026")}
    samples |= {"year": ("2026", "2026"), "name": ("X_1", "X_1")}

    def filled(text, side):
        usual = ("Tariff", "Tarif")
        return PLACEHOLDER.sub(
            lambda it: samples.get(it[1].rstrip("0123456789"), usual)[side], text
        )

    wrong = {key: german(filled(key, 0)) for key in entries()}
    assert {key: it for key, it in wrong.items() if it != filled(entries()[key], 1)} == {}


def test_the_check_finds_a_new_warning_and_a_stale_entry_but_no_commands_error():
    source = """
def check(files, rate):
    problem = "This rate is missing"
    if rate is None:
        raise InputError(Fault(problem, "Add a rate"))
    problem = f"A rate of {rate:.1%} is high"
    files.warn("rate", problem, "Lower it")
"""
    found = list(texts_in(source, "scenarios/model/new.py"))
    lacking, stale = compared(found, ["Lower it", "A rate of {n} is steep"])
    assert lacking == {"A rate of {n} is high": "scenarios/model/new.py:6"}
    assert stale == ["A rate of {n} is steep"]
    lacking, _ = compared(list(texts_in(source, "events/life/listed/new.py")), ["Lower it"])
    assert list(lacking) == ["This rate is missing", "Add a rate", "A rate of {n} is high"]


def test_a_time_keeps_its_zone():
    assert Wording("de").ready_made("2026-12-20 07:49:11 UTC") == "20.12.2026 07:49:11 UTC"
