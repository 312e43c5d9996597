"""What life insurance offers, and the columns that only its contracts have."""

from ..line import ARREARS, Columns, Given, Line, Trait, names

_GIVEN = {
    "premiums_paid": Given(
        "technical premiums paid before `in_force_on`",
        ("gezahlte Beiträge", "Summe gezahlter Beiträge", "eingezahlte Beiträge"),
        is_state=True,
    ),
    "arrears": ARREARS,
    "surplus_account": Given(
        "allotted surplus that bears interest",
        ("Überschussguthaben", "Ansammlungsguthaben", "Gewinnguthaben"),
        is_state=True,
    ),
    "bonus_sum": Given(
        "the sum insured that surplus has bought",
        ("Bonussumme", "Bonus", "Bonusversicherungssumme"),
        is_state=True,
    ),
    "second_entry_age": Given(
        "of a second life", ("Eintrittsalter VP2", "Eintrittsalter 2"), "years"
    ),
    "premiums_received": Given(
        "what the customer paid before `in_force_on`, with loadings and costs",
        ("erhaltene Beiträge", "vereinnahmte Beiträge", "Summe der Zahlbeiträge"),
        is_state=True,
    ),
    "surplus_accrued": Given(
        "the running policy year's share within surplus_account",
        ("aufgelaufener Überschuss", "anteiliger Überschuss"),
        "signed",
        is_state=True,
    ),
    "cost_credit": Given(
        "acquisition costs of a paid-up contract that a reinstatement does not charge again",
        ("Abschlusskostenguthaben", "Kostenguthaben"),
        is_state=True,
    ),
}
_CONTINUATION = {
    "running_cost": "the yearly γ costs in euros during the premium term, with spread_cost",
    "running_cost_free": "likewise after it",
    "spread_cost": "the level yearly amount that an earlier takeover's difference became",
    "floor": "the acquisition costs that the five-year floor has not yet spread",
    **{f"floor_{n}": f"the floor on anniversary number {n} from now" for n in range(1, 5)},
    "net_level_premium": "the yearly premium of the net reserve",
    "zillmer_premium": "that of the Zillmer reserve",
    "former_premium": "the premium of a contract whose premium term is over",
    "former_sum": (
        "the sum before a paid-up conversion, which a reinstatement restores; "
        "0 for a converted annuity in payment where it is unknown"
    ),
    "premiums_assumed": "what stands in for premiums_paid where that is unknown",
    "selection_age": "the entry age on a select table, where a shifted start has moved it",
    "premium_offset": "the surplus that was taken off this policy year's premium",
    "surplus_shift": "the allotted account less the one from which surplus accrues after a change",
    "missed_ahead": "under anniversary timing, the year's coming instalments booked as missed",
    "annuity_set_off": "how much less the day's annuity in advance paid than sum_insured gives",
    "aged": "0 if the figures are those before the dynamic increase of their day",
}
_STOCK = {
    "surrender_value": "the guaranteed cash value, less arrears beyond the unearned premium",
    "bonus_value": "the reserve of bonus_sum",
    "additional_reserve": "what the reserving bases add to the reserve",
    "interest_reserve": "the Zinszusatzreserve",
}
_LEDGER = {
    "sum_insured": "during the year; after a change within it, that of its last part",
    "surrender_value": "the guaranteed cash value at the year's end",
    "paid_up_sum": "the sum after a conversion at the year's end",
    "net_reserve": "the reserve without any costs, at the year's end",
    "zillmer_reserve": "the net reserve less the acquisition costs not yet repaid",
    "cost_reserve": "the reserve for running costs, at the year's end",
    "death_benefit": "the guaranteed benefit on death in the year",
    "arrears": "the premiums owed",
    "surplus_credited": "the profit participation of the year",
    "surplus_account": "allotted surplus that bears interest",
    "bonus_sum": "the sum insured that surplus has bought",
    "bonus_value": "the reserve of bonus_sum",
    "terminal_bonus": "the terminal bonus reached so far",
}

LIFE = Line(
    name="life",
    business="life",
    tariff="LifeTariff",
    traits=Trait.AGREED_TERMS | Trait.DECLARED_SURPLUS | Trait.LIFE_MODULE,
    statuses=("paying", "premium_free", "paid_up", "in_payment", "claim"),
    assumptions=("paid_up", "surrender", "dynamic_acceptance", "capital_option"),
    changes=names("change increase tariff_change reinstatement top_up withdrawal"),
    cancellation="surrender",  # VVG § 168
    risk="risk_premiums",
    columns=Columns(
        given=_GIVEN,
        continuation=_CONTINUATION,
        others=names("second_birth_date second_sex second_name annuity_start yearly_annuity"),
        invented=names(
            "premiums_paid surplus_account bonus_sum second_entry_age second_sex second_name"
        ),
        stock=_STOCK,
        ledger=_LEDGER,
        detail=names("""
            term premium_term bonus_death_benefit bonus_paid premium_offset spread_reserve
            spread_cost instalment deduction surplus_start
        """),
    ),
)
