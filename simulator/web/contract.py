"""A contract's page: what it is worth on a day, why, and what has happened to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
from starlette.responses import Response

from ...contracts.health.premiums import monthly_premium
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import YEAR, month_of
from ...contracts.sexes import SEXES, UNSTATED
from ...events.plan import Plan
from ..charts import Mark
from ..history import History, open_history, standing
from ..history.explaining.explanation import Explanation, explanation
from ..history.explaining.words import Words
from ..history.ledger_and_journal import journal_rows
from ..history.stock.in_force import values_in
from ..reports.explanation_page import explanation_page
from ..reports.page import Figure, Headline, Section
from ..statements.contract_on_day import has_single_premium
from ..translation import Wording
from . import change_form, timeline
from .cached_history import Remembering
from .page_request import Visit

_VALUES = {
    "surrender_value": "Surrender value",
    "transfer_value": "Transfer value",
    "surplus_account": "Surplus account",
    "bonus_sum": "Bonus sum",
    "old_age_fund": "Old-age fund",
    "arrears": "Arrears",
}
_SEXES = {"m": "male", "f": "female", "d": "diverse"}
_FREQUENCIES = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}


def contract_page(visit: Visit) -> Response:
    with open_history(visit.store, visit.day("known_at")) as opened:
        history = Remembering(opened)
        contracts = history.contracts([visit.contract])
        day = chosen_day(visit, history, contracts)
        it = explanation(history, visit.contract, day, visit.say.language)
        journal, plan = journal_rows(history, contracts), history.plan
        values = values_in(history, contracts, month_of(it.valued_on))
        related, requests = history.with_persons(contracts), history.requests(contracts["number"])
    say, words = visit.say.keeping(plan.tariff_names), Words(visit.say.language, it.line)
    page, stated = explanation_page(it, tables=False), contracts.iloc[0]
    charts, reserve, *_ = page.sections
    own_values = values[values["contract"] == it.contract]
    headlines = [
        replace(say.headline(page.headlines[0]), label=words("reserve")),
        *_values(own_values, say),
        *_terms(it, plan, page.headlines[1:], say),
    ]
    return visit.page(
        "contract.html",
        it=it,
        day=day,
        shortcuts=_shortcuts(),
        facts=list(_facts(stated, it, say)),
        address=_address(stated),
        others=related[related["id"] != it.contract],
        headlines=headlines,
        warnings=[say.ready_made(warning) for warning in page.warnings],
        charts=say.section(_with_day(charts, it, say)),
        timeline=timeline.timeline(it, requests, say, words),
        reserve=say.section(reserve),
        form=change_form.form(visit, it, plan),
        ledger=timeline.ledger(it, say),
        journal=timeline.journal(journal, say, words),
    )


def chosen_day(visit: Visit, history: History, contracts: pd.DataFrame) -> date:
    """The day asked for; by default today, or the nearest day in the contract's history."""
    if day := visit.day("as_of"):
        return day
    days = standing(history.journal(contracts["number"]))["effective"]
    first = days.min().date() if len(days) else date.min
    return min(max(date.today(), first), history.plan.until or date.max)


def _shortcuts() -> dict[str, date]:
    today = date.today()
    return {
        "End of last year": date(today.year - 1, 12, 31),
        "Today": today,
        "End of this year": date(today.year, 12, 31),
    }


def _facts(stated: Any, it: Explanation, say: Wording) -> Iterator[str]:
    if stated["sex"] != UNSTATED:
        yield say(_SEXES[SEXES[stated["sex"]]])
    if pd.notna(stated["birth_date"]):
        yield say("born {day}", day=say.day(stated["birth_date"]))
    yield say("begun {day} at age {n}", day=say.day(stated["start"]), n=stated["entry_age"])
    if pd.notna(stated.get("in_force_on")):
        yield say("taken over {day}", day=say.day(stated["in_force_on"]))
    if isinstance(stated.get("second_name"), str):
        yield say("second life {name}", name=stated["second_name"])
    if has(it.line, Trait.AGREED_TERMS):
        regular = say("premiums {how}", how=say(_FREQUENCIES[stated["frequency"]]))
        yield say("single premium") if has_single_premium(it.journal.iloc[0]) else regular
    if stated["count"] != 1:
        yield say("figures for one of {n} contracts", n=say.ready_made(f"{stated['count']:,.10g}"))


def _address(stated: Any) -> list[str]:
    lines = (["policyholder"], ["street"], ["postcode", "city"], ["country"])
    return [text for parts in lines if (text := " ".join(stated.reindex(parts).dropna()))]


def _terms(
    it: Explanation, plan: Plan, explained: Sequence[Headline], say: Wording
) -> Iterator[Headline]:
    """What is paid and what is insured; or what was paid out at the end."""
    past = it.journal[it.journal["effective"] <= pd.Timestamp(max(it.as_of, it.valued_on))]
    if it.status == "ended":
        yield Headline(
            say("Paid out"), say.figure(past["paid_out"].iloc[-1]), "EUR", say("at its end")
        )
    elif has(it.line, Trait.MONTHLY_PREMIUM):
        amount = monthly_premium(past["premium_due_after"].to_numpy())[-1]
        yield Headline(say("Premium due"), say.figure(amount), "EUR", say("a month"))
    else:
        tariff = plan.tariffs[plan.tariff_names.index(it.tariff)]
        is_annuity = getattr(tariff, "product", "") == "annuity"
        for one in (one for one in explained if one.unit):
            renamed = is_annuity and one.label == "Sum insured"
            yield say.headline(replace(one, label="Yearly annuity") if renamed else one)


def _values(stock: pd.DataFrame, say: Wording) -> Iterator[Headline]:
    for row in stock.to_dict("records"):
        for column, label in _VALUES.items():
            amount = row.get(column)
            if pd.notna(amount) and (amount or column == "surrender_value"):
                yield Headline(say(label), say.figure(amount), "EUR")


def _with_day(charts: Section, it: Explanation, say: Wording) -> Section:
    """Mark the chosen day on the first chart, whose policy years are named by their first day."""
    first = next(iter(charts.blocks), None)
    if it.status == "ended" or not isinstance(first, Figure):
        return charts
    began = 0 if has(it.line, Trait.CALENDAR_YEAR) else month_of(it.anniversary) % YEAR
    since = (month_of(it.valued_on) - began) / YEAR
    mark = Mark(since, say.day(it.as_of), chosen=True)
    chart = replace(first.chart, marks=[*first.chart.marks, mark])
    return replace(charts, blocks=[replace(first, chart=chart), *charts.blocks[1:]])
