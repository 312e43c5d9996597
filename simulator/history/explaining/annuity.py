"""What explanations and pages call the sum of a life annuity, which is its yearly amount."""

WORDS = {
    "sum_insured_moved": (
        "yearly annuity {before} to {after}",
        "Jahresrente von {before} auf {after}",
    ),
    "survival_benefits": ("Annuity payments", "Rentenzahlungen"),
}
SUM_FIELDS = {
    "New sum insured, EUR": "New yearly annuity, EUR",
    "Raise the sum by, EUR": "Raise the yearly annuity by, EUR",
    "the sum insured": "the annuity",
}
LABELS = {
    **SUM_FIELDS,
    "Sum": "Yearly annuity",
    "Sum insured": "Yearly annuity",
    "Sum insured after": "Yearly annuity after",
    "Survival benefit": "Annuity payments",
    "New term, years": "New deferral, years",
}
