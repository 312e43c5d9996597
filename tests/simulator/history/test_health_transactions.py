"""Maximum premiums, arrears and refunds through scenario files, bookings, letters and the page."""

import re
from html import unescape

import pytest

from support.five_ages import adjustment, contract, event
from support.pages import comparison
from support.scenario_files import HEALTH, the_fault, write
from support.served import served
from zillmer.contracts import InputError
from zillmer.simulator import (
    apply,
    explain,
    journal,
    ledger,
    revoke,
    run,
    statement,
    stock,
    update,
    verify,
)

HEAD = '[run]\ntiming = "monthly"\nuntil = 2028-12-31\n'
CARE = '[tariffs.CARE]\nlike = "PKV"\ncover = "care"\n'
CONTRACTS = contract("A", 40, "2016-01-01") + contract("C", 60, "2016-01-01", tariff="CARE")
RAISED = adjustment("claims_factor = 1.2", "2026-01-01")


def book(keys="", more=""):
    return HEAD + HEALTH + "end_age = 91\n" + keys + CARE + RAISED + CONTRACTS + more


def maximum(day, amount):
    return f"[[maximum_premiums]]\ndate = {day}\ncare = {amount}\n"


@pytest.fixture
def store(tmp_path):
    run(write(tmp_path, book()), tmp_path / "out")
    return tmp_path / "out"


def text_of(letter):
    return " ".join(it.get("text", "") for part in letter["sections"] for it in part["blocks"])


def test_update_books_a_new_maximum_and_refuses_to_alter_one_that_has_held(store, tmp_path):
    news = write(tmp_path, maximum("2027-01-01", 220))
    booked = update(store, news, booked="2027-02-10")
    assert booked.changes["detail"].tolist() == ["care = 220.00 from 2027-01-01"]
    assert booked.differences[["contract", "due_to_customer"]].to_numpy().tolist() == [
        ["C", -21.48]
    ]
    letter = statement(store, "C", "2027-03-01", lang="en")
    assert letter["figures"]["premium"]["total"] == 220 and "§ 110 SGB XI" in text_of(letter)
    assert update(store, write(tmp_path, book()), booked="2027-02-11").booking is None
    with pytest.raises(InputError, match="The history has 220, and this is 225"):
        update(store, write(tmp_path, maximum("2027-01-01", 225)), booked="2027-02-11")
    revoke(store, booking=booked.booking, booked="2027-02-12")
    assert statement(store, "C", "2027-03-01")["figures"]["premium"]["total"] == 209.26
    assert verify(store).empty


def test_a_warning_that_an_update_brings_to_more_contracts_names_one(tmp_path):
    below_the_maximum = contract("D", 30, "2016-01-01", "units = 0.3", "CARE")
    run(write(tmp_path, book(more=below_the_maximum)), out := tmp_path / "out")
    booked = update(out, write(tmp_path, maximum("2027-01-01", 20)), booked="2026-12-01")
    (warning,) = (str(it) for it in booked.warnings if "last known maximum" in str(it))
    assert 'Contract "C"' in warning and "also for 1 more contract" in warning


def test_a_daily_allowance_names_its_units(tmp_path):
    more = '[tariffs.KT]\nlike = "PKV"\ncover = "daily_allowance"\n'
    more += contract("K", 40, "2016-01-01", "units = 20", "KT")
    more += event("K", "2026-06-01", "change", "units = 22.5")
    run(write(tmp_path, book(more=more)), out := tmp_path / "out")

    def units(name, day):
        facts = statement(out, name, day, lang="de")["facts"]
        return [it["value"] for it in facts if it["label"] == "Versicherte Tarifeinheiten"]

    assert (units("K", "2026-03-01"), units("K", "2026-07-01")) == (["20"], ["22,5"])
    assert units("A", "2026-07-01") == []
    with served(out) as site:
        page = site.get("/preview/K?kind=change&date=2026-09-01&units=25").text
    assert list(comparison(page)["Units of cover"]) == ["22.5", "25"]


