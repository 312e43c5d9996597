"""The words of an explanation's rows, in English and German.

A module here that is named after a line or a product may replace some by its `WORDS`, and by its
`WORDS_AFTERWARDS` for a contract that has gone on in another line. Its `LABELS` replace the English
labels of pages, whose German is in translation/de/own_labels.toml.
"""

from typing import Any

from ....contracts.faults import Fault, InputError
from ....contracts.lines import optional_part
from ....contracts.money import round_cents
from ....events.plan import Tariff, product_of

LANGUAGES = ("en", "de")
_GERMAN_SEPARATORS = str.maketrans(",.", ".,")

_WORDS = {
    "reserve": ("Reserve", "Deckungskapital"),
    "future_benefits": ("Future benefits", "Künftige Leistungen"),
    "future_costs": ("Future costs", "Künftige Kosten"),
    "future_premiums": ("Future premiums", "Künftige Beiträge"),
    "future_spread": (
        "Takeover difference still to run off",
        "Noch aufzulösende Übernahmedifferenz",
    ),
    "premiums": ("Premiums of {span}", "Beiträge für {span}"),
    "year": ("1 year", "1 Jahr"),
    "years": ("{count} years", "{count} Jahre"),
    "month": ("1 month", "1 Monat"),
    "months": ("{count} months", "{count} Monate"),
    "and": (" and ", " und "),
    "acquisition_costs": ("Acquisition costs", "Abschlusskosten"),
    "running_costs": ("Running costs", "Laufende Kosten"),
    "spread": ("Takeover difference run off", "Aufgelöste Übernahmedifferenz"),
    "risk_premiums": ("Risk premiums", "Risikobeiträge"),
    "claims": ("Claims", "Kopfschäden"),
    "interest": ("Interest", "Zinsen"),
    "inheritance": ("Inheritance from deaths and lapses", "Vererbung durch Tod und Storno"),
    "survival_benefits": ("Survival benefits", "Erlebensfallleistungen"),
    "migrated_reserve": ("Reserve taken over with the contract", "Übernommene Rückstellung"),
    "transfer_in": ("Transfer value brought in", "Eingebrachter Übertragungswert"),
    "transfer_to_fund": (
        "The part of it that went to the old-age fund",
        "Davon in die Mittel zur Beitragsentlastung",
    ),
    "months_before_start": (
        "The year's reserve for the months before the start",
        "Rückstellung des Jahres für die Monate vor dem Beginn",
    ),
    "rounding": ("Rounding of payments to cents", "Rundung der Zahlungen auf Cent"),
    "premiums_due": (
        "Premiums billed, with loadings and surcharges",
        "Berechnete Beiträge mit allen Zuschlägen",
    ),
    "premiums_due_since": (
        "Premiums billed since the takeover, with loadings and surcharges",
        "Seit der Übernahme berechnete Beiträge mit allen Zuschlägen",
    ),
    "refunds": ("Of these refunded", "Davon erstattet"),
    "further_premiums": ("Billed beyond these after changes", "Nach Änderungen nachberechnet"),
    "arrears": ("In arrears", "Im Rückstand"),
    "contract_premium": ("The contract's premium", "Beitrag des Vertrags"),
    "contract_reserve": ("The contract's reserve", "Rückstellung des Vertrags"),
    "book_premium": ("The tariff book's premium", "Beitrag laut Tarifbuch"),
    "book_reserve": ("The tariff book's reserve", "Rückstellung laut Tarifbuch"),
    "difference": ("Difference", "Differenz"),
    "reserve_given": ("Reserve given with the contract", "Gelieferte Rückstellung"),
    "reserve_own": ("Reserve on the tariff's bases", "Rückstellung nach dem Tarif"),
    "attained_book_reserve": (
        "Book reserve at the attained age",
        "Rückstellung laut Tarifbuch zum erreichten Alter",
    ),
    "discount_reserve": (
        "Reserve for the discount on that age's book premium",
        "Rückstellung für den Nachlass auf den Tarifbuchbeitrag",
    ),
    "rebate_reserve": (
        "Reserve for the temporary rebate",
        "Rückstellung für den befristeten Nachlass",
    ),
    "candidate": ("Start shifted by {shift}", "Beginn um {shift} verschoben"),
    # Parts of an event's text
    "by_method": (" by method {method}", " nach Methode {method}"),
    "to_tariff": (" to {tariff}", " in {tariff}"),
    "sum_insured_moved": ("sum {before} to {after}", "Summe von {before} auf {after}"),
    "premium_moved": ("premium {before} to {after}", "Beitrag von {before} auf {after}"),
    "shifted": ("start shifted by {shift}", "Beginn um {shift} verschoben"),
    "flow_paid_in": ("paid in", "eingezahlt"),
    "flow_funded": ("from the RfB", "aus der RfB"),
    "flow_floor_top_up": ("floor top-up", "Aufstockung auf den Mindestwert"),
    "flow_collective": ("the collective", "Kollektiv"),
    "flow_surplus": ("surplus", "Überschüsse"),
    "flow_paid_out": ("paid out", "ausgezahlt"),
    "flow_charges": ("charges", "Kosten und Abzüge"),
    "flow_arrears": ("arrears", "Rückstand"),
    "flow_premium_billed": ("further premium billed", "Beitrag nachberechnet"),
    "flow_refund": ("premium refunded", "Beitrag erstattet"),
}
# In English, a kind or a note is its own name.
_GERMAN_NAMES = {
    "issue": "Beginn",
    "takeover": "Übernahme",
    "death": "Tod",
    "lapse": "Storno",
    "paid_up": "Beitragsfreistellung",
    "surrender": "Rückkauf",
    "maturity": "Ablauf",
    "expiry": "Ende des Schutzes",
    "capital_option": "Kapitalabfindung",
    "missed_premium": "Nicht gezahlter Beitrag",
    "arrears_payment": "Nachzahlung",
    "reinstatement": "Wiederinkraftsetzung",
    "withdrawal": "Entnahme",
    "top_up": "Zuzahlung",
    "change": "Änderung",
    "tariff_change": "Tarifwechsel",
    "dynamic": "Dynamik",
    "premium_adjustment": "Beitragsanpassung",
    "dormancy": "Anwartschaft",
    "resumption": "Wiederaufleben des Schutzes",
    "transfer": "Wechsel des Versicherers",
    "option": "Optionswechsel",
    "repricing": "Neuberechnung",
    "reversal": "Stornobuchung",
    "rescission": "Widerruf oder Rücktritt",
    "no_claims_refund": "Beitragsrückerstattung",
    "suspension": "Ruhen im Notlagentarif",
    "disability": "Berufsunfähigkeit",
    "recovery": "Reaktivierung",
    "switch": "Fondswechsel",
    "below_minimum_sum": "unter der Mindestsumme",
    "no_value": "ohne Wert",
    "excess_paid_up": "Rest beitragsfrei",
    "end_of_table": "Ende der Tafel",
    "migrated": "übernommen",
    "new_business_cap": "auf den Neugeschäftsbeitrag begrenzt",
    "premium_floor": "Mindestbeitrag",
    "negative_premium": "negativer Beitrag",
    "age_group": "neue Altersgruppe",
    "cost_step": "andere Kostenzuschläge",
    "old_age_relief": "Entlastung im Alter",
    "option_expired": "Option abgelaufen",
    "rules_corrected": "Regeln berichtigt",
    "partial": "teilweise",
    "rebate_ended": "Nachlass beendet",
    "misstated_age": "Alter berichtigt",
    "maximum_premium": "Höchstbeitrag",
    "follows_host": "folgt der Hauptversicherung",
    "fund_empty": "Fondsguthaben aufgebraucht",
    "annuity_start": "Rentenbeginn",
    "end_moved": "Ende verlegt",
}


