"""Trigger factors through the command: the design's figures, sums by hand, and bad claims files."""

import pandas as pd
import pytest
from pytest import approx

from support.command import zillmer
from zillmer.simulator import triggers

HEADER = "tariff,year,age,sex,insured,claims\n"
BY_SEX = 'bases = { male = "b.csv", female = { file = "b.csv", radix = 5 } }'


def claims(book, levels, ages=(30, 70), sex="m", tariff="A", first=2023):
    return "".join(
        f"{tariff},{year},{age},{sex},{100 + age},{level * 1500 * book.k(age) * (100 + age):.4f}\n"
        for year, level in enumerate(levels, first)
        for age in ages
    )


def command(path, *more):
    return zillmer("triggers", path, "--observed", path.parent / "o.csv", "--format", "json", *more)


@pytest.fixture
def vitalplus(shared_data, tmp_path):
    bases = shared_data / "vitalplus" / "men_bases.csv"
    path = tmp_path / "s.toml"
    path.write_text(
        '[tariffs.VP]\nline = "health"\ninterest = 0.027\nproportional_loading = 0.057\n'
        f"bases = {{ file = '{bases}', base_claim = 1901.0070 }}\n"
    )
    return path, pd.read_csv(bases)


@pytest.mark.parametrize(
    ("millions", "factor", "fires"),
    [
        ((3.10, 3.20, 3.35), 1.1423, True),
        ((3.10, 3.15, 3.17), 1.0320, False),
        ((3.30, 3.10, 3.00), 0.8534, True),
    ],
)
def test_the_claims_factors_of_vitalplus(vitalplus, millions, factor, fires):
    path, _ = vitalplus
    rows = (
        f"VP,{year},{age},m,{heads},{total * heads * 1000:.2f}\n"
        for year, total in enumerate(millions, 2023)
        for age, heads in ((30, 500), (50, 300), (70, 200))
    )
    (path.parent / "o.csv").write_text(HEADER + "".join(rows))
    (row,) = command(path).rows
    assert (round(row["claims_factor"], 4), row["fires"]) == (factor, fires)


@pytest.mark.parametrize(
    ("times", "means", "fires"),
    [(0.9, [1.0199, 1.0284, 1.0560], True), (1.1, [0.9819, 0.9743, 0.9510], False)],
)
def test_the_mortality_factors_of_vitalplus(vitalplus, times, means, fires):
    path, bases = vitalplus
    table = pd.DataFrame(
        {"age": bases.iloc[:, 0], "q": (times * bases.filter(like="q").iloc[:, 0])}
    )
    table.assign(q=table["q"].clip(upper=1)).to_csv(path.parent / "q.csv", index=False)
    (row,) = zillmer(
        "triggers", path, "--mortality", path.parent / "q.csv", "--format", "json"
    ).rows
    assert [round(row[f"mortality_mean_{n}"], 4) for n in (1, 2, 3)] == means
    assert (round(row["mortality_factor"], 4), row["fires"]) == (max(means), fires)


def test_each_sex_and_the_children_are_units_of_their_own(book):
    observed = claims(book, (1.0, 1.05, 1.1)) + claims(book, (1.0, 1.0, 1.0), sex="w")
    observed += claims(book, (0.9, 0.9, 0.9), (5,)) + claims(book, (0.9, 0.9, 0.9), (5,), "f")
    path = book.scenario(book.tariff("A", keys=BY_SEX), o_csv=HEADER + observed)
    found = {row["unit"]: (row["claims_factor"], row["fires"]) for row in command(path).rows}
    assert list(found) == ["m", "f", "children"]
    assert found["m"] == (approx(1.2), True) and found["f"] == (approx(1.0), False)
    assert found["children"][0] == approx(0.9)


def test_the_last_three_years_meet_the_version_before_the_adjustment_that_they_start(book):
    adjustments = [book.adjustment("A", "claims_factor = 1.25", f"{y}-01-01") for y in (2026, 2027)]
    observed = HEADER + claims(book, (9, 1.5, 1.5, 1.5), first=2022)
    path = book.scenario(book.tariff("A"), *adjustments, o_csv=observed)
    assert command(path).rows[0]["claims_factor"] == approx(1.5 / 1.25)
    assert command(path, "--date", "2027-01-01").rows[0]["claims_factor"] == approx(1.5 / 1.25**2)


@pytest.mark.parametrize(
    ("keys", "spans"),
    [("", [(21, 45), (46, 70), (71, 95)]), ('cover = "daily_allowance"', [(21, 45), (46, 65)])],
)
def test_mortality_is_compared_without_lapses_in_the_laws_ranges(book, keys, spans):
    def lighter(age):
        return 0.8 * book.q(age)

    def ratio(age):
        new, old = (book.present_value(age, book.k, q=q, lapses=False) for q in (lighter, book.q))
        return new / old

    table = "age,q\n" + "".join(f"{age},{lighter(age):.8f}\n" for age in range(18, 101))
    path = book.scenario(book.tariff("A", keys=keys), q_csv=table)
    means = [sum(map(ratio, range(a, b + 1))) / (b + 1 - a) for a, b in spans]
    row = triggers(path, mortality=path.parent / "q.csv").iloc[0]
    assert row.filter(like="mortality_mean").dropna().tolist() == approx(means)
    assert row["mortality_factor"] == approx(max(means))


