"""Each balance moves only by flows that the output names, and none grows without bound."""

import pandas as pd
import pytest

from support.case import WITH_THE_PREMIUM
from support.figures import assert_same, of_contracts
from support.generator.dice import DAY, months_on
from zillmer import simulator
from zillmer.simulator.projection.ties import ties

_EXITS = "deaths - lapses - surrenders - maturities"
_NEVER_NEGATIVE = """
    sum_insured surrender_value paid_up_sum arrears surplus_account bonus_sum bonus_value
    old_age_fund surcharge_fund transfer_value
""".split()  # noqa: SIM905


def assert_accounts_close(projection):
    __tracebackhide__ = True
    keys, closed = projection[["tariff", "year"]], {}
    closed["in_force_end"] = projection.eval(f"in_force_start + new + tariff_changes - {_EXITS}")
    closed["roll_end"] = projection.filter(regex="^roll_(?!end)").sum(axis=1)
    for account in ("paying_count", "paying_sum", "paid_up_count", "paid_up_sum"):
        moves = projection.filter(regex=f"^{account}_").rename(columns=lambda it: it.split("_")[-1])
        closed[f"{account}_end"] = moves.eval(f"start + new + conversions + changes - {_EXITS}")
    assert_same(keys.assign(**closed), projection[[*keys, *closed]], "start and moves")
    if "result" in projection:
        failed = ties(projection).query("not holds")
        assert failed.empty, failed.to_string()


