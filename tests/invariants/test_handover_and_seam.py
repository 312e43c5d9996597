"""Handover: a stock goes on as the unbroken run. Seam: a projection opens where a run closed."""

from datetime import date

import pandas as pd
import pytest

from support.case import BEFORE_THE_CLOSING, example
from support.figures import assert_same, eventful_years, of_contracts, of_letters
from support.generator.dice import DAY, months_on
from support.scenario_files import HEALTH, write
from zillmer import simulator
from zillmer.contracts import InputError

_AT_A_YEARS_END = """
    contract year status tariff sum_insured reserve_end surrender_value paid_up_sum net_reserve
    zillmer_reserve cost_reserve death_benefit arrears surplus_account bonus_sum bonus_value
    terminal_bonus old_age_fund surcharge_fund transfer_value rebate_reserve
""".split()  # noqa: SIM905
_AT_THE_YEARS_END = ("end_moved", "annuity_start", "fund_empty")  # notes of entries
# A letter claims nothing about the time before a takeover.
_OF_THE_PAST = (
    "taken_over_on",
    "premiums_paid_since",
    "technical_premiums_before_takeover",
    "paid_in",
    "premium_history",
    "premium.date",
)
_OF_THE_PAST += ("premium.reasons",)
_OF_THE_LAST_YEAR = ("adjustment", "age_group", "cheaper_tariffs", "excess_interest")
_OF_THE_LAST_YEAR += ("premium_offset", "certificate")


def test_a_stock_taken_over_goes_on_as_the_unbroken_run(case):
    case = case.within_the_stock
    taken, day = case.other("taken over", case.handed_over), pd.Timestamp(case.day)
    going_on = set(taken.journal["contract"])
    assert going_on >= {*case.in_force(case.today, "life"), *case.in_force(case.today, "health")}

    def after(rows, column):
        return rows[rows[column] > day]

    assert_same(after(taken.journal, "effective"), after(case.journal, "effective"), "journal")
    assert_same(after(taken.ledger, "date"), after(case.ledger, "date"), "ledger")
    broken = taken.ledger[taken.ledger["date"] == day]
    whole = case.ledger.merge(broken[["contract", "year"]])
    assert_same(broken[_AT_A_YEARS_END], whole[_AT_A_YEARS_END], "the year of the takeover")
    if (reserves := taken.result.takeover) is not None:
        listed = of_contracts(reserves, [it for it in going_on if case.begins[it] < case.day])
        assert listed["difference"].abs().max() < 0.005
    case.turn(assert_same_stocks, assert_same_letters, assert_same_stocks)(taken, case)


def test_a_letter_states_the_same_premiums_after_a_takeover(tmp_path):
    case = example(tmp_path, {"frequency": 12})
    assert_same_letters(case.other("taken over", case.handed_over), case)


def test_a_letter_guarantees_no_more_after_a_takeover(tmp_path):
    case = example(tmp_path, participation={"declared_rate": 0.03})
    assert_same_letters(case.other("taken over", case.handed_over), case)


def test_a_stock_goes_on_where_one_contract_of_a_person_has_a_corrected_birth_date(tmp_path):
    case = example(tmp_path, {"birth_date": date(1960, 4, 22), "person": "P"})
    case.book.contracts.append(case.book.contracts[0] | {"id": "B"})
    correction = {"kind": "change", "birth_date": date(1958, 6, 21), "keep": "premium"}
    case.book.events.append({"contract": "A", "date": date(2026, 7, 1)} | correction)
    taken = case.other("taken over", case.handed_over)
    assert_same_stocks(taken, case)
    assert list(taken.stock(case.later)["entry_age"]) == [62, 60]
    assert "another birth date" in str(taken.result.info.warnings)


def test_a_resumption_that_comes_too_late_is_void_but_refused_after_a_takeover(tmp_path):
    head, store = '[run]\ntiming = "monthly"\nuntil = 2026-12-31\n', str(tmp_path / "history.db")
    contract = '[[contracts]]\nid = "A"\ntariff = "PKV"\nstart = 2023-01-01\nentry_age = 30\n'
    event = '[[events]]\ncontract = "A"\nkind = "{}"\ndate = {}\n'
    dormancy = event.format("dormancy", "2025-01-01") + 'type = "large"\nyears = 1\n'
    late = event.format("resumption", "2026-11-01")
    result = simulator.run(write(tmp_path, head + HEALTH + contract + dormancy + late), db=store)
    assert "has ended by itself" in str(result.info.warnings)
    simulator.stock(store, "2026-03-01", out=tmp_path / "stock.csv")
    with pytest.raises(InputError, match="is not dormant"):
        simulator.run(write(tmp_path, head + 'portfolio = "stock.csv"\n' + HEALTH + late))


