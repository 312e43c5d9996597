"""The yearly statement of disability cover (Standmitteilung, VVG §§ 155, 176)."""

from collections.abc import Iterator
from datetime import date

from ....contracts.months import YEAR
from ..contract_on_day import Fate, Situation, cents
from ..document import Block, Body, note, pending_sentences, section, table
from ..life.changes import changes_section, dynamic_rate
from ..life.premiums import premiums_paid_sentences
from ..sentences import Wording
from .figures import DisabilityFigures, disability_figures, premium_share, tariff_of


def body(it: Situation, say: Wording) -> Body:
    figures = disability_figures(it)
    kind = say("disability.rider" if figures.disability.rider_of else "disability.kind")
    sections = [
        section("benefits", say("disability.benefits"), *_benefits(it, figures, say)),
        section("premium", say("disability.premium"), *_premium(it, figures, say)),
        section("exits", say("disability.exits"), *_exits(it, figures, say)),
        section("premiums", say("premiums.title"), " ".join(_premiums_paid(it, figures, say))),
        changes_section(it, say),
        section("guaranteed_values", say("values.title"), *_values(figures, say)),
        section("notes", say("notes.title"), *map(note, _notes(it, figures, say))),
    ]
    return Body(
        title=say("life.title_of_others" if it.insured_is_dead else "life.title", product=kind),
        kind=kind[0].upper() + kind[1:],
        facts=list(_facts(it, figures, say)),
        opening=[_opening(it, figures, say), *pending_sentences(it, say)],
        sections=sections,
        figures=figures,
    )


def _opening(it: Situation, figures: DisabilityFigures, say: Wording) -> str:
    since = it.ends_on if it.has_ended else it.status_since
    if it.is_rescinded:
        key = "life_opening.rescinded"
    elif it.death_is_pending:
        key = "life_opening.deceased"
    elif it.status in ("paying", "disabled"):
        key, since = f"disability.opening_{it.status}", figures.disability.disabled_since
    elif it.status == "premium_free" and it.has_single_premium:
        key = "life_opening.single_premium"
    else:
        key = f"life_opening.{it.status}"
    return it.tense(say, since)(key, day=it.as_of, since=since)


