import csv
from importlib.resources import files

import numpy as np
import pytest
from pymort import MortXML

from zillmer.contracts.bases.catalog import published, search
from zillmer.contracts.sexes import FEMALE, MALE

pytestmark = pytest.mark.filterwarnings("ignore:::pymort.XML")


def by_pymort(identity):
    text = (files("pymort.table_xml") / f"t{identity}.xml").read_text(encoding="utf-8-sig")
    return [table.Values["vals"] for table in MortXML(text).Tables]


@pytest.mark.parametrize(
    ("name", "sex", "identity"),
    [
        ("DAV1994T", MALE, 33003),
        ("dav 1994 t", FEMALE, 33004),
        ("DAV1994R", MALE, 958),
        ("DAV1994R", FEMALE, 959),
        ("soa:33004", MALE, 33004),
    ],
)
def test_rates_are_those_that_pymort_reads(name, sex, identity):
    (expected,) = by_pymort(identity)
    assert published(name).rates(sex)[: len(expected) + 1].tolist() == [*expected, 1]


def test_the_caveat_of_dav_1994_r_names_the_ages_where_a_second_source_differs(shared_data):
    path = shared_data / "tables" / "Germany_Annuities_DAV1994R.csv"
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[3:]
    table = published("DAV1994R")
    men, women = (
        [age for age in range(112) if table.rates(sex)[age] != float(rows[age][column])]
        for sex, column in ((MALE, 1), (FEMALE, 2))
    )
    assert (men, women) == ([3], [39, 57, 58, 59, 60, 61, 62])
    assert "men at age 3 and for women at 39 and 57 to 62" in table.caveat
    assert published("soa:959").caveat == table.caveat
    assert published("DAV1994T").caveat == ""


@pytest.mark.parametrize("identity", [2360, 1449, 1041, 1076, 2370])
def test_a_select_table_runs_into_its_ultimate_rates(identity):
    select, ultimate = by_pymort(identity)
    expected = [*select[40], *ultimate.loc[40 + len(select[40]) : 99]]
    q = published(f"soa:{identity}").rates(entry_age=40)
    assert q[40:100].tolist() == expected
    assert np.isnan(q[:40]).all()


def test_select_rates_filed_by_attained_age_are_read_along_the_diagonal():
    select, ultimate = by_pymort(2362)
    expected = [*(select[60 + year, 1 + year] for year in range(5)), ultimate[65]]
    assert published("soa:2362").rates(entry_age=60)[60:66].tolist() == expected


def test_a_single_select_year_filed_by_age_alone():
    select, ultimate = by_pymort(2372)
    assert published("soa:2372").rates(entry_age=70)[70:72].tolist() == [select[70], ultimate[71]]


def test_an_entry_age_without_select_rates_has_no_rates():
    assert np.isnan(published("soa:1076").rates(entry_age=10)).all()


def test_zeros_that_pad_a_table_are_no_rates():
    assert published("soa:364").rates(entry_age=40)[110:112].tolist() == [0.99999, 1]


def test_a_file_with_several_sets_of_rates_needs_a_choice():
    with pytest.raises(ValueError, match=r'"soa:3124/2" \(.*Healthy Annuitant'):
        published("soa:3124")
    assert published("soa:3124/2").rates()[50:121].tolist() == by_pymort(3124)[1].tolist()


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("soa:1933", "Termination Voluntary"),
        ("soa:924", "Projection Scale"),
        ("soa:2835", "Adjustment Factors"),
        ("soa:950", "Remarriage"),
        ("soa:2718", "counts survivors"),
        ("soa:2979", "groups of ages"),
        ("soa:1501", "go by age and year"),
        ("soa:2153", "without ultimate rates"),
        ("soa:3124/0", "Choose from"),
        ("soa:3124/4", "Choose from"),
        ("soa:999999", "no table"),
        ("soa:../t958", "no table"),
        ("", "no table"),
        ("DAV2008T", "not shipped.*your own copy"),
    ],
)
def test_what_is_no_table_of_death_rates_is_refused_with_the_reason(name, reason):
    with pytest.raises(ValueError, match=reason):
        published(name)


def test_search_needs_every_word_in_any_case():
    found = search("GERMANY sterbetafel 1994")
    assert set(found["name"]) == {
        *("DAV1994T", "DAV1994R"),
        *("soa:958", "soa:959", "soa:33003", "soa:33004"),
    }
    assert found.loc[0, ["name", "first_age", "last_age"]].tolist() == ["DAV1994T", 0, 100]
    nothing = search("no such table (")
    assert nothing.empty
    assert list(nothing) == list(found)


def test_every_listed_table_loads_and_closes():
    listed = search()
    assert len(listed) > 1700
    for name, select in zip(listed["name"], listed["select"], strict=True):
        table = published.__wrapped__(name)
        q = table.rates(entry_age=table.male.first_select_age)
        q = q[~np.isnan(q)]
        assert table.is_select == select, name
        assert q[-1] == 1, name
        assert ((q[:-1] >= 0) & (q[:-1] < 1)).all(), name
