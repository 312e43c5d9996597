"""Health tariffs, their adjustments, and persons with their contracts and events."""

from datetime import date

from support.generator import people
from support.generator.dice import DAY, months_between, months_on

FULL = ("VOLL", "KOMPAKT")
EXTRA = "ZUSATZ"
COVERS = ("supplementary", "daily_allowance", "care", "care", "supplementary_care")


def tariffs(dice, calendar):
    """Two of full cover, between which contracts move, and one of another kind."""
    alike = dice.some(0.3, cover="full", age_groups=[15, 21])
    drawn = {name: tariff(dice) | alike for name in FULL}
    # A unisex tariff cannot lead into one with rates by sex.
    first, second = sorted(dice.shuffled(FULL), key=lambda name: not _is_by_sex(drawn[name]))
    option = {"tariff": second, "years": dice.randint(1, 4), "health_surcharge": 10}
    option |= dice.some(0.3, health_surcharge={0: 8, 40: {0: 12, 39: 10}})
    option |= {"probability": dice.steps((0, 50), 0.1, 0.4)} | dice.some(trend=1.1)
    drawn[first] |= dice.some(0.6, basis_tariff=second, options=[option])
    cover = dice.choice(COVERS)
    ending = {"end_age": 67} if cover == "daily_allowance" else {}
    return drawn | {EXTRA: tariff(dice) | {"cover": cover} | ending}


def tariff(dice):
    keys = {"line": "health", "interest": dice.one(0.035, 0.02, 0.01, 0.0, -0.005), **_bases(dice)}
    keys |= dice.some(0.3, age_rule=dice.one(*people.AGE_RULES))
    keys |= dice.some(0.3, youths_apart=True)
    return keys | dice.some(0.2, mean_reserve=True) | _adjustable(dice, 1)


def _bases(dice):
    claims = dice.randint(900, 2200)
    sharing = dice.one("age", {"groups": [21, 31, 46]}, {"evenly": [21, 45]})
    both = {"male": "men.csv", "female": "mothers.csv", "share_maternity": sharing}
    return dice.one(
        {"bases": {"file": "men.csv", "base_claim": claims} | dice.some(radix=100_000)},
        {"bases": {"male": "men.csv", "female": "women.csv"}, "base_claim": claims},
        {"bases": both | {"share_of_men": dice.steps((0, 60), 0.4, 0.6)}, "base_claim": claims},
        {"bases": "women.csv", "base_claim": claims, "mortality": {"file": "deaths.csv"}},
    )


def _is_by_sex(keys):
    return "mortality" in keys or keys["bases"] == {"male": "men.csv", "female": "women.csv"}


def _adjustable(dice, share):
    """The keys that an adjustment can give anew. `share` makes them rarer."""
    parts = {"safety": 0.05, "basis_tariff": 0.004, "standard_tariff": {0: 0.002, 65: 0}}
    usual = dice.some(
        0.75 * share,
        proportional_loading=dice.one(parts, {0: dice.between(0.06, 0.12), 65: 0.055}),
        unit_cost=dice.one({0: 500, 65: 350}, {"administration": 200, "claims_handling": 90}),
        zillmer_months={0: dice.between(0, 6, 1), 70: 0},
        statutory_surcharge=True,
        dormancy=_dormancy(dice),
    )
    roundings = {"discount": 6, "commutation": 2}, {"survival_discount": 6, "each_step": 4}
    return usual | dice.some(
        0.3 * share,
        conversion_months=1,
        rounding=dice.choice(roundings) | dice.some(present_values=4, net_premium=2),
        entry_age_floor=True,
        threshold=0.05,
        limit=_limit(dice),
        acquisition_loading={"share": 0.04, "years": dice.randint(2, 6)},
        monotone=True,
        excess_interest_share=0.95,
    )


def _dormancy(dice):
    own = {
        name: dice.several(proportional_loading=0.03, unit_cost=6)
        for name in ("large", "small", "options")
        if dice.chance(0.3)
    }
    return own | dice.some(
        0.6,
        proportional_loading=0.05,
        unit_cost=24,
        health_surcharge=dice.one(dice.steps((0, 50), 1, 5), {0: 2, 50: {0: 5, 48: 3}}),
        large_share_by=dice.one("age", "entry_age"),
        large_share=dice.steps((0, 50), 0.2, 0.4),
        small_share=dice.steps((0, 50), 0.03, 0.08),
        large_share_of=dice.one("premium", "net_premium"),
        small_share_of=dice.one("premium", "net_premium", "new_business", "new_business_net"),
    )


