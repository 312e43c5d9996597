"""The statement of a health contract. After or ahead of an adjustment it is the notice of it."""

from collections.abc import Iterator
from dataclasses import replace

from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.law.health import CHEAPER_TARIFFS_FROM, TRANSFERABLE_FROM
from ...charts import Chart, Colour, Series
from ..contract_on_day import Situation, cents
from ..document import Block, Body, note, pending_sentences, picture, section, table
from ..sentences import Wording
from .adjustment import NewAmount, new_amount
from .figures import HealthFigures, health_figures, noticed
from .notice import maximum_note, new_amount_section, notice_sections
from .payments import PAYMENTS, Owed, arrears_section, certificate_section
from .premiums import in_words, premiums


def body(it: Situation, say: Wording) -> Body:
    figures = all_figures = health_figures(it)
    if not it.repeats_notice:
        figures = replace(figures, adjustment=None, age_group=None)
    amount = new_amount(noticed(it)) if it.repeats_notice else None
    news = figures.adjustment or figures.age_group or amount
    adjustment, premium = figures.adjustment, figures.premium
    provision = (
        "title"
        if figures.transfer_value is None or _is_child(it, figures)
        else "title_with_transfer"
    )
    sections = [
        *notice_sections(figures, noticed(it), it.tense(say, adjustment and adjustment.date)),
        *([new_amount_section(amount, it, say)] if amount else []),
        arrears_section(Owed(figures.arrears, figures.late_charge), it, say),
        section("suspension", say("suspension.title"), *_suspension(it, say)),
        section("make_up", _make_up_title(it, figures, say), *_make_up(it, figures, say)),
        section("provision", say(f"provision.{provision}"), *_provision(it, figures, say)),
        section("premium_history", say("history.title"), *_history(it, figures, say)),
        certificate_section(figures.certificate, it, say),
        section("rights", say("rights.title"), *_rights(it, figures, say)),
    ]
    facts: dict[str, object] = {"premium_12": premium.total} if premium else {"ended": it.valued_on}
    units = it.agreed("units", it.entries) or 1.0
    if premium and (figures.cover == "daily_allowance" or units != 1):
        facts["units"] = say.count(units)
    facts |= {"cover_ends": figures.cover_ends} if figures.cover_ends else {}
    cover = say(f"covers.{figures.cover}")
    title = "title_of_others" if it.insured_is_dead else "notice" if adjustment else "title"
    told = it.tense(say, it.valued_on)
    return Body(
        title=say(f"health.{title}", cover=cover, day=adjustment and adjustment.date),
        kind=say(f"kinds.{figures.cover}"),
        facts=[(told(f"facts.{key}"), say.cell(value)) for key, value in facts.items()],
        opening=[*_opening(it, figures, amount, say), *pending_sentences(it, say)],
        sections=sections,
        figures=all_figures,
        news_on=news and news.date,
    )


def _opening(
    it: Situation, figures: HealthFigures, amount: NewAmount | None, say: Wording
) -> Iterator[str]:
    premium, adjustment = figures.premium, figures.adjustment
    if premium is None:
        last, kind = it.entries[-1], it.entries[-1].kind
        if last.note == "end_of_table" or (kind == "transfer" and not last.paid_out):
            kind = "lapse" if kind == "transfer" else "expiry"
        yield it.tense(say, it.valued_on)(
            f"health_opening.{kind}", day=it.valued_on, amount=last.paid_out
        )
    elif it.death_is_pending:
        yield say("life_opening.deceased", day=it.as_of)
    elif adjustment:
        amounts = adjustment.last_year.total, adjustment.new.total
        yield say.movement("health_opening", adjustment.date, it.dated, *amounts)
    elif amount and amount.date >= it.dated:
        amounts = amount.premium_before, amount.premium_after
        yield say.movement("health_opening", amount.date, it.dated, *amounts)
    else:
        told = it.tense(say, premium.date)
        yield told("health_opening.paying", day=it.as_of, since=premium.date, amount=premium.total)
    if premium and it.status == "dormant":
        sentences = [
            it.tense(say, it.status_since)("health_opening.dormant", since=it.status_since)
        ]
        if figures.premium_resumed and not adjustment:
            sentences.append(say("adjustment.resumed", amount=figures.premium_resumed))
        yield " ".join([*sentences, *[say("health_opening.credit")] * (premium.total < 0)])
    if premium and it.status == "suspended":
        yield it.tense(say, it.status_since)("health_opening.suspended", since=it.status_since)


def _suspension(it: Situation, say: Wording) -> Iterator[str]:
    """What VVG § 193 (8) has the insurer point out."""
    if it.status == "suspended" and not it.death_is_pending:
        yield from (say(f"suspension.{key}") for key in ("cover", "reserve", "return"))


def _make_up_title(it: Situation, figures: HealthFigures, say: Wording) -> str:
    if noticed(it) is not it:
        return say("make_up.title_so_far")
    day = figures.premium and figures.premium.date
    return it.tense(say, day)("make_up.title", day=day)


