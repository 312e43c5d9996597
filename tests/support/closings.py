"""What every closed year must meet. The ties are written out here, apart from the source's."""

import pytest

from zillmer.simulator import close, run, stock

K = """
[tariffs.K]
line = "life"
product = "endowment"
mortality = { table = "DAV1994T", share_of_men = 1 }
interest = 0.01
alpha = 0.025
beta = 0.03
gamma = 0.001

[[contracts]]
id = "K"
tariff = "K"
start = 2015-07-01
entry_age = 40
term = 25
sum_insured = 100000
"""

_HELD = "reserve additional_reserve interest_reserve unearned_premium old_age_fund".split()  # noqa: SIM905
_EXITS = "deaths", "lapses", "surrenders", "maturities"


def closed(store, year):
    """The rows of a closing on the next 31 January."""
    return close(store, year, booked=f"{year + 1}-01-31").rows


def figures(rows, *names):
    return [round(float(rows[name].sum()), 2) for name in names]


def projected(store, folder, start, more=""):
    file = folder / "outlook.toml"
    file.write_text(f"[run]\nhistory = '{store}'\nfrom = {start}\nuntil = 2026-12-31\n{more}\n")
    return run(file)


def assert_goes_on(signed, following):
    """The following year opens as the signed one closed, and its accounts lead to its own end."""
    now = following.set_index("tariff")
    was = signed.set_index("tariff").reindex(now.index, fill_value=0.0)
    assert set(signed["tariff"]) <= set(now.index)

    def ties(found, wanted):
        assert found.to_dict() == pytest.approx(wanted.to_dict(), abs=0.005)

    for end in (name for name in now if name.endswith("_end")):
        assert list(now[end.removesuffix("end") + "start"]) == list(was[end]), end
    steps = now.filter(regex="^roll_(?!start|end)").sum(axis=1)
    ties(was["reserve"] + steps, now["reserve"])
    for account in ("paying_count", "paying_sum", "paid_up_count", "paid_up_sum", "paying_premium"):
        gains = sum(now[f"{account}_{it}"] for it in ("start", "new", "conversions", "changes"))
        ties(gains - sum(now[f"{account}_{it}"] for it in _EXITS), now[f"{account}_end"])
    income = now.eval("premiums + change_payments + limitation_cost + investment_income")
    income += now["pool_subsidy"]
    spent = now.eval("death_benefits + survival_benefits + surrender_benefits + claims + costs")
    spent += now["disability_benefits"]
    growth = (now - was)[_HELD].sum(axis=1) - (now - was)["zillmer_receivable"]
    result = income - spent - growth + now["taken_over"] + now["from_participation"]
    ties(now.filter(regex="_surplus$").sum(axis=1), result)


def assert_stock_ties(store, year, rows):
    listed = stock(store, year=year)
    parts = {name: [name] for name in (*_HELD, "zillmer_receivable")}
    parts["reserve"] = ["balance_sheet_reserve"]
    parts["participation_reserve"] = ["surplus_account", "bonus_value"]
    for name, columns in parts.items():
        shares = listed.reindex(columns=columns).sum(axis=1) * listed["count"]
        sums = shares.groupby(listed["tariff"]).sum().reindex(rows["tariff"], fill_value=0.0)
        assert list(sums) == pytest.approx(list(rows[name]), abs=0.005), name