def test_the_accounts_close(case):
    assert_accounts_close(case.result.projection)
    check = case.turn(assert_history_balances_and_replays, assert_all_money_goes_out_or_is_surplus)
    check(case, ("expected", "stochastic", "scripted")[case.seed // 2 % 3])


def assert_history_balances_and_replays(case, mode):
    """`verify` checks each entry and year, both views of the reserve, and what was drawn."""
    store = case.store if mode == "scripted" else str(case.folder / "forecast.db")
    result = case.result if mode == "scripted" else case.run(mode, db=store)
    assert_accounts_close(result.projection)
    assert simulator.verify(store).to_dict("records") == []


def test_no_balance_is_negative(case):
    years = case.ledger.set_index(["contract", "year"])
    assert years[_NEVER_NEGATIVE].stack().loc[lambda it: it < -1e-6].to_dict() == {}
    assert not (years["surcharge_fund"] > years["old_age_fund"] + 1e-6).any()
    assert years.index.is_unique


def test_the_stock_adds_up_to_the_balance_sheet(case):
    year_end = case.day.replace(month=1) - DAY
    day = (
        year_end if case.business_year else case.dice("balance").one(case.calendar.until, year_end)
    )
    stock = simulator.stock(case.store, year=day.year) if case.business_year else case.stock(day)
    stock = stock.reindex(columns=["tariff", "status", "count", *_IN_THE_STOCK])
    stock = stock.rename(columns={"balance_sheet_reserve": "reserve"})
    stock["participation_reserve"] = stock.pop("surplus_account") + stock.pop("bonus_value")
    stock["in_force_end"] = stock.pop("status") != "claim"
    listed = stock.set_index("tariff").pipe(lambda it: it.mul(it.pop("count"), axis=0))
    listed = listed.astype(float).groupby("tariff", observed=True).sum()
    shown = case.result.projection.query("year == @day.year").set_index("tariff")[listed.columns]
    assert_same(listed.reindex(shown.index, fill_value=0.0).reset_index(), shown.reset_index())


_IN_THE_STOCK = """
    balance_sheet_reserve zillmer_receivable unearned_premium surplus_account bonus_value
    old_age_fund additional_reserve interest_reserve
""".split()  # noqa: SIM905


def test_the_projection_counts_what_the_health_ledger_shows(case):
    """In the calendar years that both have in full."""
    years = range(case.calendar.start.year + 1, case.calendar.until.year)
    columns = {"premium_due": "premiums", "interest": "roll_interest"}
    columns |= {"excess_interest": "participation_credited", "pool_subsidy": "pool_subsidy"}
    rows = case.ledger[case.ledger["tariff"].isin(case.book.tariffs_of("health"))]
    shown = _for_all(case, rows, list(columns)).groupby(rows["date"].dt.year).sum()
    counted = case.result.projection
    counted = counted[counted["tariff"].isin(case.book.tariffs_of("health"))].groupby("year")
    counted = counted[list(columns.values())].sum()
    sides = shown.rename(columns=columns), counted
    assert_same(*(it.reindex(years, fill_value=0.0).reset_index(names="year") for it in sides))


def _for_all(case, rows, columns):
    """A history has the amounts of one contract, whatever its count."""
    counts = {it["id"]: it.get("count", 1) for it in case.book.contracts}
    return rows[columns].mul(rows["contract"].map(counts), axis=0)


def test_the_old_age_fund_grows_by_its_sources_alone(case):
    """In whole years without an entry: interest, excess interest, surcharge and inheritance."""
    years = case.ledger.dropna(subset="old_age_fund")
    entries = case.journal[case.journal["kind"] != "takeover"]
    moved = entries.groupby(["contract", "effective"])["surplus"].sum()
    drawn = moved.reindex(pd.MultiIndex.from_frame(years[["contract", "date"]]), fill_value=0.0)
    years = years.assign(start=years.groupby("contract")["old_age_fund"].shift() - drawn.to_numpy())
    within = entries[entries["effective"].dt.month > 1]
    broken = set(zip(within["contract"], within["effective"].dt.year, strict=True))
    for it in years[(years["months"] == 12) & years["start"].notna()].itertuples():
        invested = it.reserve_start + it.savings_premium
        if (it.contract, it.date.year) in broken or min(abs(invested), abs(it.reserve_end)) < 1:
            continue
        growth, staying = 1 + it.interest / invested, 1 - it.inheritance / it.reserve_end
        surcharge = (0.1 * max(it.premium, 0) + 0.07) * (it.age <= 61)
        # From 80 a fund that is left has bought all it can, and what exits leave of it is surplus.
        least, most = it.start * growth, (it.start + surcharge) * growth / staying
        most = least if it.age >= 80 and it.premium == 0 else most
        grown = it.old_age_fund - it.excess_interest
        assert least - 1e-6 <= grown <= most + 1e-6, (it.contract, it.year)


CENTS_OF_ALL_PAYMENTS = 1.0
# The keys that move money which no column of the projection names; see docs/invariants.md.
_NAMED_IN_NO_COLUMN = """
    mid_year_deaths use terminal_bonus options rounding adjustments person_limits
""".split()  # noqa: SIM905


def _of_life(book):
    return [it for it in book.contracts if book.tariff(it["tariff"])["line"] == "life"]


def whole_lives(case):
    """Life contracts from their start, and health ones without events, all to their end."""
    book = case.book.without(*_NAMED_IN_NO_COLUMN, "claims_inflation", "review", "variants")
    life = book.only([it for it in _of_life(book) if "in_force_on" not in it]).contracts
    ages = case.ledger.dropna(subset="old_age_fund").groupby("contract")["age"].max()
    # A migrated contract's premium would follow `from`.
    health = [it for it in book.contracts if it["id"] in ages.nlargest(2)]
    health = [{"in_force_on": case.calendar.start} | it if "premium" in it else it for it in health]
    done = [it for it, day in case.timed_events if day <= case.calendar.until]
    events = [it for it in book.only(life).events if it["kind"] not in WITH_THE_PREMIUM]
    book = book.but(contracts=life + health, events=[it for it in events if it in done])
    for name in book.tariffs_of("health"):
        book.tariffs[name]["interest"] = 0.0  # no column shows what the fund earns
    first = min([case.calendar.start, *(it["start"] for it in life)])
    # A business year's result has all of this money, and is checked year by year.
    return book.running(start=months_on(first, 0), until=None, business_year=None)


def assert_all_money_goes_out_or_is_surplus(case, mode):
    book = whole_lives(case)
    if mode != "scripted":  # only a journal names what a misstated age leaves to the collective
        book.events = [it for it in book.events if "birth_date" not in it or "method" in it]
        book = book.without("payout_tariff", "annuity_factor")  # or a fund's annuity
        funds = {it["id"] for it in book.contracts_of("unit_linked")}
        book.events = [
            it
            for it in book.events
            if it["kind"] != "capital_option" or it["contract"] not in funds
        ]
    if mode == "expected":  # or what a rider without premiums to come takes over from its host
        riders = {it["id"]: it for it in book.contracts if "rider_of" in it}
        for row in riders.values():
            row.pop("premium_term", None)
        book.events = [
            it for it in book.events if it["contract"] not in riders or "premium_term" not in it
        ]
    whole = case.other("whole lives", book)
    whole.store = str(whole.folder / "history.db")
    years = (whole.result if mode == "scripted" else whole.run(mode, db=whole.store)).projection
    assert_accounts_close(years)
    came = "premiums + pool_subsidy + change_payments + roll_interest"
    went = "costs - claims - death_benefits - survival_benefits - surrender_benefits"
    went += " - disability_benefits"
    years["left"] = years.eval(f"{came} - {went} - risk_surplus - cost_surplus - lapse_surplus")
    is_life = ~years["tariff"].isin(book.tariffs_of("health"))
    offsets = years["participation_credited"] * years["tariff"].isin(book.tariffs_of("disability"))
    years["left"] += offsets
    years["participation_paid"] += offsets
    assert_life_leaves_nothing(whole, book, years[is_life].groupby("tariff").sum())
    if mode == "scripted":
        ids = [it["id"] for it in _of_life(book)]
        billed = _for_all(whole, of_contracts(whole.ledger, ids), "premium_due").sum()
        billed -= _for_all(whole, of_contracts(whole.journal, ids), "refund").sum()
        assert years["premiums"][is_life].sum() == pytest.approx(billed, abs=CENTS_OF_ALL_PAYMENTS)
    assert_health_leaves_nothing(years[~is_life].groupby("year").sum(numeric_only=True))


def assert_life_leaves_nothing(case, book, totals):
    # A contract that gives both sum and premium brings the reserve with it that they need.
    # A rescission takes that back, and a misstated age moves the reserve without a payment.
    counts = {it["id"]: it.get("count", 1) for it in _of_life(book)}
    brings = case.journal["kind"].isin(["issue", "rescission"])
    # So does a rider without premiums to come, when it follows its host's premium.
    brings |= (case.journal["kind"] == "change") & (case.journal["note"] == "follows_host")
    issues = case.journal[brings | case.journal["note"].isin(["misstated_age", "annuity_start"])]
    brought = (issues["collective"] * issues["contract"].map(counts)).sum()
    assert totals["left"].sum() + brought == pytest.approx(0, abs=CENTS_OF_ALL_PAYMENTS)
    # An annuity's account becomes a bonus, whose own interest is in no column.
    if "tariff_change" not in {it["kind"] for it in book.events}:
        saved = totals[[book.tariff(it)["product"] != "annuity" for it in totals.index]]
        left = saved["participation_credited"] - saved["participation_paid"]
        assert left.to_numpy() == pytest.approx(0, abs=CENTS_OF_ALL_PAYMENTS)


def assert_health_leaves_nothing(years):
    """From the end of the first year in which all the contracts are in force."""
    opens = max([years.index.min(), *years.index[years["new"] > 0]])
    held = years.loc[opens, ["roll_end", "old_age_fund"]].sum()
    left = years.loc[opens + 1 :, ["left", "participation_credited"]].sum(axis=None)
    # No column takes up that each of a year's twelve instalments is rounded to cents.
    rounding = 0.06 * years.loc[opens:, "in_force_end"].sum()
    assert held + left == pytest.approx(0, abs=rounding + 1e-6)
