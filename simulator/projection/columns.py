"""The columns of projection.csv: how each follows from the totals, and which are balances."""

from collections.abc import Iterable

from ...contracts.arrays import Floats, Numbers
from ...events.totals import CARRIED_OVER, NET_BALANCES, Move, Total, move_column, premium_column

_PAYING, _PAID_UP = 0, 1
# Exits are booked as negative moves and shown as positive numbers.
EXITS = (Move.DEATHS, Move.LAPSES, Move.SURRENDERS, Move.MATURITIES)
_MAIN_TOTALS = (
    Total.PREMIUMS,
    Total.DEATH_BENEFITS,
    Total.SURVIVAL_BENEFITS,
    Total.SURRENDER_BENEFITS,
    Total.CLAIMS,
    Total.COSTS,
    Total.RESERVE,
    Total.ZILLMER_RECEIVABLE,
    Total.UNEARNED_PREMIUM,
    Total.LIMITATION_COST,
)
_FURTHER_TOTALS = [it for it in Total if it < Total.ADDITIONAL_RESERVE and it not in _MAIN_TOTALS]
_EXTRA_RESERVES = {
    Total.ADDITIONAL_RESERVE: Total.ADDITIONAL_RESERVE_TAKEN_OVER,
    Total.INTEREST_RESERVE: Total.INTEREST_RESERVE_TAKEN_OVER,
}
_INTEREST = [Total.ROLL_INTEREST, Total.INTEREST_SURPLUS, Total.FURTHER_INTEREST]
_OPENED = [it for it in (*NET_BALANCES, Total.PARTICIPATION_RESERVE) if it != Total.RESERVE]
_PARTS_OF_RESERVE = (Total.CLAIM_RESERVE, Total.FUND_VALUE)
_LAST_TOTALS = (
    *(Total.POOL_SUBSIDY, Total.DISABILITY_BENEFITS, Total.DISABLED_END),
    *_PARTS_OF_RESERVE,
)

# The business year's movement accounts. Each has a column ACCOUNT_MOVE for every move.
ACCOUNTS = ("paying_count", "paying_sum", "paid_up_count", "paid_up_sum", "paying_premium")
# Its closing balances, each with the column in which the next year opens with it.
BALANCES = {
    **{f"{name}_end": f"{name}_start" for name in ("in_force", "premium_free", "roll", *ACCOUNTS)},
    "reserve": "roll_start",
    **{it.name.lower(): f"opening_{it.name.lower()}" for it in (*_OPENED, *_PARTS_OF_RESERVE)},
    "disabled_end": "disabled_start",
}
# With these signs, they and the growth of the balances make the result before participation.
RESULT_FLOWS = {
    **dict.fromkeys(("premiums", "change_payments", "limitation_cost", "investment_income"), 1),
    **dict.fromkeys(("death_benefits", "survival_benefits", "surrender_benefits"), -1),
    **dict.fromkeys(("claims", "costs"), -1),
    **dict.fromkeys(("taken_over", "from_participation", "pool_subsidy"), 1),
    "disability_benefits": -1,
}
RESULT_BALANCES = {it.name.lower(): sign for it, sign in NET_BALANCES.items()}
SOURCES = (
    *("risk_surplus", "interest_surplus", "cost_surplus", "lapse_surplus"),
    *("additional_reserve_surplus", "interest_reserve_surplus"),
)


def flows_among(names: Iterable[str]) -> list[str]:
    """The columns of a business year that add up over the years: all but keys and balances."""
    others = {"year", "tariff", *BALANCES, *BALANCES.values()}
    return [name for name in names if name not in others]


def result_of(columns: Numbers) -> Numbers:
    """A business year's result before participation, from its cash flows and balances."""
    cash = sum(sign * columns[name] for name, sign in RESULT_FLOWS.items())
    return cash - sum(sign * growth_of(columns, name) for name, sign in RESULT_BALANCES.items())


def growth_of(columns: Numbers, balance: str) -> Numbers:
    return columns[balance] - columns[BALANCES[balance]]


