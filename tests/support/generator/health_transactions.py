"""Maximum premiums, who may enter a tariff, and the everyday events of health contracts."""

from datetime import date

from support.generator import people
from support.generator.dice import months_on
from support.generator.health import FULL

KINDS = {"change": 4, "missed_premium": 4, "suspension": 3, "no_claims_refund": 2}
SEQUELS = {"missed_premium": "arrears_payment", "suspension": "resumption"}


def add_to(dice, calendar, book):
    for name in book.tariffs_of("health"):
        book.tariffs[name] |= _keys(dice, calendar, name, book)
    days = {months_on(calendar.start, dice.randint(-3, 30)), calendar.day}
    if calendar.timing == "anniversary":
        days = {date(day.year + 1, 1, 1) for day in days}
    book.document["maximum_premiums"] = [{"date": day} | _maxima(dice) for day in sorted(days)]
    for row in book.contracts_of("health"):
        row |= dice.some(0.3, cap_share=dice.one(0.5, 0.75, 0))
        if "in_force_on" in row:
            _state(dice, row, book.tariff(row["tariff"]))
        earliest = calendar.start if "premium" in row else date.min
        told = people.story(dice, calendar, row, KINDS, SEQUELS, earliest)
        book.events += [it | _details(dice, it["kind"]) for it in told]
    for event in book.events:
        if event["kind"] == "tariff_change" and event["tariff"] in FULL:
            event |= dice.some(0.2, cap_share=0.5)


def _keys(dice, calendar, name, book):
    keys = dice.some(0.4, tax_share=0.8) | dice.some(0.15, open_to=[FULL[0]])
    (other,) = set(FULL) - {name} if name in FULL else (None,)
    has_basis = any("basis_tariff" in book.tariffs[it] for it in FULL)
    if other:
        keys |= dice.some(0.9, emergency_premium=dice.steps(calendar.years, 80, 160, 2))
        keys |= {} if has_basis else dice.some(0.5, standard_tariff=other)
    return keys | dice.some(0.5, cap_share=0.3)


def _maxima(dice):
    return dice.several(**{it: dice.between(90, 500, 2) for it in ("basis", "standard", "care")})


def _state(dice, row, keys):
    row |= dice.some(0.3, arrears=640.5) | dice.some(0.15, late_charge=9.61)
    if "emergency_premium" in keys and "status" not in row and dice.chance(0.3):
        row |= {"status": "suspended", "reserve": dice.one(-500, 200, 20_000)}


def _details(dice, kind):
    new_terms = dice.several(
        units=dice.one(0.6, 3),
        surcharge_of_premium=dice.one(0, 0.2),
        surcharge_amount=dice.one(0, 20),
        cap_share=dice.one(0.5, 1),
    )
    return {
        "change": new_terms | dice.some(0.3 * ("units" in new_terms), conversion_months=2),
        "missed_premium": dice.some(0.3, amount=20),
        "arrears_payment": dice.some(0.3, amount=10),
        "no_claims_refund": {"amount": dice.between(100, 900, 2)},
    }.get(kind, {})
