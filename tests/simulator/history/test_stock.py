"""`zillmer stock`, on the contracts whose figures the design of monthly timing gives."""

import numpy as np
import pandas as pd
import pytest

from support.command import zillmer
from support.scenario_files import HEALTH, write
from zillmer.contracts import InputError
from zillmer.simulator import apply, ledger, run, stock
from zillmer.simulator.history.stock import in_force

TARIFFS = f"""
[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.01
alpha = 0.025
beta = 0.03
gamma = 0.001

[tariffs.BONUS]
like = "KLV"
participation = {{ declared_rate = 0.03, use = "bonus" }}
dynamic = {{ rate = 0.05 }}
{HEALTH.replace("= false", "= true")}zillmer_months = {{ 0 = 9, 61 = 0 }}
"""
CONTRACTS = """id,name,tariff,start,entry_age,sex,term,sum_insured,frequency,count
007,=1+1,KLV,2010-01-01,40,m,25,100000,12,1
young,Jung,BONUS,2018-08-01,30,m,30,50000,1,3
ill,Krank,PKV,2005-04-01,35,m,,,12,2
new,Neu,KLV,2021-01-01,40,m,25,20000,4,1
"""


def scenario(folder, portfolio='"contracts.csv"', contracts=CONTRACTS, keys=""):
    text = f'[run]\ntiming = "monthly"\nportfolio = {portfolio}\n{keys}\n{TARIFFS}'
    return write(folder, text, contracts_csv=contracts)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    return folder / "out", run(scenario(folder), folder / "out").projection


def test_the_values_after_ten_years_and_four_months(book):
    rows = zillmer("stock", book[0], "--as-of", "15.05.2020", "--format", "json").rows
    assert [row["contract"] for row in rows] == ["007", "young", "ill"]
    expected = {"premium": 4183.69, "reserve": 36902.23, "surrender_value": 36902.23}
    assert {name: round(rows[0][name], 2) for name in expected} == expected


def test_a_year_ends_as_the_next_begins_but_for_its_new_business(book):
    eve, new_year = (stock(book[0], day) for day in ("2020-12-31", "2021-01-01"))
    assert list(new_year["contract"]) == [*eve["contract"], "new"]
    pd.testing.assert_frame_equal(new_year[eve.columns][:3], eve)
    assert round(eve["reserve"][0], 2) == 39532.51


def test_a_negative_sum_of_ageing_reserves_shows_as_nil(book):
    (row,) = stock(book[0], "2005-12-31").itertuples()
    assert row.reserve < 0 and row.balance_sheet_reserve == 0


@pytest.mark.parametrize("file", ["stock.csv", "stock.xlsx", "stock.parquet"])
@pytest.mark.sampled
def test_a_takeover_from_it_goes_on_as_the_original(book, tmp_path, file):
    assert zillmer("stock", book[0], "--as-of", "2021-03-31", "--out", tmp_path / file).code == 0
    again = run(scenario(tmp_path, f'"{file}"'), tmp_path / "out")
    assert [it for it in again.info.warnings if file in it] == []
    original, taken_over = (stock(store, "2031-06-30") for store in (book[0], tmp_path / "out"))
    pd.testing.assert_frame_equal(taken_over, original, check_exact=False, rtol=0, atol=1e-6)
    assert ledger(tmp_path / "out")["date"].min() == pd.Timestamp("2021-04-01")


def test_pieces_with_different_columns_make_one_table(book, monkeypatch):
    whole = stock(book[0], "2021-06-30")
    monkeypatch.setattr(in_force, "_CONTRACTS_AT_ONCE", 1)
    pd.testing.assert_frame_equal(stock(book[0], "2021-06-30"), whole)


def test_a_name_stays_text_in_csv(book):
    assert ",'=1+1," in zillmer("stock", book[0], "--as-of", "2020-05-01", "--format", "csv").out


def test_nobody_in_force_gives_the_columns_alone(book):
    assert list(stock(book[0], "1999-12-31")) == in_force.FIRST_COLUMNS
    assert zillmer("stock", book[0], "--as-of", "1999-12-31").code == 0


def test_it_is_what_was_known_on_a_day(tmp_path):
    run(scenario(tmp_path), tmp_path / "out", history="events")
    death = pd.DataFrame({"contract": ["007"], "date": ["2020-03-15"], "kind": ["death"]})
    apply(tmp_path / "out", death, booked="2021-02-01")
    assert "007" not in set(stock(tmp_path / "out", "2020-12-31")["contract"])
    assert "007" in set(stock(tmp_path / "out", "2020-12-31", known_at="2021-01-31")["contract"])


def test_days_outside_the_history(tmp_path):
    portfolio = '{ file = "contracts.csv", in_force_on = 2022-01-01 }'
    life = "".join(CONTRACTS.splitlines(keepends=True)[:3])
    run(scenario(tmp_path, portfolio, life, "until = 2022-12-31"), tmp_path / "out")
    assert len(stock(tmp_path / "out", "2021-12-31")) == 2
    early = stock(tmp_path / "out", "2021-11-15")
    assert early.empty and "taken over after this day: 2" in early.attrs["warnings"][0]
    with pytest.raises(InputError, match="ends on 2022-12-31"):
        stock(tmp_path / "out", "2023-02-01")


