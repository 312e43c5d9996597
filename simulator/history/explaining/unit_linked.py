"""A unit-linked contract's reserve is its units times their prices."""

from .views import Row, row_of, summed
from .words import Words

WORDS = {
    "reserve": ("Fund value", "Fondsguthaben"),
    "interest": ("Gains in prices", "Kursgewinne"),
    "acquisition_costs": ("Charged at the start", "Bei Beginn entnommen"),
    "running_costs": (
        "Acquisition, collection and running costs",
        "Abschluss-, Inkasso- und Verwaltungskosten",
    ),
    "listed": (
        "{fund}: {units} units at {price}, the price of {day:%Y-%m-%d}",
        "{fund}: {units} Anteile zu {price}, Kurs vom {day:%d.%m.%Y}",
    ),
    "assumed": (
        "{fund}: {units} units at {price}, an assumed price",
        "{fund}: {units} Anteile zu {price}, angenommener Kurs",
    ),
}
# In the annuity that the fund has bought, these sums run over both.
WORDS_AFTERWARDS = {
    "interest": ("Gains in prices, and interest", "Kursgewinne und Zinsen"),
    "acquisition_costs": WORDS["acquisition_costs"],
    "running_costs": WORDS["running_costs"],
}
LABELS = {
    "Interest": "Gains in prices",
    "Sum": "Least death benefit",
    "Sum insured": "Least death benefit",
    "Sum insured after": "Least death benefit after",
    "Reserve": "Fund value",
    "Technical premium a year": "Yearly premium",
    "New technical premium a year, EUR": "New yearly premium, EUR",
    "Change of cover or premium": "Change of premium",
}
_DIGITS = 4


def own_views(part: Row | None, held: Row | None, say: Words) -> list[Row]:
    if part is None or held is None:
        return []
    rows = []
    for fund, units, price, day in held["holdings"]:
        figures = {"units": say.number(units, _DIGITS), "price": say.number(price, _DIGITS)}
        text = say("listed" if day else "assumed", fund=fund, day=day, **figures)
        rows.append(row_of("prospective", "units", units * price, text))
    return summed("prospective", rows, say)
