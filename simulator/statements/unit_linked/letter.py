"""The yearly statement of a unit-linked contract (Standmitteilung, VVG § 155).

It has no model calculation (§ 154 (1)), and says of every value whether its prices are known.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from ..address import printable, text_in
from ..contract_on_day import Course, Situation, given
from ..document import Block, Body, note, pending_sentences, section, table
from ..life import letter as life
from ..life.account import account_table, account_title
from ..life.changes import changes_section, dynamic_rate
from ..life.premiums import (
    arrears,
    premiums_paid,
    premiums_paid_sentences,
    single_premium,
    waiver_sentences,
)
from ..sentences import Wording
from .figures import (
    AssumedBenefit,
    UnitLinkedFigures,
    last_account,
    rests_on_assumptions,
    tariff_of,
    top_ups,
    unit_linked_figures,
)

_DIGITS = 4  # of units and prices


def body(it: Situation, say: Wording) -> Body:
    if it.product() == "annuity":
        return _of_the_annuity(it, say)
    figures = unit_linked_figures(it)
    kind, account = "fund.annuity" if tariff_of(it).payout_tariff else "fund.kind", figures.account
    sections = [
        section("holdings", say("fund.holdings", day=it.valued_on), *_holdings(figures, say)),
        section("benefits", say("benefits.title"), *_benefits(it, figures, say)),
        section("outlook", say("fund.outlook"), *_outlook(it, figures, say)),
        _premiums(it, say),
        section(
            "account",
            account_title(it, account, say),
            account and account_table(it, account, figures.value, say, "fund"),
        ),
        changes_section(it, say),
        section("notes", say("notes.title"), *map(note, _notes(it, say))),
    ]
    return Body(
        title=say(
            "life.title_of_others" if it.insured_is_dead else "life.title", product=say(kind)
        ),
        kind=say(f"{kind}_alone"),
        facts=list(_facts(it, figures, say)),
        opening=[
            *_opening(it, figures, say),
            *waiver_sentences(it, say),
            *pending_sentences(it, say),
        ],
        sections=sections,
        figures=figures,
    )


def _of_the_annuity(it: Situation, say: Wording) -> Body:
    """The letter of an annuity that was taken over when it began, with the fund's past."""
    conversion = next(entry for entry in it.entries if entry.note == "annuity_start")
    began = conversion.effective
    if is_assumed := rests_on_assumptions(it, began):
        say = say.provisional()

    def since_then(course: Course) -> Course:
        entries = [entry for entry in course.entries if it.product(entry) == "annuity"]
        entries[:1] = [entry._replace(kind="takeover") for entry in entries[:1]]
        return Course([part for part in course.parts if part.date >= began], entries)

    guaranteed, projected = (
        {fate: since_then(course) for fate, course in courses.items()}
        for courses in (it.guaranteed, it.projected)
    )
    told = life.body(replace(it, guaranteed=guaranteed, projected=projected), say)
    own = {"premiums": [_premiums(it, say)], "changes": [changes_section(it, say)]}
    if account := last_account(it, conversion):
        lines = account_table(it, account, account.closing, say, "fund")
        own["premiums"].append(section("fund_account", say("fund.last_account"), lines))
    paid, since = premiums_paid(it)
    doubts = [say("fund.annuity_assumed", day=began)] * is_assumed
    benefits = {
        name: AssumedBenefit(**vars(each)) if each and is_assumed else each
        for name, each in told.figures.benefits.items()
    }
    return replace(
        told,
        opening=[*told.opening, *doubts],
        sections=[new for each in told.sections for new in own.get(each["key"], [each])],
        figures=replace(
            told.figures,
            benefits=benefits,
            frequency=it.frequency,
            taken_over_on=it.taken_over_on,
            paid_in=top_ups(it),
            premiums_paid=paid,
            premiums_paid_since_takeover=since,
            technical_premiums_before_takeover=None,
        ),
    )


def _opening(it: Situation, figures: UnitLinkedFigures, say: Wording) -> Iterator[str]:
    since, key = it.ends_on if it.has_ended else it.status_since, f"life_opening.{it.status}"
    if it.is_rescinded:
        key = "life_opening.rescinded"
    elif it.status == "premium_free" and it.has_single_premium:
        key = "life_opening.single_premium"
    elif it.status == "paying":
        key = "fund.opening"
    yield it.tense(say, since)(key, day=it.as_of, since=since)
    if figures.fund.is_assumed and not it.is_rescinded:
        yield say("fund.assumed", day=it.valued_on)