def test_a_mean_reserve_opens_as_it_closed_on_the_day_of_an_adjustment(tmp_path):
    head, store = '[run]\ntiming = "monthly"\nuntil = 2027-12-31\n', str(tmp_path / "history.db")
    book = HEALTH + "mean_reserve = true\n"
    book += '[[adjustments]]\ntariff = "PKV"\ndate = 2027-01-01\nclaims_factor = 1.2\n'
    contract = '[[contracts]]\nid = "A"\ntariff = "PKV"\nstart = 2023-01-01\nentry_age = 30\n'
    simulator.run(write(tmp_path, head + book + contract), db=store)
    year = simulator.ledger(store).set_index("date").loc["2026-01-01"]
    simulator.stock(store, "2026-12-31", out=tmp_path / "stock.csv")
    head += 'portfolio = "stock.csv"\nbusiness_year = true\n'
    opening = simulator.run(write(tmp_path, head + book)).projection["roll_start"][0]
    assert opening == pytest.approx((year["reserve_start"] + year["reserve_end"]) / 2)


def assert_same_stocks(taken, case):
    assert_same(taken.stock(case.later), case.stock(case.later), "stock")


def assert_same_letters(taken, case):
    has_a_year = case.later.year > case.day.year + 1 or case.later >= months_on(case.day, 24)
    without = _OF_THE_PAST + (() if has_a_year else _OF_THE_LAST_YEAR)
    found, wanted = (it.letters(case.later) for it in (taken, case))
    assert found.keys() == wanted.keys()
    for contract, letter in wanted.items():
        if found[contract]["valued_on"] != letter["valued_on"]:
            # Under anniversary timing a letter has the values of the takeover, if that is later.
            assert (case.calendar.timing, found[contract]["valued_on"]) == (
                "anniversary",
                str(case.day),
            )
            continue
        account = letter["figures"].get("account")
        own = without + ("account",) * bool(account and account["opening"]["date"] < str(case.day))
        row = case.row_of(contract)
        if case.line_of(contract) == "unit_linked" and "annuity" in letter["figures"]:
            own += ("exit_date",)  # by the fund's notice, though the annuity cannot be cancelled
            notes = taken.journal["note"][taken.journal["contract"] == contract]
            if "annuity_start" not in set(notes):  # its stock has given the annuity as a fact
                own += tuple(f"benefits.{it}.is_assumed" for it in letter["figures"]["benefits"])
        if (
            str(row.get("in_force_on") or "") > letter["anniversary"]
            and "surplus_accrued" not in row
        ):
            # The first takeover guarantees all of the account that it was given.
            parts = ("allotted_surplus", "guaranteed", "not_guaranteed")
            names = [f"benefits.{it}" for it in letter["figures"].get("benefits", ())]
            own += tuple(f"{name}.{part}" for name in [*names, "annuity.capital"] for part in parts)
        assert_same(
            *(of_letters({contract: it[contract]}, own) for it in (found, wanted)), "letter"
        )


def test_the_stock_of_a_closing_goes_on_as_the_unbroken_run(case):
    """It makes 1 January's changes once. With the key it opens as that year has closed."""
    case = case.within_the_stock
    day = date(max(case.day.year, case.calendar.start.year + 1), 1, 1)
    events = case.events_after_closing(day)
    book = case.going_on(day, events, year=day.year - 1).running(start=day)
    taken = case.other("after closing", book)
    todays = (it for it, due in case.timed_events if due == day)
    paying = [it["contract"] for it in todays if it["kind"] == "arrears_payment"]
    opening = taken.journal.drop_duplicates("contract").set_index("contract")["sum_insured_after"]

    def after(rows):
        is_past = rows["kind"].isin(BEFORE_THE_CLOSING) | rows["note"].isin(_AT_THE_YEARS_END)
        is_set_off = (rows["paid_in"] == 0) | ~rows["contract"].isin(paying)
        is_past |= (rows["kind"] == "arrears_payment") & is_set_off
        # A rider has followed its host's year end into the sum that the stock has, or to its end.
        moved = rows["sum_insured_after"] - rows["contract"].map(opening).astype(float).fillna(0.0)
        is_past |= (rows["note"] == "follows_host") & (moved.abs() < 1e-6)
        is_past &= rows["effective"] == pd.Timestamp(day)
        return rows[(rows["effective"] >= pd.Timestamp(day)) & ~is_past]

    assert_same(after(taken.journal), after(case.journal), "journal")
    if case.business_year:
        later = case.result.projection.query("year >= @day.year")
        assert_same(eventful_years(taken.result.projection), eventful_years(later), "projection")
        assert_the_key_changes_no_present_value_ledger_or_journal(case)


