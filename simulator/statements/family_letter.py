"""One letter for a policyholder: an overview, a part for each insured, then their rights."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from .address import folded, holder_of, printable, text_in
from .contract_on_day import Situation
from .document import Block, Body, note, section
from .person_letter import Naming, Pair, health_premium, overview, own_sections, shared_sections
from .sentences import Wording


def by_insured(situations: Sequence[Situation]) -> list[list[Situation]]:
    """The policyholder comes first. A contract without a `person` joins the person of its name."""
    names = [folded(text_in([it.contract], "name")) for it in situations]
    persons = [text_in([it.contract], "person") for it in situations]
    known = {name: person for name, person in zip(names, persons, strict=True) if name and person}
    groups: dict[Any, list[Situation]] = {}
    for it, name, person in zip(situations, names, persons, strict=True):
        groups.setdefault(person or known.get(name) or (name or it.contract.number,), []).append(it)
    return sorted(groups.values(), key=lambda own: all(holder_of(it.contract) for it in own))


def about_insured(own: Sequence[Pair]) -> dict[str, Any]:
    rows = [it.contract for it, _ in own]
    return {
        "name": text_in(rows, "name"),
        "person": text_in(rows, "person"),
        "contracts": [row.id for row in rows],
        "premium": health_premium(own),
    }


def family_body(insured: Sequence[Sequence[Pair]], say: Wording) -> Body:
    pairs = [pair for own in insured for pair in own]
    names = {it.contract.number: _name(own, say) for own in insured for it, _ in own}
    naming = Naming(
        [say("facts.insured"), say("person.contract"), say("facts.tariff")],
        lambda it, _: [names[it.contract.number], printable(it.contract.id), it.tariff.name],
        wide_column=0,
    )
    body = overview(pairs, naming, say)
    parts = [block for n, own in enumerate(insured, 1) for block in _part(n, own, say)]
    return replace(body, sections=[*body.sections, *parts, *shared_sections(pairs, say)])


def _name(own: Sequence[Pair], say: Wording) -> str:
    about = about_insured(own)
    return printable(about["name"] or about["person"]) or say("family.unnamed")


def _part(number: int, own: Sequence[Pair], say: Wording) -> Iterator[Block]:
    about = about_insured(own)
    facts = {
        "facts.person": printable(about["person"]),
        "family.contracts": ", ".join(map(printable, about["contracts"])),
    }
    line = " · ".join(f"{say(key)}: {value}" for key, value in facts.items() if value)
    title = say("family.part", name=_name(own, say))
    yield section(f"insured_{number}", title, note(line)) | {"level": 1}
    for it, body in own:
        yield from (each | {"level": each["level"] + 1} for each in own_sections(it, body, say))
