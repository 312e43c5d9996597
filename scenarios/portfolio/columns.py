"""The columns of portfolio and event files, with their German headers and values."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from ...contracts.bases.mortality import AGES
from ...contracts.lines import COLUMNS, LINES
from ...events.inputs import STOCK_VALUES
from ..limits import FIRST_YEAR, MOST_AMOUNT
from ..model.life_parts import MOST_DYNAMIC
from ..reading import Column

_ID_HEADERS = (
    *(
        "Vertragsnummer",
        "Vertrag",
        "Vertragsnr",
        "Versicherungsnummer",
        "Versicherungsscheinnummer",
    ),
    *("Policennummer", "VSNR", "contract_id", "policy_id", "policy_number"),
)
_SEXES = {
    "m": ("männlich", "Mann", "male"),
    "f": ("w", "weiblich", "Frau", "female"),
    "d": ("divers", "diverse", "unisex"),
}
_FREQUENCIES = {
    "1": ("jährlich", "yearly", "annual", "annually"),
    "2": ("halbjährlich", "half-yearly", "semiannual", "1/2-jährlich"),
    "4": ("vierteljährlich", "quartalsweise", "quarterly", "1/4-jährlich"),
    "12": ("monatlich", "mtl.", "monthly"),
    "single": ("Einmalbeitrag", "einmalig", "Einmalzahlung", "Einmalprämie"),
}
_KINDS = {
    "death": ("Tod", "Todesfall"),
    "lapse": ("Storno", "Nichtzahlung"),
    "tariff_change": ("Tarifwechsel",),
    "paid_up": ("Beitragsfreistellung", "beitragsfrei", "Prämienfreistellung"),
    "surrender": ("Rückkauf",),
    "missed_premium": ("Beitragsrückstand", "Beitragsausfall"),
    "arrears_payment": ("Nachzahlung",),
    "reinstatement": ("Wiederinkraftsetzung",),
    "withdrawal": ("Entnahme", "Teilrückkauf", "Teilauszahlung"),
    "top_up": ("Zuzahlung",),
    "change": ("Änderung", "Vertragsänderung", "technische Änderung"),
    "dynamic": ("Dynamik",),
    "dormancy": ("Anwartschaft",),
    "resumption": ("Wiederaufleben", "Wiederaufnahme"),
    "transfer": ("Übertragung", "Versichererwechsel"),
    "option": ("Optionsausübung",),
    "capital_option": ("Kapitalabfindung", "Kapitalwahlrecht", "Kapitalwahl"),
    "rescission": ("Widerruf", "Rücktritt"),
    "no_claims_refund": ("Beitragsrückerstattung",),
    "suspension": ("Ruhen", "Notlagentarif"),
    "disability": ("Berufsunfähigkeit",),
    "recovery": ("Reaktivierung",),
    "switch": ("Fondswechsel",),
    # `EventList` turns these two into one of the kinds above.
    "cancellation": ("Kündigung",),
    "increase": ("Erhöhung",),
}
_STATUSES = {
    "paying": ("beitragspflichtig", "bpfl", "aktiv", "in Kraft", "prämienpflichtig", "active"),
    "premium_free": ("ausfinanziert", "planmäßig beitragsfrei", "beitragsfrei durch Ablauf"),
    "paid_up": ("beitragsfrei", "bfr", "beitragsfrei gestellt", "prämienfrei"),
    "in_payment": ("Rentenbezug", "im Rentenbezug", "laufende Rente", "Rentenphase"),
    "claim": ("Leistungsfall", "leistungspflichtig"),
    "dormant": ("Anwartschaft", "in Anwartschaft", "ruhend"),
    "ended": ("beendet", "erloschen", "abgegangen", "storniert"),
    "suspended": ("Notlagentarif", "im Notlagentarif"),
    "disabled": ("berufsunfähig",),
}
# The second release did not know these kinds and statuses, nor these columns of its own lines.
_NEWEST_CHOICES = (
    *("rescission", "no_claims_refund", "suspension", "disability", "recovery", "switch"),
    *("cancellation", "increase", "suspended", "disabled"),
)
_NEWEST_COLUMNS = (
    *("premiums_received", "surplus_accrued", "cost_credit", "late_charge", "cap_share"),
    "beneficiary",
)
_KEEPS = {"sum_insured": ("Versicherungssumme", "Summe"), "premium": ("Beitrag", "Prämie")}
_TYPES = {"large": ("groß", "große"), "small": ("klein", "kleine"), "partial": ("teilweise",)}


def _years(name: str, *aliases: str, least: int = 0) -> Column:
    return Column(name, "whole", aliases, minimum=least, maximum=AGES - 1)


def _amount(name: str, *aliases: str) -> Column:
    return Column(name, "number", aliases, minimum=0, maximum=MOST_AMOUNT)


def _grown(name: str, aliases: Sequence[str], choices: Mapping[str, Sequence[str]]) -> Column:
    newest = [it for it in choices if it in _NEWEST_CHOICES]
    return Column(name, "choice", aliases, choices=choices, later_choices=newest)


def _tariff(names: Sequence[str]) -> Column:
    return Column("tariff", "choice", ("Tarif",), choices=dict.fromkeys(names, ()))


_BIRTH_DATE = Column(
    "birth_date", "date", ("Geburtsdatum", "Geburtstag", "date_of_birth"), minimum=FIRST_YEAR - AGES
)
_TERMS = (
    _years("term", "Laufzeit", "Versicherungsdauer", "Aufschubzeit"),
    _years(
        "premium_term",
        "Beitragszahlungsdauer",
        "Zahlungsdauer",
        "Zahldauer",
        "Beitragsdauer",
        least=1,
    ),
    _amount("sum_insured", "Versicherungssumme", "VS"),
)
_PREMIUM = _amount("premium", "Beitrag", "Jahresbeitrag", "Tarifbeitrag", "Prämie", "Jahresprämie")


def _end(name: str, *aliases: str) -> Column:
    """Systems write 31.12.9999 for what has no end."""
    return Column(name, "date", aliases, maximum=9999)


def _share(name: str, *aliases: str) -> Column:
    return Column(name, "rate", aliases, minimum=0, maximum=1)


def _signed(name: str, *aliases: str) -> Column:
    return Column(name, "number", aliases, minimum=-MOST_AMOUNT, maximum=MOST_AMOUNT)


_OF_KIND: dict[str, Callable[..., Column]] = {
    "amount": _amount,
    "signed": _signed,
    "share": _share,
    "years": _years,
    "text": lambda name, *aliases: Column(name, "text", aliases),
    "date": lambda name, *aliases: Column(name, "date", aliases),
}
_OF_THE_LINES = {name: _OF_KIND[it.kind](name, *it.headers) for name, it in COLUMNS.given.items()}
_FREQUENCY = Column("frequency", "choice", ("Zahlweise", "Zahlungsweise"), choices=_FREQUENCIES)
_RATES = (
    Column("surcharge_of_sum", "rate", ("Summenzuschlag",), minimum=0, maximum=0.2),
    Column("surcharge_of_premium", "rate", ("Beitragszuschlag",), minimum=0, maximum=4),
    Column("dynamic", "rate", ("Dynamik", "Dynamiksatz"), minimum=0, maximum=MOST_DYNAMIC),
)
_TEXT_HEADERS = {
    "second_name": ("Name VP2", "Name 2"),
    "person": ("Personennummer", "Personennr", "Partnernummer", "person_id"),
    "policyholder": ("VN", "Name VN"),
    "salutation": ("Anrede", "Briefanrede"),
    "street": ("Straße", "Straße und Hausnummer"),
    "postcode": ("PLZ", "Postleitzahl", "zip", "postal_code"),
    "city": ("Ort", "Wohnort", "Stadt"),
    "country": ("Land",),
    "beneficiary": ("Bezugsberechtigter", "Bezugsberechtigte", "Bezugsrecht"),
}
_RESERVE_HEADERS = ("Deckungskapital", "Deckungsrückstellung", "Alterungsrückstellung", "DK")
# The first release passed over these headers; `recognition` keeps its files running.
_LATER_CONTRACT_COLUMNS = (
    Column("in_force_on", "date"),
    _grown("status", ("Vertragsstatus", "Vertragszustand", "Zustand"), _STATUSES),
    _end("end", "Ablauf", "Ablaufdatum", "Versicherungsende", "Vertragsende", "Ende"),
    _end(
        "premium_end",
        *("Beitragszahlungsende", "Beitragsende", "Zahlungsende", "Ablauf Beitragszahlung"),
        *("Ende der Beitragszahlung", "Ende Beitragszahlung", "Ablauf der Beitragszahlung"),
    ),
    _end("annuity_start", "Rentenbeginn", "Rentenzahlungsbeginn"),
    _amount("yearly_annuity", "Jahresrente"),
    _signed("reserve", *_RESERVE_HEADERS),
    Column("reserve_date", "date", ("Reservestichtag", "Stichtag Deckungskapital", "DK-Datum")),
    *_OF_THE_LINES.values(),
    *map(_signed, COLUMNS.continuation),
    *(Column(name, "text") for name in COLUMNS.continuation_texts),
    Column("stated_start", "date"),
    replace(_BIRTH_DATE, name="second_birth_date", aliases=("Geburtsdatum VP2", "Geburtsdatum 2")),
    Column("second_sex", "choice", ("Geschlecht VP2", "Geschlecht 2"), choices=_SEXES),
    *(Column(name, "text", headers) for name, headers in _TEXT_HEADERS.items()),
)
# In an event they give the contract's column a new value.
NEW_VALUES = (
    _FREQUENCY,
    *_RATES,
    *(_OF_THE_LINES[name] for name in ("units", "surcharge_amount", "cap_share")),
    Column("funds", "text", ("Fonds", "Fondsauswahl")),
)
_LATER_EVENT_COLUMNS = (
    _share("share", "Anteil"),
    _share("remaining_share", "Restanteil", "verbleibender Anteil"),
    _amount("increase", "Erhöhung", "Erhöhungssumme", "Summenerhöhung"),
    *NEW_VALUES,
)
# What `stock` lists beside the portfolio's columns.
STOCK_COLUMNS = tuple(Column(name, "number", passed_over=True) for name in STOCK_VALUES)


def _later(columns: Sequence[Column], lenient: Collection[str]) -> list[Column]:
    return [replace(column, later=True, lenient=column.name in lenient) for column in columns]


def _of_no_line(lines: Collection[str | None]) -> set[str]:
    taken = {name for it in lines if it for name in LINES[it].columns.given}
    return COLUMNS.given.keys() - taken


def contract_columns(
    tariff_names: Sequence[str],
    own_tariffs: Sequence[str] | None = None,
    lines: Collection[str | None] = LINES,
) -> list[Column]:
    """`lines` are those of the tariffs. Without its line, Karenzzeit may mean anything."""
    start_headers = ("Beginn", "Versicherungsbeginn", "Vertragsbeginn")
    usual = own_tariffs or tariff_names
    sole_tariff = usual[0] if len(usual) == 1 else None
    return [
        Column("id", "text", (*_ID_HEADERS, "contract"), required=True),
        Column("name", "text", ("Versicherungsnehmer", "Kunde")),
        replace(_tariff(tariff_names), required=True, default=sole_tariff),
        Column("start", "date", start_headers, required=True, bare_year=True),
        _years("entry_age", "Eintrittsalter"),
        _BIRTH_DATE,
        Column("sex", "choice", ("Geschlecht", "gender"), choices=_SEXES),
        *_TERMS,
        replace(_PREMIUM, minimum=-MOST_AMOUNT),
        _FREQUENCY,
        Column("count", "number", ("Anzahl", "Stückzahl"), minimum=0, maximum=1e9),
        *_RATES,
        _amount("old_age_fund", "Zuschlagsguthaben"),
        *_later(_LATER_CONTRACT_COLUMNS, {*_NEWEST_COLUMNS, *_of_no_line(lines)}),
    ]


def event_columns(tariff_names: Sequence[str]) -> list[Column]:
    kind_headers = ("Art", "Ereignis", "Geschäftsvorfall", "Vorgang", "event")
    return [
        Column("contract", "text", (*_ID_HEADERS, "id"), required=True),
        Column("date", "date", ("Datum", "Termin", "Wirksamkeit", "Wirkungsdatum"), required=True),
        replace(_grown("kind", kind_headers, _KINDS), required=True),
        Column("method", "whole", ("Methode", "Verfahren"), minimum=1, maximum=4),
        *_TERMS,
        _PREMIUM,
        _BIRTH_DATE,
        _tariff(tariff_names),
        _years("shift", "Verschiebung", "Beginnverlegung", least=1 - AGES),
        Column("keep", "choice", ("beibehalten",), choices=_KEEPS),
        _amount("amount", "Betrag"),
        Column("type", "choice", ("Typ",), choices=_TYPES),
        _years("years", "Jahre", least=1),
        Column("conversion_months", "number", ("Umstellungskosten",), minimum=0, maximum=36),
        *_later(_LATER_EVENT_COLUMNS, [it.name for it in NEW_VALUES]),
    ]