def test_update_gives_a_tariff_in_use_the_keys_that_leave_its_past_alone(store, tmp_path):
    keys = "emergency_premium = { 2026 = 120 }\ntax_share = 0.8\nopen_to = []\n"
    suspended = event("A", "2026-06-01", "suspension")
    with pytest.raises(InputError, match="has no premium of the Notlagentarif for 2026"):
        update(store, write(tmp_path, suspended), booked="2026-06-01")
    update(store, write(tmp_path, book(keys, suspended)), booked="2026-06-01")
    update(
        store, write(tmp_path, book(keys.replace("2026 = 120", "2027 = 160"))), booked="2026-12-01"
    )
    letters = [statement(store, "A", f"{year}-07-01", lang="en") for year in (2026, 2027)]
    assert [it["figures"]["premium"]["total"] for it in letters] == [90, 120]
    assert "must therefore expect a higher premium" in text_of(letters[0])
    with pytest.raises(InputError, match="emergency_premium"):
        update(store, write(tmp_path, book(keys.replace("120", "100"))), booked="2026-12-02")
    assert verify(store).empty


def test_money_after_the_end_is_booked_and_certified(store):
    bill = statement(store, "A", "2026-02-01")["figures"]["premium"]["total"]
    events = [("2026-02-01", "missed_premium", None), ("2026-04-01", "lapse", None)]
    events += [("2026-06-05", "arrears_payment", 100), ("2026-08-01", "no_claims_refund", 250)]
    rows = [{"contract": "A", "date": day, "kind": kind, "amount": it} for day, kind, it in events]
    apply(store, rows, booked="2026-08-01")
    letter, made_good = statement(store, "A", "2026-12-31"), 100 - 2 * round(bill / 100, 2)
    figures = letter["figures"]
    assert (str(letter["valued_on"]), figures["late_charge"]) == ("2026-04-01", 0)
    assert figures["arrears"] == pytest.approx(bill - made_good)
    assert figures["certificate"]["paid"] == pytest.approx(2 * bill + made_good)
    assert (figures["certificate"]["refunded"], figures["certificate"]["paid_for_tax"]) == (
        250,
        None,
    )
    explained = explain(store, "A", "2026-12-31")
    assert explained.agrees and str(explained.valued_on) == "2026-04-01"
    revoke(store, "A", "2026-04-01", "lapse", booked="2026-08-02")
    assert verify(store).empty and journal(store, "A")["status"].iloc[-1] == "paying"


def test_the_page_prices_and_previews_a_change_in_the_contracts_own_tariff(store):
    with served(store) as site:
        page = site.get("/contracts/C?kind=change&date=2026-03-01&cap_share=50%25&lang=en").text
        (link,) = re.findall(r'href="(/preview/C[^"]*kind=change[^"]*)"', page)
        assert comparison(site.get(unescape(link)).text)["Premium due"] == ("209.26", "104.63")
        file = site.get(unescape(link).replace("/preview/", "/events/")).text
    assert ",change," in file and "tariff" not in file


@pytest.mark.parametrize(
    ("keys", "more", "field"),
    [
        ('open_to = ["PVK"]\n', "", "tariffs.PKV.open_to"),
        ('standard_tariff = "ST"\n', "", "tariffs.PKV.standard_tariff"),
        ('standard_tariff = "PKV"\nbasis_tariff = "PKV"\n', "", "tariffs.PKV.standard_tariff"),
        ("emergency_premium = 0\n", "", "tariffs.PKV.emergency_premium"),
        ("", "[[maximum_premiums]]\ndate = 2027-01-01\n", "maximum_premiums[1]"),
        ("", maximum("2027-01-01", 220) * 2, "maximum_premiums[2].care"),
        ("", event("A", "2026-08-01", "no_claims_refund"), "events[1].amount"),
        ("", event("A", "2026-08-01", "change", "units = 0"), "events[1].units"),
    ],
)
def test_bad_input_is_refused_with_its_field(tmp_path, keys, more, field):
    text = HEAD + HEALTH + keys + contract("A", 40, "2016-01-01") + more
    assert the_fault(write(tmp_path, text)).field == field


