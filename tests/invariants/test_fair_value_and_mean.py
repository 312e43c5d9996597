"""Fair value: on its own bases a contract is worth its reserve. Mean: paths average out."""

from datetime import date

import pandas as pd

from support.case import example
from support.figures import of_contracts
from support.generator import possible
from support.generator.dice import DAY, months_on
from zillmer import simulator
from zillmer.contracts import InputError

SOURCES = ["risk_surplus", "interest_surplus", "cost_surplus", "lapse_surplus"]
# Money beside the reserve, and prices that leave something to the collective.
_BESIDE_THE_RESERVE = """
    participation surplus_account bonus_sum arrears statutory_surcharge old_age_fund surcharge_fund
    options health_surcharge rounding dynamic assumptions variants
""".split()  # noqa: SIM905
_EVENTS_BESIDE_THE_RESERVE = ("missed_premium", "arrears_payment", "dynamic", "option")
_EVENTS_BESIDE_THE_RESERVE += ("no_claims_refund",)


_MOST_MONTHLY_Q = 0.1 / 12  # no unit-linked contract is drawn beyond 75
_MOST_CLAIMS_ENDING = 0.3  # in a year, by recovery and death, in the generator's tables
_RISKS = ("death", "disability", "recovery")


def on_own_bases(case, interest):
    """What has happened before `day` stays, and after it only what the tariff expects."""
    book = case.book.without(*_BESIDE_THE_RESERVE, "life_rfb").running(start=case.day, until=None)
    past = [it for it, day in case.timed_events if day < case.day]
    book.events = [it for it in past if it["kind"] not in _EVENTS_BESIDE_THE_RESERVE]
    for key in ("adjustments", "person_limits"):
        listed = book.document.get(key, ())
        book.document[key] = [it for it in listed if it["date"] < months_on(case.day, -12)]
    for keys in (*book.tariffs.values(), *book.document["adjustments"]):
        keys |= {"interest": interest} if "interest" in keys else {}
    book.document["assumptions"] = {"discount": interest}
    book.document["funds"] = {name: {"growth": interest} for name in book.document.get("funds", ())}
    # Each line and each month of anniversaries is carried to its end by itself, which takes time.
    begun = [it for it in book.contracts if case.begins.get(it["id"], case.day) < case.day]
    line = case.turn("disability", "life", "health", "unit_linked", "life", "life", "health")
    return book.only([it for it in begun if case.line_of(it["id"]) == line] or begun)


def test_on_its_own_bases_a_contract_is_worth_its_reserve(case):
    # Without interest it does not matter when in the year an amount is paid.
    assert_fair_value(case, case.turn(0.0, 0.02))


def test_term_cover_in_mid_year_is_worth_its_reserve(tmp_path):
    assert_fair_value(example(tmp_path, product="term"), 0.0)


def test_an_annuity_that_is_due_tomorrow_is_reserved(tmp_path):
    annuity = {"start": date(2025, 1, 1), "term": 0, "sum_insured": 12_000}
    assert_fair_value(example(tmp_path, annuity, product="annuity"), 0.0)


