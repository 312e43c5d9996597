"""One letter for all contracts of a person: an overview, then each contract, then their rights."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, TypeAlias

from ...contracts.line import Trait
from ...contracts.lines import has
from .address import printable, text_in
from .contract_on_day import Situation, cents
from .document import Block, Body, note, section, table
from .health.premiums import in_words, premium_before, premiums
from .sentences import Wording

_SHARED = ("rights", "notes")
Pair: TypeAlias = tuple[Situation, Body]


@dataclass(frozen=True)
class PersonFigures:
    """The monthly premiums of all the person's health contracts, with their surcharges."""

    premium: float
    adjusted_on: date | None
    premium_before: float | None
    premium_after: float | None


class Naming(NamedTuple):
    """The three columns by which an overview names a contract."""

    head: list[str]
    cells: Callable[[Situation, Body], list[str]]
    wide_column: int


def person_body(pairs: Sequence[Pair], say: Wording) -> Body:
    naming = Naming(
        [say("person.contract"), say("facts.tariff"), say("person.kind")],
        lambda it, body: [printable(it.contract.id), it.tariff.name, body.kind],
        wide_column=2,
    )
    body = overview(pairs, naming, say)
    parts = [block for pair in pairs for block in own_sections(*pair, say)]
    return replace(body, sections=[*body.sections, *parts, *shared_sections(pairs, say)])


def _pays_monthly(it: Situation) -> bool:
    """Its figures then have a `premium`, and perhaps an `adjustment`."""
    return has(it.tariff.line, Trait.MONTHLY_PREMIUM)


def health_premium(pairs: Sequence[Pair]) -> float:
    paid = (body.figures.premium for it, body in pairs if _pays_monthly(it))
    return cents(sum(premium.total for premium in paid if premium))


def overview(pairs: Sequence[Pair], naming: Naming, say: Wording) -> Body:
    """The beginning of a letter on several contracts."""
    situations = [it for it, _ in pairs]
    health = [(it, body) for it, body in pairs if _pays_monthly(it)]
    adjusted = {body.figures.adjustment.date for _, body in health if body.figures.adjustment}
    coming = {body.news_on for it, body in health if body.news_on and body.news_on >= it.dated}
    day = max(adjusted | coming, default=None)
    today = health_premium(pairs)
    first, is_dead = situations[0], any(it.insured_is_dead for it in situations)
    title = say("person.title_of_others" if is_dead else "person.title")
    figures, moved = PersonFigures(today, None, None, None), []
    opening = say("person.opening", day=first.as_of)
    if day:
        moved = [(it, body, *_premiums_around(it, day)) for it, body in health]
        before, after = cents(sum(row[2] for row in moved)), cents(sum(row[3] for row in moved))
        figures = PersonFigures(today, day, before, after)
        title = say("person.notice" if day in adjusted else "person.change", day=day)
        opening = say.movement("person", day, first.dated, before, after)
        ending = [it.tariff.name for it, _, old, _ in moved if old and _on(it, day).has_ended]
        told = say.tense(coming=day >= first.dated)
        opening = " ".join([opening, *(told("person.ends", tariff=it, day=day) for it in ending)])
    all_monthly = len(health) == len(pairs) and any(it.present for it in situations)
    total = today if all_monthly else None
    tables: list[Block | str] = []
    if day:
        tables += [*_changes(moved, figures, naming, say), *_other_reasons(moved, day, say)]
    if others := [pair for pair in pairs if not (day and _pays_monthly(pair[0]))]:
        tables += [say("person.others")] * bool(day)
        tables += _contracts(others, total, naming, say)
    sections = [section("overview", say("person.overview"), *tables)]
    facts = [(say("facts.premium_12"), say.cell(today))] if all_monthly else []
    return Body(title, "", facts, [opening], sections, figures)


def _premiums_around(it: Situation, day: date) -> tuple[float, float]:
    """The monthly premium before and from a day. Without cover there is none."""
    then = _on(it, day)
    known = premiums(then)
    earlier = [each.total for each in known if each.date < day]
    if then.has_ended and then.valued_on <= day:
        return (earlier[-1] if earlier and then.valued_on == day else 0.0), 0.0
    if not (since := [each for each in known if each.date <= day]):
        return 0.0, 0.0
    is_new = not earlier and then.entries[0].kind == "issue" and then.contract.start == day
    before = 0.0 if is_new else premium_before(then, replace(since[-1], date=day)).total
    return before, since[-1].total