def columns_of(totals: Floats, business_year: bool) -> dict[str, Floats]:
    columns = main_columns(totals) | _further_columns(totals)
    last = _named(totals, _LAST_TOTALS)
    if not business_year:
        return columns | last
    columns = _with_business_year(columns | last, totals)
    columns = {name: it for name, it in columns.items() if name not in last}
    return columns | last | _opening(totals, (Total.DISABLED_END, *_PARTS_OF_RESERVE))


def main_columns(totals: Floats) -> dict[str, Floats]:
    return {
        "in_force_start": _counted(totals, Move.START),
        "new": _counted(totals, Move.NEW),
        **{move.name.lower(): _counted(totals, move) for move in EXITS},
        "in_force_end": _counted(totals, Move.END),
        "paid_ups": -_moved(totals, Move.CONVERSIONS, _PAYING),
        **_named(totals, _MAIN_TOTALS),
    }


def _further_columns(totals: Floats) -> dict[str, Floats]:
    columns = {"tariff_changes": _counted(totals, Move.CHANGES)} | _named(totals, _FURTHER_TOTALS)
    for state, state_name in ((_PAYING, "paying"), (_PAID_UP, "paid_up")):
        for by_sum, measure in enumerate(("count", "sum")):
            for move in Move:
                name = f"{state_name}_{measure}_{move.name.lower()}"
                columns[name] = _moved(totals, move, state, by_sum)
    for reserve, taken_over in _EXTRA_RESERVES.items():
        columns[reserve.name.lower()] = totals[..., reserve]
        released = totals[..., taken_over] - _growth(totals, reserve)
        columns[f"{reserve.name.lower()}_surplus"] = released
    return columns


def _with_business_year(columns: dict[str, Floats], totals: Floats) -> dict[str, Floats]:
    floor = _growth(totals, Total.RESERVE) - _growth(totals, Total.ROLL_END)
    columns |= {
        "roll_start": totals[..., Total.RESERVE_START],
        "roll_end": totals[..., Total.RESERVE],
        "risk_surplus": totals[..., Total.RISK_SURPLUS] - _growth(totals, Total.ACCRUED_DEATHS),
        "roll_floor": floor,
        "accrued_deaths": totals[..., Total.ACCRUED_DEATHS],
        "investment_income": totals[..., _INTEREST].sum(axis=-1),
        **_named(totals, (Total.TAKEN_OVER, Total.FROM_PARTICIPATION)),
        **_opening(totals, _OPENED),
    }
    columns["result"] = result_of(columns)
    columns["other_surplus"] = columns["result"] - sum(columns[name] for name in SOURCES)
    columns["other_from_changes"] = totals[..., Total.OTHER_FROM_CHANGES]
    columns["other_from_floor"] = (
        _growth(totals, Total.ZILLMER_RECEIVABLE) - floor + totals[..., Total.FLOOR_EXPLAINED]
    )
    for move in Move:
        premiums = totals[..., premium_column(move)] * _sign(move)
        columns[f"paying_premium_{move.name.lower()}"] = premiums
    return columns | _named(totals, (Total.PREMIUM_FREE_START, Total.PREMIUM_FREE_END))


def _named(totals: Floats, chosen: Iterable[Total]) -> dict[str, Floats]:
    return {total.name.lower(): totals[..., total] for total in chosen}


def _opening(totals: Floats, balances: Iterable[Total]) -> dict[str, Floats]:
    return {BALANCES[it.name.lower()]: totals[..., CARRIED_OVER[it]] for it in balances}


def _growth(totals: Floats, balance: Total) -> Floats:
    return totals[..., balance] - totals[..., CARRIED_OVER[balance]]


def _counted(totals: Floats, move: Move) -> Floats:
    return _moved(totals, move, _PAYING) + _moved(totals, move, _PAID_UP)


def _moved(totals: Floats, move: Move, state: int, by_sum: int = 0) -> Floats:
    return totals[..., move_column(move, state) + by_sum] * _sign(move)


def _sign(move: Move) -> int:
    return -1 if move in EXITS else 1