def _facts(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[tuple[str, str]]:
    cover = figures.disability
    facts: dict[str, object] = {}
    if it.has_ended:
        facts["facts.ended"] = None if it.is_rescinded else it.ends_on
    else:
        yearly = tariff_of(it).onset == "year_end"
        premium = "single_premium" if it.has_single_premium else f"premium_{figures.frequency}"
        facts = {
            "facts.cover_ends": figures.term_end,
            f"facts.annuity_{1 if yearly else YEAR}": figures.sum_insured
            if yearly
            else cover.monthly_annuity,
            f"facts.{premium}": figures.instalment,
            "facts.premium_end": None if it.has_single_premium else figures.premium_end,
            "disability.since": cover.disabled_since,
        }
    facts["disability.host"] = cover.rider_of
    told = it.tense(say, it.ends_on if it.has_ended else None)
    return ((told(key), say.cell(value)) for key, value in facts.items() if value)


def _benefits(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[str]:
    if it.has_ended or it.death_is_pending:
        return
    cover, state = figures.disability, "claim" if it.status == "disabled" else "cover"
    yearly, sentences = tariff_of(it).onset == "year_end", []
    if figures.sum_insured and cover.benefit_end > it.valued_on:
        amount = figures.sum_insured if yearly else cover.monthly_annuity
        key = f"disability.{state}_{'yearly' if yearly else 'monthly'}"
        sentences.append(say(key, amount=amount, end=cover.benefit_end))
        if cover.first_payment:
            sentences.append(say("disability.first_payment", day=cover.first_payment))
        elif cover.waiting_months and state == "cover":
            key = "disability.waiting" + "_1" * (cover.waiting_months == 1)
            sentences.append(say(key, months=cover.waiting_months))
    if cover.waived_premium:
        host = {"host": cover.rider_of, "amount": cover.waived_premium, "end": cover.benefit_end}
        sentences.append(say(f"disability.{state}_host", **host))
    if it.status == "disabled" or (it.status == "paying" and not it.has_single_premium):
        sentences.append(say(f"disability.{state}_waiver"))
    if state == "cover":
        sentences.append(say("disability.within_term", end=figures.term_end))
    yield " ".join([*sentences, say("disability.nothing_else")])


def _premium(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[Block]:
    if figures.instalment == figures.instalment_after_offset or it.death_is_pending:
        return
    name = say(
        "facts.single_premium" if it.has_single_premium else f"facts.premium_{figures.frequency}"
    )
    offset = cents(figures.instalment_after_offset - figures.instalment)
    rows = [
        (say("disability.before_offset", premium=name), figures.instalment),
        (say("disability.offset", share=say.percent(premium_share(it))), offset),
        (say("disability.after_offset"), figures.instalment_after_offset),
    ]
    yield table(say, [], rows, strong_rows=(-1,))
    yield note(say("disability.offset_not_guaranteed", amount=figures.instalment))


def _exits(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[str]:
    sentences, is_rider = [], bool(figures.disability.rider_of)
    for name, benefit in figures.benefits.items():
        if benefit:
            form = benefit.form if benefit.total else "nothing"
            if name == "surrender" and not benefit.total and not is_rider:
                form = "converts" if figures.disability.paid_up_annuity else form
            what = say(f"disability.exit_{form}", amount=benefit.total)
            which = _which_contract(it, name, benefit.date) if is_rider else ""
            sentences.append(say(f"disability.{name}{which}", day=benefit.date, what=what))
    if sentences:
        yield " ".join(sentences)


def _which_contract(it: Situation, exit_name: str, day: date) -> str:
    """A rider and its host have a notice each, and the figures are those of the earlier exit."""
    if day < it.exit_day:
        return "_host_alone"
    return "_rider_alone" if it.guaranteed[Fate[exit_name.upper()]].tried else "_host"


def _premiums_paid(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[str]:
    if it.is_rescinded:
        yield say("premiums.rescinded")
        return
    moved = [entry.effective for entry in it.entries if entry.refund or entry.arrears]
    last_due = min(it.last_instalment_day, it.valued_on if it.has_ended else date.max)
    paid, since = figures.premiums_paid, figures.premiums_paid_since_takeover
    yield from premiums_paid_sentences(
        it, paid, since, None, it.tense(say, max([last_due, *moved]))
    )
    if figures.arrears:
        key = "arrears" if any(figures.benefits.values()) else "arrears_alone"
        yield say(f"disability.{key}", amount=figures.arrears)


def _values(figures: DisabilityFigures, say: Wording) -> Iterator[Block | str]:
    values = figures.guaranteed_values
    heads = {"surrender_value": "surrender_value", "paid_up_sum": "paid_up_sum_annuity"}
    if names := [name for name in heads if any(getattr(row, name) for row in values)]:
        yield say("disability.values")
        head = [say("values.date"), *(say(f"values.{heads[name]}") for name in names)]
        rows = ([row.date, *(getattr(row, name) or "–" for name in names)] for row in values)
        yield table(say, head, rows, wide_column=None)


def _notes(it: Situation, figures: DisabilityFigures, say: Wording) -> Iterator[str]:
    if it.start != it.contract.start:
        yield say("notes.mid_month")
    if it.has_ended or it.death_is_pending:
        return
    if it.status == "disabled":
        yield say("disability.review")
    elif it.status == "paying" and not figures.disability.rider_of:
        keys = ["unchanged", *["dynamic"] * bool(dynamic_rate(it, it.entries))]
        yield " ".join(say(f"notes.{key}") for key in [*keys, f"notice_{tariff_of(it).notice}"])
    yield say("disability.law" if tariff_of(it).participation else "notes.no_participation")
    yield say("notes.taxes")
