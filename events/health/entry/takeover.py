"""Contracts that come with the premium they pay. Z and the reserve follow from it."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.bases.mortality import AGES
from ....contracts.health.curves import net_at, reserve_at
from ....contracts.health.line import LISTED_REBATES
from ....contracts.health.premiums import monthly_premium
from ....contracts.money import round_cents
from ....contracts.months import YEAR, months_of
from ...books import Books
from ...inputs import codes
from ..state import temporary_amounts
from ..state.columns import Pending, Saving, between, is_covered
from ..state.dormant_premium import pay_level_premium, refit, worth_of_rebate
from ..state.emergency_premium import with_months_drawn
from ..state.rows import Rows
from ..state.transfer_value import follow_basis_tariff
from ..year import book_premium, broken_year

_LEAST_OF_BOOK, _MOST_OF_BOOK = 0.2, 1.25


def stated_tariffs(c: Rows, name: str) -> Ints:
    """-1 where the column names none of the plan's."""
    insured = c.insured
    if name not in insured.stated:
        return np.full(len(c), -1)
    return codes(insured.contracts[name], insured.plan.tariff_names)[insured.source[c.rows]]


def price_in_force(c: Rows) -> None:
    """A premium of 1 January is that before the day's age steps, unless a stock has `aged` it."""
    year, listed = c.years(), c.stated("aged", 0.0) > 0
    turning = (c.begins % YEAR == 0) & (c.age > c.start_age) & ~listed
    turning &= c.years(np.maximum(c.age - 1, 0)).inside
    last_year = c.years(c.age - turning)
    moved_up_at = np.where(listed, 0, _group_start(c, c.age - turning))
    c.entry_age = c.stated("book_age", np.maximum(c.start_age, moved_up_at))
    state_funds(c)
    moves_up = turning & year.moves_up
    c[turning & year.cost_step].pending |= Pending.STEP.value
    c[moves_up].pending |= Pending.MOVE_UP.value

    held = temporary_amounts.SetAside(_stated_rebates(c), [])
    given = c.stated("premium")
    full = c.stated("full_premium", given) + temporary_amounts.yearly_rebate(c, held.rebates)
    full = np.where(np.isnan(full), c.years(c.entry_age).book_premium, full)
    # A stock states premiums with all their digits, and an extract as they are billed.
    billed = ~listed | (given == round_cents(given))
    at_book = last_year.child & billed
    at_book &= monthly_premium(full) == monthly_premium(last_year.book_premium)
    c.premium = np.where(at_book, last_year.book_premium, full)
    c.net = c.cover_net = c.later_net = net_at(last_year, c.premium)
    c.reserve = np.where(moves_up | at_book, 0.0, reserve_at(year, c.cover_net))
    _state_acquisition_loading(c, listed, held)
    state_transfer_value(c)
    book_premium.offer_options(c[(c.saving == Saving.NONE.value) & ~listed & ~moves_up])
    c.has_options = c.stated("has_options", c.has_options) > 0
    if "full_premium" in c.insured.stated:
        _state_level_premium(c[~np.isnan(c.stated("full_premium")) & ~c.suspended], held, c)
    if c.insured.has_suspended:
        _state_suspension(c[c.suspended])
    temporary_amounts.restore(c, held)
    c.collective = c.reserve - c.surplus  # a rebate that lowers no premium has gone to the fund


def state_funds(c: Rows) -> None:
    c.fund = c.stated("old_age_fund")
    c.surcharge_fund = c.stated("surcharge_fund", c.fund)
    c.funded_discount = np.maximum(c.stated("funded_discount", 0.0), 0.0)


def infer_last_growth(c: Rows) -> None:
    """A mean reserve of 31 December needs that of a year before, which only a stock tells."""
    c = c[c.years().mean_reserve & (c.begins % YEAR == 0) & (c.age > c.start_age)]
    c.last_growth = c.stated("last_growth", 0.0)
    c = c[np.isnan(c.stated("last_growth"))]
    c = c[c.years(c.age - 1).growth > 0]
    year = c.years(c.age - 1)
    c.last_growth = c.reserve - (c.reserve / year.growth - c.net + year.claims * is_covered(c))


def _group_start(c: Rows, ages: Ints) -> Ints:
    """The age at which each row last moved up, or else the table's first."""
    curves = c.insured.versions.by_field
    moves_up, inside = (curves[name].reshape(-1, AGES) for name in ("moves_up", "inside"))
    limits = np.maximum.accumulate(moves_up * np.arange(AGES), axis=-1)
    return np.maximum(limits, inside.argmax(axis=-1, keepdims=True))[c.table, ages]


def _layer(c: Rows, yearly: Floats, until: Numbers) -> temporary_amounts.Layer:
    until = np.asarray(until).astype(np.int64)
    return temporary_amounts.Layer(until, yearly * temporary_amounts.annuity_until(c, until))


def _stated_rebates(c: Rows) -> list[temporary_amounts.Layer]:
    names = [f"rebate_{n}" for n in LISTED_REBATES if f"rebate_{n}" in c.insured.stated]
    net = 12 * (1 - c.years().loading)
    return [_layer(c, net * c.stated(name, 0.0), c.stated(f"{name}_until", 0)) for name in names]


