"""Letter, page, stock, `explain` and `what-if` agree, and the event, once booked, pays it."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

from support.case import WITH_THE_PREMIUM, example
from support.figures import of_contracts
from support.generator import LINES, disability
from support.generator.dice import months_on
from support.pages import figure, headlines
from support.served import served
from zillmer import simulator
from zillmer.contracts import InputError
from zillmer.contracts.unit_linked.holdings import units_in

A_CENT = 0.0101  # between figures that are rounded apart


@cache
def people_see(case):
    """Letters and stock of a history that knows nothing of later days."""
    known = case.known
    letters, stock = known.letters(case.today), known.stock(case.today).set_index("contract")
    # Between its booked and its real end, a stock has the benefit that the letter has paid.
    over = [name for name, it in letters.items() if it["status"] == "ended" and name in stock.index]
    over = [it for it in over if pd.notna(stock.loc[it].get("stated_start"))]
    return known, {name: it for name, it in letters.items() if name not in over}, stock.drop(over)


def _unknown_to_the_letter(case):
    """The contracts with a premium event that is dated after the letter, but counts before it."""
    late = (it for it, day in case.known.timed_events if day <= case.today < it["date"])
    return {it["contract"] for it in late if it["kind"] in WITH_THE_PREMIUM}


def _adjusted_on_the_day(case):
    """The tariffs. Adjusting the Basistarif moves the cap of other tariffs' transfer values."""
    months = 1 if case.calendar.timing == "monthly" else 12 * (case.day.month == 1)
    since, listed = months_on(case.day, -months), case.book.document["adjustments"]
    return {it["tariff"] for it in listed if since < it["date"] <= case.day}


def test_a_letter_has_the_figures_of_the_stock(case):
    known, letters, stock = people_see(case)
    # A stock is taken before its day's premium, but a letter knows whether that was paid.
    entries = known.journal[known.journal["effective"] == pd.Timestamp(case.day)]
    missed = entries[entries["kind"].isin(WITH_THE_PREMIUM)].groupby("contract")["arrears"].sum()
    # On a month's last day the stock is that of the next first.
    ending = (
        set(entries["contract"][entries["status"] == "ended"]) if case.today < case.day else set()
    )
    # It still owes that day's annuities in advance, with which a claim may end.
    stock = stock[~(stock.index.isin(ending) & (stock["status"] == "claim"))]
    if case.calendar.timing == "anniversary":  # there a letter does not count it as the next first
        stock = stock[[known.begins[it] <= case.today for it in stock.index]]
    after_annuity = known.stock(case.day).set_index("contract").get("bonus_value")
    assert set(letters) - ending == set(stock.index)
    for contract in stock.index.difference(_unknown_to_the_letter(case)):
        letter, row = letters[contract], stock.loc[contract].dropna()
        figures = letter["figures"]
        if letter["valued_on"] != str(case.day):
            assert case.calendar.timing == "anniversary"
            continue
        owed = row.get("arrears", 0) + np.array([0, missed.get(contract, 0)])
        assert np.abs(owed - figures["arrears"]).min() <= A_CENT, contract
        if known.line_of(contract) == "disability":
            shown = [figures["value"]["reserve"], figures["sum_insured"]]
            listed = [row["reserve"], row["sum_insured"]]
            assert figures["disability"]["disabled_since"] == (
                str(row["disabled_since"].date()) if "disabled_since" in row else None
            )
            if "premiums_received" in row and case.today < case.day:
                shown, listed = (
                    [*shown, figures["premiums_paid"]],
                    [*listed, row["premiums_received"]],
                )
            if (cash := figures["benefits"]["surrender"]) and cash["date"] == str(case.day):
                shown, listed = [*shown, cash["agreed"]], [*listed, row["surrender_value"]]
        elif "fund" in figures:
            held = units_in(row["fund_units"])
            shown = [figures["fund"]["value"], figures["sum_insured"]]
            shown += [figures["fund"]["holdings"][name]["units"] for name in held]
            listed = [row["reserve"], row["sum_insured"], *held.values()]
            if "premiums_received" in row and case.today < case.day:
                shown.append(figures["premiums_paid"])
                listed.append(row["premiums_received"])
            if (cash := figures["benefits"]["surrender"]) and cash["date"] == str(case.day):
                shown, listed = [*shown, cash["total"]], [*listed, row["surrender_value"]]
        elif letter["line"] == "health":
            shown = [
                figures["ageing_reserve"],
                figures["old_age_fund"],
                figures["premium"]["tariff_premium"],
            ]
            listed = [row["reserve"], row.get("old_age_fund", 0), row["premium"] / 12]
            # A stock's values are those after its day's adjustments, which an exit comes before.
            is_same = figures["exit_date"] == str(case.day) and contract not in set(
                entries["contract"]
            )
            is_same &= row.get("basis_tariff") not in _adjusted_on_the_day(known)
            if figures["transfer_value"] is not None and is_same:
                shown, listed = (
                    [*shown, figures["transfer_value"]],
                    [*listed, row["transfer_value"]],
                )
        else:
            shown = [figures["value"]["reserve"], figures["value"]["surplus"]]
            shown += [figures["sum_insured"]]
            listed = [row["reserve"], row["surplus_account"] + after_annuity[contract]]
            listed += [row["sum_insured"]]
            # Within a month the letter has that month's instalment, and the stock does not.
            if "premiums_received" in row and case.today < case.day:
                shown, listed = (
                    [*shown, figures["premiums_paid"]],
                    [*listed, row["premiums_received"]],
                )
            if (cash := figures["benefits"]["surrender"]) and cash["date"] == str(case.day):
                shown, listed = [*shown, cash["agreed"]], [*listed, row["surrender_value"]]
        assert shown == pytest.approx(listed, abs=A_CENT), contract
        assert (letter["tariff"], letter["status"]) == (row["tariff"], row["status"])


