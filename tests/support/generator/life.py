"""Life tariffs, contracts and events."""

from datetime import date

from support.generator import people, tables
from support.generator.dice import DAY, months_between, months_on


def _annuity(dice):
    rise = dice.one({}, {}, {"increase": 0.02}, {"increase_linear": 0.05})
    form = dice.some(
        0.6, frequency=dice.one(1, 2, 4, 12, 12), due=dice.one("advance", "arrears"), years=9
    )
    keys = {"guarantee_years": dice.randint(2, 9), "premium_refund": True}
    return {"annuity": form | rise} | dice.some(0.5, **keys)


def _spectra(dice):
    def spectrum(least, most):
        return [dice.between(least, most) for _ in range(45)]

    further = {"survival": spectrum(0, 0.1), "premium": spectrum(0.7, 1.3)}
    return {"death": spectrum(0.5, 2)} | dice.some(0.6, **further, cost=spectrum(0, 0.001))


# Each product, with the keys that only it takes.
PRODUCTS = {
    "endowment": lambda dice: {},
    "annuity": _annuity,
    "term": lambda dice: dice.some(0.6, falling=dice.one("linear", {"loan_interest": 0.04})),
    "whole_life": lambda dice: {},
    "pure_endowment": lambda dice: dice.some(0.6, premium_refund=True),
    "terme_fixe": lambda dice: {},
    "custom": lambda dice: {"spectra": _spectra(dice)},
}
_FOR_TWO_LIVES = ("endowment", "term", "terme_fixe")


def tariff(dice, calendar, product):
    interest = dice.one(0.0275, 0.0125, 0.01, 0.0, -0.005)
    return {
        **{"line": "life", "product": product, "mortality": tables.mortality(dice)},
        **{"interest": interest, **PRODUCTS[product](dice)},
        **_costs(dice),
        **_guarantees(dice),
        **dice.some(
            0.2,
            annuity_mortality={"file": "deaths.csv", "factor": 0.7},
            whole_lives=1_000_000,
            mid_year_deaths=True,
            age_rule=dice.one(*people.AGE_RULES),
            reserving=dice.several(
                interest=round(interest - 0.005, 4), mortality=tables.period_mortality(dice)
            ),
        ),
        **dice.some(0.4, dynamic=_dynamic(dice)),
        **dice.some(0.85, changes=dice.one("anniversary", *[calendar.timing] * 5)),
        **dice.some(0.7, participation=_participation(dice, calendar)),
    }


def _costs(dice):
    usual = {"alpha": (0, 0.04), "beta": (0, 0.05), "gamma": (0, 0.003), "unit_cost": (6, 36)}
    return dice.some(0.8, **{key: dice.between(*it, 3) for key, it in usual.items()}) | dice.some(
        0.25,
        alpha_base=dice.one("premium_sum", "sum_insured"),
        alpha_gamma=0.001,
        gamma_premium_free=0.001,
        gamma_paid_up=0.0025,
        gamma_base=dice.one("sum_insured", "premium_sum"),
        sum_rebate={0: -0.0005, 60_000: 0.0002},
        rebate_of_premium={50_000: 0.03},
        frequency_loading=dice.one("exact", {2: 0.01, 12: 0.04}),
    )


def _guarantees(dice):
    deduction = dice.several(
        of_reserve=dice.steps((1, 4), 0, 0.05),
        of_sum_at_risk=dice.steps((1, 4), 0, 0.005),
        fixed=40,
        min=60,
        max=900,
        free_from_age=60,
        free_last_years=3,
        on_paid_up=dice.chance(0.5),
        on_partial=dice.chance(0.5),
    )
    return dice.some(
        deduction=deduction,
        five_year_floor=dice.one("none", "annuity", "linear", "half_net_reserve"),
        minimum_sum=dice.one(500, 5000),
        guaranteed_values=dice.one("none", "paid_up", "surrender", "surrender"),
        notice=dice.one("month", "instalment", "anniversary"),
    )


def _dynamic(dice):
    keys = {"of": dice.one("premium", "sum_insured"), "until_age": 58, "method": dice.one(1, 4)}
    return {"rate": dice.one(0.03, 0.1)} | dice.some(0.5, **keys)


def _participation(dice, calendar):
    return {"declared_rate": dice.steps(calendar.years, 0.005, 0.045)} | dice.some(
        0.6,
        risk_share=dice.steps(calendar.years, 0, 0.4),
        cost_share=dice.steps(calendar.years, 0, 0.2),
        terminal_bonus=dice.steps(calendar.years, 0, 0.05),
        use=dice.one("accumulate", "bonus", "bonus", "offset", "offset"),
    )


