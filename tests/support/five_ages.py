"""Scenarios on the lecture scripts' tariff of five ages, with a base claim of 10 or 13."""

from support.scenario_files import write

PRINTED = 0.00005
BASES = "age,l,k\n1,100,1\n2,91,1\n3,81,1.5\n4,73,2.5\n5,50,5\n"


def tariff(name="PKV", keys="", base_claim=10):
    return f"""
[tariffs.{name}]
line = "health"
interest = 0.025
bases = {{ file = "five.csv", base_claim = {base_claim} }}
proportional_loading = 0.106
unit_cost = {{ 0 = 5.46, 4 = 4.30 }}
zillmer_months = {{ 0 = 2, 4 = 1, 5 = 0 }}
{keys}
"""


def contract(name, entry_age=1, start="2026-01-01", keys="", tariff="PKV"):
    head = f'[[contracts]]\nid = "{name}"\ntariff = "{tariff}"\n'
    return f"{head}start = {start}\nentry_age = {entry_age}\n{keys}\n"


def event(name, day, kind, keys=""):
    return f'[[events]]\ncontract = "{name}"\ndate = {day}\nkind = "{kind}"\n{keys}\n'


def adjustment(keys, day="2027-01-01", tariff="PKV"):
    return f'[[adjustments]]\ntariff = "{tariff}"\ndate = {day}\n{keys}\n'


def scenario(folder, *parts, **files):
    folder.mkdir(exist_ok=True)
    return write(folder, "".join(parts), five_csv=BASES, **files)