def test_a_letter_adds_up(case):
    known, letters, _ = people_see(case)
    # A notice leaves out an event that is dated after its day and still has to take effect.
    past = case.day if case.calendar.timing == "monthly" else case.today
    unknown = [it for it, due in known.timed_events if case.today < it["date"] and past < due]
    told = known.book.but(events=[it for it in known.book.events if it not in unknown])
    told = known.other("told", told) if unknown else known
    for letter in letters.values():
        if "fund" in letter["figures"]:
            assert_account_adds_up(letter)
        elif known.line_of(letter["contract"]) in ("life", "unit_linked"):
            assert_life_letter_adds_up(known, letter)
        elif (
            letter["line"] == "health" and letter["status"] != "ended"
        ):  # a closing letter has no premium
            assert_notice_adds_up(told, letter)
    if case.turn(False, False, True, False):
        assert_announcement_holds(case)


def assert_account_adds_up(letter):
    if not letter["figures"]["account"]:
        return
    (section,) = (
        it
        for it in letter["sections"]
        if it["key"].split("_")[0] == "account"
        and it.get("contract", letter["contract"]) == letter["contract"]
    )
    printed = [amount for _, amount in section["blocks"][0]["rows"]]
    *lines, closing = (int(re.sub(r"[^\d-]", "", it.replace("−", "-"))) for it in printed)
    assert sum(lines) == closing, letter["contract"]
    assert abs(letter["figures"]["account"]["lines"].get("rounding", 0)) <= 0.04, letter["contract"]


def assert_life_letter_adds_up(case, letter):
    figures, keys = letter["figures"], case.book.tariff(letter["tariff"])
    for benefit in filter(None, figures["benefits"].values()):
        parts = [benefit[it] for it in ("agreed", "allotted_surplus", "not_guaranteed")]
        assert min(parts) >= 0 and sum(parts) == pytest.approx(benefit["total"]), letter["contract"]
    if figures["account"]:
        assert_account_adds_up(letter)
        if not any(
            "sum_rebate" in it or "rebate_of_premium" in it for it in case.book.tariffs.values()
        ):
            # Costs lower the value, but for the cents of twelve instalments.
            assert figures["account"]["lines"].get("running_costs", 0) <= 0.06, letter["contract"]
    has_bonus = case.ledger["bonus_sum"][case.ledger["contract"] == letter["contract"]].any()
    saves = keys.get("participation", {}).get("use", "accumulate") == "accumulate"
    if (
        saves
        and not has_bonus
        and keys["product"] != "annuity"
        and (death := figures["benefits"]["death"])
    ):
        # Only what was allotted on the last anniversary is guaranteed.
        accrued = figures["value"]["surplus"] - death["allotted_surplus"]
        assert accrued >= -A_CENT, letter["contract"]
        if letter["valued_on"] == letter["anniversary"] and not figures["arrears"]:
            assert accrued <= A_CENT, letter["contract"]


def assert_notice_adds_up(case, letter):
    figures = letter["figures"]
    assert sum(figures["make_up"].values()) == pytest.approx(figures["premium"]["tariff_premium"])
    if notice := figures["adjustment"]:
        old, new = notice["last_year"], notice["new"]
        moved = sum(step["amount"] for step in notice["steps"])
        assert old["tariff_premium"] + moved == pytest.approx(new["tariff_premium"])
        entries = case.journal[case.journal["contract"] == letter["contract"]]
        billed = entries[entries["effective"] <= pd.Timestamp(notice["date"])].iloc[-1]
        assert new["total"] == pytest.approx(billed["premium_due_after"] / 12), letter["contract"]


