"""What the pages call the fields of events and the figures of letters.

A new field or figure needs a line here, and its German in translation/de/web.toml. A line or a
product replaces a label by its `LABELS`; see history/explaining/words.py.
"""

# The kinds that lead the form's list, or whose bare name would puzzle a clerk. Any other kind of a
# line's EVENTS follows them, under its name in history/explaining/words.py.
KINDS = {
    "change": "Change of cover or premium",
    "tariff_change": "Tariff change",
    "paid_up": "Make paid-up",
    "surrender": "Cancellation by the customer",
    "lapse": "Lapse",
    "top_up": "Top up",
    "withdrawal": "Withdrawal",
    "switch": "Switch of funds",
    "transfer": "Change of insurer",
    "dynamic": "Answer to a dynamic increase",
    "no_claims_refund": "No-claims refund",
    "suspension": "Suspension for arrears (Notlagentarif)",
}

# In the order of the form.
FIELDS = {
    "kind": "Event",
    "date": "Date of the event",
    "amount": "Amount, EUR",
    "share": "Share, such as 50 %",
    "sum_insured": "New sum insured, EUR",
    "increase": "Raise the sum by, EUR",
    "instalment": "New instalment as billed, EUR",
    "premium": "New technical premium a year, EUR",
    "term": "New term, years",
    "premium_term": "New premium term, years",
    "tariff": "New tariff",
    "keep": "Keep",
    "type": "Type",
    "years": "For how many years",
    "frequency": "New frequency of payment",
    "dynamic": "New dynamic rate, such as 3 %",
    "surcharge_of_sum": "Risk surcharge on the sum, such as 2 ‰",
    "surcharge_of_premium": "Risk surcharge on the premium, such as 25 %",
    "surcharge_amount": "Risk surcharge a month, EUR",
    "units": "Units of cover",
    "cap_share": "Share of the maximum premium, such as 50 %",
    "funds": "Funds, such as A=70 B=30",
    "birth_date": "Corrected date of birth",
    "conversion_months": "Cost of the change, monthly premiums",
    "method": "Method",
    "shift": "Method 3: shift, years",
}
# A long form shows these only on request.
RARE_FIELDS = {
    "premium",
    "dynamic",
    "surcharge_of_sum",
    "surcharge_of_premium",
    "birth_date",
    "shift",
}
# Where a kind gives a field another meaning.
FIELDS_OF_KINDS = {
    ("dynamic", "amount"): "Share accepted; 0 % declines",
    ("missed_premium", "amount"): "Amount, EUR; empty for the premium due",
    ("arrears_payment", "amount"): "Amount, EUR; empty for all",
    ("dormancy", "tariff"): "Tariff to save for",
}
AMOUNTS_THAT_ARE_SHARES = {("dynamic", "amount")}
CHOICES = {
    "keep": {"sum_insured": "the sum insured", "premium": "the premium"},
    "type": {"large": "large", "small": "small", "partial": "partial"},
    "frequency": {"1": "yearly", "2": "half-yearly", "4": "quarterly", "12": "monthly"},
}

# The figures that head a contract's page and a preview, by their path in a letter's `figures`.
# A contract shows those that its letter has. One with a `total` is a benefit.
KEY_FIGURES = {
    "instalment": "Instalment",
    "premium.total": "Premium due",
    "fund.value": "Fund value",
    "benefits.death": "Death benefit",
    "benefits.maturity": "Maturity benefit",
    "disability.monthly_annuity": "Monthly annuity on disability",
    "disability.waived_premium": "Premium waived on disability",
    "benefits.surrender": "Payout on cancellation",
    "transfer_value": "Transfer value",
    "arrears": "Arrears",
    "late_charge": "Late charge",
}
PERIODS = {1: "a year", 2: "a half-year", 4: "a quarter", 12: "a month"}