EXTRACT = """NR;TARIF;BEGINN;ALTER;GESCHL;DAUER;SUMME;STAND;KAPITAL;STICHTAG
007;KLV;01.01.2010;40;m;25;100000,00;AKT;{reserve};{day}
{other};KLV;01.01.2010;40;m;25;5000,00;{status};;
"""
MAPPING = """{ file = "contracts.csv", in_force_on = 2020-01-01, decimal = ",", columns = { \
id = "NR", tariff = "TARIF", start = "BEGINN", entry_age = "ALTER", sex = "GESCHL", \
term = "DAUER", sum_insured = "SUMME", status = "STAND", reserve = "KAPITAL", \
reserve_date = "STICHTAG" }, values = { status = { AKT = "paying", BFR = "paid_up" } } }"""


@pytest.fixture(scope="module")
def against(tmp_path_factory):
    folder = tmp_path_factory.mktemp("against")
    usual = {"reserve": "", "day": "", "other": "B", "status": "AKT"}
    run(scenario(folder, MAPPING, EXTRACT.format(**usual)), folder / "out")

    def compare(*flags, **cells):
        (folder / "later.csv").write_text(EXTRACT.format(**usual | cells), encoding="utf-8")
        outcome = zillmer(
            *("stock", folder / "out", "--as-of", "2020-05-01", "--format", "csv", *flags),
            *("--against", folder / "later.csv"),
        )
        return outcome.code, outcome.out.splitlines()[1:], outcome.err

    return compare


def test_an_extract_is_compared_to_the_cent(against):
    assert against(reserve="36902,24")[:2] == (0, [])
    assert against(reserve="36902,25")[:2] == (1, ["007,2,reserve,36902.25,36902.23,0.02"])
    assert against("--tolerance", "0,02", reserve="36902,25")[0] == 0


def test_a_reserve_is_compared_on_its_own_day(against):
    assert against(reserve="35587,09", day="01.01.2020")[:2] == (0, [])


def test_other_states_and_missing_contracts_are_listed(against):
    assert against(status="BFR")[:2] == (1, ["B,3,status,paid_up,paying,"])
    lacking = ["C,3,contract,in force,missing,", "B,,contract,missing,in force,"]
    assert against(other="C")[:2] == (1, lacking)


def differences_from(store, day, text):
    (file := store.parent / "extract.csv").write_text(text, encoding="utf-8")
    found = stock(store, day, against=file)
    return found[["contract", "field", "given", "own"]].to_numpy().tolist(), found.attrs["warnings"]


def test_each_term_that_an_extract_states_is_compared(book):
    rows = """id,start,entry_age,sex,term,premium_term,frequency
007,2011-01-01,41,f,30,20,4
young,2018-08-01,,,30,30,
ill,,35,,,,12
"""
    assert differences_from(book[0], "2020-05-01", rows)[0] == [
        ["007", "start", "2011-01-01", "2010-01-01"],
        ["007", "entry_age", "41", "40"],
        ["007", "sex", "f", "m"],
        ["007", "term", "30", "25"],
        ["007", "premium_term", "20", "25"],
        ["007", "frequency", "4", "12"],
    ]


def test_birth_dates_and_ends_are_compared_as_ages_and_terms(book):
    rows = "id,birth_date,end\n007,1969-06-06,2035-01-01\nyoung,1988-02-02,2049-08-01\nill,,\n"
    expected = [["007", "entry_age", "41", "40"], ["young", "term", "31", "30"]]
    assert differences_from(book[0], "2020-05-01", rows)[0] == expected


def test_an_extract_needs_only_the_id_of_the_runs_columns(tmp_path):
    usual = EXTRACT.format(reserve="", day="", other="B", status="AKT")
    run(scenario(tmp_path, MAPPING, usual), tmp_path / "out")
    rows = "NR;KAPITAL\n007;37002,23\nB;\nC;5,00\n"
    assert differences_from(tmp_path / "out", "2020-05-01", rows) == (
        [["007", "reserve", 37002.23, 36902.23], ["C", "contract", "in force", "missing"]],
        (),
    )


def test_an_extract_may_list_what_ends_or_begins_the_next_day(book):
    rows = "id,status\n007,\nyoung,\nill,\nnew,\n"
    for day, words in {"2034-12-31": '"007": ending on 2035', "2020-12-31": '"new": begin'}.items():
        found, (warning,) = differences_from(book[0], day, rows)
        assert (found, words in warning) == ([], True)
    found, _ = differences_from(book[0], "2035-01-15", rows)
    assert found == [["007", "contract", "in force", "missing"]]


def test_a_faulty_extract_is_no_difference(against):
    code, rows, message = against(status="XYZ")
    assert (code, rows) == (2, []) and "row 3" in message and "XYZ" in message


def test_a_negative_tolerance_is_refused(book):
    with pytest.raises(InputError, match="0 or more"):
        stock(book[0], "2020-01-01", tolerance=-np.inf)