def contract(dice, calendar, label, name, keys):
    product, taken_over = keys["product"], dice.chance(0.4)
    year = calendar.start.year + (dice.randint(-22, -2) if taken_over else dice.randint(-3, 1))
    start = date(year, dice.choice(calendar.months), dice.one(1, 1, 1, 15))
    begins = max(calendar.takeover(dice), months_on(start, 1)) if taken_over else start
    elapsed = months_between(start, begins) // 12
    term = elapsed + dice.one(dice.randint(1, 7), dice.randint(4, 18))
    if product == "annuity":
        term = dice.one(term, term, max(0, elapsed - dice.randint(0, 6)))
    # Cover for life begins late, so that a run to its end is short.
    age = dice.randint(60, 88) - term if product in ("annuity", "whole_life") else None
    age = max(age or dice.randint(30, 80) - term, 18)
    years_paying = dice.one(term, term, term, dice.randint(1, max(term, 1)), 1) or 1
    amount = dice.randint(50, 1200) * (10 if product == "annuity" else 100)
    row = {"id": label, "tariff": name, "start": start, "sex": dice.one("m", "f")}
    row |= dice.one({"entry_age": age}, {"birth_date": people.birth_date(dice, year - age)})
    row |= _terms(dice, product, start, term, years_paying)
    row |= _amount(dice, product, amount, None if taken_over else years_paying)
    row |= dice.some(0.8, frequency=dice.one(1, 2, 4, 12, 12))
    row |= {"frequency": "single"} if years_paying == 1 and dice.chance(0.3) else {}
    row |= dice.some(0.15, count=3, surcharge_of_sum=0.002, surcharge_of_premium=0.25, dynamic=0.05)
    row |= dice.some(0.3, beneficiary=f"Erbin {label}")
    if product in _FOR_TWO_LIVES and dice.chance(0.25):
        born = {"second_birth_date": people.birth_date(dice, year - age + 3)}
        row |= dice.one({"second_entry_age": age - 3}, born)
        row |= {"second_sex": dice.one("m", "f"), "second_name": f"Partner {label}"}
    if taken_over:
        row |= {"in_force_on": begins} | _state(dice, keys, amount, elapsed, term, years_paying)
        row |= {"reserve_date": months_on(begins, -2)} if dice.chance(0.2) and elapsed else {}
    return row | people.addressee(dice, label)


def _terms(dice, product, start, term, years_paying):
    """In years, or as the dates of an extract."""

    def end(years):
        return start.replace(year=start.year + years) - dice.one(0, 1) * DAY

    if product == "whole_life":
        return {"premium_term": years_paying}
    if term and dice.chance(0.2):
        column = "annuity_start" if product == "annuity" else "end"
        return {column: end(term), "premium_end": end(years_paying)}
    return {"term": term} | ({} if years_paying == term else {"premium_term": years_paying})


def _amount(dice, product, amount, years_paying):
    if years_paying and product in ("endowment", "terme_fixe") and dice.chance(0.4):
        premium = {"premium": round(amount / years_paying, 2)}
        return dice.one(premium, premium | {"sum_insured": amount})
    return {
        dice.one("sum_insured", "yearly_annuity") if product == "annuity" else "sum_insured": amount
    }


def _state(dice, keys, amount, elapsed, term, years_paying):
    product, status = keys["product"], "paying" if elapsed < years_paying else "premium_free"
    if product == "annuity" and elapsed >= term:
        is_guaranteed = elapsed + 1 < term + keys.get("guarantee_years", 0)
        status = "claim" if is_guaranteed and dice.chance(0.5) else "in_payment"
    elif status == "paying" and dice.chance(0.3):
        status = dice.one("paid_up", "claim" if product == "terme_fixe" else "paid_up", "ended")
    state = {"status": status} | dice.some(0.6, premiums_paid=round(0.4 * amount, 2))
    state |= {"premiums_received": round(0.42 * amount, 2)} if amount % 3 else {}
    if product == "endowment" and dice.chance(0.7):
        saved = min(1, (elapsed + 0.5) / years_paying) if status == "paying" else 1
        state["reserve"] = round(0.9 * amount * saved, 2)
    if status == "paid_up":
        state |= dice.some(0.5, cost_credit=round(amount / 100, 2))
    if status == "paying":
        state |= dice.some(0.2, arrears=75.5)
    if "participation" in keys and status != "claim":
        state |= dice.some(surplus_account=round(amount / 40, 2), bonus_sum=round(amount / 50, 2))
        if "surplus_account" in state and amount % 7 < 4:
            state["surplus_accrued"] = round(amount / 900, 2)
    return state