def _facts(it: Situation, figures: UnitLinkedFigures, say: Wording) -> Iterator[tuple[str, str]]:
    facts: dict[str, date | float | str | None]
    if it.has_ended:
        facts = {"facts.ended": None if it.is_rescinded else it.ends_on}
    else:
        end = "facts.annuity_start" if tariff_of(it).payout_tariff else "facts.maturity"
        facts = {end: figures.term_end, "fund.sum_insured": figures.sum_insured}
        if it.has_single_premium:
            facts["facts.single_premium"] = single_premium(it)
        else:
            facts[f"facts.premium_{figures.frequency}"] = figures.instalment
            facts["facts.premium_end"] = figures.premium_end
    facts["facts.beneficiary"] = printable(text_in([it.contract], "beneficiary"))
    told = it.tense(say, it.ends_on if it.has_ended else None)
    return ((told(key), say.cell(value)) for key, value in facts.items() if value)


def _holdings(figures: UnitLinkedFigures, say: Wording) -> Iterator[Block]:
    if not (holdings := figures.fund.holdings):
        return
    rows: list[list[object]] = [
        [
            printable(name),
            *(say.number(it, _DIGITS) for it in (held.units, held.price)),
            held.listed_on or say("fund.price_assumed"),
            held.value,
        ]
        for name, held in holdings.items()
    ]
    total = say("fund.total_assumed" if figures.fund.is_assumed else "fund.total")
    head = [say(f"fund.{key}") for key in ("name", "units", "price", "listed_on", "worth")]
    yield table(say, head, [*rows, [total, "", "", "", figures.fund.value]], strong_rows=(-1,))


def _benefits(it: Situation, figures: UnitLinkedFigures, say: Wording) -> Iterator[Block]:
    payments = {name: each for name, each in figures.benefits.items() if each}
    if not payments:
        return
    rows = [
        (say(f"fund.{name}", day=each.date) + say("fund.estimate") * each.is_assumed, each.total)
        for name, each in payments.items()
    ]
    yield table(say, [], rows)
    tariff = tariff_of(it)
    share = say("fund.death_share", share=say.percent(tariff.death_share))
    least = [say("fund.least_sum", amount=figures.sum_insured)] * bool(figures.sum_insured)
    least += [say("fund.least_paid")] * tariff.premium_refund
    sentences = [share if tariff.death_share != 1 else say("fund.death_value"), *least]
    if figures.surrender and figures.surrender.deduction:
        key = "fund.deduction_with_arrears" if figures.arrears else "fund.deduction"
        sentences.append(say(key, amount=figures.surrender.deduction))
    yield note(" ".join(sentences))


def _outlook(it: Situation, figures: UnitLinkedFigures, say: Wording) -> Iterator[Block | str]:
    if not (outlook := figures.fund.outlook):
        return
    names = ("value", "monthly_annuity", "paid_up_value")
    names = [name for name in names if any(getattr(each, name) is not None for each in outlook)]
    days = {"end": figures.term_end, "exit": figures.exit_date}
    yield say("fund.outlook_is")
    head = [say("fund.growth"), *(say.percent(each.growth) for each in outlook)]
    rows = [
        [say(f"fund.{name}", **days), *(getattr(each, name) or 0.0 for each in outlook)]
        for name in names
    ]
    yield table(say, head, rows)
    sentences = [say("notes.unchanged")] * (it.status == "paying")
    if it.status == "paying" and dynamic_rate(it, it.entries):
        sentences.append(say("notes.dynamic"))
    if not all(each.value and each.paid_up_value != 0 for each in outlook):
        sentences.append(say("fund.used_up"))
    if tariff_of(it).payout_tariff:
        factor = figures.fund.annuity_factor
        sentences.append(say("fund.factor" if factor else "fund.no_factor", amount=factor))
    if sentences:
        yield note(" ".join(sentences))


def _premiums(it: Situation, say: Wording) -> Block:
    told, (paid, since) = it.tense(say, it.last_instalment_day), premiums_paid(it)
    sentences = list(premiums_paid_sentences(it, paid, since, None, told))
    if paid is None and (net := given(it.contract, "premiums_paid", None)) is not None:
        net = max(net - given(it.contract, "arrears"), 0.0)
        sentences[0] = say("fund.paid_before", amount=net, day=it.taken_over_on)
    if amount := top_ups(it):
        sentences.append(say("premiums.paid_in", amount=amount))
    if owed := arrears(it):
        sentences.append(say("fund.arrears", amount=owed))
    text = say("premiums.rescinded") if it.is_rescinded else " ".join(sentences)
    return section("premiums", say("premiums.title"), text)


def _notes(it: Situation, say: Wording) -> Iterator[str]:
    if it.start != it.contract.start:
        yield say("notes.mid_month")
    if not it.has_ended:
        exits = "fund.paid_by_rider" if it.paid_by_rider else "notes.notice_month"
        yield " ".join(map(say, ("fund.risk", exits)))
        yield say("fund.law")
        yield say("notes.taxes")
