"""The yearly statement of a life contract (Standmitteilung, VVG § 155)."""

from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date

from ....contracts.months import YEAR
from ..address import printable, text_in
from ..contract_on_day import Situation, cents
from ..document import Block, Body, note, pending_sentences, picture, section, table
from ..sentences import Wording
from .account import account_table, account_title
from .annuity import annuity_sentences, annuity_start
from .benefits import Benefit
from .changes import changes_section, dynamic_rate
from .chart import life_chart
from .figures import GuaranteedValues, LifeFigures, life_figures
from .premiums import premiums_paid_sentences, single_premium, waiver_sentences
from .reasons import negative_reserve, surrender_sentences

_PARTS = ("agreed", "allotted_surplus", "guaranteed", "not_guaranteed", "total")


def body(it: Situation, say: Wording) -> Body:
    figures = life_figures(it)
    chart = None if it.death_is_pending else life_chart(it, say)
    sections = [
        section("annuity", say("annuity.title"), *annuity_sentences(it, figures.annuity, say)),
        section("benefits", say("benefits.title"), *_benefits(it, figures, say)),
        section("premiums", say("premiums.title"), " ".join(_premiums(it, figures, say))),
        section("account", account_title(it, figures.account, say), *_account(it, figures, say)),
        changes_section(it, say),
        section("chart", say("chart.life"), chart and picture(say, chart)),
        section("guaranteed_values", say("values.title"), *_values(it, figures, say)),
        section("notes", say("notes.title"), *map(note, _notes(it, figures, say))),
    ]
    product = say(f"products.{figures.product}")
    return Body(
        title=say("life.title_of_others" if it.insured_is_dead else "life.title", product=product),
        kind=say(f"kinds.{figures.product}"),
        facts=list(_facts(it, figures, say)),
        opening=[
            *_opening(it, figures, say),
            *waiver_sentences(it, say),
            *pending_sentences(it, say),
        ],
        sections=sections,
        figures=figures,
    )


