"""The state in which a portfolio's rows arrive: what is possible, and what is left out."""

from datetime import date

import numpy as np

from ...contracts.arrays import Floats, Mask, Numbers
from ...contracts.life.cover import is_single_premium
from ...contracts.line import Trait
from ...contracts.lines import COLUMNS, LINES, in_words
from ...contracts.months import YEAR, first_day, month_of, months_of
from .contract_rows import ContractRows, firsts_or_nat, months_or_nan
from .recognition import STATE_COLUMNS

_DAY = np.timedelta64(1, "D")
# In new business these suggest a wrong tariff, and the engine refuses them.
_AGREED_TERMS = ("term", "premium_term", "sum_insured", "dynamic", "surcharge_of_sum")
_BALANCES = ("surplus_account", "bonus_sum", "arrears", "late_charge")
_INSTEAD = {
    "old_age_fund": "Take a life contract over with in_force_on, and surplus_account or bonus_sum",
    "surplus_account": "A health contract's balance is its old_age_fund",
    "surcharge_amount": "A life contract takes surcharge_of_premium or surcharge_of_sum",
}


def first_of(day: date) -> date:
    """The first of the month that a day of valuation stands for; the last day means the next."""
    return first_day(month_of(date.fromordinal(day.toordinal() + 1)))


def settle_takeover_day(rows: ContractRows, real_starts: Numbers) -> None:
    """Leaves `in_force_on` to the rows that began before it. The others are new business."""
    listing, screening = rows.screening.listing, rows.screening
    if not (rows.has("in_force_on") or listing.in_force_on):
        return
    months = _months_of_valuation(rows, "in_force_on", listing.in_force_on)
    starts = months_of(real_starts)
    # A stock lists a health contract on its first day as it stands after that day's events.
    is_new = starts >= months + _is_from_a_stock(rows, Trait.CALENDAR_YEAR)
    changed = rows.states("status") & ~rows.is_among("status", "paying", "in_payment")
    screening.refuse(
        is_new & screening.sound & (changed | (starts > months) & (rows.numbers("reserve") > 0)),
        "start",
        lambda at: (
            f"The contract has a past, but does not begin before {first_day(int(months[at]))}"
        ),
        "Correct the start or in_force_on, or leave its status and reserve empty",
    )
    undated = np.isnan(months)
    for name in filter(rows.has, STATE_COLUMNS) if (undated | is_new).any() else ():
        ignored = undated & rows.states(name)
        if name == "status":
            ignored &= ~rows.is_among("status", "paying")
        problem = "This is ignored, as there is no in_force_on for it to refer to"
        screening.warn(ignored, name, problem, "Give the day on which the contract stands so")
        if name in _BALANCES:
            problem = "This is ignored, as the contract does not begin before in_force_on"
            screening.warn(is_new & rows.states(name), name, problem, "Check its start")
        rows.clear(name, undated | is_new)
    rows.frame["in_force_on"] = firsts_or_nat(np.where(is_new, np.nan, months))


def _is_from_a_stock(rows: ContractRows, trait: Trait) -> Mask:
    """The rows of lines with this trait that state what only `stock` lists."""
    listed = np.zeros(len(rows.frame), bool)
    for line in (it for it in LINES.values() if it.has(trait)):
        for name in filter(rows.has, line.columns.continuation):
            listed |= rows.states(name) & rows.of_line(line.name)
    return listed


def _months_of_valuation(rows: ContractRows, name: str, default: date | None) -> Floats:
    if not rows.has(name):
        return np.full(len(rows.frame), month_of(default) if default else np.nan, float)
    days = rows.days(name)
    months = months_or_nan(days + _DAY)
    within = ~np.isnat(days) & (days > firsts_or_nat(months))
    rows.screening.warn(within, name, "Values are taken to be those of the first of this month")
    return np.where(np.isnan(months), month_of(default), months) if default else months


def clear_other_line(rows: ContractRows) -> None:
    for line, offered in LINES.items():
        if not (theirs := rows.of_line(line)).any():
            continue
        own = offered.columns.of_portfolio
        foreign = {name: theirs for name in COLUMNS.of_portfolio if name not in own}
        if not offered.has(Trait.AGREED_TERMS):
            foreign |= dict.fromkeys(_AGREED_TERMS, theirs & rows.states("in_force_on"))
        for name in filter(rows.has, foreign):
            problem = f"A {in_words(line)} contract does not take this, so it is ignored"
            remedy = _INSTEAD.get(name, "Leave it empty")
            rows.screening.warn(foreign[name] & rows.states(name), name, problem, remedy)
            rows.clear(name, foreign[name])


def pass_over_absent(rows: ContractRows) -> None:
    if rows.has("count"):
        rows.screening.pass_over(rows.numbers("count") == 0, "count", "The count is 0")
    if rows.has("status"):
        rows.screening.pass_over(
            rows.is_among("status", "ended"), "status", "The status says that it has ended"
        )


