"""Small unit-linked books, and a second opinion that counts units month by month."""

from datetime import date

from support.generator.book import Book
from support.generator.dice import months_on
from zillmer import simulator

START = date(2025, 1, 1)
TARIFF = {
    **{"line": "life", "product": "unit_linked", "mortality": {"file": "deaths.csv"}},
    **{"alpha": 0.025, "beta": 0.04, "gamma": 0.003, "unit_cost": 36, "premium_refund": True},
}
ANNUITY = {"line": "life", "product": "annuity", "mortality": "DAV1994T", "interest": 0.01}
ANNUITY |= {"annuity": {"frequency": 12}}
CONTRACT = {"id": "F", "tariff": "FRV", "start": START, "entry_age": 37, "sex": "m", "term": 30}
CONTRACT |= {"premium": 2400, "frequency": 12, "funds": "WORLD"}


def q(age):
    """Invented."""
    return round(0.001 * 1.09 ** (age - 37), 9)


def book(contract=(), tariff=(), events=(), funds=None, run=(), files=(), **sections):
    """The manual's example on invented mortality. A key that is None is left out."""

    def given(usual, changed):
        return {key: it for key, it in (usual | dict(changed)).items() if it is not None}

    tariffs = {"FRV": given(TARIFF, tariff)}
    tariffs |= {"RENTE": ANNUITY} if "payout_tariff" in tariffs["FRV"] else {}
    document = {"run": given({"timing": "monthly"}, run), "tariffs": tariffs}
    document |= {"funds": funds or {"WORLD": {"growth": 0.0455}}, **sections}
    table = "age,q\n" + "".join(f"{age},{q(age):.9f}\n" for age in range(18, 90))
    listed = [{"contract": "F"} | it for it in events]
    return Book(
        None, document, [given(CONTRACT, contract)], listed, {"deaths.csv": table, **dict(files)}
    )


def stored(folder, written, **options):
    """The run's result, and its history, which must verify."""
    store = str(folder / "history.db")
    result = simulator.run(written.write(folder), db=store, **options)
    assert simulator.verify(store).to_dict("records") == []
    return result, store


def price_file(prices, first=START):
    return "date,price\n" + "".join(f"{months_on(first, n)},{it}\n" for n, it in enumerate(prices))


def by_hand(months, price=lambda fund, month: 1.0455 ** (month / 12), weights=(1.0,), **changed):
    """For each month: the value and the death benefit at its end, and its costs and risk charge.

    `paid_in(month)` may give the payment of a month's first day, and what it bears in costs.
    """
    terms = TARIFF | {"sum_insured": 0, "death_share": 1} | changed
    paid_in = changed.get("paid_in", lambda month: (200, 8 + 30 * (month < 60)))
    units, paid, rows = [0.0] * len(weights), 0.0, []

    def on_death(value):
        refund = paid * terms["premium_refund"]
        return max(terms["death_share"] * value, terms["sum_insured"], refund)

    for month in range(months):
        amount, costs = paid_in(month)
        paid += amount
        for fund, weight in enumerate(weights):
            units[fund] += weight * (amount - costs) / price(fund, month)
        worth = sum(held * price(fund, month + 1) for fund, held in enumerate(units))
        charge = (worth * terms["gamma"] + terms["unit_cost"]) / 12
        risk = q(37 + month // 12) / 12 * (on_death(worth - charge) - (worth - charge))
        value = worth - charge - risk
        units = [held * value / worth for held in units]
        rows.append({"value": value, "death": on_death(value), "units": units[:], "paid": amount})
        rows[-1] |= {"at_once": costs, "charge": charge, "risk": risk}
    return rows
