"""An invented book without interest, deaths, costs or loadings, so that its sums are plain."""

from support.scenario_files import write

# 24,000 in 20 years cost 100 a month. LOADED bills 5 % more for monthly payment, and 12 a year.
_SCENARIO = """
[run]
timing = "monthly"

[tariffs.K]
line = "life"
product = "endowment"
mortality = { file = "immortal.csv" }
interest = 0
frequency_loading = { 12 = 0 }

[tariffs.LOADED]
like = "K"
frequency_loading = { 12 = 0.05 }
unit_cost = 12
"""
_CONTRACT = """
[[contracts]]
id = "{}"
name = "Jürgen Groß"
tariff = "{}"
start = 2017-03-01
entry_age = 40
term = 20
sum_insured = 24000
frequency = 12
"""
_LATER = '[[events]]\ncontract = "LATER"\ndate = 2029-03-01\nkind = "withdrawal"\namount = 10000\n'
IMMORTAL = "age,q\n" + "".join(f"{age},0\n" for age in range(100)) + "100,1\n"


def plain_book(folder):
    """A, B in LOADED, and LATER, which withdraws 10,000 on 1 March 2029."""
    contracts = (_CONTRACT.format(*it) for it in (("A", "K"), ("B", "LOADED"), ("LATER", "K")))
    return write(folder, "".join([_SCENARIO, *contracts, _LATER]), immortal_csv=IMMORTAL)
