"""The columns that format 3 adds to earlier tables. The models and the migration both read them.

All may be empty, and read so in an earlier history. A table has them last, in this order. The
format is closed: a further column needs a new one.
"""

import sqlalchemy as sa

_OF_CONTRACTS = {
    **dict.fromkeys(("premiums_received", "surplus_accrued", "last_growth"), sa.Float),
    "funded_discount": sa.Float,
    "beneficiary": sa.String,
    "cost_credit": sa.Float,
    "cap_share": sa.Float,
    **dict.fromkeys(("waiting_months", "benefit_end_age"), sa.Float),
    "rider_of": sa.String,
    "disabled_since": sa.Date,
    **dict.fromkeys(("amortisation", "waived_premium"), sa.Float),
    "late_charge": sa.Float,
    **dict.fromkeys(("funds", "fund_units"), sa.String),
    **dict.fromkeys(("annuity_factor", "excess_withdrawals", "acquisition_due"), sa.Float),
    **{f"acquisition_due_{years}": sa.Float for years in range(1, 5)},
    **dict.fromkeys(("surplus_shift", "missed_ahead", "annuity_set_off"), sa.Float),
}
ADDED: dict[str, dict[str, type]] = {
    "booking": {"closes": sa.Integer},  # a business year
    "settlement": {"unknown": sa.String},  # the amounts that could not be told, and stand as 0
    "contract": _OF_CONTRACTS,
    "contract_version": _OF_CONTRACTS,
    "request": {
        **dict.fromkeys(("frequency", "dynamic", "surcharge_of_sum"), sa.Float),
        **dict.fromkeys(("surcharge_of_premium", "units", "surcharge_amount"), sa.Float),
        "cap_share": sa.Float,
        "funds": sa.String,
    },
    "journal": {},
    "ledger": {
        "pool_subsidy": sa.Float,
    },
}
