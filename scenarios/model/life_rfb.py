"""`[life_rfb.NAME]`: the books of life tariffs that each have an RfB (MindZV § 4 (1))."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.steps import Steps
from ...events.plan import participation_of
from .fields import Amount, Section, Share, Text, YearlyAmount, suggestion
from .parsing import Parser
from .tariffs import Tariffs


class LifeRfbModel(Section):
    """The Rückstellung für Beitragsrückerstattung of one book. The Altbestand needs its own."""

    tariffs: Annotated[list[Text], Field(min_length=1)] | None = None
    """The book's tariffs. None may be in two books. Default: all life tariffs with
    participation."""
    opening_balance: Amount = 0.0
    """The balance at the projection's start."""
    direct_credit: Share = 0.0
    """The share of the participation that bypasses the RfB (Direktgutschrift)."""
    allocation: YearlyAmount = Steps()
    """What is allocated at least, by calendar year. Default: 0."""
    minimum_share: Share | None = None
    """Allocation and direct credit are together at least this share of the gross surplus."""
    reduction: YearlyAmount = Steps()
    """By how much the supervisor has allowed the minimum allocation to be lowered (MindZV § 9),
    by calendar year. Default: 0."""


@dataclass(frozen=True)
class LifeBook:
    name: str
    tariffs: tuple[str, ...]
    rules: LifeRfbModel
    earned_interest: Steps  # on the RfB itself


def life_books(
    given: Mapping[str, Any], tariffs: Tariffs, earned: Steps | None, parser: Parser
) -> tuple[LifeBook, ...]:
    """`earned` is the interest that `[assumptions]` gives for all tariffs."""
    parser.refuse_look_alikes("life_rfb", given)
    if loose := [key for key, table in given.items() if not isinstance(table, Mapping)]:
        remedy = "Put the keys into a table such as [life_rfb.new]"
        parser.refuse(f"life_rfb.{loose[0]}", "Each book needs a name", remedy)
        return ()
    # A table of assumptions that has a fault is dropped whole, with the interest that it gives.
    is_dropped = any(
        it.field.startswith(("assumptions", "variants")) for it in parser.findings.faults
    )
    if given and earned is None and not is_dropped:
        problem = "The life RfB needs the interest that the insurer earns"
        parser.refuse("life_rfb", problem, "Give `earned_interest` under [assumptions]")
    books: list[LifeBook] = []
    for name, table in given.items():
        if rules := parser.parse(LifeRfbModel, table, f"life_rfb.{name}"):
            own = _tariffs_of(rules, f"life_rfb.{name}.tariffs", tariffs, books, parser)
            books.append(LifeBook(name, own, rules, earned or Steps()))
    listed = {name for book in books for name in book.tariffs}
    for name in _sharing(tariffs) if books and len(books) == len(given) else ():
        if name not in listed:
            problem = f'The tariff "{name}" has participation, but is in no book'
            parser.files.warn("life_rfb", problem, "Add it to the `tariffs` of one")
    return tuple(books)


def _life(tariffs: Tariffs) -> list[str]:
    return [name for name, line in tariffs.lines.items() if has(line, Trait.LIFE_MODULE)]


def _sharing(tariffs: Tariffs) -> list[str]:
    life = set(_life(tariffs))
    return [name for name, it in tariffs.built.items() if name in life and participation_of(it)]


def _tariffs_of(
    rules: LifeRfbModel, key: str, tariffs: Tariffs, others: list[LifeBook], parser: Parser
) -> tuple[str, ...]:
    life, own = _life(tariffs), tuple(dict.fromkeys(rules.tariffs or _sharing(tariffs)))
    if not own and len(tariffs.built) == len(tariffs.lines):
        parser.refuse(key, "No life tariff has participation", "List the book's tariffs")
    for name in own:
        if name in tariffs.lines and name not in life:
            problem = f'"{name}" is no life tariff'
            parser.refuse(key, problem, "Leave it out. Health tariffs have their RfB in [rfb]")
        elif name not in life:
            parser.refuse(key, f'There is no life tariff "{name}"', suggestion(name, life))
        for other in (book for book in others if name in book.tariffs):
            problem = f'The tariff "{name}" is in the book "{other.name}" too'
            remedy = "List each book's tariffs, and each tariff once"
            if rules.tariffs is None:
                remedy = "Without `tariffs` a book has all that participate. List its own"
            parser.refuse(key, problem, remedy)
    return own
