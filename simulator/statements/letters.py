"""The frame that all letters share."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

from ...contracts.lines import LINES
from ...scenarios.portfolio.riders import WITH_RIDERS
from .address import holder_of, printable, recipient, text_in
from .contract_on_day import Situation
from .document import Body
from .family_letter import about_insured, by_insured, family_body
from .person_letter import person_body
from .sentences import Wording

Letter: TypeAlias = dict[str, Any]


class Sender(NamedTuple):
    name: str
    address: Sequence[str]


def letter(situations: Sequence[Situation], say: Wording, sender: Sender) -> Letter:
    """The letter on a contract, a person or a family, with the keys of columns.toml.

    Nothing in it depends on when it is made.
    """
    bodies = _bodies(situations, say)
    parts = [[(it, bodies[it.contract.number]) for it in own] for own in by_insured(situations)]
    pairs, is_family = [pair for own in parts for pair in own], len(parts) > 1
    situations = [it for it, _ in pairs]
    it, alone = situations[0], len(situations) == 1
    about = [_about(*pair) for pair in pairs]
    if is_family:
        body = family_body(parts, say)
    else:
        body = pairs[0][1] if alone else person_body(pairs, say)
    to, insurer = recipient(situations, say), printable(sender.name)
    rows = [each.contract for each, _ in parts[0]]
    contract, person = printable(it.contract.id), text_in(rows, "person")
    # The customer has never been given the number that we make up for a host and its riders.
    number = "" if any(person == row.id + WITH_RIDERS for row in rows) else printable(person)
    insured = [text_in(rows, "name"), text_in(rows, "second_name") if alone else ""]
    facts = [
        (say("facts.contract"), contract) if alone else (say("facts.person"), number),
        (say("facts.insured"), printable(insured[0])),
        (say("facts.second_insured"), printable(insured[1])),
        *([(say("facts.tariff"), it.tariff.name)] if alone else []),
        *([(say("facts.start"), say.cell(it.start))] if alone else []),
        *body.facts,
    ]
    footer = "letter.footer" if alone else "letter.footer_of_person"
    if not alone and not number:
        footer = "family.footer"
    holder = printable(holder_of(it.contract) or insured[0])
    if is_family:
        footer, facts = "family.footer", [(say("family.policyholder"), holder), *body.facts]
    dateline = "dateline" if it.dated == it.as_of else "dated"
    first, *opening = body.opening
    if ahead := [each.valued_on for each in situations if each.looks_ahead]:
        opening.insert(0, say("letter.ahead", day=max(ahead)))
    return {
        "language": say.language,
        **(about[0] if alone else _about_all(about, body)),
        "name": holder if is_family else insured[0],
        "person": "" if is_family else person,
        "contracts": about,
        "as_of": it.as_of,
        "dated": it.dated,
        "insurer": insurer,
        "insurer_address": list(filter(None, map(printable, sender.address))),
        "addressee": to.name,
        "address": to.address,
        "dateline": say(f"letter.{dateline}", day=it.as_of, dated=it.dated),
        "title": body.title,
        "facts": [{"label": label, "value": value} for label, value in facts if value],
        "salutation": to.greeting,
        "opening": [first, *opening],
        "sections": [section for section in body.sections if section["blocks"]],
        "closing": say("letter.closing"),
        "signature": insurer or say("letter.signature"),
        "footer": say(footer, contract=contract, person=number, name=holder, day=it.as_of),
        "page": say("letter.page"),
        "of": say("letter.of"),
        "insured": [about_insured(own) for own in parts],
    }


def _bodies(situations: Sequence[Situation], say: Wording) -> dict[int, Body]:
    """By contract number. Beside a coming change, a past notice would be taken for a new one."""
    pairs = [(it, _body(it, say)) for it in situations]
    past = [it for it, body in pairs if body.news_on and body.news_on < it.dated]
    if any(body.news_on and body.news_on >= it.dated for it, body in pairs):
        pairs += [(it, _body(replace(it, repeats_notice=False), say)) for it in past]
    return {it.contract.number: body for it, body in pairs}


def _body(it: Situation, say: Wording) -> Body:
    """The line in which a contract began writes its body, in the folder of its name."""
    line = it.tariff_named(it.entries[0].tariff).line
    return import_module(f".{line}.letter", __package__).body(it, say)


def _about(it: Situation, body: Body) -> dict[str, Any]:
    return {
        "line": LINES[it.tariff.line].business,
        "contract": it.contract.id,
        "tariff": it.tariff.name,
        "status": it.status,
        "anniversary": it.anniversary,
        "valued_on": it.valued_on,
        "figures": asdict(body.figures),
    }


def _about_all(about: list[dict[str, Any]], body: Body) -> dict[str, Any]:
    """What the contracts of a person have in common; None where they differ."""
    first = about[0]
    shared = {key: it if all(a[key] == it for a in about) else None for key, it in first.items()}
    return shared | {"figures": asdict(body.figures)}
