"""A life contract's everyday transactions, from a German event file to stock and letter."""

import json
import shutil

import pandas as pd
import pytest

from support.command import zillmer
from support.figures import assert_same
from support.letters import letter, prose
from support.scenario_files import ENDOWMENT, the_fault, write
from support.served import served
from zillmer import simulator
from zillmer.contracts import InputError

TARIFFS = f"""{ENDOWMENT.replace("0.0025", "0.01")}
alpha = 0.025
beta = 0.03
gamma = 0.001
changes = "monthly"
participation = {{ declared_rate = 0.02 }}

[tariffs.RENTE]
like = "KLV"
product = "annuity"
"""
RUN = '[run]\ntiming = "monthly"\nportfolio = "book.csv"\n'
NAMES = ("more", "yearly", "older", "part", "pause", "longer", "revoked")
BOOK = "id,tariff,start,entry_age,sex,term,sum_insured,frequency,Bezugsberechtigter\n"
BOOK += "".join(f"{it},KLV,2010-01-01,40,m,25,100000,12,Kim Muster\n" for it in NAMES)
BOOK += "sooner,RENTE,2010-01-01,40,m,25,12000,12,\n"
EVENTS = """Vertrag;Datum;Ereignis;Betrag;Zahlweise;Dynamik;Beitragszuschlag;Anteil;Laufzeit;\
Geburtsdatum;beibehalten
more;11.04.2020;Zuzahlung;10.000,00;;;;;;;
more;02.06.2020;Entnahme;2.000,00;;;;;;;
yearly;11.04.2020;Änderung;;jährlich;;;;;;
yearly;11.05.2020;Änderung;;;3 %;25 %;;;;
older;11.04.2020;Änderung;;;;;;;15.06.1967;Beitrag
part;11.04.2020;Rückkauf;;;;;30 %;;;
pause;11.04.2020;Beitragsfreistellung;;;;;;;;
pause;01.11.2020;Wiederinkraftsetzung;;;;;;;;
longer;01.10.2034;Änderung;;;;;;30;;
sooner;01.10.2031;Änderung;;;;;;22;;
revoked;20.01.2010;Widerruf;;;;;;;;
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("transactions")
    scenario = write(folder, RUN + TARIFFS, book_csv=BOOK, events_csv=EVENTS)
    simulator.run(scenario, db=str(folder / "plain.db"))
    return folder


@pytest.fixture(scope="module")
def applied(folder):
    shutil.copy(folder / "plain.db", folder / "history.db")
    return simulator.apply(folder / "history.db", folder / "events.csv", booked="2010-01-25")


@pytest.fixture(scope="module")
def store(folder, applied):
    return folder / "history.db"


def test_they_are_booked_and_verify(store, applied):
    assert ["DeckRV § 2 allows 0.9 %" in it.problem for it in applied.warnings] == [True]
    due = applied.differences.set_index("contract")["due_to_customer"]
    assert due[due != 0].to_dict() == {"revoked": 366.07}
    assert simulator.verify(store).empty
    assert simulator.ledger(store, "revoked").empty
    assert "revoked" not in set(simulator.stock(store, "2010-01-01")["contract"])


def test_a_revoked_rescission_brings_the_contract_back(store, folder, tmp_path):
    copy = shutil.copy(store, tmp_path)
    back = simulator.revoke(copy, "revoked", "2010-01-20", "rescission", booked="2010-02-03")
    assert back.differences["due_to_customer"].tolist() == [-732.14]
    assert_same(*(simulator.ledger(it, "revoked") for it in (copy, folder / "plain.db")))


def test_a_rescission_comes_in_one_file_with_what_it_voids(folder, tmp_path):
    kinds = {"missed_premium": "2010-01-01", "death": "2010-01-20", "rescission": "2010-02-10"}
    events = [{"contract": "more", "date": day, "kind": kind} for kind, day in kinds.items()]
    store = shutil.copy(folder / "plain.db", tmp_path)
    applied = simulator.apply(store, events, booked="2010-02-11")
    assert [it.row for it in applied.warnings] == [2]
    assert letter(store, "more", "2010-02-11", lang="en")["salutation"] == "Dear Sir or Madam,"


def test_a_contract_begun_in_mid_month_is_listed_until_its_real_end(tmp_path):
    book = "id,tariff,start,entry_age,sex,term,sum_insured\n"
    book += "A,KLV,2010-03-15,40,m,10,50000\nB,KLV,2010-03-01,40,m,10,50000\n"
    simulator.run(write(tmp_path, RUN + TARIFFS, book_csv=book), db=str(store := tmp_path / "a.db"))
    for day, wanted in (("2020-03-01", ["A"]), ("2020-03-14", ["A"]), ("2020-03-15", [])):
        listed = simulator.stock(store, day, out=tmp_path / f"{day}.csv")
        assert list(listed["contract"]) == wanted
        assert (listed["reserve"].sum(), listed["balance_sheet_reserve"].sum()) == (
            50_000 * len(wanted),
            0,
        )
        simulator.all_statements(store, day, out := tmp_path / day, format="json", workers=1)
        assert len(list(out.glob("*.json"))) == len(wanted)
    assert "premiums_received" not in simulator.stock(store, "2020-03-14")
    extract = "id,tariff,start,entry_age,sex,term,sum_insured,surplus_account\n"
    (tmp_path / "old.csv").write_text(extract + "A,KLV,2010-03-15,40,m,10,51000,1234\n")
    asked = "stock", store, "--as-of", "2020-03-14", "--against", tmp_path / "old.csv"
    compared = zillmer(*asked, "--format", "json")
    assert [it["field"] for it in json.loads(compared.out)] == ["sum_insured"]
    assert "last days of the term" in compared.err
    found = simulator.check(write(tmp_path, RUN.replace("book", "2020-03-14") + TARIFFS))
    assert found["problem"].str.contains("expires on the day of the takeover").any()


def test_a_refused_transaction_books_nothing(store):
    late = {"contract": "more", "date": "2011-01-01", "kind": "rescission"}
    with pytest.raises(InputError, match="first policy year"):
        simulator.apply(store, [late], booked="2011-01-02")
    assert len(simulator.bookings(store)) == 2


def test_a_stock_taken_soon_after_them_hands_over_exactly(store, tmp_path):
    listed = simulator.stock(store, "2020-07-31", out=tmp_path / "book.csv").set_index("contract")
    assert round(listed.loc["pause", "cost_credit"], 2) == round(0.025 * 4183.694 * 44 / 3, 2)
    assert listed.loc["yearly", ["frequency", "dynamic"]].tolist() == [1, 0.03]
    header, *rows = EVENTS.splitlines()
    to_come = "\n".join([header, *rows[7:10]])
    scenario = write(tmp_path, RUN + 'events = "events.csv"\n' + TARIFFS, events_csv=to_come)
    result = simulator.run(scenario, db=str(taken := tmp_path / "history.db"))
    assert result.takeover["difference"].abs().max() < 1e-6
    ledgers = (simulator.ledger(it).query("date >= '2021-01-01'") for it in (taken, store))
    assert_same(*ledgers)
    for name in ("more", "part", "pause"):
        assert allotted(taken, name, "2020-09-30") == allotted(store, name, "2020-09-30")


def allotted(store, contract, day):
    return letter(store, contract, day)["figures"]["benefits"]["death"]["allotted_surplus"]


@pytest.mark.parametrize(("contract", "left"), [("more", 1), ("pause", 1), ("part", 0.7)])
def test_what_was_allotted_stays_guaranteed_through_the_year(store, folder, contract, left):
    before = simulator.stock(folder / "plain.db", "2020-01-01")["surplus_account"].iloc[0]
    assert allotted(store, contract, "2020-11-30") == round(left * before, 2)
    row = simulator.stock(store, "2020-11-30").set_index("contract").loc[contract]
    assert row["surplus_account"] - row["surplus_accrued"] == pytest.approx(left * before)


def test_a_letter_does_not_net_a_refund_against_a_later_bill(folder, tmp_path):
    store = shutil.copy(folder / "plain.db", tmp_path)
    changes = {"2020-05-01": 1, "2020-11-01": 12}
    events = [
        {"contract": "more", "date": day, "kind": "change", "frequency": frequency}
        for day, frequency in changes.items()
    ]
    simulator.apply(store, events, booked="2020-11-01")
    lines = letter(store, "more", "2020-12-31")["figures"]["account"]["lines"]
    assert (lines["further_premiums"], lines["refunds"]) == (2789.13, -round(4183.69 / 6, 2))


def test_a_missed_year_is_handed_over_without_counting_its_instalments(tmp_path):
    tariffs = TARIFFS.replace('changes = "monthly"\n', "")
    run = '[run]\nportfolio = "book.csv"\n'
    missed = '[[events]]\ncontract = "more"\ndate = 2020-01-01\nkind = "missed_premium"\n'
    first, second = tmp_path / "first.db", tmp_path / "second.db"
    simulator.run(write(tmp_path, run + tariffs + missed, book_csv=BOOK), db=str(first))
    simulator.stock(first, "2020-05-01", out=tmp_path / "book.csv")
    simulator.run(write(tmp_path, run + tariffs), db=str(second))
    for day, instalments in (("2020-08-31", 120), ("2021-02-28", 122)):
        paid = round(instalments * 366.07, 2)
        assert simulator.stock(second, day)["premiums_received"].iloc[0] == paid
        assert letter(second, "more", day)["figures"]["premiums_paid"] == paid


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({"kind": "Teilrückkauf", "share": 0.3}, "use surrender"),
        ({"kind": "change", "frequency": "einmalig"}, '"single"'),
    ],
)
def test_a_slip_is_told_once_and_plainly(store, fields, told):
    with pytest.raises(InputError, match=told) as refusal:
        simulator.apply(store, [{"contract": "more", "date": "2022-01-01", **fields}], dry_run=True)
    assert len(refusal.value.faults) == 1


@pytest.mark.parametrize(
    ("contract", "day"),
    [
        ("more", "2020-08-31"),
        ("older", "2021-03-01"),
        ("sooner", "2032-01-01"),
        ("longer", "2035-02-01"),
        ("revoked", "2010-02-01"),
    ],
)
def test_both_views_of_the_reserve_agree(store, contract, day):
    assert simulator.explain(store, contract, day).agrees


def test_what_if_prices_between_anniversaries_and_without_a_method(folder):
    def rows(*options):
        asked = "what-if", folder / "plain.db", "--contract", "more", "--date", "2020-04-11"
        return pd.DataFrame(zillmer(*asked, *options, "--format", "json").rows).round(2)

    more = rows("--sum-insured", 120_000)
    assert more["premium_after"].tolist() == [5660.92, 5020.43, 5501.57, 5660.92]
    assert rows("--frequency", "yearly")[["method", "refund"]].to_numpy().tolist() == [
        [0, -2789.13]
    ]
    older = rows("--birth-date", "1967-06-15", "--keep", "premium").set_index("method")
    assert (list(older.index), older.loc[0, "sum_insured_after"]) == ([1, 2, 3, 4, 0], 97_224.30)


@pytest.mark.parametrize(
    ("contract", "day", "lang", "sentences"),
    [
        ("more", "2020-12-31", "en", ["to €110,659.91.", "Beneficiary Kim Muster"]),
        ("yearly", "2020-07-31", "en", ["to yearly premiums", "a further €2,789.13", "set at 3%"]),
        ("older", "2020-12-31", "de", ["§ 157 VVG", "Ausgleich für das berichtigte Alter"]),
        ("part", "2020-12-31", "de", ["Ein Teil des Vertrags wurde gekündigt", "auf 70.000,00 €"]),
        ("sooner", "2032-01-31", "en", ["from 1 Jan 2035 to 1 Jan 2032", "to €8,665.20"]),
        ("longer", "2035-01-31", "en", ["to €123,308.59", "premium stayed at €366.07"]),
        ("revoked", "2010-01-10", "de", ["von Beginn an aufgehoben", "steht Ihnen wieder zu"]),
    ],
)
def test_the_letter_tells_of_it_and_adds_up(store, contract, day, lang, sentences):
    made = letter(store, contract, day, lang=lang)
    assert [it for it in sentences if it not in prose(made)] == []
    if contract != "revoked":
        assert abs(made["figures"]["account"]["lines"].get("rounding", 0)) <= 0.03


def test_the_web_page_offers_a_change_without_a_method(folder):
    asked = "more?kind=change&date=2020-04-11&frequency=1"
    with served(str(folder / "plain.db")) as site:
        offers, file = (site.get(f"/{route}/{asked}").text for route in ("contracts", "events"))
    assert "Without a method" in offers and "2,789.13" in offers
    assert "frequency" in file and "method" not in file


def test_monthly_changes_need_monthly_timing(tmp_path):
    fault = the_fault(write(tmp_path, TARIFFS.partition("[tariffs.RENTE]")[0]))
    assert (fault.field, "monthly timing" in fault.problem) == ("tariffs.KLV.changes", True)
