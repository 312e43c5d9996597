"""A new kind of event, field or line must bring its words in both languages."""

from dataclasses import fields, is_dataclass
from importlib import import_module
from pkgutil import iter_modules

import pytest

from zillmer.contracts.lines import LINES
from zillmer.events.lines import events_of
from zillmer.scenarios.portfolio.columns import event_columns
from zillmer.simulator.history import explaining
from zillmer.simulator.history.explaining.words import Words
from zillmer.simulator.translation.catalogue import entries
from zillmer.simulator.web import labels


@pytest.mark.parametrize("line", LINES)
def test_each_kind_field_and_choice_has_its_label(line):
    choices = {it.name: set(it.choices or ()) - {"single"} for it in event_columns(())}
    for event in events_of(line).values():
        kind = event.kind.name.lower()
        assert Words("de").name(kind) != Words("en").name(kind), f"words.py lacks {kind}"
        for name in event.takes:
            assert name in labels.FIELDS, f"web/labels.py lacks the field {name} of {kind}"
            assert choices[name] == set(labels.CHOICES.get(name, ())), f"the choices of {name}"


@pytest.mark.parametrize("line", LINES)
def test_each_lines_letter_has_key_figures(line):
    room = import_module(f"zillmer.simulator.statements.{line}")
    modules = [import_module(f"{room.__name__}.{it.name}") for it in iter_modules(room.__path__)]
    classes = [it for module in modules for it in vars(module).values() if is_dataclass(it)]
    offered = {field.name for it in classes for field in fields(it)}
    assert len(offered & {path.partition(".")[0] for path in labels.KEY_FIGURES}) >= 2


def test_each_label_has_its_german():
    tables = [labels.KINDS, labels.FIELDS, labels.FIELDS_OF_KINDS, labels.KEY_FIGURES]
    texts = {text for table in (*tables, *labels.CHOICES.values()) for text in table.values()}
    assert texts - set(entries()) == set(), "add these to translation/de/web.toml"


def test_a_products_own_labels_replace_known_ones_and_have_their_german():
    names = [f"{explaining.__name__}.{it.name}" for it in iter_modules(explaining.__path__)]
    tables = [getattr(import_module(name), "LABELS", {}) for name in names]
    texts = {text for table in tables for pair in table.items() for text in pair}
    assert texts and texts - set(entries()) == set(), "see translation/de/own_labels.toml"