def _on(it: Situation, day: date) -> Situation:
    """The contract on the day of an announced adjustment, or else on the letter's day."""
    return it.announced if it.announced and it.announced.as_of == day else it


def _changes(moved: list, figures: PersonFigures, naming: Naming, say: Wording) -> Iterator[Block]:
    amounts = [
        (naming.cells(it, body), before, after)
        for it, body, before, after in moved
        if before or after
    ]
    amounts.append(([say("person.total"), "", ""], figures.premium_before, figures.premium_after))
    rows = [[*names, before, after, cents(after - before)] for names, before, after in amounts]
    head = [say("adjustment.before"), say("adjustment.after", day=figures.adjusted_on)]
    head = [*naming.head, *head, say("adjustment.difference")]
    yield table(say, head, rows, text_columns=3, wide_column=naming.wide_column, strong_rows=(-1,))


def _other_reasons(moved: list, day: date, say: Wording) -> Iterator[Block]:
    """Why a premium changes on that day where the contract's own part gives no notice of it."""
    for it, body, before, after in moved:
        if before and after and before != after and body.news_on != day:
            for new in (each for each in premiums(_on(it, day)) if each.date == day):
                if reasons := in_words(new, say):
                    yield _note_on([it], f"{reasons}.", say)


def _note_on(situations: Sequence[Situation], text: str, say: Wording) -> Block:
    ids = [printable(it.contract.id) for it in situations]
    key = "person.on_contract" if len(ids) == 1 else "person.on_contracts"
    return note(say(key, contracts=say.listed(ids), text=text))


def _contracts(
    pairs: Sequence[Pair], total: float | None, naming: Naming, say: Wording
) -> Iterator[Block]:
    """The overview. It lists the monthly premiums only if they have a `total`."""
    paid = [getattr(body.figures, "premium", None) for _, body in pairs]
    rows = [[*naming.cells(it, body), it.start] for it, body in pairs]
    head, summed = [*naming.head, say("person.start")], total is not None
    if summed:
        head.append(say("premium.total"))
        rows = [[*row, it.total if it else "–"] for row, it in zip(rows, paid, strict=True)]
        rows.append([say("person.total"), "", "", "", total])
    yield table(
        say, head, rows, text_columns=4, wide_column=naming.wide_column, strong_rows=(-1,) * summed
    )


def own_sections(it: Situation, body: Body, say: Wording) -> Iterator[Block]:
    """A contract's part of the letter, without charts. Its number keeps the keys distinct."""
    contract = printable(it.contract.id)
    second = printable(text_in([it.contract], "second_name"))
    facts = [(say("facts.start"), say.cell(it.start)), *body.facts]
    facts += [(say("facts.second_insured"), second)] if second else []
    title = say("person.part", kind=body.kind, tariff=it.tariff.name, contract=contract)
    lines = [note(" · ".join(f"{label}: {value}" for label, value in facts))]
    first, *opening = body.opening
    if it.status in ("ended", "claim"):  # the first sentence tells what has become of it
        opening.insert(0, first[0].upper() + first[1:])
    prefix = f"{it.contract.number + 1}"
    yield section(f"contract_{prefix}", title, *lines, *opening) | {
        "contract": contract,
        "level": 1,
    }
    for own in body.sections:
        if own["key"] not in _SHARED:
            blocks = [block for block in own["blocks"] if block["type"] != "chart"]
            yield own | {"key": f"{own['key']}_{prefix}", "blocks": blocks, "contract": contract}


def shared_sections(pairs: Sequence[Pair], say: Wording) -> Iterator[Block]:
    """The contracts' sections of one key as one, with each sentence once.

    A note that is not true of all the contracts names its own.
    """
    for key in _SHARED:
        own = [(it, each) for it, body in pairs for each in body.sections if each["key"] == key]
        blocks = {block["text"]: block for _, each in own for block in each["blocks"]}
        for text, block in blocks.items() if key == "notes" else ():
            about = [it for it, each in own if block in each["blocks"]]
            if len(about) < len(pairs):
                blocks[text] = _note_on(about, text, say)
        if own:
            yield own[0][1] | {"blocks": list(blocks.values()), "level": 1}
