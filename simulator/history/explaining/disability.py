"""What explanations and pages call the figures of disability cover."""

from .annuity import SUM_FIELDS

WORDS = {
    "future_benefits": ("Future disability benefits", "Künftige Leistungen bei Berufsunfähigkeit"),
    "survival_benefits": ("Disability benefits", "Leistungen bei Berufsunfähigkeit"),
    "risk_premiums": (
        "Risk premiums, less what a claim inherits from those that end",
        "Risikobeiträge, abzüglich der Vererbung im Leistungsbezug",
    ),
    "sum_insured_moved": (
        "yearly benefit {before} to {after}",
        "jährliche Leistung von {before} auf {after}",
    ),
}
LABELS = {
    **SUM_FIELDS,
    # A rider's benefit is its annuity, which is what the form asks for, plus the premium it waives.
    "Sum": "Yearly benefit",
    "Sum insured": "Yearly benefit",
    "Sum insured after": "Yearly benefit after",
    "Survival benefit": "Benefits paid",
    "Risk surcharge on the sum, such as 2 ‰": "Risk surcharge on the yearly annuity, such as 2 ‰",
    # Changes are priced before surplus is set off.
    "Instalment": "Gross instalment",
    "New instalment as billed, EUR": "New gross instalment, EUR",
}