def _own(name: str, tariff: Tariff | None) -> dict[str, Any]:
    modules = filter(None, (tariff.line, product_of(tariff)) if tariff else ())
    parts = (optional_part(f".{module}", __package__, name) or {} for module in modules)
    return {key: text for part in parts for key, text in part.items()}


def own_labels(tariff: Tariff) -> dict[str, str]:
    """By the usual label, which each replaces."""
    return _own("LABELS", tariff)


class Words:
    """`say("years", count=3)` gives the words for a contract in `tariff` that began in `first`."""

    def __init__(
        self, language: str, tariff: Tariff | None = None, first: Tariff | None = None
    ) -> None:
        if language not in LANGUAGES:
            raise InputError(Fault("There is no such language", "Use de or en", "", None, "lang"))
        self.line, self._language = tariff.line if tariff else "", language
        self._own = _own("WORDS", tariff)
        if first and first.line != self.line:
            self._own |= _own("WORDS_AFTERWARDS", first)

    def __call__(self, key: str, /, **values: Any) -> str:
        texts = self._own.get(key) or _WORDS[key]
        return texts[LANGUAGES.index(self._language)].format(**values)

    def name(self, kind_or_note: str) -> str:
        english = kind_or_note.replace("_", " ")
        return _GERMAN_NAMES.get(kind_or_note, english) if self._language == "de" else english

    def amount(self, amount: float, sign: str = "") -> str:
        return self.number(round_cents(amount), 2, sign)

    def number(self, value: float, digits: int, sign: str = "") -> str:
        text = f"{value:{sign},.{digits}f}"
        return text.translate(_GERMAN_SEPARATORS) if self._language == "de" else text

    def span(self, months: int) -> str:
        parts = [
            self(unit if count == 1 else f"{unit}s", count=count)
            for unit, count in zip(("year", "month"), divmod(months, 12), strict=True)
            if count
        ]
        return self("and").join(parts) or self("years", count=0)