def settle_reserve_dates(rows: ContractRows) -> None:
    given = rows.screening.listing.reserve_date
    if not rows.has("in_force_on") or not (rows.has("reserve_date") or given):
        return
    starts, now = months_of(rows.days("start")), months_or_nan(rows.days("in_force_on"))
    months = _months_of_valuation(rows, "reserve_date", given if isinstance(given, date) else None)
    if given == "last_anniversary":
        first = np.where(rows.having(Trait.CALENDAR_YEAR), 0, starts)
        months = np.where(np.isnan(months), np.maximum(starts, now - (now - first) % YEAR), months)
    months[np.isnan(now) | np.isnan(rows.numbers("reserve"))] = np.nan
    rows.screening.refuse(
        ((months < starts) | (months > now)) & rows.screening.sound,
        "reserve_date",
        "This does not lie between the start and in_force_on",
        "Give the day to which the reserve refers, or leave it empty if that is in_force_on",
    )
    rows.frame["reserve_date"] = firsts_or_nat(months)


def refuse_impossible_states(rows: ContractRows) -> None:
    if not rows.has("in_force_on"):
        return
    screening, starts = rows.screening, months_of(rows.days("start"))
    now, term = months_or_nan(rows.days("in_force_on")), rows.numbers("term")
    ends, is_annuity = starts + YEAR * term, rows.of_product("annuity")
    expires = rows.having(Trait.AGREED_TERMS) & ~rows.of_product("annuity", "whole_life", "")
    expires &= ~rows.is_among("status", "disabled")  # a running claim may outlast the term

    def refuse(wrong: Mask, field: str, problem: str, remedy: str) -> None:
        screening.refuse(wrong & screening.sound, field, problem, remedy)

    screening.pass_over(expires & (ends == now), "term", "It expires on the day of the takeover")
    screening.refuse(
        expires & (ends < now) & screening.sound,
        "term",
        lambda at: (
            f"The contract ended on {first_day(int(ends[at]))}, "
            f"before the takeover on {first_day(int(now[at]))}"
        ),
        "Remove it from the portfolio, or correct its end or in_force_on",
    )
    if not rows.has("status"):
        return
    for line, offered in LINES.items():
        statuses = offered.statuses
        wrong = rows.of_line(line) & rows.states("status") & ~rows.is_among("status", *statuses)
        problem = f"A {in_words(line)} contract cannot have this status"
        refuse(wrong, "status", problem, f"Use one of {', '.join(statuses)}")
    refuse(
        rows.is_among("status", "paid_up") & (rows.numbers("premium") > 0),
        "premium",
        "A paid-up contract pays no premium",
        "Set the premium to 0, or correct the status",
    )
    refuse(
        rows.is_among("status", "paid_up")
        & np.isnan(rows.numbers("sum_insured"))
        & ~rows.having(Trait.OPTIONAL_SUM),
        "sum_insured",
        "A paid-up contract needs its sum",
        "Give the sum insured after the conversion",
    )
    refuse(
        rows.is_among("status", "premium_free") & (now < _premiums_end(rows)),
        "status",
        "The premium term is not over by in_force_on",
        "A contract that stopped paying early is paid_up; or correct the premium term",
    )
    known = ~rows.of_product("")
    refuse(
        rows.is_among("status", "in_payment") & known & (~is_annuity | (now < ends)),
        "status",
        "Only an annuity whose deferral is over can be in payment",
        "Correct the status, the tariff or the term",
    )
    refuse(
        rows.is_among("status", "claim") & known & ~rows.of_product("annuity", "terme_fixe"),
        "status",
        "Only a terme fixe or a guaranteed annuity goes on after a death",
        "Correct the status, or remove the contract",
    )


def refuse_negative_premiums(rows: ContractRows) -> None:
    """Only a dormancy's reserve can be worth more than its cover."""
    negative = (rows.numbers("premium") < 0) & ~rows.is_among("status", "dormant")
    rows.screening.refuse(negative, "premium", "This must be at least 0", "Correct it")


def warn_of_missing_premiums(rows: ContractRows) -> None:
    """A paid-up contract that passes for a paying one has the wrong costs and the wrong floor."""
    free = (rows.numbers("premium") == 0) & rows.having(Trait.AGREED_TERMS)
    if not free.any():
        return
    starts, now = months_of(rows.days("start")), months_or_nan(rows.days("in_force_on"))
    over = np.fmax(now, starts) >= _premiums_end(rows)
    rows.screening.warn(
        free & ~over & (~rows.states("status") | rows.is_among("status", "paying")),
        "premium",
        "The contract counts as paying, although its premium is 0",
        'If it is paid-up, take it over with in_force_on and status = "paid_up", and its reserve',
    )


def _premiums_end(rows: ContractRows) -> Floats:
    """The first month without a premium to come; NaN for premiums that run for life."""
    given, term = rows.numbers("premium_term"), rows.numbers("term")
    months = np.where(
        is_single_premium(given, term), 1, YEAR * np.where(np.isnan(given), term, given)
    )
    return months_of(rows.days("start")) + months
