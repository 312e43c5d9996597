"""Whole scenarios drawn from a seed. All in them is invented. See docs/invariants.md."""

from itertools import cycle, islice

from support.generator import (
    assumptions,
    disability,
    health,
    health_transactions,
    life,
    tables,
    unit_linked,
)
from support.generator.book import Book
from support.generator.dice import Calendar, Dice
from zillmer.simulator import check

LINES = {"life": life, "health": health, "disability": disability, "unit_linked": unit_linked}
_LIFE_TARIFFS, _LIFE_CONTRACTS, _PERSONS = 3, 8, 3
# From this seed on a book has so many times the contracts. They share its runs, and so come cheap.
_FIRST_CROWDED, _CROWD = 1000, 6


def draw(seed):
    """Timing, kind of year and products go round with the seed, so that a few have them all."""
    dice, crowd = Dice(seed), _CROWD if seed >= _FIRST_CROWDED else 1
    calendar = Calendar.draw(dice, ("monthly", "anniversary", "monthly")[seed % 3])
    run = {"timing": calendar.timing, "from": calendar.start, "until": calendar.until}
    run |= {"seed": seed} | dice.some(insurer="Muster AG", insurer_address=["Weg 1", "89073 Ulm"])
    run |= {"business_year": True} if seed % 3 == 0 else {}
    first = _LIFE_TARIFFS * seed % len(life.PRODUCTS)
    products = islice(cycle(life.PRODUCTS), first, first + _LIFE_TARIFFS)
    tariffs = {product.upper(): life.tariff(dice, calendar, product) for product in products}
    tariffs["ALIKE"] = {"like": dice.choice(list(tariffs)), "interest": 0.0175}
    tariffs = dict(dice.shuffled((tariffs | health.tariffs(dice, calendar)).items()))
    book = Book(calendar, {"run": run, "tariffs": tariffs}, [], [], tables.files(dice))
    book.document |= health.adjustments(dice, calendar, book)
    book.document |= assumptions.sections(dice, calendar, book)
    for number, name in zip(range(_LIFE_CONTRACTS * crowd), cycle(book.tariffs_of("life"))):
        book.contracts.append(life.contract(dice, calendar, f"L{number}", name, book.tariff(name)))
    for number in range(_PERSONS * crowd):
        book.contracts += health.person(dice, calendar, f"P{number}", book)
    for row in (it for it in book.contracts if it.get("status") != "ended"):
        book.events += LINES[book.tariff(row["tariff"])["line"]].events(dice, calendar, row, book)
    health_transactions.add_to(dice, calendar, book)
    disability.add_to(seed, book, crowd)
    unit_linked.add_to(seed, book, crowd)
    if crowd > 1:
        disability.vary_riders(seed, book)
    return book.but(inline=dice.chance(0.15))


def possible(book, folder):
    """Without the contracts and events that `check` refuses or leaves out."""
    while True:
        found = check(book.but(inline=False).write(folder))
        is_fault = found["severity"] == "fault"
        refused = found[is_fault | found["remedy"].str.startswith("It is left out")]
        listed = refused["file"].str.endswith(("contracts.csv", "events.csv"))
        assert listed.all() and refused["row"].notna().all(), refused.to_string()
        events, contracts = (
            _unrefused(rows, refused[refused["file"].str.endswith(file)])
            for rows, file in ((book.events, "events.csv"), (book.contracts, "contracts.csv"))
        )
        smaller = book.but(events=events).only(contracts)
        # An event that the engine refuses leaves no trace, so all of those show in one pass. But
        # others are timed by the tariff, term and frequency that it has asked for.
        gone = (it for it in book.events if it not in events)
        retimes = any({"tariff", "term", "frequency"} & set(it) for it in gone)
        if len(contracts) == len(book.contracts) and not retimes:
            return smaller
        book = smaller


def _unrefused(rows, faults):
    lines = set(faults["row"])
    return [row for line, row in enumerate(rows, 2) if line not in lines]
