"""A contract's page: what it is worth on a day, why, and what has happened to it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd
from starlette.responses import RedirectResponse, Response

from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import YEAR, month_of
from ...contracts.sexes import SEXES, UNSTATED
from ..charts import Mark
from ..history import History, open_history, standing
from ..history.as_of import LAST_DAY
from ..history.explaining.explanation import Explanation, explanation
from ..history.ledger_and_journal import with_ids
from ..history.overlays import Forecast
from ..history.stock.in_force import values_in
from ..reports.explanation_page import explanation_page
from ..reports.page import Figure, Headline, Section
from ..statements.writing import letter_in
from ..translation import Wording
from . import event_form, offers, timeline
from .cached_history import Remembering
from .key_figures import agreed_terms, key_figures
from .page_request import Visit

# Columns of the stock, shown where they are not 0.
_VALUES = {
    "surplus_account": "Surplus account",
    "bonus_sum": "Bonus sum",
    "old_age_fund": "Old-age fund",
}
_SEXES = {"m": "male", "f": "female", "d": "diverse"}


def contract_page(visit: Visit) -> Response:
    say, known_at = visit.say, visit.day("known_at")
    with open_history(visit.store, known_at) as stored:
        forecast, contracts = Forecast(stored), stored.contracts([visit.contract])
        kind = visit.asked.get("kind")
        if kind and not event_form.has_offers(
            kind, event_form.line_of_form(visit, stored.plan, contracts, visit.today)
        ):
            return RedirectResponse(visit.link("preview", **visit.asked), 303)
        forecast_begins = forecast.begins(contracts["number"].item())
        shows_forecast = bool(forecast_begins and "forecast" in visit.asked)
        history = Remembering(stored if shows_forecast else forecast.agreed)
        day = chosen_day(visit, history, contracts)
        it = explanation(history, visit.contract, day, say.language)
        letter = letter_in(history, visit.contract, min(day, LAST_DAY), say.language)
        form = event_form.in_own_words(visit, history, contracts, day)
        values = values_in(history, contracts, month_of(it.valued_on))
        related = history.with_persons(contracts)
        course = timeline.Course(
            visit,
            it,
            event_form.line_of(stored.plan, contracts),
            entries=history.journal(contracts["number"]),
            listed=with_ids(history.requests(related["number"]).query("not drawn"), related),
            forecast_from=forecast_begins if shows_forecast else None,
        )
        quoted = offers.offers(form, forecast.agreed) if kind and not known_at else offers.Offers()
    if kind and known_at:  # prices rest on all that is booked
        with visit.agreed_history() as latest:
            quoted = offers.offers(form, latest)
    offering = event_form.line_of_form(visit, history.plan, contracts, day)
    page, stated = explanation_page(it, tables=False), contracts.iloc[0]
    charts, reserve, *_ = page.sections
    balances = [
        replace(say.headline(page.headlines[0]), label=_name_of_reserve(it)),
        *_values(values[values["contract"] == it.contract], say),
    ]
    headlines = [*_at_the_end(it, say), *key_figures(letter, say)]
    labels = {each.label for each in headlines}  # a fund's value is also its reserve
    return visit.page(
        "contract.html",
        it=it,
        line=event_form.line_of(history.plan, contracts, it.valued_on),
        day=day,
        shortcuts=_shortcuts(visit.today),
        facts=list(_facts(stated, say)),
        terms=agreed_terms(letter),
        address=_address(stated),
        others=related[related["id"] != it.contract],
        forecast_begins=forecast_begins,
        shows_forecast=shows_forecast,
        headlines=headlines,
        balances=[each for each in balances if each.label not in labels],
        warnings=[say.ready_made(warning) for warning in page.warnings],
        fields=list(event_form.fields(form, history.plan, offering, day)),
        quoted=quoted,
        charts=say.section(_with_day(charts, it, say)),
        timeline=course.timeline(),
        reserve=say.section(reserve),
        ledger=course.ledger(),
        journal=course.journal(),
    )


def chosen_day(visit: Visit, history: History, contracts: pd.DataFrame) -> date:
    """The day asked for; by default today, or the nearest day in the contract's history."""
    if day := visit.day("as_of"):
        return day
    days = standing(history.journal(contracts["number"]))["effective"]
    first = days.min().date() if len(days) else date.min
    return min(max(visit.today, first), history.plan.until or date.max)


def _name_of_reserve(it: Explanation) -> str:
    return it.view("retrospective")["text"].iloc[-1]


def _shortcuts(today: date) -> dict[str, date]:
    return {
        "End of last year": date(today.year - 1, 12, 31),
        "Today": today,
        "End of this year": date(today.year, 12, 31),
    }


def _facts(stated: Any, say: Wording) -> Iterator[str]:
    if stated["sex"] != UNSTATED:
        yield say(_SEXES[SEXES[stated["sex"]]])
    if pd.notna(stated["birth_date"]):
        yield say("born {day}", day=say.day(stated["birth_date"]))
    yield say("begun {day} at age {n}", day=say.day(stated["start"]), n=stated["entry_age"])
    if pd.notna(stated.get("in_force_on")):
        yield say("taken over {day}", day=say.day(stated["in_force_on"]))
    if isinstance(stated.get("second_name"), str):
        yield say("second life {name}", name=stated["second_name"])
    if stated["count"] != 1:
        yield say("figures for one of {n} contracts", n=say.ready_made(f"{stated['count']:,.10g}"))


def _address(stated: Any) -> list[str]:
    lines = (["policyholder"], ["street"], ["postcode", "city"], ["country"])
    return [text for parts in lines if (text := " ".join(stated.reindex(parts).dropna()))]


def _at_the_end(it: Explanation, say: Wording) -> Iterator[Headline]:
    if it.status == "ended":
        paid = it.journal["paid_out"][it.journal["status"] == "ended"]
        yield Headline(say("Paid out"), say.figure(paid.iloc[0]), "EUR", say("at its end"))


def _values(stock: pd.DataFrame, say: Wording) -> Iterator[Headline]:
    for row in stock.to_dict("records"):
        for column, label in _VALUES.items():
            if pd.notna(amount := row.get(column)) and amount:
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