STATUTORY = (
    "emergency_premium = { 2025 = 120, 2026 = 160, 2027 = 200 }\ntax_share = 0.8\n"
    'basis_tariff = "BASIS"\nstandard_tariff = "ST"\n'
    '[tariffs.BASIS]\nlike = "PKV"\n[tariffs.ST]\nlike = "PKV"\n'
)


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A rests from July 2025, C is capped, O moves into the Standardtarif, and F is free."""
    folder = tmp_path_factory.mktemp("eventful")
    more = [
        contract("O", 40, "2003-01-01"),
        contract("F", 30, "2016-01-01", "cap_share = 0", "CARE"),
        event("O", "2026-03-01", "tariff_change", 'tariff = "ST"'),
        event("A", "2025-06-01", "missed_premium", "amount = 100"),
        event("A", "2025-07-01", "suspension"),
        event("A", "2025-12-01", "missed_premium"),
        # 8 × 1.00 and 2 × 0.90 for lateness, June's 100, and 40 of December's 90.
        event("A", "2026-01-20", "arrears_payment", "amount = 149.80"),
        adjustment("claims_factor = 1.2", "2026-01-01", "CARE"),
        maximum("2027-01-01", 220),
    ]
    run(write(folder, book(STATUTORY, "".join(more))), folder / "out")
    return folder / "out"


def test_a_notice_does_not_blame_the_adjustment_for_a_bill_that_does_not_follow_it(eventful):
    rests, capped = (statement(eventful, it, "2025-11-20", lang="en") for it in "AC")
    new = rests["figures"]["adjustment"]["new"]
    assert (new["total"], new["reasons"][-1]) == (120, "emergency_premium")
    steps = rests["figures"]["adjustment"]["steps"]
    assert [(it["reason"], it["amount"]) for it in steps] == [("emergency_premium", 120 - 90)]
    assert "changes because of the Notlagentarif" in text_of(rests)
    assert ["We credit your ageing reserve to" in text_of(it) for it in (rests, capped)] == [
        False,
        True,
    ]
    assert "adjustment itself does not change what you pay" in text_of(capped)
    assert "a new statutory maximum premium" in text_of(capped)


@pytest.mark.parametrize(
    ("name", "amounts"), [("A", "from €120.00 to €150.00"), ("C", "from €209.26 to €220.00")]
)
def test_a_letter_announces_a_new_maximum_or_emergency_premium(eventful, name, amounts):
    assert f"changes {amounts}" in text_of(statement(eventful, name, "2026-11-20", lang="en"))
    assert f"changed {amounts}" in text_of(statement(eventful, name, "2027-02-01", lang="en"))


def test_a_notice_after_a_suspension_counts_from_the_premium_that_was_billed(tmp_path):
    rest = event("A", "2025-07-01", "suspension") + event("A", "2025-12-20", "resumption")
    run(write(tmp_path, book(STATUTORY, rest)), out := tmp_path / "out")
    notice = statement(out, "A", "2026-02-01")["figures"]["adjustment"]
    moved = sum(step["amount"] for step in notice["steps"])
    assert notice["last_year"]["tariff_premium"] == 90  # three quarters of 120
    assert 90 + moved == pytest.approx(notice["new"]["tariff_premium"])


def test_the_notlagentarif_is_basic_cover_in_full_whenever_it_is_paid(eventful):
    bill = statement(eventful, "A", "2025-05-01")["figures"]["premium"]["total"]
    first, second = (
        statement(eventful, "A", f"{year}-12-31")["figures"]["certificate"] for year in (2025, 2026)
    )
    assert first["paid_for_tax"] == pytest.approx(0.8 * (6 * bill - 100) + 5 * 90, abs=0.005)
    assert (second["paid"], second["paid_for_tax"]) == (12 * 120 + 140, 12 * 120 + 80 + 40)


def test_the_standardtarif_gives_no_transfer_value_and_is_not_offered_to_its_holder(eventful):
    letter = statement(eventful, "O", "2027-12-31", lang="en")
    assert letter["figures"]["transfer_value"] is None
    assert "are met, the Basistarif is open" in text_of(letter)


def test_a_certificate_of_nothing_is_not_one_for_the_employer(eventful):
    letters = [text_of(statement(eventful, it, "2026-12-31", lang="en")) for it in "FC"]
    assert ["employer" in it for it in letters] == [False, True]


def test_explain_says_that_a_suspended_future_takes_a_return_for_granted(eventful):
    explained = explain(eventful, "A", "2026-08-15")
    texts = dict(explained.rows[["item", "text"]].to_numpy())
    assert explained.agrees and "with a return" in texts["future_premiums"]


@pytest.mark.parametrize(
    ("name", "kind", "fields", "problem"),
    [
        ("A", "resumption", {}, "still unpaid"),
        ("C", "increase", {"units": 0.5}, "lowers the units"),
        ("O", "change", {"units": 30}, "more than 5 times over"),
        ("O", "no_claims_refund", {"amount": 60000}, "more than a whole year's premium"),
    ],
)
def test_a_likely_slip_is_booked_with_a_warning(eventful, name, kind, fields, problem):
    rows = [{"contract": name, "date": "2026-06-01", "kind": kind, **fields}]
    tried = apply(eventful, rows, booked="2026-06-01", dry_run=True)
    assert sum(problem in it for it in map(str, tried.warnings)) == 1


@pytest.mark.parametrize(("share", "warnings"), [(0.5, 1), (1, 0)])
def test_a_suspension_in_need_brings_a_warning(eventful, share, warnings):
    move = {"kind": "tariff_change", "date": "2026-05-01", "tariff": "BASIS", "cap_share": share}
    rows = [{"contract": "O"} | it for it in (move, {"kind": "suspension", "date": "2026-06-01"})]
    tried = apply(eventful, rows, booked="2026-06-01", dry_run=True)
    assert sum("in need" in it for it in map(str, tried.warnings)) == warnings


def test_a_stock_file_warns_of_what_is_owed_on_ended_contracts(tmp_path):
    events = event("A", "2026-02-01", "missed_premium", "amount = 100")
    events += event("C", "2026-02-01", "missed_premium", "amount = 70")  # stays in force
    events += event("A", "2026-05-01", "lapse") + event("A", "2026-09-10", "arrears_payment")
    run(write(tmp_path, book(more=events)), out := tmp_path / "out")

    def debts(day):
        warnings = stock(out, day, out=tmp_path / "stock.csv").attrs["warnings"]
        return [it for it in warnings if "owed" in it]

    (warning,) = debts("2026-06-30")
    assert 'Contract "A": premiums of 100.00 are still owed' in warning
    assert debts("2026-03-31") == debts("2026-10-31") == []


@pytest.mark.parametrize(("kind", "details"), [("suspension", ""), ("dormancy", 'type = "small"')])
def test_a_rest_without_an_end_carries_no_more_than_all_future_claims(tmp_path, kind, details):
    tariff = HEALTH + "emergency_premium = 100\ndormancy = { small_share = 0.1 }\n"
    resting = contract("A", 40, "2016-01-01") + event("A", "2026-01-01", kind, details)
    bases = "age,q,w,K\n" + "".join(
        f"{x},{0.3 if x > 70 else 0.01},0,{100 * x}\n" for x in range(21, 105)
    )
    scenario = write(tmp_path, tariff + resting, bases_csv=bases)
    result = run(scenario, out := tmp_path / "out")
    claims = sum(100 * (90 + n) * (0.7 / 1.025) ** n for n in range(15))
    at_90 = ledger(out).set_index("age").loc[90]
    assert at_90["reserve_end"] == pytest.approx(claims * 1.025 / 0.7)
    assert result.projection["costs"].max() < 100_000
    assert (result.info.warnings, verify(out).empty) == ((), True)


def test_a_negative_reserve_that_rests_for_good_is_bounded_and_keeps_its_value(tmp_path):
    head = '[run]\ntiming = "monthly"\nfrom = 2026-01-01\n[assumptions]\ndiscount = 0.0\n'
    given = 'in_force_on = 2026-01-01\nstatus = "suspended"\nreserve = -500'
    # Without interest it does not matter in which months of a year the costs count.
    tariff = HEALTH.replace("0.025", "0.0") + "emergency_premium = 100\n"
    text = head + tariff + contract("A", 40, "2025-01-01", given)
    bases = "age,q,w,K\n" + "".join(
        f"{x},{0.3 if x > 70 else 0.01},0,2000\n" for x in range(21, 105)
    )
    scenario = write(tmp_path, text, bases_csv=bases)
    assert run(scenario).projection["costs"].abs().max() < 10_000
    assert run(scenario, mode="expected").contract_values["net_cash_flow"][0] == pytest.approx(500)


def test_another_systems_day_for_no_end_is_refused(tmp_path):
    run(write(tmp_path, HEALTH + contract("A", 80)), out := tmp_path / "out")
    for call in (lambda day: stock(out, day), lambda day: statement(out, "A", day)):
        with pytest.raises(InputError, match="calendar's end"):
            call("9999-12-31")
