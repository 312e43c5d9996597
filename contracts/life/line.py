"""What life insurance offers, and the columns that only its contracts have."""

from ..line import Columns, Line, Trait, names
from .tariff import LifeTariff

_NUMBERS = {
    "premiums_paid": "technical premiums paid before `in_force_on`",
    "arrears": "premiums owed",
    "surplus_account": "allotted surplus that bears interest",
    "bonus_sum": "the sum insured that surplus has bought",
    "second_entry_age": "of a second life",
    "premiums_received": "what the customer paid before `in_force_on`, with loadings and costs",
    "surplus_accrued": "the running policy year's share within surplus_account",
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
    "former_sum": "the sum before a paid-up conversion, which a reinstatement restores",
    "premiums_assumed": "what stands in for premiums_paid where that is unknown",
    "selection_age": "the entry age on a select table, where a shifted start has moved it",
    "premium_offset": "the surplus that was taken off this policy year's premium",
    "aged": "0 if the figures are those before the dynamic increase of their day",
}

LIFE = Line(
    name="life",
    tariff=LifeTariff,
    traits=Trait.AGREED_TERMS | Trait.DECLARED_SURPLUS,
    statuses=("paying", "premium_free", "paid_up", "in_payment", "claim"),
    assumptions=("paid_up", "surrender", "dynamic_acceptance", "capital_option"),
    cancellation="surrender",  # VVG § 168
    risk="risk_premiums",
    columns=Columns(
        numbers=_NUMBERS,
        continuation=_CONTINUATION,
        others=names("second_birth_date second_sex second_name annuity_start yearly_annuity"),
        invented=names(
            "premiums_paid surplus_account bonus_sum second_entry_age second_sex second_name"
        ),
        stock_values=("surrender_value", "bonus_value", "additional_reserve", "interest_reserve"),
        ledger=names("""
            sum_insured surrender_value paid_up_sum net_reserve zillmer_reserve cost_reserve
            death_benefit arrears surplus_credited surplus_account bonus_sum bonus_value
            terminal_bonus
        """),
        detail=names("""
            term premium_term bonus_death_benefit bonus_paid premium_offset spread_reserve
            spread_cost instalment deduction surplus_start
        """),
    ),
)