def assert_announcement_holds(case):
    """What a letter announces two months ahead is what the letter of that day tells."""
    adjusted = case.journal.query("kind == 'premium_adjustment'")
    for contract, day in case.dice("notice").shuffled(
        adjusted[["contract", "effective"]].to_numpy()
    ):
        sent = day - pd.DateOffset(months=2, days=-14)
        # Another contract of the person may move their cap.
        asked = [it for it, due in case.timed_events if sent.date() <= due <= day.date()]
        begun = all(not sent.date() <= it <= day.date() for it in case.begins.values())
        if (
            begun
            and day.date() <= case.calendar.until
            and all(case.line_of(it["contract"]) != "health" for it in asked)
        ):
            early, then = (simulator.statement(case.store, contract, it) for it in (sent, day))
            assert early["figures"]["adjustment"] == then["figures"]["adjustment"], (contract, day)
            return


def _one_of_each_line(case, ids):
    ids = case.dice("one figure").shuffled(sorted(ids))
    return list({case.line_of(it): it for it in ids}.values())


def test_explain_and_the_page_have_the_figures_of_the_letter(case):
    known, letters, stock = people_see(case)
    chosen = _one_of_each_line(case, stock.index)
    for contract in chosen:
        explained, figures = (
            simulator.explain(known.store, contract, case.today),
            letters[contract]["figures"],
        )
        reserve = figures["value"]["reserve"] if "value" in figures else figures["ageing_reserve"]
        assert explained.agrees and explained.reserve() == pytest.approx(reserve, abs=A_CENT), (
            contract
        )
    if case.turn(False, False, False, True):
        with served(known.store) as site:
            for contract in chosen:
                page = site.get(f"/contracts/{contract}?as_of={case.today}")
                assert page.status == 200
                assert_page_shows(
                    headlines(page.text), letters[contract], stock.loc[contract], case
                )


_ON_THE_PAGE = {
    **dict.fromkeys(("Reserve", "Ageing reserve", "Fund value"), "reserve"),
    "Surplus account": "surplus_account",
    **{"Bonus sum": "bonus_sum", "Old-age fund": "old_age_fund"},
}


def assert_page_shows(page, letter, row, case):
    shown = {column: figure(page[label]) for label, column in _ON_THE_PAGE.items() if label in page}
    figures = letter["figures"]
    told = {
        name: figures.get(name.lower().replace(" ", "_"))
        for name in ("Instalment", "Transfer value")
    }
    if (net := figures.get("instalment_after_offset")) is not None:
        told["Instalment"] = net
    told["Arrears"] = figures["arrears"] or None
    told["Premium due"] = (figures.get("premium") or {}).get("total")
    for name, label in (("death", "Death benefit"), ("surrender", "Payout on cancellation")):
        told[label] = (figures.get("benefits", {}).get(name) or {}).get("total")
    assert {label: figure(page[label]) if label in page else None for label in told} == told
    reserve = figures["value"]["reserve"] if "value" in figures else figures["ageing_reserve"]
    assert shown["reserve"] == pytest.approx(reserve, abs=A_CENT)
    if letter["valued_on"] == str(case.day):
        assert shown == pytest.approx(row[list(shown)].to_dict(), abs=A_CENT)


def test_what_is_promised_is_paid_once_it_is_booked(case):
    known, letters, _ = people_see(case)
    # A letter leaves out what is still to take effect, and a person's contracts end together.
    pending = {it["contract"] for it, day in known.timed_events if day >= case.day}
    entries = known.journal[known.journal["effective"] >= pd.Timestamp(case.day)]
    pending |= set(entries["contract"][entries["kind"] == "death"]) | _unknown_to_the_letter(case)
    free = [it for it in sorted(letters) if it not in pending and letters[it]["status"] != "claim"]
    # A rider would meet its host's event before its own.
    # And a claim that is still to take effect would block its host's.
    riders = [it for it in known.book.contracts if it["id"] in {*free, *pending}]
    hosts = {it["rider_of"] for it in riders if "rider_of" in it}
    free = [
        it for it in free if it not in hosts and known.row_of(it).get("rider_of") not in pending
    ]
    dice, promises = case.dice("promises"), {}
    changed = case.turn(*(_one_of_each_line(case, free) or [None]))
    for contract in free:
        promises[contract] = (_quoted if contract == changed else _told)(
            known, letters[contract], dice
        )
    promises = {contract: it for contract, it in promises.items() if it}
    booked = known.copy("booked")
    events = [{"contract": name, "date": str(case.today)} | it[0] for name, it in promises.items()]
    simulator.apply(booked.store, events, booked=case.today)
    entries = booked.journal[booked.journal["effective"] >= pd.Timestamp(case.day)]
    for contract, (event, promised) in promises.items():
        own = entries[(entries["contract"] == contract) & (entries["kind"] == event["kind"])]
        assert list(own["effective"]) == [pd.Timestamp(promised.pop("effective"))], (
            contract,
            event,
        )
        paid = own.iloc[0][list(promised)].to_dict()
        assert paid == pytest.approx(promised, abs=1e-6), (contract, event)


