"""The generator draws all that a scenario can say, or names why it does not."""

from collections import defaultdict
from typing import Literal, get_args, get_origin

import pytest

from support.generator import LINES, draw
from support.offering import section_models
from zillmer.events.inputs import CONTINUATION_COLUMNS
from zillmer.events.lines import events_of
from zillmer.scenarios.portfolio.columns import contract_columns, event_columns

# What is not drawn, by the reason. A key is named with the model that declares it.
EXEMPT = {
    "says how a file is read, and tests/scenarios shows that each way gives the same rows": """
        FileSettings.* ListingModel.* CurveModel.* BySex.* TrendModel.age AgeShiftModel.birth_year
        MortalityModel.age MortalityModel.sex BasesColumns.* ExitRatesModel.duration
        ExitRatesModel.rate PricesModel.date PricesModel.price
    """,
    "the invariants choose it": "RunModel.mode RunModel.paths RunModel.history RunModel.known_at",
    "the valuation's invariant states it": """
        AssumptionsModel.risk_free_funds ScaleModel.early_disability
    """,
    "a stock writes it, and the handover reads it": " ".join(
        f"portfolio.{name}" for name in (*CONTINUATION_COLUMNS, "stated_start")
    ),
    "no event may ask for it": "events.frequency=single",
    "a life without a sex fits only unisex tables, and is priced like any other there": """
        portfolio.sex=d portfolio.second_sex=d
    """,
}


@pytest.fixture(scope="module")
def books():
    return [draw(seed) for seed in range(80)]


def not_exempt(names):
    exempt = " ".join(EXEMPT.values()).split()

    def is_exempt(name):
        return {name, name.partition("=")[0], name.partition(".")[0] + ".*"} & set(exempt)

    return sorted(name for name in names if not is_exempt(name))


def tables_in(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from tables_in(part)


def choices_of(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for part in get_args(annotation) for choice in choices_of(part)]


def test_it_draws_every_key_and_each_of_its_choices(books):
    """A table counts for the models that would take its keys. Products are choices."""
    shapes = defaultdict(set)
    for table in (it for book in books for it in tables_in(book.scenario())):
        words = {(key, it) for key, it in table.items() if isinstance(it, str | int)}
        shapes[frozenset(table)] |= words
    offered, drawn = set(), set()
    for model in section_models():
        fields = {field.alias or name: (name, field) for name, field in model.model_fields.items()}
        required = {key for key, (_, field) in fields.items() if field.is_required()}
        fitting = {keys: it for keys, it in shapes.items() if required <= keys <= set(fields)}
        for key, (name, field) in fields.items():
            owner = [it for it in model.__mro__ if name in getattr(it, "model_fields", ())][-1]
            place = f"{owner.__name__}.{key}"
            offered |= {place, *(f"{place}={it}" for it in choices_of(field.annotation))}
            drawn |= {place for keys in fitting if key in keys}
            drawn |= {f"{place}={it}" for words in fitting.values() for k, it in words if k == key}
    # This model only sorts a tariff by its line, and so takes no whole table.
    drawn |= {f"LineModel.line={line}" for line in ("life", "health")} | {"LineModel.line"}
    drawn |= {"LineModel.like" for keys in shapes if "like" in keys}
    assert not_exempt(offered - drawn) == []


def test_it_draws_every_column_and_each_of_its_choices(books):
    offered, drawn = set(), set()
    files = ("portfolio", contract_columns, "contracts"), ("events", event_columns, "events")
    for file, columns, rows in files:
        for it in columns([]):
            offered |= {f"{file}.{it.name}", *(f"{file}.{it.name}={c}" for c in it.choices or ())}
        cells = {cell for book in books for row in getattr(book, rows) for cell in row.items()}
        drawn |= {text for k, it in cells for text in (f"{file}.{k}", f"{file}.{k}={it}")}
    assert not_exempt(offered - drawn) == []


@pytest.mark.parametrize("line", LINES)
def test_it_draws_every_kind_of_event_in_each_line_that_has_it(books, line):
    drawn = set()
    for book in books:
        ids = {it["id"] for it in book.contracts_of(line)}
        drawn |= {it["kind"] for it in book.events if it["contract"] in ids}
    offered = {event.kind.name.lower() for event in events_of(line).values()}
    assert not_exempt(f"{line}.{kind}" for kind in offered - drawn) == []


def test_the_seed_alone_decides(books):
    assert draw(3) == books[3] != books[4]
