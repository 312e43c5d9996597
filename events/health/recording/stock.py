"""The contracts in force on a day, with all that a takeover needs to go on exactly."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.health.line import LISTED_REBATES
from ....contracts.months import YEAR
from ...books import Books
from ...records import Status, names_of
from ..state import temporary_amounts
from ..state.age_steps import a_year_younger, awaits_age_steps
from ..state.arrears import late_charges
from ..state.billing import CHANGEABLE, full_premium
from ..state.columns import Saving, between
from ..state.rows import Rows
from ..state.transfer_value import transfer_values
from .balance_sheet import shown_reserve, unearned_premium
from .ledger import status, unless_zero


def as_listed(c: Rows, books: Books) -> pd.DataFrame:
    month, tariffs = books.now % YEAR, books.plan.tariff_names
    funds = _funds_on_day(c, month)
    types = [saving.name.lower() for saving in Saving]
    at_closing = books.plan.stock_at_closing
    unaged = awaits_age_steps(c, books.now) & at_closing
    with a_year_younger(c, unaged):
        full, loading = full_premium(c), c.years().loading
    columns = {
        "contract": c.numbers,
        "tariff": pd.Categorical.from_codes(c.tariff, pd.Index(tariffs)),
        "status": pd.Categorical.from_codes(status(c), pd.Index(names_of(Status))),
        "premium": c.premium,
        "reserve": c.on_day("reserve", month),
        "balance_sheet_reserve": shown_reserve(c, c.years(), month),
        "zillmer_receivable": 0.0,
        "unearned_premium": unearned_premium(c, month, books.plan.timing == "monthly"),
        "transfer_value": transfer_values(c, month),
        **funds,
        "locked_fund": unless_zero(funds["locked_fund"]),
        "transfer_in": np.nan,  # it is in the premium by now
        "aged": 1.0 - unaged,
        "adjusted": _came_adjusted(c, books) if at_closing else _adjusted_today(c, books),
        "book_age": _where(c.entry_age != c.start_age, c.entry_age),
        "has_options": unless_zero(c.has_options),
        "transfer_age": _where(c.transfer_age >= 0, c.transfer_age),
        "zillmer_amount": _where(c.transfer_age >= 0, c.zillmer_amount),
        "basis_tariff": _names(c.basis, c.basis >= 0, tariffs),
        "basis_net_premium": _where(c.basis >= 0, c.basis_net),
        "funded_discount": unless_zero(c.funded_discount),
        "locked_discount": unless_zero(c.locked_discount),
        "dormancy": _names(c.saving, c.dormant, types),
        "saves_for": _names(c.saved_for, c.saving == Saving.PARTIAL.value, tariffs),
        "dormant_from": _where(c.dormant, c.rested_at),
        "dormant_until": _where(c.dormant & (c.endless == 0), c.until),
        "carried_reserve": _where(c.saving == Saving.SMALL.value, c.carried),
        "last_growth": _where(c.years().mean_reserve & (month == 0), c.last_growth),
        **{name: c.stated(name) for name in CHANGEABLE if name in c.insured.stated},
        **_arrears(c, books),
        **_level_premium(c, full),
        **_temporary_amounts(c, loading),
    }
    return pd.DataFrame(columns)


def _where(chosen: Numbers, values: Numbers) -> Numbers:
    return np.where(chosen, values, np.nan)


def _names(places: Ints, chosen: Numbers, names: list[str]) -> Numbers:
    return pd.array(names, dtype="str").take(np.where(chosen, places, -1), allow_fill=True)


def _arrears(c: Rows, books: Books) -> dict[str, Numbers]:
    """Before the day's premium and its late charge."""
    if not c.insured.has_arrears:
        return {}
    late_charge = late_charges(c, books.now - 1)
    return {"arrears": unless_zero(c.arrears), "late_charge": unless_zero(late_charge)}


def _came_adjusted(c: Rows, books: Books) -> Floats:
    return (c.begins == books.now) * c.stated("adjusted", 0.0)


def _adjusted_today(c: Rows, books: Books) -> Numbers:
    versions = c.insured.versions
    before, after = versions.current[versions.edition_after([books.now - 1, books.now])]
    revised = np.vstack([before != after, np.zeros(before.shape[1])])  # the last: "no tariff"
    aim = np.where(c.saving == Saving.PARTIAL.value, c.saved_for, -1)
    return np.maximum.reduce([revised[it, c.cell_in(it)] for it in (c.tariff, c.basis, aim)])


def _level_premium(c: Rows, full: Floats) -> dict[str, Numbers]:
    """Net premium and reserve are those without the temporary amounts, which are listed apart."""
    level, layers = c.saving != Saving.NONE.value, (c.insured.rebates, c.insured.loadings)
    if not level.any():
        return {}
    reserve = c.reserve - sum(temporary_amounts.reserve_of(c, each) for each in layers)
    return {
        "full_premium": _where(level & ~c.suspended, full),
        "net_premium": _where(
            level, c.net + sum(temporary_amounts.total(c, each) for each in layers)
        ),
        "january_reserve": _where(level, reserve),
    }


def _temporary_amounts(c: Rows, loading: Floats) -> dict[str, Numbers]:
    """Rebates beyond the last that is listed join it, with their reserves."""
    columns: dict[str, Numbers] = {}
    for until, amounts in temporary_amounts.running(c, c.insured.loadings):
        for name, values in (("acquisition_cost", amounts), ("acquisition_until", until)):
            columns[name] = np.where(amounts != 0, values, columns.get(name, np.nan))
    listed, (reserves, ends) = np.zeros(len(c), int), np.zeros((2, len(LISTED_REBATES), len(c)))
    ending = np.zeros(len(c))  # at a year's closing, one that ends today has no reserve left
    for until, amounts in temporary_amounts.running(c, c.insured.rebates):
        rows = np.flatnonzero(amounts)
        places = np.minimum(listed[rows], len(LISTED_REBATES) - 1), rows
        reserves[places] += (amounts * temporary_amounts.annuity_until(c, until))[rows]
        ends[places] = until[rows]
        listed[rows] += 1
        ending += amounts * (until == c.age)
    for n, reserve, until in zip(LISTED_REBATES, reserves, ends.astype(int), strict=True):
        if until.any():
            net = temporary_amounts.amounts_of(c, temporary_amounts.Layer(until, reserve))
            monthly = np.where(until == c.age, ending, net) / (1 - loading) / 12
            columns[f"rebate_{n}"] = _where(until > 0, monthly)
            columns[f"rebate_{n}_until"] = unless_zero(until)
    return columns


def _funds_on_day(c: Rows, month: int) -> dict[str, Floats]:
    """As a portfolio states them."""
    fund = np.maximum(c.on_day("fund", month), 0.0)
    return {
        "old_age_fund": fund,
        "surcharge_fund": np.clip(c.on_day("surcharge_fund", month), 0.0, fund),
        "locked_fund": c.locked_fund * between(1.0, c.surcharge_growth, month),
    }
