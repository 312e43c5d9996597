"""What disability cover offers, and the columns that its contracts have."""

from ..life.line import LIFE
from ..line import Columns, Given, Line, Trait, names

_GIVEN = {
    "waiting_months": Given(
        "the months of a claim before its annuity begins",
        ("Karenzzeit", "Karenzmonate", "Karenzzeit in Monaten"),
        "years",
    ),
    "benefit_end_age": Given(
        "the age at which a disability annuity ends; by default it ends with the term",
        ("Leistungsendalter",),
        "years",
    ),
    "rider_of": Given(
        "the id of the life contract whose premiums this disability cover waives",
        ("Hauptversicherung", "Hauptvertrag", "Zusatzversicherung zu"),
        "text",
    ),
    "disabled_since": Given(
        "the day on which the disability of a running claim began",
        ("berufsunfähig seit", "Eintritt der Berufsunfähigkeit", "BU-Beginn"),
        "date",
        is_state=True,
    ),
}
_CONTINUATION = {
    "amortisation": "the part of the yearly premium that repays the acquisition costs",
    "waived_premium": "the host's yearly premium that a rider insures on top of sum_insured",
}


_AS_IN_LIFE = """
    premiums_received cost_credit spread_cost floor floor_1 floor_2 floor_3 floor_4 former_premium
    former_sum aged sum_insured surrender_value paid_up_sum interest_reserve arrears
"""

DISABILITY = Line(
    name="disability",
    business="life",
    tariff="DisabilityTariff",
    traits=Trait.AGREED_TERMS
    | Trait.LIFE_MODULE
    | Trait.MONTHLY_TIMING
    | Trait.OPTIONAL_SUM
    | Trait.MONTHLY_CHANCE
    | Trait.RIDERS,
    statuses=("paying", "premium_free", "paid_up", "disabled"),
    assumptions=names("paid_up surrender dynamic_acceptance disability_factor recovery_factor"),
    changes=names("change increase tariff_change reinstatement"),
    cancellation="surrender",  # VVG §§ 168, 176
    risk="risk_premiums",
    columns=LIFE.columns.only(_AS_IN_LIFE)
    | Columns(
        given=_GIVEN,
        continuation=_CONTINUATION,
        others=("yearly_annuity",),
        invented=("disabled_since",),
        detail=names("""
            term premium_term premium_offset spread_reserve spread_cost instalment waived_premium
        """),
    ),
)
