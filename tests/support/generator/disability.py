"""Disability tariffs, contracts, riders and events. Only books with monthly timing have them."""

import math
from datetime import date

from support.generator import life, people, tables
from support.generator.dice import DAY, Dice, months_between, months_on

NAME, CLASS = "BU", "BU2"
KINDS = {
    **{"disability": 7, "change": 4, "paid_up": 2, "tariff_change": 1.5, "recovery": 1},
    **{"lapse": 0.7, "surrender": 0.7, "death": 1, "dynamic": 1},
}
SEQUELS = {"disability": "recovery", "paid_up": "reinstatement", "recovery": "disability"}


def table(level, claim_years):
    years = range(1, claim_years + 1)
    rows = [
        [
            age,
            round(level * min(0.004 + 4e-4 * math.exp(0.07 * age), 0.1), 6),
            *(round(0.3 / year * math.exp(-age / 60), 5) for year in years),
            *(round(0.04 + age / 1000 + 0.03 / year, 5) for year in years),
        ]
        for age in range(10, 95)
    ]
    names = [f"{name}_{year}" for name in ("recovery", "death") for year in years]
    return tables._csv(",".join(["age", "incidence", *names]), rows)


def tariff(dice, calendar):
    by_sex = {"male": "disabled_men.csv", "female": {"file": "disabled_women.csv"}}
    rates = dice.one({"file": "disabled_men.csv"}, by_sex, by_sex | {"share_of_men": 0.6})
    mid_year = {"onset": "mid_year", "annuity": {"frequency": 12}}
    costs = {"alpha": (0, 0.04), "beta": (0, 0.05), "gamma": (0, 0.02), "unit_cost": (6, 36)}
    return {
        **{"line": "life", "product": "disability", "mortality": tables.mortality(dice)},
        **{"interest": dice.one(0.0275, 0.01, 0.0, -0.005), "disability": rates},
        **dice.one({}, {}, mid_year, {"onset": "year_end", "annuity": {"frequency": 1}}),
        **dice.some(0.8, **{key: dice.between(*it, 3) for key, it in costs.items()}),
        **dice.some(0.3, alpha_gamma=0.002, gamma_premium_free=0.015, gamma_paid_up=0.005),
        **dice.some(0.2, frequency_loading={2: 0.01}, age_rule=dice.one(*people.AGE_RULES)),
        **dice.some(0.2, occupation_factor=0.8),
        **life._guarantees(dice),
        **dice.some(0.7, changes=dice.one("monthly", "monthly", "anniversary")),
        **dice.some(0.4, dynamic=life._dynamic(dice)),
        **dice.some(0.6, participation={"premium_share": dice.steps(calendar.years, 0.1, 0.5)}),
    }


def contract(dice, calendar, label):
    taken_over = dice.chance(0.5)
    year = calendar.start.year + (dice.randint(-12, -2) if taken_over else dice.randint(-3, 1))
    start = date(year, dice.choice(calendar.months), dice.one(1, 1, 1, 15))
    begins = max(calendar.takeover(dice), months_on(start, 2)) if taken_over else start
    elapsed = months_between(start, begins) // 12
    term, age = elapsed + dice.one(dice.randint(2, 6), dice.randint(4, 14)), dice.randint(25, 50)
    years_paying = dice.one(term, term, term, dice.randint(1, term), 1)
    row = {"id": label, "tariff": dice.one(NAME, CLASS), "start": start, "sex": dice.one("m", "f")}
    row |= {"entry_age": age, "term": term, "premium_term": years_paying}
    row |= {dice.one("sum_insured", "sum_insured", "yearly_annuity"): 600 * dice.randint(10, 50)}
    row |= dice.some(0.8, frequency=dice.one(1, 2, 4, 12, 12))
    row |= dice.some(
        waiting_months=dice.one(3, 6, 18), benefit_end_age=age + term + dice.one(-1, 4)
    )
    row |= dice.some(0.15, count=3, surcharge_of_sum=0.002, surcharge_of_premium=0.25, dynamic=0.05)
    if taken_over:
        row |= {"in_force_on": begins} | _state(dice, start, begins, elapsed < years_paying)
        row |= dice.some(0.6, premiums_received=4321.5)
    return row | people.addressee(dice, label)


def _state(dice, start, begins, is_paying):
    if dice.chance(0.5):
        since = months_on(begins, -dice.randint(1, months_between(start, begins) - 1))
        state = {"status": "disabled", "disabled_since": since.replace(day=dice.one(1, 20))}
        return state | dice.some(reserve=50_000)
    status = dice.one("paying", "paying", "paid_up") if is_paying else "premium_free"
    return {"status": status} | dice.some(reserve=1500)