def assert_fair_value(case, interest):
    own = case.other("own bases", on_own_bases(case, interest))
    own.store = str(own.folder / "history.db")
    try:
        result = own.run("expected", db=own.store)
    except InputError:  # on other bases a withdrawal, say, may exceed the surrender value
        scenario = possible(own.book, own.folder / "drawn").write(own.folder)
        result = simulator.run(scenario, mode="expected", db=own.store)
    # From 80 an old-age fund, which a premium floor may have filled, leaves a surplus.
    has_fund = own.ledger.query("age >= 80 and old_age_fund > 0")["tariff"]
    years = result.projection.set_index(["tariff", "year"])[SOURCES].stack()
    is_left = years.index.get_level_values("tariff").isin(has_fund) & (years > 0)
    # So does one that is still there when the cover expires.
    expired = own.journal.query("kind == 'expiry'")["contract"]
    last = of_contracts(own.ledger, expired).groupby("contract").tail(1).query("old_age_fund > 0")
    is_left |= years.index.isin(
        [(it.tariff, it.date.year, "lapse_surplus") for it in last.itertuples()]
    )
    # A fund's dying have paid their last month's risk charge, which the charge does not allow for.
    funds = result.projection[result.projection["tariff"].isin(own.book.tariffs_of("unit_linked"))]
    second_order = funds.set_index(["tariff", "year"])["roll_risk"].abs() * _MOST_MONTHLY_Q + 1e-6
    second_order = second_order.reindex(years.index.droplevel(-1)).to_numpy()
    is_left |= (years.index.get_level_values(-1) == "risk_surplus") & (years.abs() <= second_order)
    # A fund that runs empty cannot pay all of its last month's risk charge.
    emptied = own.journal.query("note == 'fund_empty'").set_index("contract")
    unpaid = _MOST_MONTHLY_Q * own.ledger.groupby("contract")["death_benefit"].last()[emptied.index]
    for contract, it in emptied.iterrows():
        place = it["tariff"], (it["effective"] - DAY).year, "risk_surplus"
        least = -unpaid[contract] * own.row_of(contract).get("count", 1)
        is_left |= years.index.isin([place]) & (years < 0) & (years >= least)
    assert years[~is_left & (years.abs() > 1e-6)].to_dict() == {}
    # A cap, such as that on a premium which resumes, moves money to or from the other insured.
    coming = own.journal[own.journal["effective"] > pd.Timestamp(case.day)]
    borne = coming.query("kind not in @_RISKS").groupby("contract")["collective"].sum().abs()
    # A stock stands after its day's age steps, whose costs the projection still counts.
    steps = own.journal.query("kind == 'repricing'")
    charged = (
        steps[steps["effective"] == pd.Timestamp(case.day)].groupby("contract")["charges"].sum()
    )
    to_be_charged = coming.groupby("contract")["charges"].sum()
    # What a premium floor moves from the reserve to that fund may end as such a surplus.
    to_the_fund = coming.query("surplus < 0").groupby("contract")["surplus"].sum()
    values, wrong = result.contract_values.set_index("contract").drop(columns="tariff"), {}
    for row in own.stock(case.day - DAY).to_dict("records"):
        value = values.loc[row["contract"]] / row["count"]
        years = own.ledger[own.ledger["contract"] == row["contract"]]
        year = years[years["date"] <= pd.Timestamp(case.day)].iloc[-1]
        held = _held(own, row, year) + charged.get(row["contract"], 0.0)
        allowed = 0.06 * len(years)  # twelve instalments a year are rounded to cents
        allowed += _error_of_interpolation(own, row, year, interest)
        allowed += interest / 2 * _paid_within_the_year(own, row, value, to_be_charged)
        if own.book.tariff(row["tariff"]).get("annuity", {}).get("frequency", 1) > 1:
            allowed += interest**2 / 8 * value["benefits"]  # the tariff discounts them linearly
        if own.line_of(row["contract"]) == "disability":
            allowed += _error_of_spans(own, row, year, value, interest)
        if own.line_of(row["contract"]) == "unit_linked":
            allowed += _MOST_MONTHLY_Q * years["risk_premium"].abs().sum()
        allowed += borne.get(row["contract"], 0.0)
        fund = years["old_age_fund"].fillna(0.0).max()  # it lowers later premiums
        least = held + to_the_fund.get(row["contract"], 0.0)
        most = held + fund + unpaid.get(row["contract"], 0.0)
        if not least - allowed <= -value["net_cash_flow"] <= most + allowed:
            wrong[row["contract"]] = f"{-value['net_cash_flow']} for {held} ± {allowed}"
    assert wrong == {}


def _months_passed(case, row):
    is_life = case.book.tariff(row["tariff"])["line"] == "life"
    return (case.day.month - (row["start"].month if is_life else 1)) % 12