# How often each kind of event is drawn, and what is likely to follow it.
KINDS = {
    **{"change": 5, "paid_up": 3, "missed_premium": 3, "tariff_change": 2, "top_up": 2},
    **{"withdrawal": 2, "lapse": 1, "surrender": 2, "death": 1.5},
    **{"increase": 1, "cancellation": 0.5},
}
SEQUELS = {"paid_up": "reinstatement", "missed_premium": "arrears_payment", "lapse": "death"}


def events(dice, calendar, row, book):
    keys = book.tariff(row["tariff"])
    kinds = KINDS | {"capital_option": 8 * (keys["product"] == "annuity")}
    kinds |= {"dynamic": 3 * ("dynamic" in keys or "dynamic" in row)}
    told = people.story(dice, calendar, row, kinds, SEQUELS)
    told = [event | details(dice, event["kind"], row, book) for event in told]
    return told + _tied_to_the_term(dice, calendar, row)


def _tied_to_the_term(dice, calendar, row):
    """A rescission in the first policy year, or a change of term in the last, old or new."""

    def dated(year):
        day = row["start"].replace(year=row["start"].year + year) + dice.randint(1, 364) * DAY
        return {"contract": row["id"], "date": day}

    passed = calendar.start.year - row["start"].year
    if passed <= 1 and dice.chance(0.12):
        return [dated(0) | {"kind": "rescission"}]
    if not row.get("term") or not dice.chance(0.3):
        return []
    if (last := max(0, passed) + dice.randint(1, 3)) < row["term"]:
        return [dated(last - 1) | {"kind": "change", "term": last}]
    return [dated(row["term"] - 1) | {"kind": "change", "term": row["term"] + dice.randint(1, 4)}]


def details(dice, kind, row, book):
    amount = row.get("sum_insured") or row.get("yearly_annuity") or 50_000
    elapsed = book.calendar.until.year - row["start"].year
    born = row["start"].year - row["entry_age"] if "entry_age" in row else row["birth_date"].year
    method = dice.some(0.7, method=dice.randint(1, 4))
    kept = dice.some(keep=dice.one("premium", "sum_insured"))
    part = dice.one({}, {}, {"share": dice.between(0.1, 0.9, 2)}, {"remaining_share": 0.6})
    new_terms = dice.one(
        {"sum_insured": round(amount * dice.uniform(0.6, 2))},
        {"increase": round(amount * dice.uniform(0.1, 0.5))},
        {"premium": round(amount * dice.uniform(0.03, 0.2), 2)},
        {"term": elapsed + dice.randint(0, 9)} | kept,
        {"premium_term": elapsed + dice.randint(-1, 3)} | kept,
        {"birth_date": people.birth_date(dice, born + dice.randint(-2, 2))} | kept,
        {"birth_date": people.birth_date(dice, born - 2), "keep": "premium"},
        dice.several(
            frequency=dice.one(1, 2, 4, 12),
            dynamic=dice.one(0, 0.04),
            surcharge_of_sum=dice.one(0, 0.001),
            surcharge_of_premium=dice.one(0, 0.5),
        ),
    )
    shifted = dice.some(0.3, shift=dice.one(-1, 1)) if method.get("method") == 3 else {}
    payment = {"amount": round(amount * dice.uniform(0.01, 0.1), 2)} | kept
    return {
        "change": new_terms | (method | shifted if dice.chance(0.7) else {}),
        "increase": {"increase": round(amount / 4)} | method,
        "tariff_change": {"tariff": dice.choice(book.tariffs_of("life"))} | method | kept,
        "reinstatement": method,
        "top_up": payment | dice.some(0.7, method=dice.one(1, 2, 4)),
        "withdrawal": payment | dice.some(0.7, method=dice.one(2, 4)),
        "paid_up": part,
        "surrender": part,
        "capital_option": part,
        "missed_premium": dice.some(0.3, amount=20),
        "arrears_payment": dice.some(0.3, amount=10),
        "dynamic": {"amount": dice.one(0, 0.5)},
    }.get(kind, {})
