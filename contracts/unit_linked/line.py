"""What unit-linked contracts offer, and the columns that they have."""

from ..life.line import LIFE
from ..line import Columns, Given, Line, Trait, names

_GIVEN = {
    "funds": Given(
        'the funds that the premiums buy: "WORLD", or with weights, "WORLD=70 BONDS=30"',
        ("Fonds", "Fondsauswahl"),
        "text",
    ),
    "fund_units": Given(
        'the units held on `in_force_on`, before that day\'s premium: "WORLD=190.5 BONDS=12"',
        ("Fondsanteile", "Anteile"),
        "text",
        is_state=True,
    ),
    "annuity_factor": Given(
        "the monthly annuity that each 10,000 of the fund value buy at least",
        ("Rentenfaktor", "garantierter Rentenfaktor"),
    ),
}
ACQUISITION_DUE = ("acquisition_due", *(f"acquisition_due_{years}" for years in range(1, 5)))
_CONTINUATION = {
    ACQUISITION_DUE[0]: "the acquisition costs that this policy year's instalments bear",
    **{
        name: f"those of policy year number {years} after it"
        for years, name in enumerate(ACQUISITION_DUE[1:], 1)
    },
    "excess_withdrawals": "what has been withdrawn beyond all payments in",
}

UNIT_LINKED = Line(
    name="unit_linked",
    business="life",
    tariff="UnitLinkedTariff",
    traits=Trait.AGREED_TERMS
    | Trait.LIFE_MODULE
    | Trait.MONTHLY_TIMING
    | Trait.OPTIONAL_SUM
    | Trait.RUNS_EMPTY,
    statuses=("paying", "premium_free", "paid_up"),
    assumptions=names("paid_up surrender dynamic_acceptance capital_option fund_shock"),
    changes=names("change top_up withdrawal switch"),
    cancellation="surrender",  # VVG § 168
    risk="risk_premiums",
    columns=LIFE.columns.only("""
        premiums_paid premiums_received former_premium premiums_assumed aged
        sum_insured surrender_value death_benefit arrears
    """)
    | Columns(
        given=_GIVEN,
        continuation=_CONTINUATION,
        invented=names("fund_units premiums_paid"),
        detail=names("""
            term premium_term instalment acquisition_cost collection_cost fund_charge unit_cost
        """),
    ),
)