def test_a_table_that_ends_early_is_named(book):
    table = "age,q\n" + "".join(f"{age},{book.q(age)}\n" for age in range(21, 81))
    path = book.scenario(book.tariff("A"), q_csv=table)
    warnings = triggers(path, mortality=path.parent / "q.csv").attrs["warnings"]
    assert any("ends at age 81" in warning for warning in warnings)


def test_a_german_file_gives_the_same_factor_and_a_page(book):
    german = "Schadenstatistik\nJahr;Alter;Versicherte;Leistungen\n" + "".join(
        f"{year};55;1.000;{amount}\n"
        for year, amount in ((2023, "2.400.000,00"), (2024, "2.520.000,00"), (2025, "2.640.000,00"))
    )
    path = book.scenario(book.tariff('"<b>"'), o_csv=german)
    (row,) = command(path, "--out", path.parent / "t.html").rows
    page = (path.parent / "t.html").read_text(encoding="utf-8")
    assert row["claims_factor"] == approx(1.2) and "1.2000" in page
    assert "&lt;b&gt;, adults" in page and "<b>, adults" not in page


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,2024,30,m,1,9\nA,2025,30,m,1,9\n", ["row 2", "no insured in 2023", "Add the missing"]),
        ("A,2022,30,m,1,9\nA,2023,30,m,1,9\nA,2025,30,m,1,9\n", ["row 3", "no insured in 2024"]),
        ("A,2023,30,m,0,0\nA,2024,30,m,1,9\nA,2025,30,m,1,9\n", ["no insured in 2023"]),
        ("X,2023,30,m,1,9\n", ["row 2", '"X"', "A"]),
        ("A,2025,105,m,1,9\n", ["row 2", "ages 0 to 100"]),
        ("A,2025,30,,1,9\n", ["row 2", "go by sex", "Give m or f"]),
        ("A,2025,30,m,-1,9\n", ["row 2", "insured"]),
        ("", ["o.csv"]),
    ],
)
def test_bad_claims_name_row_and_remedy(book, rows, words):
    path = book.scenario(book.tariff("A", keys=BY_SEX), o_csv=HEADER + rows)
    outcome = command(path, "--out", path.parent / "t.html")
    assert outcome.code == 2 and not (path.parent / "t.html").exists()
    assert [word for word in words if word not in outcome.err] == []


def test_what_is_missing_or_doubled_is_named(book):
    observed = claims(book, (1, 1, 1))
    path = book.scenario(book.tariff("A"), book.tariff("B"), o_csv=HEADER + observed + observed)
    err = command(path).err
    assert "no claims of B" in err and "no claims of A (children)" in err and "added up" in err


def test_a_table_by_sex_is_blended_as_the_observed_or_by_its_named_column(book):
    table = "age,male,female\n" + "".join(
        f"{age},{book.q(age)},{0.5 * book.q(age):.8f}\n" for age in book.ages
    )
    path = book.scenario(book.tariff("A"), q_csv=table, o_csv=HEADER + claims(book, (1, 1, 1)))
    mortality = "--mortality", path.parent / "q.csv"
    assert command(path, *mortality).rows[0]["mortality_factor"] == approx(1)
    assert command(path, *mortality, "--female", "C").rows[0]["fired_by"] == "mortality"
    assert "--male" in zillmer("triggers", path, *mortality).err


def test_an_export_with_other_headers_tariffs_and_a_refund(book):
    rows = claims(book, (1, 1, 1), (30,)) + "X,2030,30,m,1,9\nA,2025,30,f,0,-130.00\n"
    path = book.scenario(book.tariff("A"), o_csv='Tarif,BJ,age,sex,insured,"Ist, netto"\n' + rows)
    assert '--columns "year=' in command(path).err
    assert '"year"' in command(path, "--columns", "yaer=BJ").err
    outcome = command(path, "--columns", "claims=Ist, netto,year=BJ")
    lowered = 130 / (130 * 1500 * book.k(30))
    assert outcome.rows[0]["claims_factor"] == approx(1 - (1.5 + 1 / 3) * lowered)
    assert 'row 5, Tarif: The scenario has no health tariff "X"' in outcome.err


@pytest.mark.parametrize(
    ("levels", "year"), [((1, 1, 0.25), 2025), ((2.1, 1, 1), 2023), ((0.6, 1, 1.9), None)]
)
def test_claims_far_from_the_calculated_are_doubted(book, levels, year):
    err = command(book.scenario(book.tariff("A"), o_csv=HEADER + claims(book, levels))).err
    assert (f"in {year}, which" in err and "per head" in err) if year else "per head" not in err
