"""Three invented contracts of 2016 on DAV 1994 T men at 1 %, valued on 1 January 2026.

The figures that the tests expect of them come from a calculation outside this project.
"""

from support.scenario_files import write
from zillmer.simulator import run

_PRODUCTS = {
    "TERM": ('product = "term"', 40, 20, 200_000),
    "KLV": ('product = "endowment"', 40, 20, 100_000),
    "RENTE": ('product = "annuity"\nannuity = { years = 20, due = "arrears" }', 65, 0, 6_000),
}
ASSUMED = '[assumptions]\nmortality_factor = 0.7\nsurrender = "4 %"\ndiscount = "3 %"\n'
COSTS = 'cost_per_policy = 50\ncost_inflation = "2 %"\n'


def book(*tariffs, start="2026-01-01", run="", tariff="", contract="", began="2016-01-01"):
    text = f"[run]\nfrom = {start}\n{run}\n"
    for name in tariffs or _PRODUCTS:
        product, age, term, amount = _PRODUCTS[name]
        text += f"""
[tariffs.{name}]
line = "life"
{product}
mortality = "DAV1994T"
interest = "1 %"
{tariff}
[[contracts]]
id = "{name.lower()}"
tariff = "{name}"
start = {began}
entry_age = {age}
sex = "m"
term = {term}
sum_insured = {amount}
{contract}
"""
    return text


def best_estimate(folder, text, **options):
    return -run(write(folder, text), **options).tables["present_values"]["net_cash_flow"].sum()
