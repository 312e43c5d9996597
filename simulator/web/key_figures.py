"""The figures that a customer asks for first. They are taken from the letter, so both agree."""

from collections.abc import Iterator
from typing import Any, cast

from ..reports.page import Headline
from ..statements.letters import Letter
from ..statements.sentences import wording
from ..translation import Wording
from .labels import KEY_FIGURES, PERIODS

_TOLD_ELSEWHERE = ("contract", "insured", "second_insured", "start")
_DEBTS = ("arrears", "late_charge")  # these outlast the contract
_UNLESS_NIL = (*_DEBTS, "disability.monthly_annuity", "disability.waived_premium")


def key_figures(letter: Letter, say: Wording) -> Iterator[Headline]:
    figures, status = letter["figures"], letter["status"]
    for path in KEY_FIGURES if status != "ended" else _DEBTS:
        label, value = KEY_FIGURES[path], cast(Any, figures)
        for step in path.split("."):
            value = value and value.get(step)
        if value is None or (path in _UNLESS_NIL and not value):
            continue
        notes = list(_notes(path, figures, say))
        if path == "instalment":
            value = _instalment_to_pay(figures)
        elif isinstance(value, dict):
            label = "Yearly annuity" if value.get("form") == "annuity" else label
            notes[:0] = _of_benefit(path, value, status, say)
            value = value["total"]
        yield Headline(say(label), say.figure(value), "EUR", ", ".join(notes))


def _instalment_to_pay(figures: dict[str, Any]) -> float:
    net = figures.get("instalment_after_offset")
    return figures["instalment"] if net is None else net


def _of_benefit(path: str, benefit: dict[str, Any], status: str, say: Wording) -> Iterator[str]:
    if benefit.get("form") == "later":
        yield say("paid later")
    elif benefit.get("form") == "annuity":
        since = "in the year from {day}" if status == "in_payment" else "from {day}"
        yield say(since, day=say.day(benefit["date"]))
    elif "date" in benefit and path != "benefits.death":
        yield say("on {day}", day=say.day(benefit["date"]))
    if benefit.get("is_assumed"):
        yield say("at assumed prices")
    if (least := benefit.get("guaranteed", benefit["total"])) != benefit["total"]:
        if path == "benefits.maturity":
            yield say("with projected surplus")
        if not benefit.get("is_assumed"):
            yield say("{n} of it guaranteed", n=say.figure(least))


def _notes(path: str, figures: dict[str, Any], say: Wording) -> Iterator[str]:
    if path in ("instalment", "premium.total"):
        yield say(PERIODS[figures.get("frequency", 12)])
        gross, net = figures.get("instalment"), figures.get("instalment_after_offset")
        if net is not None and net != gross:
            yield say("{n} before surplus is set off", n=say.figure(gross))
        elif gross and figures.get("premium_offset"):
            yield say("before surplus is set off")
    elif path == "disability.monthly_annuity" and figures["disability"]["first_payment"]:
        yield say("from {day}", day=say.day(figures["disability"]["first_payment"]))
    elif path == "fund.value" and figures["fund"]["is_assumed"]:
        yield say("at assumed prices")
    elif path == "transfer_value":
        yield say("on {day}", day=say.day(figures["exit_date"]))
    elif path == "benefits.surrender" and (back := (figures.get("surrender") or {}).get("refund")):
        yield say("and {n} of premium back", n=say.figure(back))


def rests_on_assumed_prices(letter: Letter | None) -> bool:
    parts = (
        [letter["figures"].get("fund"), *letter["figures"].get("benefits", {}).values()]
        if letter
        else []
    )
    return any(it.get("is_assumed") for it in parts if it)


def agreed_terms(letter: Letter) -> dict[str, str]:
    """The letter's box of facts, such as tariff, sum and maturity, in the letter's words."""
    sentences = wording(letter["language"]).sentences
    keys = (*_TOLD_ELSEWHERE, *(f"premium_{frequency}" for frequency in PERIODS))
    left_out = {sentences[f"facts.{key}"] for key in keys}
    return {it["label"]: it["value"] for it in letter["facts"] if it["label"] not in left_out}
