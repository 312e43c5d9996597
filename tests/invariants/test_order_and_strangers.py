"""Order: shuffling a scenario changes nothing. Strangers: nor do others' tariffs and contracts."""

from dataclasses import fields, is_dataclass
from datetime import date

import pandas as pd
import pytest

from support import generator
from support.case import example
from support.figures import assert_same, eventful_years, of_contracts, of_letters
from support.generator import health, life
from support.generator.dice import DAY, months_on
from zillmer import simulator
from zillmer.contracts import InputError

# The commands go round with the seed. Each takes the case to work on, and the original one, from
# which it chooses its arguments.


def _stock(case, original):
    return case.stock(original.later)


def _all_statements(case, original):
    return of_letters(case.letters(original.later))


def _some(original, line):
    return original.dice(line).shuffled(original.in_force(original.today, line))[:1]


def _statement(case, original):
    ids = [it for line in generator.LINES for it in _some(original, line)]
    letters = {it: simulator.statement(case.store, it, original.today) for it in ids}
    return of_letters({it: letter | {"figures": letter} for it, letter in letters.items()})


def _explain(case, original):
    ids = [it for line in generator.LINES for it in _some(original, line)]
    return {
        it: simulator.explain(case.store, it, original.later).rows.assign(contract=it) for it in ids
    }


def _what_if(case, original):
    asked = [(case.store, it, {"increase": 1000}) for it in _some(original, "life")]
    asked += [(case.scenario, it, {}) for it in _some(original, "health")]
    return {
        it: _outcome(simulator.what_if, source, it, original.today, **change)
        for source, it, change in asked
    }


def _limitation(case, original):
    days = original.journal.query("kind == 'premium_adjustment'")["effective"]
    if days.empty:
        return {}
    day = days.max()
    return {
        "caps": _outcome(simulator.limitation, case.scenario, day),
        "shared budget": _outcome(simulator.limitation, case.scenario, day, budget=500),
    }


def _dormancy(case, original):
    return _outcome(simulator.dormancy, case.scenario, original.day, 2, by_age=True)


def _quote(case, original):
    name = original.book.contracts_of("life")[0]["tariff"]
    terms = {"premium_term": 10} | (
        {} if original.book.tariff(name)["product"] == "whole_life" else {"term": 12}
    )
    return {
        "life": simulator.quote(
            case.scenario, name, 50, sex="f", sum_insured=9000, values=True, **terms
        ),
        "health": simulator.quote(
            case.scenario, health.FULL[0], "0-60", sex="m", start=original.day
        ),
    }


def _triggers(case, original):
    observed = pd.DataFrame(
        {"tariff": name, "year": original.day.year - back, "age": age, "sex": sex}
        | {"insured": 100, "claims": 4000 * age - 9000 * back}
        for name in original.book.tariffs_of("health")
        for back in (1, 2, 3)
        for age in (30, 50)
        for sex in "mf"
    )
    return simulator.triggers(case.scenario, observed, mortality="DAV1994T")


def _run_expected(case, original):
    return case.run("expected", variants=True)


def _run_stochastic(case, original):
    # Only the other case is cut into blocks, on which no result may depend either.
    cut = {} if case is original else {"block_size": 16, "workers": 2}
    return case.run("stochastic", paths=2, **cut)


def _apply_and_revoke(case, original):
    store, day = case.copy("booked on").store, original.later
    ids = [it for line in generator.LINES for it in _some(original, line)]
    deaths = [{"contract": it, "date": original.today, "kind": "death"} for it in ids]
    applied = _outcome(simulator.apply, store, deaths, booked=day)
    return {"apply": applied, "revoke": _outcome(simulator.revoke, store, booking=1, booked=day)}


def _update(case, original):
    longer = case.facts.running(until=months_on(original.calendar.until, 9) - DAY)
    news = longer.write(case.folder / "longer")
    return simulator.update(case.store, news, booked=original.later, dry_run=True).differences