def _state_acquisition_loading(c: Rows, listed: Numbers, held: temporary_amounts.SetAside) -> None:
    book_premium.add_acquisition_loading(c, np.where(listed | c.suspended, 0.0, c.premium), held)
    if "acquisition_cost" in c.insured.stated:
        yearly, until = c.stated("acquisition_cost", 0.0), c.stated("acquisition_until", 0)
        held.loadings.append(_layer(c, yearly, until))


def state_transfer_value(c: Rows) -> None:
    book_premium.start_transfer_value(c)
    c.transfer_age = c.stated("transfer_age", c.transfer_age)
    follow_basis_tariff(c)
    named = stated_tariffs(c, "basis_tariff")
    c.basis = np.where(named < 0, c.basis, named)
    c.basis_net = c.stated("basis_net_premium", c.basis_net)
    c.zillmer_amount = c.stated("zillmer_amount", c.zillmer_amount)
    c.locked_discount, c.locked_fund = (
        c.stated(name, 0.0) for name in ("locked_discount", "locked_fund")
    )


def _state_level_premium(c: Rows, held: temporary_amounts.SetAside, among: Rows) -> None:
    """Of a dormancy or of options. What is not stated is priced as if they began today."""
    c.saving = np.where(c.dormant | (c.has_options == 0), c.saving, Saving.OPTIONS)
    c.reserve = c.stated("january_reserve", c.reserve)
    c.carried = c.stated("carried_reserve", np.where(c.saving == Saving.SMALL.value, c.reserve, 0))
    refit(c)
    level = c.saving != Saving.NONE.value
    at = np.searchsorted(among.rows, c.rows)
    rebate = temporary_amounts.yearly_rebate(among, held.rebates) * (1 - among.years().loading)
    rebate = np.broadcast_to(rebate, len(among))[at] * worth_of_rebate(c)
    given = c.stated("premium") + rebate
    premium = np.where(np.isnan(given), c.premium, given)
    pay_level_premium(c[level], c.stated("net_premium", c.net)[level], premium[level])


def _state_suspension(c: Rows) -> None:
    """Here the given reserve holds, and the premium follows from it."""
    months = months_of_reserves(c) % YEAR
    worth = c.stated("reserve") / between(1.0, c.years().growth, months)
    in_january = with_months_drawn(c, worth, broken_year.months_saved(c, months))
    c.reserve, c.has_options = c.stated("january_reserve", in_january), False
    refit(c)


def months_of_reserves(c: Rows) -> Ints:
    """Those on whose first day the given reserves stand."""
    months = c.begins
    if "reserve_date" in c.insured.stated:
        days = c.insured.given("reserve_date")[c.rows]
        months[~np.isnat(days)] = months_of(days[~np.isnat(days)])
    return months


def compare_reserves(c: Rows, books: Books) -> None:
    """Ours holds. It is listed beside the given one, for the day of that."""
    own = c.on_day("reserve", books.now % YEAR)
    if "reserve_date" in c.insured.stated:
        months = months_of_reserves(c)
        ages, share = months // YEAR - c.birth_year, months % YEAR / YEAR
        start, end = (reserve_at(c.years(np.maximum(ages + on, 0)), c.cover_net) for on in (0, 1))
        earlier = np.where(c.years(np.maximum(ages, 0)).child, 0.0, start + share * (end - start))
        own = np.where(ages < c.age, earlier, c.on_day("reserve", months % YEAR))
    books.note_takeovers(c.numbers, c.tariff, c.stated("reserve"), own)


def warn_of_odd_premiums(c: Rows, books: Books) -> None:
    """The reserve follows from a given premium, so a slip in it is worth many premiums."""
    given = c.stated("full_premium", c.stated("premium"))
    too_low = given < _LEAST_OF_BOOK * c.years(c.entry_age).book_premium
    too_high = given > _MOST_OF_BOOK * c.years().book_premium
    unchecked = c.stated("aged", 0.0) == 0
    if c.insured.has_suspended:
        books.warn(
            "A suspended contract's premium is calculated, and differs from the given one",
            "Check the tariff's emergency_premium, or leave the premium empty",
            c.numbers[unchecked & c.suspended & (np.abs(c.stated("premium") - c.premium) > 0.06)],
            "premium",
        )
        unchecked &= ~c.suspended
    books.warn(
        "A dormant contract pays no less than its full cover would cost",
        "Give the dormant premium, or leave it empty to have it calculated",
        c.numbers[unchecked & ~is_covered(c) & (c.stated("premium") >= given)],
        "premium",
    )
    for odd, how in (
        (too_low, f"below {_LEAST_OF_BOOK:.0%} of the book premium at their entry age"),
        (too_high, f"above {_MOST_OF_BOOK:.0%} of the new-business premium"),
    ):
        suspects = c[odd & unchecked]
        for place in np.unique(suspects.tariff).tolist():
            books.warn(
                f"Migrated contracts in {books.plan.tariff_names[place]} have a premium {how}",
                "Their reserves follow from it. Check that it is yearly and without surcharges",
                suspects.numbers[suspects.tariff == place],
                "premium",
            )
