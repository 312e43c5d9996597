"""A line is found by its name. Here term cover becomes one, with the parts of the life line."""

import sys
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

import pandas as pd
import pytest

from support.histories import sql
from support.scenario_files import the_fault, write
from zillmer import simulator
from zillmer.contracts.life.tariff import LifeTariff
from zillmer.contracts.line import Trait
from zillmer.contracts.lines import LINES
from zillmer.scenarios.model import life
from zillmer.simulator.history import open_history
from zillmer.simulator.history.booking.tariff_differences import TariffNews
from zillmer.simulator.history.explaining.views import rows_of, summed

SCENARIO = """
[run]
timing = "monthly"
[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0175
[tariffs.RISIKO]
like = "KLV"
product = "term"
""" + "".join(
    f'[[contracts]]\nid = "{name}"\ntariff = "{name}"\nstart = 2012-01-01\nentry_age = 40\n'
    'sex = "m"\nterm = 20\nsum_insured = 100000\n'
    for name in ("KLV", "RISIKO")
)
PARTS = """
    contracts.{} events.{} scenarios.invented.{} simulator.pricing.{}_quotes
    simulator.statements.{} simulator.statements.{}.letter
"""
DAY = "2020-06-30"


@dataclass(frozen=True)
class TermTariff(LifeTariff):
    line: str = "term"


@pytest.fixture
def add_line(monkeypatch):
    def offer(part, **members):
        module = module_from_spec(ModuleSpec(f"zillmer.{part}", None))
        vars(module).update(members)
        monkeypatch.setitem(sys.modules, module.__name__, module)

    def build(*arguments):
        return TermTariff(**vars(life.BUILD(*arguments)) | {"line": "term"})

    def add(**keys):
        traits = LINES["life"].traits | Trait.MONTHLY_TIMING
        line = replace(LINES["life"], name="term", tariff="TermTariff", traits=traits)
        monkeypatch.setitem(LINES, "term", line)
        for part in (f"zillmer.{it}" for it in PARTS.split()):
            monkeypatch.setitem(
                sys.modules, part.format("term"), import_module(part.format("life"))
            )
        offer("contracts.term.tariff", TermTariff=TermTariff)
        offer("scenarios.model.term", MODEL=life.MODEL, BUILD=build, **keys)
        return offer

    return add


def outputs(path, store):
    projection = simulator.run(path, store).projection
    simulator.apply(store, [{"contract": "RISIKO", "date": "2024-03-15", "kind": "death"}])
    assert simulator.verify(store).empty
    explained = simulator.explain(store, "RISIKO", DAY)
    letter = simulator.statement(store, "RISIKO", DAY)
    assert (explained.line, letter["line"]) == ("life", "life")
    assert sql(store, "SELECT DISTINCT line FROM tariff_version") == [("life",)]
    return [
        projection,
        explained.rows,
        pd.json_normalize(letter["figures"]),
        simulator.journal(store),
        simulator.stock(store, DAY),
        simulator.quote(path, "RISIKO", 30, sex="m", term=30, sum_insured=1e4, start="2012-01-01"),
        simulator.generate(path, 6, 1).drop(columns="id"),
    ]


def test_every_command_finds_its_parts(tmp_path, add_line):
    path = write(tmp_path, SCENARIO)
    usual = outputs(path, tmp_path / "usual")
    add_line()
    for ours, theirs in zip(outputs(path, tmp_path / "apart"), usual, strict=True):
        pd.testing.assert_frame_equal(ours, theirs)
    with open_history(tmp_path / "apart") as history:
        assert list(map(type, history.plan.tariffs)) == [LifeTariff, TermTariff]


def test_it_may_need_monthly_timing(tmp_path, add_line):
    add_line()
    fault = the_fault(write(tmp_path, SCENARIO.replace("monthly", "anniversary")))
    assert (fault.field, fault.problem) == (
        "tariffs.RISIKO.product",
        "This product needs monthly timing",
    )


def test_it_may_complete_tariffs_take_news_and_explain_itself(tmp_path, add_line):
    def link(tariffs, parser):
        return {"RISIKO": replace(tariffs["RISIKO"], minimum_sum=minimum)}

    def news_in(was, now, horizon):
        return TariffNews({"minimum_sum": now.minimum_sum}, [("minimum", f"{now.minimum_sum}")], [])

    def own_views(part, held, say):
        return summed("prospective", rows_of("prospective", {"held": held["reserve"]}, say), say)

    offer, path, store = add_line(link=link), write(tmp_path, SCENARIO), tmp_path / "book"
    offer("simulator.history.booking.term_news", news_in=news_in)
    offer("simulator.history.explaining.term", own_views=own_views, WORDS={"held": ("Held", "")})
    minimum = 1.0
    simulator.run(path, store)
    minimum = 2.0
    assert simulator.update(store, path).changes["what"].tolist() == ["minimum"]
    explained = simulator.explain(store, "RISIKO", DAY)
    assert explained.view("prospective")["text"].tolist() == ["Held", "Reserve"]
    assert explained.agrees