@pytest.mark.parametrize(("arrears", "paid"), [(75.5, 1124.5), (1500, 0)])
def test_a_takeover_pays_only_what_arrears_have_left_of_its_days_annuity(tmp_path, arrears, paid):
    row = {"start": date(2020, 1, 1), "term": 7, "sum_insured": 1200, "arrears": arrears}
    case = example(tmp_path, row | {"in_force_on": date(2026, 1, 1)}, product="annuity")
    for when in ({"year": 2026}, {"as_of": case.today}, {"as_of": case.day}):
        book = case.going_on(case.day, [], **when).running(start=case.day)
        for scenario in (case.scenario, book.write(tmp_path / "taken over")):
            years = simulator.run(scenario).projection.set_index("year")
            assert years["survival_benefits"][2027] == pytest.approx(paid), when


def test_arrears_that_an_annuity_has_met_count_as_premiums_received(tmp_path):
    row = {"start": date(2020, 1, 1), "term": 7, "sum_insured": 1200, "arrears": 75.5}
    row |= {"in_force_on": date(2026, 12, 1), "premiums_received": 5000}
    case = example(tmp_path, row, product="annuity")
    assert case.stock(date(2027, 1, 1))["premiums_received"].tolist() == [5075.5]


def test_a_claims_first_annuity_meets_arrears_also_after_a_takeover(tmp_path):
    row = {"start": date(2020, 1, 1), "term": 6, "sum_insured": 1200, "arrears": 75.5}
    row |= {"in_force_on": date(2026, 2, 1), "status": "in_payment"}
    death = [(date(2026, 12, 10), "death")]
    case = example(tmp_path, row, death, product="annuity", guarantee_years=5)
    book = case.going_on(case.day, [], year=2026).running(start=case.day)
    for scenario in (case.scenario, book.write(tmp_path / "taken over")):
        years = simulator.run(scenario).projection.set_index("year")
        assert years["death_benefits"][2027] == pytest.approx(1124.5)


def assert_the_key_changes_no_present_value_ledger_or_journal(case):
    mode = case.turn("expected", "stochastic")
    books = (
        case.book.running(until=case.later),
        case.book.running(until=case.later).without("business_year"),
    )
    found = []
    for name, book in zip(("keyed", "plain"), books, strict=True):
        book.document["assumptions"] = {"discount": 0.02} | book.document.get("assumptions", {})
        own = case.other(name, book)
        own.store = str(own.folder / "history.db")
        result = own.run(mode, db=own.store)
        found.append(
            [result.tables["present_values"], result.contract_values, own.ledger, own.journal]
        )
    for keyed, plain in zip(*found, strict=True):
        assert_same(keyed, plain, mode)


_BALANCES = """
    reserve zillmer_receivable unearned_premium participation_reserve old_age_fund
    additional_reserve interest_reserve accrued_deaths claim_reserve fund_value
""".split()  # noqa: SIM905


def from_history(case, mode, business_year=None, **sections):
    document = {key: it for key, it in case.facts.document.items() if key in ("assumptions", "rfb")}
    book = case.facts.but(document=document | sections | {"run": {}}, contracts=[], events=[])
    book = book.running(history=case.store, start=case.day, until=case.calendar.until)
    book = book.running(seed=case.seed, business_year=business_year)
    return simulator.run(book.write(case.folder / "from history"), mode=mode)


def test_a_projection_opens_where_the_run_closed_and_counts_nothing_twice(case):
    case.turn(assert_two_runs_make_the_whole, assert_history_and_stock_open_alike)(case)


def test_a_takeover_on_the_day_of_the_seam_joins_the_opening_balances(tmp_path):
    case = example(tmp_path, {"in_force_on": date(2027, 1, 1)})
    before = simulator.run(case.facts.running(until=case.today).write(tmp_path / "closed"))
    assert before.projection["in_force_end"].sum() == 0
    after = from_history(case, "scripted").projection
    assert (after["in_force_start"][0], after["new"].sum()) == (1, 0)