def _caps(dice):
    return dice.several(
        absolute=dice.steps((0, 65), 5, 50, 0), percent=dice.steps((0, 65), 0.02, 0.1)
    )


def _limit(dice):
    years = dice.some(0.5, years=dice.randint(1, 4))
    for_some = dice.some(
        by=dice.one("age", "entry_age"), sex=dice.one("m", "f"), entry_ages=[21, 50]
    )
    return [_caps(dice) | years, _caps(dice) | years | for_some][dice.one(0, 0, 1) :]


def adjustments(dice, calendar, book):
    """`[[adjustments]]` and `[[person_limits]]`. One day is often that of the cut."""
    span = months_between(calendar.start, calendar.until)
    days = [months_on(calendar.start, dice.randint(-20, span - 12)) for _ in range(2)]
    days += [dice.one(calendar.day, calendar.day, calendar.start)]
    if calendar.timing == "anniversary":
        days = [date(day.year + (day.month > 1), 1, 1) for day in days]
    listed, limits = [], []
    for day in sorted(set(days)):
        for name in dice.sample(book.tariffs_of("health"), dice.randint(1, 3)):
            dated = {"tariff": name, "date": day - dice.one(0, 0, 10) * DAY}
            keys = book.tariff(name)
            if dice.chance(0.5):
                listed += [dated | _of_units(dice, keys, unit) for unit in _units(dice, keys)]
            else:
                listed.append(dated | _adjustment(dice, keys))
        if dice.chance(0.4):
            shared = dice.some(share=dice.one("proportional", "largest_first"), years=2)
            limits.append({"date": day} | _caps(dice) | shared)
    return {"adjustments": listed, "person_limits": limits}


def _units(dice, keys):
    """For each of one day's adjustments, a unit or a list of them."""
    adults = dice.one(["m", "f"], ["m", "f"], ["adults"]) if _is_by_sex(keys) else ["adults"]
    first, second, *rest = dice.shuffled(
        [*adults, "children", *["youths"] * ("youths_apart" in keys)]
    )
    return dice.one([first], [first, second], [[first, *rest]], [[first, *rest], second])


def _of_units(dice, keys, unit):
    shared = "sex statutory_surcharge dormancy rounding entry_age_floor threshold monotone"
    shared = [*shared.split(), "excess_interest_share"]
    return {k: it for k, it in _adjustment(dice, keys).items() if k not in shared} | {"unit": unit}


def _adjustment(dice, keys):
    factor = dice.one(0.85, dice.between(1.05, 1.3, 3), dice.between(1.11, 1.3, 3))
    new = {"claims_factor": factor} | dice.some(0.6, limit=_limit(dice))
    new |= dice.some(0.3, trigger=dice.several(claims=factor, mortality=1.06))
    if _is_by_sex(keys) and dice.chance(0.3):
        return new | {"sex": dice.one("m", "f")}
    new |= dice.some(0.25, interest=round(keys["interest"] - 0.003, 4))
    if "base_claim" in keys and dice.chance(0.15):
        new |= {"base_claim": round(1.1 * keys["base_claim"])} | dice.some(bases=keys["bases"])
        new |= {"mortality": {"file": "deaths.csv", "factor": 0.9}} if "mortality" in keys else {}
    return new | _adjustable(dice, 0.15)


def person(dice, calendar, label, book):
    """One or two contracts, of someone who is about to pass an age at which a rule changes."""
    age = dice.one(15, 20, 21, 59, 64, 66, 79, dice.randint(81, 99), *dice.sample(range(2, 79), 4))
    born = calendar.day.year - age - dice.randint(-1, 1)
    own = {"sex": dice.one("m", "f")} | people.addressee(dice, label)
    own |= dice.some(0.6, birth_date=people.birth_date(dice, born)) | dice.some(0.2, count=2)
    is_too_old = age > book.tariff(EXTRA).get("end_age", age) + 1
    names = [dice.choice(FULL), EXTRA][: 1 if is_too_old else dice.randint(1, 2)]
    own |= {"person": label} if len(names) > 1 else {}
    return [
        {"id": f"{label}-{place}", "tariff": name}
        | own
        | _entry(dice, calendar, born, own, book.tariff(name))
        for place, name in enumerate(names)
    ]


