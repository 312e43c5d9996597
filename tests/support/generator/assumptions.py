"""The best estimate, its variants, and the other tables that concern the whole book."""

from support.generator import tables
from support.generator.dice import months_on


def _of_both_lines(dice, calendar, share):
    mass_lapse = {"date": months_on(calendar.start, dice.randint(0, 30)), "share": 0.3}
    mass_lapse = dice.one(mass_lapse, {"share": 0.3})
    usual = dice.some(
        0.7 * share,
        mortality_factor=dice.between(0.6, 3),
        lapse=tables.exit_rates(dice),
        earned_interest=dice.steps(calendar.years[dice.randint(0, 1) :], 0, 0.05),
        cost_factor=dice.between(0.8, 1.2),
    )
    return usual | dice.some(
        0.25 * share,
        mortality=tables.period_mortality(dice),
        lapse_factor=dice.between(0.5, 2),
        mass_lapse=mass_lapse,
        cost_per_policy=dice.between(10, 80),
        cost_inflation=dice.between(0.01, 0.04),
        extra_mortality=dice.between(0.001, 0.01),
        scale=dice.several(mortality=1.15, lapse=1.5, cost=1.1, claims=1.05),
    )


def _of_life(dice, share):
    return dice.some(
        0.7 * share,
        paid_up=tables.exit_rates(dice),
        surrender=tables.exit_rates(dice),
        dynamic_acceptance=dice.between(0.3, 1),
        capital_option=dice.between(0, 0.7),
    )


def _of_health(dice, share):
    return dice.some(
        0.3 * share,
        claims_factor=dice.between(0.9, 1.2),
        claims_inflation=dice.between(0.02, 0.08),
        review=True,
        excess_interest_share=0.92,
    )


def _layer(dice, calendar, book, share):
    line, own = dice.one(("life", _of_life), ("health", _of_health))
    by_tariff = _of_both_lines(dice, calendar, 0.5) | own(dice, 0.5)
    return {
        **_of_both_lines(dice, calendar, share),
        **_of_life(dice, share),
        **_of_health(dice, share),
        **dice.some(0.5, tariffs={dice.choice(book.tariffs_of(line)): by_tariff}),
    }


def _life_rfb(dice, calendar, book):
    keys = dice.some(
        opening_balance=20_000,
        direct_credit=dice.between(0, 1),
        allocation=dice.steps(calendar.years, 0, 2000, 0),
        minimum_share=0.9,
        reduction=dice.steps(calendar.years, 0, 500, 0),
    )
    return {"all": {"tariffs": sorted(book.tariffs_of("life")), **keys}}


def sections(dice, calendar, book):
    discount = {"discount": dice.one(0.02, {"file": "curve.csv"})}
    rfb = {"opening_balance": 50_000, "allocation": dice.steps(calendar.years, 0, 9000, 0)}
    assumptions = _layer(dice, calendar, book, 1) | discount
    found = {
        "assumptions": assumptions,
        "rfb": rfb | dice.some(minimum_share=0.8),
        **dice.some(0.5, valuation={"reference_rate": dice.steps(calendar.years, 0.002, 0.02)}),
        **dice.some(0.3, variants={"other": _layer(dice, calendar, book, 0.3)}),
        **(
            {"life_rfb": _life_rfb(dice, calendar, book)}
            if "earned_interest" in assumptions
            else {}
        ),
    }
    if not book.document["run"].get("business_year"):  # it would be refused, or double each run
        found.pop("life_rfb", None)
    return found
