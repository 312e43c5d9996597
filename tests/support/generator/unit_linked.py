"""Funds, and unit-linked tariffs, contracts and events. Only monthly timing has them."""

import math
from datetime import date

from support.generator import disability, life, people, tables
from support.generator.dice import DAY, Dice, months_between, months_on

NAME, CONVERTING, PAYOUT = "FLV", "FRV", "FRV-RENTE"
CHOICES = ("WORLD", "PLAIN", "WORLD=70 BONDS=30", "BONDS=20 PLAIN=50 WORLD=30")
KINDS = {
    **{"switch": 4, "top_up": 3, "withdrawal": 3, "change": 3, "paid_up": 2, "dynamic": 1},
    **{"lapse": 0.7, "surrender": 0.7, "death": 1},
}


def _prices(dice, last, volatility):
    """Listed at the end of most months."""
    rows, price, day = [], 40.0, date(2005, 1, 1)
    while day <= last:
        price *= math.exp(dice.gauss(0.003, volatility))
        rows += [[day - dice.one(0, 1, 3) * DAY, round(price, 3)]] * (dice.chance(0.9) or not rows)
        day = months_on(day, 1)
    return tables._csv("date,price", rows)


def tariff(dice):
    costs = {"alpha": (0, 0.04), "beta": (0, 0.05), "gamma": (0, 0.01), "unit_cost": (6, 36)}
    deduction = dice.several(
        of_reserve=dice.steps((1, 4), 0, 0.05),
        of_sum_at_risk=0.002,
        **{"fixed": 40, "min": 60, "max": 900, "free_from_age": 60, "free_last_years": 3},
    )
    return {
        **{"line": "life", "product": "unit_linked", "mortality": tables.mortality(dice)},
        **dice.some(0.8, **{key: dice.between(*it, 3) for key, it in costs.items()}),
        **dice.some(0.5, death_share=1.1, premium_refund=True, deduction=deduction),
        **dice.some(0.4, dynamic={"rate": 0.05} | dice.some(until_age=58)),
        **dice.some(0.3, age_rule=dice.one(*people.AGE_RULES)),
    }


def contract(dice, calendar, label, name):
    taken_over = dice.chance(0.4)
    year = calendar.start.year + (dice.randint(-9, -2) if taken_over else dice.randint(-3, 1))
    start = date(year, dice.choice(calendar.months), dice.one(1, 1, 1, 15))
    begins = max(calendar.takeover(dice), months_on(start, 2)) if taken_over else start
    elapsed = months_between(start, begins) // 12
    soon = max(elapsed + 1, calendar.start.year - year + dice.randint(0, 3))
    term = soon if name == CONVERTING and dice.chance(0.8) else elapsed + dice.randint(2, 14)
    years_paying = dice.one(term, term, term, dice.randint(1, term), 1)
    row = {"id": label, "tariff": name, "start": start, "sex": dice.one("m", "f")}
    row |= {"entry_age": dice.randint(55, 75) - term, "term": term, "premium_term": years_paying}
    row |= {"premium": dice.between(900, 9000, 2), "funds": dice.choice(CHOICES)}
    row |= dice.some(0.8, frequency=dice.one(1, 2, 4, 12, 12))
    row |= dice.some(0.2, count=3, dynamic=0.03, sum_insured=dice.one(20_000, 300_000))
    row |= dice.some(0.7 * (name == CONVERTING), annuity_factor=dice.one(20, 120))
    if taken_over:
        paying = elapsed < years_paying > 1
        status = dice.one("paying", "paying", "paid_up") if paying else "premium_free"
        held = {"fund_units": dice.one("WORLD=190.5", "BONDS=30 PLAIN=80.25")}
        row |= {"in_force_on": begins, "status": status} | dice.one(held, held, {"reserve": 9000})
        row |= {"premium": 0} if status == "paid_up" else {}
        row |= dice.some(0.7, premiums_paid=11_000, premiums_received=10_500)
    return row | people.addressee(dice, label)


def events(dice, calendar, row, book):
    kinds = KINDS | {"capital_option": 3 * (row["tariff"] == CONVERTING)}
    told = people.story(dice, calendar, row, kinds, {})
    if calendar.start.year - row["start"].year <= 1 and dice.chance(0.12):
        day = row["start"] + dice.randint(1, 364) * DAY
        told.append({"contract": row["id"], "date": day, "kind": "rescission"})
    return [event | details(dice, event["kind"], row, book) for event in told]


def details(dice, kind, row, book):
    return {
        "change": dice.several(
            premium=dice.between(600, 12_000, 2), frequency=dice.one(1, 4, 12), dynamic=0.04
        ),
        "top_up": {"amount": dice.between(100, 5000, 2)},
        "withdrawal": {"amount": dice.between(50, 2000, 2)},
        "switch": {"funds": dice.choice(CHOICES)},
        "capital_option": dice.some(0.6, share=0.3),
        "dynamic": {"amount": dice.one(0, 0.5)},
    }.get(kind, {})


def add_to(seed, book, crowd):
    """With dice of its own, so that the rest of a seed's book does not depend on it."""
    dice, calendar = Dice(f"{seed} unit-linked"), book.calendar
    if calendar.timing != "monthly":
        return
    last = months_on(calendar.start, dice.randint(-3, 30))
    book.files |= {"world.csv": _prices(dice, last, 0.04), "bonds.csv": _prices(dice, last, 0.01)}
    book.document["funds"] = {
        "WORLD": {"prices": "world.csv", "growth": 0.05, "volatility": 0.15},
        "BONDS": {"prices": {"file": "bonds.csv"}},
        "PLAIN": {"growth": dice.steps(calendar.years, -0.03, 0.06)} | dice.some(volatility=0.05),
    }
    payout = life.tariff(dice, calendar, "annuity")
    book.tariffs[PAYOUT] = payout | dice.some(0.7, minimum_sum=50)
    book.tariffs[NAME], book.tariffs[CONVERTING] = tariff(dice), tariff(dice)
    book.tariffs[CONVERTING]["payout_tariff"] = PAYOUT
    book.document["assumptions"] |= dice.some(0.4, fund_shock=-0.3)
    names = (NAME, NAME, CONVERTING, CONVERTING) * crowd
    rows = [contract(dice, calendar, f"F{number}", name) for number, name in enumerate(names)]
    book.events += [event for row in rows for event in events(dice, calendar, row, book)]
    book.contracts += rows
    for host in rows[: 2 * crowd - 1]:
        if host.get("status", "paying") == "paying" and host["premium_term"] > 2:
            book.contracts.append(rider := disability.rider(dice, f"R{host['id']}", host))
            book.events += disability.events(dice, calendar, rider, book)
    disability.add_arrears(Dice(f"{seed} unit-linked arrears"), book, rows)
