"""What health insurance offers, and the columns that only its contracts have."""

from ..line import ARREARS, Columns, Given, Line, Trait, names

_GIVEN = {
    "surcharge_amount": Given(
        "a risk surcharge in euros a month", ("Risikozuschlag", "Risikozuschlag monatlich")
    ),
    "units": Given("of a tariff that is priced per unit", ("Einheiten", "Tarifeinheiten")),
    "transfer_in": Given(
        "a transfer value brought from another insurer",
        ("mitgebrachter Übertragungswert", "eingebrachter Übertragungswert"),
    ),
    "surcharge_fund": Given("the part of old_age_fund that came from the statutory surcharge"),
    "arrears": ARREARS,
    "late_charge": Given(
        "what is owed for lateness on top of `arrears`, before that day's 1 %",
        ("Säumniszuschlag", "Säumniszuschläge"),
        is_state=True,
    ),
    "cap_share": Given(
        "the share of the statutory maximum premium that the contract pays at most",
        ("Höchstbeitragsanteil", "Anteil am Höchstbeitrag"),
        "share",
    ),
}
# A stock lists so many temporary rebates of a contract apart.
LISTED_REBATES = range(1, 6)
_CONTINUATION = {
    "aged": "1 if the figures include the age steps of their day",
    "adjusted": "1 if they include that day's premium adjustments",
    "book_age": "the entry age in the tariff book: a child gets a new one on moving up",
    "full_premium": "of the full cover, during a dormancy or while options are paid for",
    "net_premium": "what is paid net during those years, or during a suspension",
    "january_reserve": "the reserve on 1 January of one of those years",
    "dormant_from": "the age at which the dormancy began",
    "dormant_until": "the age at which it ends; empty if it has no end",
    "carried_reserve": "what a small dormancy carries on, on 1 January",
    "has_options": "1 if the tariff's options have not been forfeited",
    "acquisition_cost": "what the acquisition loading takes each year",
    "acquisition_until": "the age at which that ends",
    "transfer_age": "the age from which a transfer value builds up",
    "zillmer_amount": "the acquisition cost that the transfer value spreads over five years",
    "basis_net_premium": "the net premium that the contract would pay in the Basistarif",
    "locked_discount": "the yearly discount bought by a reserve that cannot be transferred",
    "locked_fund": "the part of surcharge_fund that cannot be transferred",
    "last_growth": "on 1 January, with `mean_reserve`: what the reserve grew by in the past year",
    "funded_discount": "what the RfB's rebates for life take off the yearly net premium",
    **{f"rebate_{n}": "a temporary rebate in euros a month" for n in LISTED_REBATES},
    **{f"rebate_{n}_until": "the age at which that rebate ends" for n in LISTED_REBATES},
}
_CONTINUATION_TEXTS = {
    "dormancy": "its type: large, small or partial",
    "saves_for": "the tariff that a partial dormancy saves for",
    "basis_tariff": "the Basistarif that caps the transfer value",
}
_JOURNAL = {
    "from_surcharge": "the part of `surplus` that came from the statutory surcharge",
    "rebate": "the yearly rebate that a limit grants",
    "rebate_until": "the year on whose 1 January that rebate ends; empty if it is for life",
    "premium_resumed": "the yearly premium that will resume after a large dormancy",
}
_LEDGER = {
    "claims": "the calculated claims",
    "inheritance": "the reserve inherited from those who leave",
    "old_age_fund": "the money for premium relief in old age, at the year's end",
    "transfer_value": "what the customer can take to another insurer at the year's end",
    "surcharge_fund": "the part of old_age_fund that came from the statutory surcharge",
    "excess_interest": "credited to the old-age fund in the year",
    "rebate_reserve": "the part of reserve_end that is held for temporary rebates",
    "arrears": "the premiums owed",
    "pool_subsidy": "what the insurers' pool pays of a capped premium in the year",
}

HEALTH = Line(
    name="health",
    business="health",
    tariff="HealthTariff",
    traits=Trait.CALENDAR_YEAR
    | Trait.MONTHLY_PREMIUM
    | Trait.EXCESS_INTEREST
    | Trait.ADJUSTMENTS
    | Trait.SET_OFF
    | Trait.DIES_WITH_PERSON,
    statuses=("paying", "dormant", "suspended"),
    assumptions=("claims_factor", "claims_inflation", "review", "excess_interest_share"),
    changes=("change", "tariff_change"),
    cancellation="lapse",  # VVG § 205
    risk="claims",
    columns=Columns(
        given=_GIVEN,
        continuation=_CONTINUATION,
        continuation_texts=_CONTINUATION_TEXTS,
        others=("old_age_fund",),
        invented=("old_age_fund", "surcharge_fund", "person"),
        stock={"transfer_value": "what the customer can take to another insurer"},
        journal=_JOURNAL,
        ledger=_LEDGER,
        detail=names("""
            statutory_surcharge risk_surcharge new_business_premium premium_rate premium_resumed
            temporary_rebate rebate_until discount_reserve transferable late_charge
        """),
    ),
)
