"""To whom a letter goes, and how it greets them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from .contract_on_day import Row, Situation, given
from .sentences import Wording

_FORMS = {
    **dict.fromkeys(("herr", "herrn", "hr", "mr"), "man"),
    **dict.fromkeys(("frau", "fr", "ms"), "woman"),
}
_BODIES = ("firma", "company")
_GREETING = re.compile(
    r"(sehr |liebe|werte|guten |grüß |hallo|moin|dear |hello|hi |good )|.*[,!]$", re.IGNORECASE
)
_BARE_TITLE = re.compile(r"\b(herr|frau|familie|mr|mrs|ms|miss|dr|prof)\.?$", re.IGNORECASE)
_AT_HOME = ("d", "de", "deu", "deutschland", "germany", "bundesrepublik deutschland")


@dataclass(frozen=True)
class Recipient:
    name: str  # empty where the letter goes to those left behind
    address: list[str]  # the lines in the envelope's window
    greeting: str


def printable(text: str) -> str:
    """Tabs, line breaks and other control characters have no place in a name."""
    return "".join(" " if unicodedata.category(it) == "Cc" else it for it in text).strip()


def folded(text: str) -> str:
    """For comparing names and addresses, whatever their case and spacing."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def text_in(contracts: Sequence[Row], column: str) -> str:
    """The first text that any of these contracts has in the column."""
    return next(filter(None, (given(row, column, "").strip() for row in contracts)), "")


def holder_of(contract: Row) -> str:
    """The policyholder's name; empty where that is the insured."""
    holder = text_in([contract], "policyholder")
    return "" if holder == contract.name.strip() else holder


def recipient(situations: Sequence[Situation], say: Wording) -> Recipient:
    """The contracts have one policyholder, whose own come first.

    A letter after a death greets nobody who died.
    """
    contracts = [it.contract for it in situations]
    holder = holder_of(contracts[0])
    name, place = printable(holder or text_in(contracts, "name")), place_of(contracts)
    may_be_dead = not holder or holder == text_in(contracts, "second_name")
    dead = [it for it in situations if it.insured_is_dead and holder_of(it.contract) == holder]
    if may_be_dead and dead:
        # Of two lives, the history does not know which has died.
        heirs = [] if all(it.has_two_lives for it in dead) else [say("address.heirs")]
        return Recipient("", [*heirs, name, *place] if name else place, say("letter.to_all"))
    salutation = printable(text_in(contracts, "salutation"))
    if _GREETING.match(salutation):
        greeting = f"{salutation} {name}" if _BARE_TITLE.search(salutation) else salutation
        greeting = greeting.strip() + ("" if greeting.endswith((",", "!")) else ",")
        return Recipient(name, [line for line in (name, *place) if line], greeting)
    return _by_title(salutation, name, place, say)


def _by_title(salutation: str, name: str, place: list[str], say: Wording) -> Recipient:
    """`salutation` is a form of address such as "Frau Dr.", perhaps with the surname."""
    first, *rest = salutation.split() or [""]
    if not name or first.lower() in _BODIES:
        lines = [salutation, name] if name else []
        return Recipient(name, [*lines, *place], say("letter.to_all"))
    form = None if {"und", "and", "&"} & set(rest) else _FORMS.get(first.lower().rstrip("."))
    words = rest if form else salutation.split()
    has_surname = bool(words) and words[-1] == name.split()[-1]
    titles = [word for word in words if word not in name.split()]
    called = " ".join(words if has_surname else [*titles, name])
    if form:
        lines = [say(f"address.{form}"), " ".join([*titles, name])]
    else:
        lines = [" ".join(titles), name] if titles else [name]
    key = say.variant(f"letter.{form or 'salutation'}", ["titled" * bool(titles)])
    return Recipient(name, [*lines, *place], say(key, name=called))


def place_of(contracts: Sequence[Row]) -> list[str]:
    """The address lines, all from one contract, so that two addresses are never mixed."""
    own = [row for row in contracts if text_in([row], "street") or text_in([row], "city")][:1]
    town = f"{text_in(own, 'postcode')} {text_in(own, 'city')}"
    lines = [*text_in(own, "street").splitlines(), *town.splitlines()]
    return list(filter(None, map(printable, [*lines, _country(text_in(own, "country"))])))


def _country(country: str) -> str:
    """The post wants no country line for Germany, and for others a name in place of a code."""
    if country.lower() in _AT_HOME:
        return ""
    if len(country) != 2:
        return country
    from babel import Locale

    return Locale("de").territories.get(country.upper(), country).upper()
