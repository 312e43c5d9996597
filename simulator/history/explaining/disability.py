"""What the explanation of disability cover calls its rows."""

WORDS = {
    "future_benefits": ("Future disability benefits", "Künftige Leistungen bei Berufsunfähigkeit"),
    "survival_benefits": ("Disability benefits", "Leistungen bei Berufsunfähigkeit"),
    "risk_premiums": (
        "Risk premiums, less what a claim inherits from those that end",
        "Risikobeiträge, abzüglich der Vererbung im Leistungsbezug",
    ),
}