def _opening(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[str]:
    state, since, annuity = it.status, it.status_since, figures.product == "annuity"
    if state == "claim":
        state += "_annuity" if annuity else "_first" if it.has_two_lives else ""
    elif it.death_is_pending:
        state = "deceased"
    elif it.annuity_has_begun:
        state, since = "in_payment", annuity_start(it)
    elif state == "premium_free" and it.has_single_premium:
        state = "single_premium"
    elif it.is_rescinded:
        state = "rescinded"
    elif it.has_ended:
        since = it.ends_on
    days = {"day": it.as_of, "since": since, "last": figures.last_payment}
    yield it.tense(say, since)(f"life_opening.{state}", **days)
    if (
        it.has_ended
        and not (annuity or it.insured_is_dead)
        and it.ends_on > max(it.valued_on, it.dated)
    ):
        yield say("life_opening.still_covered", day=it.ends_on)
    if it.insured_is_dead or it.has_ended:
        return
    if it.has_two_lives:
        yield say("life_opening.two_lives" + ("_fixed" if figures.product == "terme_fixe" else ""))
    if falling := it.life_tariff.falling:
        key = "loan" if falling.loan_interest else "linear"
        yield say(f"life_opening.falling_{key}", interest=say.percent(falling.loan_interest))


def _facts(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[tuple[str, str]]:
    part, annuity = it.present, figures.annuity
    facts: dict[str, date | float | str | None]
    if part is None:
        facts = {"ended": None if it.is_rescinded else it.ends_on}
    elif annuity:
        facts = {
            "annuity_start": figures.term_end,
            f"annuity_{annuity.frequency}": annuity.instalment,
        }
    elif it.life_tariff.falling:
        facts = {"maturity": figures.term_end, "sum_this_year": cents(part.death_benefit)}
    else:
        facts = {"maturity": figures.term_end, "sum_insured": figures.sum_insured}
    if part and it.has_single_premium:
        facts["single_premium"] = single_premium(it)
    else:
        facts[f"premium_{figures.frequency}"] = figures.instalment
        facts["premium_end"] = figures.premium_end
    facts["beneficiary"] = printable(text_in([it.contract], "beneficiary"))
    say = it.tense(say, it.as_agreed(it.anniversary) if part else it.ends_on)
    return ((say(f"facts.{key}"), say.cell(value)) for key, value in facts.items() if value)


def _participates(it: Situation, figures: LifeFigures) -> bool:
    shared = any(each.total != each.agreed for each in figures.benefits.values() if each)
    return shared or (it.status != "claim" and it.life_tariff.participation is not None)


def _benefits(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[Block | str]:
    capital = {"capital": figures.annuity.capital} if figures.annuity else {}
    listed = {name: each for name, each in (figures.benefits | capital).items() if each}
    if not listed:
        return
    parts = _PARTS if _participates(it, figures) else ("guaranteed",)
    rows = [
        [_label(it, figures, name, benefit, say), *(getattr(benefit, part) for part in parts)]
        for name, benefit in listed.items()
    ]
    head = ["", *(say(f"benefits.{part}") for part in parts)]
    yield table(say, head, rows, strong_column=1 + parts.index("guaranteed"))
    if len(parts) > 1:
        yield note(it.tense(say, it.anniversary)("benefits.guarantee", day=it.anniversary))
        death = listed.get("death")
        if death and death.form == "later" and death.total != death.agreed:
            yield note(say("benefits.surplus_at_once"))
    if it.status != "claim" and not it.death_is_pending:
        nil = [say("benefits.nothing_at_maturity")] * (figures.product == "term")
        yield note(" ".join([*nil, *surrender_sentences(it, figures, say)]))


def _label(it: Situation, figures: LifeFigures, name: str, benefit: Benefit, say: Wording) -> str:
    key = f"{name}_{benefit.form}"
    if key == "death_later":
        key += "_annuity" if figures.product == "annuity" else ""
    elif name == "maturity" and it.annuity_has_begun:
        key = "next_annuity"
    elif name == "maturity" and it.status != "paying":
        key += "_premium_free"
    on_death = say("benefits.first_death" if it.has_two_lives else "benefits.death")
    today = it.died_on or max(it.as_of, it.valued_on)
    day = it.as_agreed(benefit.date) if key.startswith("maturity_payment") else benefit.date
    days = {"day": day, "today": today, "exit": figures.exit_date}
    paid_on = annuity_start(it) if key == "death_later" else None
    return say(f"benefits.{key}", on_death=on_death, term_end=paid_on, **days)


def _premiums(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[str]:
    if it.is_rescinded:
        yield say("premiums.rescinded")
        return
    moved = [entry.effective for entry in it.entries if entry.refund or entry.arrears]
    last_due = min(it.last_instalment_day, it.valued_on if it.has_ended else date.max)
    paid = figures.premiums_paid, figures.premiums_paid_since_takeover
    technical = figures.technical_premiums_before_takeover
    told = it.tense(say, max([last_due, *moved]))
    yield from premiums_paid_sentences(it, *paid, technical, told)
    if figures.paid_in:
        yield say("premiums.paid_in", amount=figures.paid_in)
    knows_the_year = sum(part.months for part in it.this_year) == YEAR
    if figures.premium_offset and knows_the_year and not it.death_is_pending:
        refund = cents(sum(row.refund for row in it.entries if row.effective > it.anniversary))
        left = cents(sum(part.premium_due for part in it.this_year) - refund)
        key = "premiums.premium_offset" + "_refunded" * (refund > 0)
        amounts = {"amount": figures.premium_offset, "refund": refund, "left": left}
        yield it.tense(say, it.anniversary)(key, day=it.anniversary, **amounts)
    if figures.arrears:
        yield say("premiums.arrears", amount=figures.arrears)


def _account(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[Block]:
    account, closing = figures.account, figures.value
    if account is None and (it.has_ended or not it.taken_over_on):
        return
    yield account_table(it, account, closing, say)
    sentences = []
    if closing.surplus:
        accruing = "" if it.is_anniversary(closing.date) else "_accruing"
        amounts = {"reserve": closing.reserve, "surplus": closing.surplus}
        told = it.tense(say, closing.date)
        sentences.append(told(f"account.parts{accruing}", day=closing.date, **amounts))
    if closing.total and any(figures.benefits.values()):
        sentences.append(say("account.is_no_payout"))
    if account and "spread" in account.lines:
        sentences.append(say("account.spread_is"))
    if closing.reserve < 0:
        sentences += negative_reserve(it, say)
    if closing.reserve < 0 or (account and account.opening.total < 0):
        sentences.append(say("account.not_owed"))
    if sentences:
        yield note(" ".join(sentences))


def _values(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[Block | str]:
    values = figures.guaranteed_values
    names = [field.name for field in fields(GuaranteedValues)]
    names = [name for name in names if any(getattr(row, name) for row in values)]
    if len(names) < 2:
        return
    is_level = len({row.death_benefit for row in values}) == 1
    if names == ["date", "death_benefit"]:  # cover goes by the agreed days, and values do not
        values = [replace(row, date=it.as_agreed(row.date)) for row in values]
        if is_level:
            yield say("values.death_only", amount=values[0].death_benefit, day=values[-1].date)
            return
    variant = "falling" if it.life_tariff.falling else figures.product
    head = [say(say.variant(f"values.{name}", [variant])) for name in names]
    remarks = {"introduction": True, "death_in_year": not is_level, "arrears": figures.arrears}
    yield " ".join(say(f"values.{key}") for key, applies in remarks.items() if applies)
    rows = ([getattr(row, name) or "–" for name in names] for row in values)
    yield table(say, head, rows, wide_column=None)


def _notes(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[str]:
    if it.start != it.contract.start:
        yield say("notes.mid_month")
    if it.status in ("ended", "claim") or it.death_is_pending:
        return
    tariff, sentences = it.life_tariff, []
    if figures.benefits["paid_up"]:
        sentences.append(say("notes.unchanged"))
        if dynamic_rate(it, it.entries):
            sentences.append(say("notes.dynamic"))
    if figures.benefits["surrender"]:
        notice = tariff.notice if it.plan.timing == "monthly" else "anniversary"
        sentences.append(say(f"notes.notice_{notice}"))
    if sentences:
        yield " ".join(sentences)
    yield say("notes.participation" if _participates(it, figures) else "notes.no_participation")
    yield say("notes.taxes")
