"""The sections that make a statement the notice of a premium adjustment (VVG § 203 (5))."""

from collections.abc import Iterator

from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.law.health import STANDARD_TARIFF_WITHOUT_INCOME_LIMIT_FROM
from ..contract_on_day import CheaperTariff, Situation, cents
from ..document import Block, note, section, table
from ..sentences import Wording
from .adjustment import Adjustment, AgeGroup, NewAmount
from .cause import Cause, Trigger
from .figures import HealthFigures
from .premiums import Premium


def notice_sections(figures: HealthFigures, then: Situation, say: Wording) -> Iterator[Block]:
    """`then` is the contract on the day of the change that the letter tells of."""
    if adjustment := figures.adjustment:
        is_suspended = then.status == "suspended"
        unmoved = " ".join(_why_unmoved(adjustment, is_suspended, say))
        new_premium = (
            *_new_premium(adjustment, say),
            unmoved,
            maximum_note(then, adjustment.new, say),
        )
        yield section("adjustment", say("adjustment.title"), *new_premium)
        causes = adjustment.cause, adjustment.saved_for_cause
        title = "title" if any(it and it.triggers for it in causes) else "title_without_trigger"
        title = "title_suspended" if is_suspended else title
        cause = _cause(adjustment, figures.ageing_reserve > 0 and not is_suspended, say)
        yield section("cause", say(f"cause.{title}"), " ".join(cause))
        yield section("limitation", say("limitation.title"), *_limitation(adjustment, say))
        yield section("cheaper_tariffs", say("cheaper.title"), *_cheaper(figures, then, say))
    if group := figures.age_group:
        yield section("age_group", say("age_group.title"), *_age_group(group, say))


def new_amount_section(news: NewAmount, it: Situation, say: Wording) -> Block:
    amounts = {"before": news.premium_before, "after": news.premium_after}
    told = it.tense(say, news.date)
    sentences = say(f"new_amount.{news.reason}", day=news.date), told("new_amount.moves", **amounts)
    return section("new_amount", say("adjustment.title"), " ".join(sentences))


def _why_unmoved(adjustment: Adjustment, is_suspended: bool, say: Wording) -> Iterator[str]:
    """Where the bill does not follow the tariff, the adjustment must not pass for its reason."""
    old, new = adjustment.last_year, adjustment.new
    if is_suspended:
        yield say("suspension.adjusted")
        if "emergency_premium" in new.reasons:
            yield say("suspension.own_premium")
    elif old.pool_subsidy and new.pool_subsidy:
        yield say("maximum.unmoved")
        if "maximum_premium" in new.reasons:
            yield say("new_amount.maximum_premium", day=new.date)


def _new_premium(adjustment: Adjustment, say: Wording) -> Iterator[Block | str]:
    old, new, rows = adjustment.last_year, adjustment.new, []
    was, now = (
        {"tariff_premium": it.tariff_premium, **it.additions, "total": it.total}
        for it in (old, new)
    )
    for name in now:
        before, after = was[name], now[name]
        if before or after or name not in new.additions:
            rows.append((say(f"premium.{name}"), before, after, cents(after - before)))
    head = ["", say("adjustment.before"), say("adjustment.after", day=new.date)]
    yield table(say, [*head, say("adjustment.difference")], rows, strong_rows=(-1,))
    if {step.reason for step in adjustment.steps} - {"premium_adjustment", "emergency_premium"}:
        steps = [(say(f"reasons.{s.reason}", tariff=s.tariff), s.amount) for s in adjustment.steps]
        first = (say("adjustment.steps_from"), old.tariff_premium)
        last = (say("adjustment.steps_to"), new.tariff_premium)
        yield say("adjustment.steps")
        yield table(say, [], [first, *steps, last], strong_rows=(-1,))
    if adjustment.premium_resumed:
        yield say("adjustment.resumed", amount=adjustment.premium_resumed)


def maximum_note(it: Situation, premium: Premium, say: Wording) -> Block | None:
    if not premium.pool_subsidy:
        return None
    law = say(f"maximum.{statutory_kinds(it.plan.tariffs)[premium.tariff]}")
    sentences = [say("maximum.capped", amount=premium.total, law=law)]
    if it.present and it.present.age >= it.health_tariff.adult_age:
        sentences.append(say("maximum.provision"))
    return note(" ".join(sentences))


