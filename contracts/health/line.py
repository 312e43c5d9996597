"""What health insurance offers, and the columns that only its contracts have."""

from ..line import Columns, Line, Trait, names
from .tariff import HealthTariff

_NUMBERS = {
    "surcharge_amount": "a risk surcharge in euros a month",
    "units": "of a tariff that is priced per unit",
    "transfer_in": "a transfer value brought from another insurer",
    "surcharge_fund": "the part of old_age_fund that came from the statutory surcharge",
}
# A stock lists so many temporary rebates of a contract apart.
LISTED_REBATES = range(1, 6)
_CONTINUATION = {
    "aged": "1 if the figures include the age steps of their day",
    "adjusted": "1 if they include that day's premium adjustments",
    "book_age": "the entry age in the tariff book: a child gets a new one on moving up",
    "full_premium": "of the full cover, during a dormancy or while options are paid for",
    "net_premium": "what is paid net during those years",
    "january_reserve": "the reserve on 1 January of one of those years",
    "dormant_from": "the age at which the dormancy began",
    "dormant_until": "the age at which it ends",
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
    **{f"rebate_{n}": "a temporary rebate in euros a month" for n in LISTED_REBATES},
    **{f"rebate_{n}_until": "the age at which that rebate ends" for n in LISTED_REBATES},
}
_CONTINUATION_TEXTS = {
    "dormancy": "its type: large, small or partial",
    "saves_for": "the tariff that a partial dormancy saves for",
    "basis_tariff": "the Basistarif that caps the transfer value",
}

HEALTH = Line(
    name="health",
    tariff=HealthTariff,
    traits=Trait.CALENDAR_YEAR
    | Trait.MONTHLY_PREMIUM
    | Trait.EXCESS_INTEREST
    | Trait.ADJUSTMENTS
    | Trait.SET_OFF
    | Trait.DIES_WITH_PERSON,
    statuses=("paying", "dormant"),
    assumptions=("claims_factor", "claims_inflation", "review", "excess_interest_share"),
    cancellation="lapse",  # VVG § 205
    risk="claims",
    columns=Columns(
        numbers=_NUMBERS,
        continuation=_CONTINUATION,
        continuation_texts=_CONTINUATION_TEXTS,
        others=("old_age_fund",),
        invented=("old_age_fund", "surcharge_fund", "person"),
        stock_values=("transfer_value",),
        journal=names("""
            from_surcharge rebate rebate_until premium_resumed
        """),
        ledger=names("""
            claims inheritance old_age_fund transfer_value surcharge_fund excess_interest
            rebate_reserve
        """),
        detail=names("""
            statutory_surcharge risk_surcharge new_business_premium premium_rate premium_resumed
            temporary_rebate rebate_until discount_reserve transferable
        """),
    ),
)