def _export(case, original):
    simulator.export(case.store, case.folder / "export", format="parquet")
    files = {it.stem: it for it in (case.folder / "export").iterdir()}
    return {name: pd.read_parquet(files[name]) for name in ("ledger", "journal", "projection")}


def _compare(case, original):
    return {
        "shared": simulator.compare(original.store, case.store).by_year[
            ["measure", "year", "value"]
        ]
    }


def _solvency(case, original):
    whole_lives = case.book.but(events=[]).running(until=None)
    return simulator.solvency(whole_lives.write(case.folder / "whole lives")).contracts


ROUNDS = (
    (_limitation, _stock, _export, _triggers),
    (_run_expected, _explain, _compare, _what_if),
    (_apply_and_revoke, _dormancy, _statement, _quote),
    (_run_stochastic, _update, _all_statements, _solvency),
)
ELSEWHERE = {
    "ledger journal": "compared for every seed",
    "check": "chooses the events of every book",
    "verify bookings": "have no figures of a contract or a tariff",
    "serve": "shows the figures of other commands, as test_one_figure.py checks",
    "generate": "deals its contracts out to the tariffs, and so depends on their number and order",
    "close": "stores a projection's rows, as test_closed_years.py checks",
    "demo tables schema": "read no scenario",
}
# What a whole book has in common: the RfB, and the rule that ageing reserves sum to at least 0.
_SHARED_COLUMNS = ["from_rfb", "shortfall"]
_SET_OFF = ["reserve", "roll_start", "roll_end", "roll_floor"]
_SET_OFF += ["result", "other_surplus", "other_from_floor"]


def test_every_command_takes_its_turn():
    names = " ".join([*ELSEWHERE, *(f"{it.__name__}_" for turn in ROUNDS for it in turn)])
    calls = [name for name in simulator.__all__ if name.islower()]
    assert [it for it in calls if f"_{it}_" not in names and it not in names.split()] == []


def _outcome(call, *arguments, **options):
    """A refusal must not depend on order or strangers either."""
    try:
        return call(*arguments, **options)
    except InputError as error:
        return pd.DataFrame({"refused": sorted(fault.problem for fault in error.faults)})


def _tables_in(result, title):
    if is_dataclass(result):
        result = {it.name: getattr(result, it.name) for it in fields(result)}
    if isinstance(result, pd.DataFrame):
        yield title, eventful_years(result) if title.endswith("projection") else result
    for name, part in result.items() if isinstance(result, dict) else ():
        yield from _tables_in(part, f"{title} {name}")


def tables(case, original, commands):
    results = {"run": case.result, "ledger": case.ledger, "journal": case.journal}
    results |= {command.__name__: command(case, original) for command in commands}
    return dict(_tables_in(results, ""))


def shuffled(book, dice):
    def mixed(table):
        return dict(dice.shuffled(table.items()))

    # A contract's events of one date are carried out in the order listed.
    days = dice.shuffled(dict.fromkeys((it["contract"], it["date"]) for it in book.events))
    events = sorted(book.events, key=lambda it: days.index((it["contract"], it["date"])))
    document = book.document | {"tariffs": mixed({n: mixed(it) for n, it in book.tariffs.items()})}
    document |= {key: dice.shuffled(document[key]) for key in ("adjustments", "person_limits")}
    return book.but(
        document=mixed(document),
        contracts=[mixed(it) for it in dice.shuffled(book.contracts)],
        events=[mixed(it) for it in events],
        inline=False,
    )