def without_takeovers_of_the_day(case, least_entries=1):
    """Those with so many entries on that day."""
    entries = case.journal[case.journal["effective"] == pd.Timestamp(case.day)]
    counts = entries.groupby("contract").size()[entries.query("kind == 'takeover'")["contract"]]
    if not len(joining := counts.index[counts >= least_entries]):
        return case
    others = [it for it in case.book.contracts if it["id"] not in joining]
    return case.other("without that day's takeovers", case.book.only(others))


def assert_two_runs_make_the_whole(case):
    case = without_takeovers_of_the_day(case)  # tested above
    before = simulator.run(case.facts.running(until=case.day - DAY).write(case.folder / "closed"))
    left = before.tables["rfb"]["closing_balance"].iloc[-1]
    after = from_history(case, "scripted", rfb={"opening_balance": max(left, 0)})
    first, second, whole = (
        it.projection.set_index(["tariff", "year"]) for it in (before, after, case.result)
    )
    ends = [name for name in whole if name.endswith("_end")]
    unopened = [] if case.business_year else ["disabled_end"]
    ends = [name for name in ends if name not in unopened]
    starts = [name.removesuffix("_end") + "_start" for name in ends]
    balances = whole.columns.intersection([*_BALANCES, *unopened]).tolist()
    if case.business_year:
        ends += balances[1:]
        starts += [f"opening_{name}" for name in balances[1:]]
    closed = first.xs((case.day - DAY).year, level="year")[ends].set_axis(starts, axis=1)
    opened = second.xs(case.day.year, level="year")[starts]
    assert_alike(opened, closed, "opening balances")
    flows = whole.columns.difference([*ends, *starts, *balances])
    assert_alike(first[flows].add(second[flows], fill_value=0), whole[flows], "flows")
    later = whole.query("year >= @case.day.year")
    levels = whole.columns.intersection([*ends, *balances])
    assert_alike(second[levels], later[levels], "later balances")
    used = [it.tables["rfb"]["use"].sum() for it in (before, after, case.result)]
    assert used[0] + used[1] == pytest.approx(used[2], abs=0.05)  # each year is rounded to cents


def assert_history_and_stock_open_alike(case):
    # No run before has counted what such a takeover meets on that day, so a projection does.
    case = without_takeovers_of_the_day(case, least_entries=2).within_the_stock
    todays = [it for it, day in case.timed_events if day == case.day]
    paying = [it["contract"] for it in todays if it["kind"] in ("top_up", "withdrawal")]
    if "unit_linked" in map(case.line_of, paying):  # a shock comes before these, and a stock after
        case = case.other("without a shock", case.book.without("fund_shock"))
    mode = case.dice("seam").one("scripted", "expected", "stochastic")
    key = case.business_year or None
    if key:  # a day's stock stands after its changes, as a history without the key closes
        case = case.other("without the key", case.book.without("business_year"))
    book, issues = case.handed_over, case.journal.query("kind == 'issue'")["contract"]
    if any(case.begins[it] == case.day and case.line_of(it) == "health" for it in issues):
        # A stock of that day has it as it stands, and only the one before leaves it to be issued.
        book = case.going_on(case.day, case.events_to_come, as_of=case.day - DAY)
    stock = case.other("from stock", book.running(start=case.day, business_year=key))
    found, wanted = from_history(case, mode, key), simulator.run(stock.scenario, mode=mode)
    ours, theirs = (eventful_years(it.projection) for it in (found, wanted))
    if case.day.month > 1:
        ours, theirs = (_without_broken_health_year(case, it) for it in (ours, theirs))
    assert_same(ours, theirs, mode)
    assert_same(*(it.tables["rfb"][["year", "use"]] for it in (found, wanted)), "RfB")


def _without_broken_health_year(case, years):
    is_health = years["tariff"].isin(case.book.tariffs_of("health"))
    # Under anniversary timing a run counts a year's flows at once, but a takeover its months left.
    is_broken = is_health & (years["year"] == case.day.year)
    flows = [it for it in years.columns[2:] if it not in _BALANCES and not it.endswith("_end")]
    hidden = is_broken & (case.calendar.timing == "anniversary")
    return years.assign(**{name: years[name].mask(hidden) for name in flows})


def assert_alike(found, wanted, title):
    """A row that is missing is one of zeros."""
    __tracebackhide__ = True
    assert_same(*(it.fillna(0.0).reset_index() for it in found.align(wanted)), title)