def _entry(dice, calendar, born, own, keys):
    way = dice.one("new", "new", "taken over", "taken over", "migrated")
    year = calendar.start.year + (dice.randint(-4, 2) if way == "new" else dice.randint(-25, -3))
    start = date(max(year, born + 1), dice.one(1, dice.randint(1, 12)), dice.one(1, 1, 1, 15))
    row = {"start": start} | ({} if "birth_date" in own else {"entry_age": start.year - born})
    row |= dice.some(0.2, units=2.5, surcharge_of_premium=0.15, surcharge_amount=12.5)
    if start.year > calendar.start.year - 3 or way == "new":
        return row | dice.some(0.2, transfer_in=9000)
    age = calendar.start.year - born
    claims = (keys.get("base_claim") or keys["bases"]["base_claim"]) * row.get("units", 1)
    premium = dice.between(0.8, 1.3) * claims * (0.7 if age < 21 else 1 + (start.year - born) / 35)
    row["premium"] = round(premium, 2)
    if age > 21:
        row |= dice.one(
            {}, {"old_age_fund": 4000}, {"old_age_fund": 30_000, "surcharge_fund": 9000}
        )
    if way == "migrated":
        return row
    row |= {"in_force_on": calendar.takeover(dice)} | dice.some(0.2, reserve=20_000)
    if 24 < age < 90 and dice.chance(0.3):
        resting = {
            "status": "dormant",
            "full_premium": row.pop("premium"),
            "dormant_until": age + 4,
        }
        if "large_share" in keys.get("dormancy", {}) and dice.chance(0.5):
            del resting["dormant_until"]
        paying = {"premium": round(premium, 2), "rebate_1": 15, "rebate_1_until": age + 3}
        row |= dice.one(resting, paying)
    return row


# How often each kind of event is drawn, and what is likely to follow it.
KINDS = {"tariff_change": 4, "dormancy": 5, "option": 5, "death": 1, "transfer": 1}
KINDS |= {"lapse": 0.5, "cancellation": 0.5}
SEQUELS = {"dormancy": "resumption"}


def events(dice, calendar, row, book):
    keys, is_migrated = book.tariff(row["tariff"]), "premium" in row
    kinds = KINDS | ({"option": 0} if "options" not in keys else {})
    kinds |= {"tariff_change": 0.5} if row["tariff"] == EXTRA else {}
    earliest = calendar.start if is_migrated else date.min
    told = people.story(dice, calendar, row, kinds, SEQUELS, earliest)
    told = [it | details(dice, it["kind"], row, book) | _timely(it, row, keys) for it in told]
    return [_perhaps_endless(dice, event, row, keys) for event in told]


def _perhaps_endless(dice, event, row, keys):
    """A flat share allows a dormancy without an end. A partial one begins with the contract."""
    kind = event.get("type")
    share = "small_share" if kind == "small" else "large_share"
    if not kind or share not in keys.get("dormancy", {}) or dice.chance(0.3):
        return event
    at_once = {"date": row["start"]} if kind == "partial" or dice.chance(0.2) else {}
    return {key: it for key, it in event.items() if key != "years"} | at_once


def _timely(event, row, keys):
    """An option can be exercised in one year only."""
    if event["kind"] != "option":
        return {}
    (option,) = keys["options"]
    return {"date": date(row["start"].year + option["years"], 1, 1), "tariff": option["tariff"]}


def details(dice, kind, row, book):
    others = [name for name in FULL if name != row["tariff"]]
    target = {"tariff": dice.one(*others, *others, *FULL)}
    rest = dice.one({"type": "large"}, {"type": "small"}, {"type": "partial"} | target)
    change = target | dice.some(0.3, conversion_months=2)
    return {
        "tariff_change": change,
        "option": change,
        "dormancy": rest | {"years": dice.randint(1, 4)},
    }.get(kind, {})