def commands_for(case, test):
    """The first seeds take a whole round each, and later ones half of it, for one of the tests."""
    lap, place = divmod(case.seed, len(ROUNDS))
    if (lap + place) % 2 != ("order", "strangers").index(test):
        return ()
    return ROUNDS[place][lap // 2 % 2 :: 2] if lap else ROUNDS[place]


def test_order_changes_no_figure_and_no_label(case):
    other = case.other("shuffled", shuffled(case.book, case.dice("order")))
    found, wanted = (tables(it, case, commands_for(case, "order")) for it in (other, case))
    assert found.keys() == wanted.keys()
    for title in wanted:
        assert_same(found[title], wanted[title], title)


def with_strangers(book, dice):
    """Two new tariffs in front, each with a contract; and a twin of one contract of each line."""
    cover = next(it for it in health.COVERS if it != book.tariff(health.EXTRA)["cover"])
    new = {"FREMD": health.tariff(dice) | {"cover": cover}}
    new["OTHER"] = life.tariff(dice, book.calendar, dice.choice(list(life.PRODUCTS)))
    usual = {"start": months_on(book.calendar.start, -30), "entry_age": 40, "sex": "f"}
    terms = {"premium_term": 9} | ({} if new["OTHER"]["product"] == "whole_life" else {"term": 9})
    strangers = [{"id": "X1", "tariff": "FREMD", **usual}]
    strangers += [{"id": "X2", "tariff": "OTHER", "sum_insured": 40_000, **usual, **terms}]
    for line in filter(book.contracts_of, generator.LINES):
        twin = dice.choice([it for it in book.contracts_of(line) if "rider_of" not in it])
        strangers.append(
            {k: v for k, v in twin.items() if k not in ("person", "rider_of")} | {"id": f"X-{line}"}
        )
    document = book.document | {"tariffs": dict(dice.shuffled(new.items())) | book.tariffs}
    return book.but(
        document=document, contracts=dice.shuffled(strangers) + book.contracts
    ), strangers


def test_strangers_change_nothing_for_the_others(case):
    book, strangers = with_strangers(case.book, case.dice("strangers"))
    other = case.other("strangers", book)
    found, wanted = (tables(it, case, commands_for(case, "strangers")) for it in (other, case))
    ids = [it["id"] for it in case.book.contracts]
    joined = [it["tariff"] for it in strangers]
    joined += [book.tariff(it).get("payout_tariff", it) for it in joined]

    def of_the_others(title, rows):
        if "contract" in rows:
            return of_contracts(rows, ids)
        if "tariff" not in rows or "what_if" in title:
            return rows if any(it in title for it in ("quote", "what_if")) else rows[:0]
        rows = rows[~rows["tariff"].isin(joined)].drop(columns=_SHARED_COLUMNS, errors="ignore")
        is_health = rows["tariff"].isin(book.tariffs_of("health"))
        if "reserve_left" in rows:
            return rows.assign(reserve_left=rows["reserve_left"].mask(is_health))
        if title.endswith("projection"):
            shown = _SET_OFF if "result" in rows else ["reserve"]
            return rows.assign(**{name: rows[name].mask(is_health) for name in shown})
        return rows

    for title in (it for it in wanted if "shared" not in it):
        if title not in found:  # only with the strangers is there a contract that it applies to
            assert "refused" in wanted[title]
            continue
        ours, theirs = (of_the_others(title, it[title]) for it in (found, wanted))
        if "balance_sheet_reserve" in theirs:
            ours, theirs = (_without_set_off(rows, book) for rows in (ours, theirs))
        assert_same(ours, theirs, title)


def _without_set_off(stock, book):
    is_health = stock["tariff"].isin(book.tariffs_of("health"))
    return stock.assign(balance_sheet_reserve=stock["balance_sheet_reserve"].mask(is_health))


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_a_claim_bears_no_costs_when_its_neighbour_converts(tmp_path, order):
    """A dies once some have stopped paying. From then on all costs are those of B."""
    death = [(date(2027, 8, 10), "death")]
    book = example(tmp_path, events=death, product="terme_fixe", gamma=0.002).book
    book.document["assumptions"] = {"paid_up": 0.2}
    rows = {"A": book.contracts[0], "B": book.contracts[0] | {"id": "B"}}

    def costs(ids):
        scenario = book.only([rows[it] for it in ids]).write(tmp_path / ids)
        return simulator.run(scenario, mode="expected").projection.set_index("year")["costs"][2029]

    assert costs(order) == pytest.approx(costs("B"))
