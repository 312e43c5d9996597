"""What contracts of both lines have: an insured, an address and a story of events."""

from datetime import date

from support.generator.dice import DAY

AGE_RULES = ("calendar_year", "nearest", "last_birthday")


def birth_date(dice, year):
    return date(year, dice.randint(1, 12), dice.randint(1, 28))


def addressee(dice, label):
    address = {"street": f"Weg {dice.randint(1, 99)}", "postcode": "89073", "city": "Ulm"}
    further = dice.some(0.2, salutation="Frau", country="AT", policyholder=f"Firma {label}")
    return {"name": f"Muster {label}", **address, **further}


def story(dice, calendar, contract, kinds, sequels, earliest=date.min):
    """Up to three events and their sequels. They lack their details, and some are impossible."""
    begins = max(contract["start"], contract.get("in_force_on", earliest))
    month = contract["start"].month if "term" in contract else dice.one(1, contract["start"].month)
    events = []
    for kind in dice.choices(list(kinds), list(kinds.values()), k=dice.randint(0, 3)):
        day = calendar.date_after(dice, begins + dice.one(1, 1, 200) * DAY, month)
        while kind:
            events.append({"contract": contract["id"], "date": day, "kind": kind})
            kind = sequels.get(kind) if dice.chance(0.6) else None
            day = calendar.date_after(dice, day + dice.one(1, 40, 370) * DAY, month)
    return events