def rider(dice, label, host):
    """It is refused where its host has no premiums to come."""
    shared = ("start", "sex", "entry_age", "birth_date", "in_force_on", "frequency", "count")
    row = {"id": label, "tariff": NAME, "rider_of": host["id"]}
    row |= {name: host[name] for name in (*shared, "name", "policyholder") if name in host}
    return row | dice.some(0.7, sum_insured=dice.one(0, 6000, 12_000))


def vary_riders(seed, book):
    """Some begin later than their hosts, end sooner, or are taken over in a claim."""
    dice = Dice(f"{seed} riders")
    corrected = {it["contract"] for it in book.events if "birth_date" in it}
    for row in (it for it in book.contracts if "rider_of" in it):
        start, begins = row["start"], row.get("in_force_on", row["start"])
        elapsed = months_between(start, begins) // 12
        if months_between(start, begins) > 1 and dice.chance(0.4):
            row |= _state(dice, start, begins, True)
        elif dice.chance(0.4):
            later = elapsed + dice.randint(1, 2)
            row["start"], elapsed = start.replace(year=start.year + later), 0
            row |= {"entry_age": row["entry_age"] + later} if "entry_age" in row else {}
            row.pop("in_force_on", None)
            # Beside a stock that has the corrected birth date, the old one is refused.
            if "birth_date" in row and row["rider_of"] in corrected:
                row["entry_age"] = row["start"].year - row.pop("birth_date").year
        row |= dice.some(0.25, term=elapsed + dice.randint(2, 4), premium_term=elapsed + 2)


def events(dice, calendar, row, book):
    kinds = KINDS | {"recovery": 8 if row.get("status") == "disabled" else 0.2}
    told = people.story(dice, calendar, row, kinds, SEQUELS)
    return [event | details(dice, event["kind"], row, book) for event in told]


def details(dice, kind, row, book):
    amount = row.get("sum_insured") or row.get("yearly_annuity") or 6000
    elapsed = book.calendar.until.year - row["start"].year
    kept = dice.some(keep=dice.one("premium", "sum_insured"))
    new_terms = dice.one(
        {"sum_insured": round(amount * dice.uniform(0.7, 2))},
        {"increase": round(amount * dice.uniform(0.1, 0.5))},
        {"premium": round(amount * dice.uniform(0.1, 0.3), 2)},
        {"term": elapsed + dice.randint(1, 9)} | kept,
        {"premium_term": elapsed + dice.randint(0, 3)} | kept,
        dice.several(frequency=dice.one(1, 4, 12), dynamic=0.04, surcharge_of_premium=0.5),
    )
    return {
        "change": new_terms | dice.some(method=4),
        "tariff_change": {"tariff": dice.one(NAME, CLASS)} | kept,
        "dynamic": {"amount": dice.one(0, 0.5)},
    }.get(kind, {})


def add_arrears(dice, book, rows):
    kinds, sequels = {"missed_premium": 1}, {"missed_premium": "arrears_payment"}
    for row in rows:
        row |= dice.some(0.25 * ("in_force_on" in row), arrears=75.5)
        told = people.story(dice, book.calendar, row, kinds, sequels) if dice.chance(0.4) else []
        book.events += [event | dice.some(0.3, amount=10) for event in told]


def add_to(seed, book, crowd):
    """With dice of its own, so that the rest of a seed's book does not depend on it."""
    dice, calendar = Dice(f"{seed} disability"), book.calendar
    if calendar.timing != "monthly":
        return
    book.files |= {"disabled_men.csv": table(1, 3), "disabled_women.csv": table(1.3, 2)}
    book.tariffs[NAME] = tariff(dice, calendar)
    book.tariffs[CLASS] = {"like": NAME, "occupation_factor": 1.5}
    assumed = book.document["assumptions"]
    assumed |= dice.some(0.6, disability_factor=dice.between(0.5, 2), recovery_factor=1.3)
    if "scale" in assumed:
        assumed["scale"] |= dice.several(disability=1.25, recovery=0.8)
    hosts = [
        it
        for it in book.contracts_of("life")
        if it.get("status", "paying") == "paying" and it.get("premium_term", it.get("term", 0)) > 2
    ]
    rows = [contract(dice, calendar, f"D{number}") for number in range(3 * crowd)]
    rows += [rider(dice, f"R{n}", it) for n, it in enumerate(dice.shuffled(hosts)[: 2 * crowd])]
    book.contracts += rows
    book.events += [event for row in rows for event in events(dice, calendar, row, book)]
    dice = Dice(f"{seed} disability rescissions")
    for row in rows:
        if calendar.start.year - row["start"].year <= 1 and dice.chance(0.12):
            day = row["start"] + dice.randint(1, 364) * DAY
            book.events.append({"contract": row["id"], "date": day, "kind": "rescission"})
    add_arrears(Dice(f"{seed} disability arrears"), book, rows)