def _age_group(group: AgeGroup, say: Wording) -> Iterator[str]:
    key = "moved" if group.premium_after != group.premium_before else "moved_only"
    amounts = {"before": group.premium_before, "after": group.premium_after}
    yield say(f"age_group.{key}", day=group.date, **amounts)
    if group.cause:
        yield " ".join([say("age_group.adjusted"), *_reasons(group.cause, say)])


def _cause(adjustment: Adjustment, credits_reserve: bool, say: Wording) -> Iterator[str]:
    if adjustment.tariff != adjustment.new.tariff:
        yield say("cause.former_tariff", tariff=adjustment.tariff)
    if adjustment.cause:
        yield from _reasons(adjustment.cause, say)
        if credits_reserve:
            yield say("cause.reserve")
    if adjustment.saved_for_cause or not adjustment.cause:
        yield say("cause.other_tariff")
    if adjustment.saved_for_cause:
        yield from _reasons(adjustment.saved_for_cause, say)


def _reasons(cause: Cause, say: Wording) -> Iterator[str]:
    """Only a trigger is given as the reason. Without one, the letter says what changed, no more."""
    where = say(say.variant("cause.where", [cause.unit]), tariff=cause.tariff)
    for trigger in cause.triggers:
        yield from _trigger(trigger, where, say)
    named = {trigger.basis for trigger in cause.triggers}
    others = [name for name in cause.changed_bases if name not in named and name != "interest"]
    if others:
        bases = say.listed([say(f"bases.{name}") for name in others])
        yield say("cause.also_updated" if named else "cause.updated", bases=bases)
    if "interest" in cause.changed_bases:
        before, after = map(say.percent, (cause.interest_before, cause.interest_after))
        yield say("cause.interest", before=before, after=after)
    if named:
        yield say("cause.law")
    elif not cause.changed_bases:
        yield say("cause.recalculated")


def _trigger(trigger: Trigger, where: str, say: Wording) -> Iterator[str]:
    yield say(f"cause.{trigger.basis}", threshold=say.percent(trigger.threshold))
    if trigger.factor is not None:
        change = trigger.factor - 1
        key = f"{trigger.basis}_{'up' if change > 0 else 'down'}"
        yield say(f"cause.{key}", change=say.percent(abs(change)), where=where)


def _limitation(adjustment: Adjustment, say: Wording) -> Iterator[Block | str]:
    if adjustment.from_old_age_fund:
        yield say("limitation.old_age_fund", amount=adjustment.from_old_age_fund)
    if adjustment.rebate:
        rows = [
            (say("limitation.unlimited"), adjustment.premium_unlimited),
            (say("limitation.rebate"), -adjustment.rebate),
            (say("limitation.limited"), adjustment.premium_after),
        ]
        yield table(say, [], rows, strong_rows=(-1,))
    sentences = [say(f"limitation.{adjustment.cap}")] if adjustment.cap else []
    if adjustment.rebate_resumed:
        sentences.append(say("limitation.dormant", amount=adjustment.rebate_resumed))
    if adjustment.rebate_ends:
        # Under a person's cap the rebate may have two parts, each with its own term.
        key = say.variant("limitation.temporary", [adjustment.cap])
        sentences.append(say(key, day=adjustment.rebate_ends))
        if adjustment.fund_meets_rebate_end:
            sentences.append(say("limitation.fund_at_end"))
    if adjustment.funded:
        sentences.append(say("limitation.funded", amount=adjustment.funded))
    yield " ".join(sentences)


def _cheaper(figures: HealthFigures, then: Situation, say: Wording) -> Iterator[Block | str]:
    if not (tariffs := figures.cheaper_tariffs) or figures.adjustment is None:
        return
    paid = figures.adjustment.new.total
    rows = [(_named(it, say), it.total, cents(it.total - paid)) for it in tariffs]
    yield say("cheaper.introduction", day=figures.adjustment.date)
    yield table(say, [say("facts.tariff"), say("premium.total"), say("cheaper.difference")], rows)
    sentences = [say("cheaper.benefits")]
    if any(it.is_basis_tariff for it in tariffs):
        sentences.append(say("cheaper.in_need"))
    is_young = then.present and then.present.age < STANDARD_TARIFF_WITHOUT_INCOME_LIMIT_FROM
    if is_young and any(it.is_standard_tariff for it in tariffs):
        sentences.append(say("cheaper.income_limit"))
    yield note(" ".join(sentences))


def _named(it: CheaperTariff, say: Wording) -> str:
    if it.is_basis_tariff or it.is_standard_tariff:
        kind = "basis" if it.is_basis_tariff else "standard"
        return say(f"cheaper.{kind}_tariff", tariff=it.tariff)
    return it.tariff