def _held(case, row, year):
    """The reserve, with what has been counted for the rest of the year."""
    keys, passed = case.book.tariff(row["tariff"]), _months_passed(case, row)
    held, is_monthly = row["reserve"] + row["unearned_premium"], case.calendar.timing == "monthly"
    if keys["line"] == "health" and passed and not is_monthly:
        return held - year["claims"] * (12 - passed) / year["months"]
    if keys.get("product") != "annuity" or year["year"] <= row["term"]:
        return held
    if is_monthly:  # with the next day's instalment
        return row["balance_sheet_reserve"] + row["unearned_premium"]
    form = {"frequency": 1, "due": "advance"} | keys.get("annuity", {})
    rises, period = year["year"] - row["term"] - 1, 12 // form["frequency"]
    amount = (1 + form.get("increase", 0)) ** rises + form.get("increase_linear", 0) * rises
    instalment = row["sum_insured"] * amount / form["frequency"]
    return held + instalment * (passed // period)  # the year's instalments count at its end


def _error_of_interpolation(case, row, year, interest):
    """A year's costs count on its first day, and its interest is spread evenly."""
    if not _months_passed(case, row):
        return 0.0
    error = abs(year["premium_due"] - year["premium"]) + abs(year["cost_premium"])
    error += interest / 2 * (abs(year["reserve_end"] - year["reserve_start"]) + year["premium"])
    return error * 12 / year["months"]


def _error_of_spans(case, row, year, value, interest):
    """The tariff discounts a claim's instalments linearly, and those that the share e loses from
    the year's end. In the projection they lie in its second half, which is worth i·e/8 more.

    A broken year's claims begin later than the interpolated reserve has them, by up to half a year.
    """
    paid = 1 - _MOST_CLAIMS_ENDING / 2
    discounting = interest * (interest + _MOST_CLAIMS_ENDING / paid) / 8
    later = abs(year["risk_premium"]) * 12 / year["months"] * bool(_months_passed(case, row))
    return discounting * value["benefits"] + later * (row["status"] != "disabled")


def _paid_within_the_year(case, row, value, charges):
    """What the projection discounts from another day than the tariff, by at most half a year."""
    keys, is_monthly = case.book.tariff(row["tariff"]), case.calendar.timing == "monthly"
    if keys["line"] == "health":
        # Month by month it pays out its reserve, and pays off the costs of its later age steps.
        return is_monthly * (abs(row["reserve"]) + charges.get(row["contract"], 0.0))
    by_instalments = is_monthly and row["frequency"] > 1
    return by_instalments * value["premiums"] + keys.get("mid_year_deaths", 0) * value["benefits"]


PATHS = 2000
_COUNTS = ["new", "deaths", "lapses", "surrenders", "maturities", "in_force_end", "paid_ups"]
_BY_THE_YEAR = ["premiums", "costs", "claims", "unearned_premium"]


def linear(case):
    """A few contracts, without the rules that expected mode applies to a mean or to a part."""
    book = case.book.without("person", "person_limits", "minimum_sum", "variants", "volatility")
    # Frequent exits, of contracts that weigh alike, let the paths tell a small error.
    book = book.without("count", "lapse_factor", "mortality_factor")
    rates = dict.fromkeys(("lapse", "paid_up", "surrender"), 0.04) | book.document["assumptions"]
    book.document["assumptions"] = rates | {"lapse_factor": 2, "mortality_factor": 4}
    exits = ("death", "surrender", "cancellation", "transfer")
    book.events = [
        it
        for it, day in case.timed_events
        if day <= case.calendar.start
        or (it["kind"] in exits and not {"share", "remaining_share"} & set(it))
    ]
    dice = case.dice("mean")
    # Expected mode lets a host ignore its rider's claims.
    alone = [it for it in book.contracts_of("disability") if "rider_of" not in it]
    return book.only(
        dice.sample(book.contracts_of("life"), 4)
        + dice.sample(book.contracts_of("health"), 2)
        + alone
        + book.contracts_of("unit_linked")
    )


def test_the_expected_projection_is_the_mean_of_the_paths(case):
    few = case.other("mean", linear(case))
    try:
        few.run("expected")
    except InputError:  # an event needs one that is left out, as a cancellation its recovery
        few = case.other("mean", possible(few.book, few.folder / "drawn"))
    expected = few.run("expected").projection.drop(columns="tariff").groupby("year").sum().stack()
    paths = few.run("stochastic", paths=PATHS)
    drawn = paths.tables["quantiles"].set_index(["year", "measure"])
    # The quantiles hold each path's ageing reserves at 0 or more, and a projection only their mean.
    for year, reserve in paths.projection.groupby("year")["reserve"].sum().items():
        assert drawn.at[(year, "reserve"), "mean"] >= reserve - 1e-6
        drawn.at[(year, "reserve"), "mean"] = reserve
    drawn["expected"] = expected.reindex(drawn.index, fill_value=0.0)
    # An event that no path has drawn shows no error, but 12 of them are all but never missed.
    largest = of_contracts(case.ledger, [it["id"] for it in few.book.contracts])
    largest = largest.select_dtypes("float").abs().max()
    steps = dict.fromkeys(_COUNTS, 1)
    steps |= dict.fromkeys(_BY_THE_YEAR, largest[["premium_due", "claims"]].max())
    amount = largest[["death_benefit", "reserve_end", "survival_benefit"]].max()
    step = [steps.get(it, amount) for it in drawn.index.get_level_values("measure")]
    drawn["allowed"] = 5 * drawn["standard_error"] + pd.Series(step, drawn.index) * 12 / PATHS
    wrong = drawn[(drawn["mean"] - drawn["expected"]).abs() > drawn["allowed"]]
    assert wrong.empty, wrong[["mean", "expected", "allowed"]].to_string()