@pytest.mark.parametrize(
    ("of_host", "of_rider", "cancelled"),
    [
        ("month", "anniversary", "die Hauptversicherung"),
        ("anniversary", "month", "diese Zusatzversicherung"),
        ("month", "month", "die Hauptversicherung oder diese Zusatzversicherung"),
    ],
)
def test_a_riders_letter_names_what_can_be_cancelled_by_its_day(
    tmp_path, of_host, of_rider, cancelled
):
    case = example(tmp_path, notice=of_host)
    book = case.book
    book.files["disabled.csv"] = disability.table(1, 2)
    book.tariffs["BU"] = book.tariffs["T"] | {"product": "disability", "notice": of_rider}
    book.tariffs["BU"]["disability"] = {"file": "disabled.csv"}
    rider = {"id": "R", "tariff": "BU", "rider_of": "A", "term": 8, "sum_insured": 6000}
    book.contracts.append(book.contracts[0] | rider)
    letter = simulator.statement(case.store, "R", case.today)
    assert letter["figures"]["benefits"]["surrender"]["date"] == case.day
    assert f"Kündigen Sie {cancelled} zum" in str(letter["sections"])


def _told(case, letter, dice):
    """An exit, and its entry's figures as the letter gives them."""
    figures = letter["figures"]
    # Under monthly timing a month's last day counts as the next first.
    day = max(letter["valued_on"], str(case.today))
    entries = of_contracts(case.journal, [letter["contract"]])
    # An exit of that very day would come before its other entries.
    leaves = figures["exit_date"] if pd.Timestamp(day) in set(entries["effective"]) else day
    if letter["line"] == "health":
        paid = {"effective": figures["exit_date"], "paid_out": figures["transfer_value"]}
        return paid["paid_out"] is not None and ({"kind": "transfer", "date": leaves}, paid)
    kind = dice.one("death", "surrender")
    benefit = figures["benefits"].get(kind)
    if not benefit or benefit["form"] != "payment":
        return None
    paid = {"effective": benefit["date"], "paid_out": benefit["total"]}
    if kind == "death":
        return {"kind": kind, "date": day}, paid
    host = figures.get("disability", {}).get("rider_of")
    if host and benefit["date"] < figures["exit_date"]:
        # The host has the shorter notice, so the letter tells only of its cancellation.
        assert "Kündigen Sie die Hauptversicherung zum" in str(letter["sections"])
        return {"contract": host, "kind": kind, "date": benefit["date"]}, paid
    refund = {"refund": figures["surrender"]["refund"]} if "surrender" in figures else {}
    return {"kind": kind, "date": leaves}, paid | refund


def _quoted(case, letter, dice):
    """A change, and its entry's figures as `what-if` gives them."""
    line, row = case.line_of(letter["contract"]), case.row_of(letter["contract"])
    kind = (
        dice.one("change", "top_up", "withdrawal", "tariff_change")
        if line == "life"
        else dice.one("tariff_change", "change" if line == "disability" else "tariff_change")
    )
    if line == "unit_linked":
        kind = dice.one("change", "top_up", "withdrawal", "switch")
    asked = LINES[line].details(dice, kind, row, case.book)
    asked = {key: value for key, value in asked.items() if key not in ("method", "shift")}
    try:
        quotes = simulator.what_if(case.store, row["id"], case.today, kind, **asked)
    except InputError:
        return None
    if line == "health":
        offer, names = quotes.tariffs.iloc[0], ["reserve_before", "charges"]
    else:
        offer = dice.choice(quotes.methods[quotes.methods["refused"].isna()].to_dict("records"))
        names = [
            "sum_insured_after",
            "premium_after",
            "reserve_after",
            "paid_in",
            "paid_out",
            "charges",
        ]
        asked |= {"method": offer["method"]} if offer["method"] else {}
        names.append("refund")
    paid = {name: offer[name] for name in names} | {"effective": offer["effective"]}
    return {"kind": kind} | asked, paid