def _make_up(it: Situation, figures: HealthFigures, say: Wording) -> Iterator[Block]:
    premium, parts = figures.premium, figures.make_up
    if premium is None or parts is None:
        return
    saving = say("make_up.saving" if parts.saving >= 0 else "make_up.release")
    costs = say("make_up.costs" if parts.costs >= 0 else "make_up.costs_shared")
    rows = [
        (say(say.variant("make_up.claims", [it.status])), parts.claims),
        *([(saving, parts.saving)] if parts.saving else []),
        *([(costs, parts.costs)] if parts.costs or it.status != "suspended" else []),
        (say("premium.tariff_premium"), premium.tariff_premium),
    ]
    strong = (len(rows) - 1, -1)
    if additions := [(say(f"premium.{name}"), by) for name, by in premium.additions.items() if by]:
        rows += [*additions, (say("premium.total"), premium.total)]
    yield table(say, [], rows, strong_rows=strong)
    is_told = figures.adjustment and figures.adjustment.new.pool_subsidy
    if not is_told and (capped := maximum_note(it, premium, say)):
        yield capped
    if rebate := figures.temporary_rebate:
        yield note(say("make_up.temporary_rebate", amount=rebate.amount, day=rebate.ends))
    if "rebate_ended" in premium.reasons:
        sentences = [it.tense(say, premium.date)("make_up.rebate_ended", day=premium.date)]
        if figures.fund_at_rebate_end:
            sentences.append(say("limitation.old_age_fund", amount=figures.fund_at_rebate_end))
        yield note(" ".join(sentences))


def _is_child(it: Situation, figures: HealthFigures) -> bool:
    """Whether the insured is a child for whom nothing has been saved."""
    has_money = figures.ageing_reserve or figures.old_age_fund or figures.transfer_value
    return (figures.age or 0) < it.health_tariff.adult_age and not has_money


def _provision(it: Situation, figures: HealthFigures, say: Wording) -> Iterator[Block | str]:
    if figures.age is None:
        return
    if _is_child(it, figures):
        yield say("provision.child")
        return
    rows = [(say("provision.reserve", day=it.valued_on), figures.ageing_reserve)]
    sentences = [say("provision.purpose")]
    if figures.ageing_reserve < 0:
        sentences.append(say("provision.negative"))
        charged = [entry for entry in it.entries if entry.charges and entry.kind not in PAYMENTS]
        if costs := cents(sum(entry.charges for entry in charged)):
            last = max(entry.effective for entry in charged)
            sentences.append(it.tense(say, last)("provision.acquisition", amount=costs))
    if figures.old_age_fund:
        rows.append((say("provision.fund", day=it.valued_on), figures.old_age_fund))
    if amount := figures.excess_interest:
        year = it.valued_on.year - 1
        sentences.append(say("provision.excess_interest", amount=amount, year=year))
    if figures.transfer_value is not None:
        rows.append(
            (say("provision.transfer_value", day=figures.exit_date), figures.transfer_value)
        )
        sentences.append(say("provision.transferable"))
    elif it.health_tariff.has_transfer_value:
        old = it.contract.start.year < TRANSFERABLE_FROM
        sentences.append(say("provision.too_old" if old else "provision.not_transferable"))
    yield table(say, [], rows)
    yield note(" ".join(sentences))


def _history(it: Situation, figures: HealthFigures, say: Wording) -> Iterator[Block]:
    by_year = {premium.date.year: premium for premium in premiums(it)}
    if len(by_year) > 1:
        colours = {
            "tariff_premium": Colour.BLUE,
            "statutory_surcharge": Colour.SKY,
            "risk_surcharge": Colour.AMBER,
        }
        series = [
            Series(say(f"premium.{name}"), values, "bar", colour)
            for name, colour in colours.items()
            if any(values := [getattr(premium, name) for premium in by_year.values()])
        ]
        if any(premium.pool_subsidy for premium in by_year.values()):
            totals = [premium.total for premium in by_year.values()]
            series.append(Series(say("premium.total"), totals, "line", Colour.RUST))
        if series:
            yield picture(say, Chart(list(by_year), series, title=say("history.title"), decimals=2))
    is_capped = any(row.pool_subsidy for row in figures.premium_history)
    rows = [
        (
            row.date,
            in_words(row, say),
            row.tariff_premium,
            cents(row.statutory_surcharge + row.risk_surcharge),
            *[0.0 - row.pool_subsidy] * is_capped,
            row.total,
        )
        for row in figures.premium_history
    ]
    keys = ("history.from", "history.reason", "premium.tariff_premium", "history.surcharges")
    head = [*map(say, keys), *[say("history.pool_subsidy")] * is_capped, say("premium.total")]
    if rows:
        yield table(say, head, rows, text_columns=2, wide_column=1)


def _rights(it: Situation, figures: HealthFigures, say: Wording) -> Iterator[str]:
    age = getattr(noticed(it).present, "age", None)
    # No change leads out of the Notlagentarif (VVG § 193 (7)).
    if age is None or it.death_is_pending or noticed(it).status == "suspended":
        return
    yield say("rights.tariff_change")
    if age >= CHEAPER_TARIFFS_FROM and figures.cover == "full":
        if figures.adjustment is None:
            yield say("rights.cheaper")
        held = statutory_kinds(it.plan.tariffs).get(noticed(it).tariff.name)
        if held != "basis":
            yield say(say.variant("rights.from_60", [held]))
    adjustment, group = figures.adjustment, figures.age_group
    rights = []
    if adjustment and any(
        s.amount > 0 for s in adjustment.steps if s.reason == "premium_adjustment"
    ):
        has_left = adjustment.tariff != adjustment.new.tariff
        if (
            not (has_left or adjustment.new.pool_subsidy)
            or adjustment.new.total > adjustment.last_year.total
        ):
            rights.append(say("rights.cancellation"))
    if group and group.premium_after > group.premium_before:
        rights.append(say("rights.age_group"))
    yield from rights
    if rights and figures.cover in ("full", "care"):
        yield say("rights.compulsory")
