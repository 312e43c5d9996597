"""`run`, `check`, `quote` and `what-if` as users call them."""

import json
import os
import subprocess
from datetime import date
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

from support.command import ZILLMER, zillmer
from support.scenario_files import ENDOWMENT, write
from zillmer.contracts import InputError
from zillmer.simulator import apply, check, compare, ledger, run, what_if

LECTURE = files("zillmer.scenarios.examples") / "life" / "premiums.toml"
HEADER = "id,tariff,start,entry_age,sex,term,premium_term,sum_insured\n"
GOOD = "A,KLV,2022-01-01,30,m,30,,10000\n"
RUN = '[run]\nportfolio = "contracts.csv"\nevents = "events.csv"\n'
DEAR = ENDOWMENT.replace("KLV", "DEAR") + "alpha = 0.25\nbeta = 0.5\n"
FAULTS = {
    "B,KVL,2022-01-01,30,m,30,,10000": "tariff",
    "A,KLV,2022-01-01,31,m,30,,10000": "id",
    "C,KLV,2022-01-01,30,m,30,31,10000": "premium_term",
    "D,KLV,2022-01-01,102,m,1,,10000": "entry_age",
    "E,KLV,2022-01-01,80,m,30,,10000": "term",
    "F,DEAR,2022-01-01,70,m,30,,10000": "tariff",
    "G,KLV,2022-01-01,30,d,30,,10000": "sex",
    "H,KLV,2022-01-01,30,m,30,,": "sum_insured",
}


def scenario(folder, rows="", events="", text=""):
    tables = {
        "contracts_csv": HEADER + GOOD + rows,
        "events_csv": "contract,date,kind,amount\n" + events,
    }
    return write(folder, RUN + ENDOWMENT + DEAR + text, **tables)


@pytest.mark.parametrize(("row", "field"), FAULTS.items())
def test_a_bad_contract_is_named_and_nothing_is_written(tmp_path, row, field):
    outcome = zillmer("run", scenario(tmp_path, row), "--out", tmp_path / "new" / "out")
    assert outcome.code == 2
    assert f"contracts.csv, row 3, {field}" in outcome.err
    assert not (tmp_path / "new").exists()


def test_check_and_run_list_all_faults_together(tmp_path):
    path = scenario(tmp_path, "\n".join(FAULTS), "A,2024-01-01,withdrawal,9999\n")
    faults = check(path).query("severity == 'fault'")
    assert sorted(zip(faults["row"], faults["field"], strict=True)) == [
        (2, "amount"),
        *enumerate(FAULTS.values(), 3),
    ]
    for command in (["check", path], ["run", path, "--out", tmp_path / "out"]):
        outcome = zillmer(*command)
        assert (outcome.code, outcome.err.count(".csv, row ")) == (2, 9)


@pytest.mark.parametrize("mode", ["scripted", "expected", "stochastic"])
def test_an_impossible_event_is_a_fault_in_every_mode(tmp_path, mode):
    path = scenario(tmp_path, events="A,2024-01-01,withdrawal,9999\n")
    outcome = zillmer("run", path, "--out", tmp_path / "out", "--mode", mode)
    assert outcome.code == 2
    assert "events.csv, row 2, amount" in outcome.err


def test_an_event_after_the_end_is_reported_and_moves_no_money(tmp_path):
    path = scenario(tmp_path, events="A,2024-05-01,death,\nA,2030-01-01,surrender,\n")
    outcome = zillmer("run", path, "--out", tmp_path / "out")
    assert outcome.code == 0
    assert "events.csv, row 3" in outcome.err
    journal = zillmer("journal", tmp_path / "out", "--format", "json").rows
    assert [entry["paid_out"] for entry in journal] == [0, 10_000]


def test_a_history_is_kept_unless_it_is_to_be_replaced(tmp_path):
    path, out = scenario(tmp_path, text="[assumptions]\ndiscount = 0.02\n"), tmp_path / "out"
    assert zillmer("run", path, "--out", out).code == 0
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    for options in ([], ["--history", "none"]):
        assert "--replace" in zillmer("run", path, "--out", out, *options).err
    assert zillmer("run", scenario(tmp_path, "B,KVL"), "--out", out, "--replace").code == 2
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before

    assert (
        zillmer("run", scenario(tmp_path), "--out", out, "--replace", "--history", "none").code == 0
    )
    assert sorted(file.name for file in out.iterdir()) == [
        "projection.csv",
        "report.html",
        "run.json",
    ]


def test_present_values_come_by_contract_in_the_portfolios_order(tmp_path):
    rows = "=B,KLV,2022-07-01,30,m,1,,5000\nC,KLV,2022-01-01,30,m,30,,20000\n"
    path = scenario(tmp_path, rows, text="[assumptions]\ndiscount = 0.02\n")
    result = run(path, tmp_path / "out", mode="scripted", block_size=1)
    values = pd.read_csv(tmp_path / "out" / "contract_values.csv")
    assert values["contract"].tolist() == ["A", "'=B", "C"]
    benefits = [1e4 * 1.02**-30, 5e3 * 1.02**-1.5, 2e4 * 1.02**-30]
    assert values["benefits"].tolist() == pytest.approx(benefits)
    assert result.tables["present_values"]["benefits"].tolist() == pytest.approx([sum(benefits)])


def test_variants_share_their_random_numbers(tmp_path):
    rows = "".join(f"N{n},KLV,2022-01-01,50,m,20,,10000\n" for n in range(300))
    text = "[variants.same]\ncost_factor = 2\n[variants.more]\nmortality_factor = 1.15\n"
    result = run(scenario(tmp_path, rows, text=text), tmp_path / "out", mode="stochastic")
    base, same, more = (
        r.projection["deaths"].cumsum() for r in (result, *result.variants.values())
    )
    assert same.equals(base)
    assert (more >= base).all()
    assert more.iloc[-1] > base.iloc[-1]
    assert (tmp_path / "out" / "variants" / "more" / "projection.csv").exists()


def test_a_run_that_ends_in_mid_year_keeps_the_year_that_has_begun(tmp_path):
    path = scenario(tmp_path, "B,KLV,2022-07-01,30,m,30,,10000\nC,KLV,2031-01-01,30,m,30,,10000\n")
    path.write_text(path.read_text().replace("[run]", "[run]\nuntil = 2030-12-31"))
    assert run(path, tmp_path / "out").projection["year"].max() == 2030
    assert ledger(tmp_path / "out").groupby("contract")["year"].max().to_dict() == {"A": 9, "B": 9}
    assert zillmer("verify", tmp_path / "out").code == 0


def test_umlauts_and_spaces_on_a_windows_1252_console(tmp_path):
    folder = tmp_path / "Übung für Łódź"
    folder.mkdir()
    path = scenario(folder, "Ł-ä,KLV,2022-01-01,30,m,2,,10000\n")

    def console(*arguments):
        environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
        return subprocess.run(
            [*ZILLMER, *arguments], env=environment, capture_output=True, check=True
        ).stdout

    assert "Übung" in console("run", path, "--out", folder / "out").decode("cp1252")
    assert b"\\u2500" not in console("journal", folder / "out")
    assert (
        json.loads(console("journal", folder / "out", "--format", "json"))[-1]["contract"] == "Ł-ä"
    )


def quoted(*options, tariff="KLV"):
    return zillmer(
        "quote",
        LECTURE,
        "--tariff",
        tariff,
        "--sex",
        "m",
        "--term",
        30,
        *options,
        "--format",
        "json",
    )


def test_quote_gives_a_tariff_book_a_sum_and_the_values():
    book = quoted("--entry-age", "21-40", "--sum-insured", "10.000,00").rows
    assert [row["entry_age"] for row in book] == list(range(21, 41))
    figures = [book[9][name] for name in ("net_premium", "premium", "instalment")]
    assert figures == pytest.approx([230.99, 272.76, 292.76], abs=0.005)
    (bought,) = quoted("--entry-age", 30, "--premium", 2 * 272.76121).rows
    assert bought["sum_insured"] == pytest.approx(20_000, abs=0.005)
    values = quoted("--entry-age", 30, "--sum-insured", 10_000, "--values").rows
    assert (values[14]["year"], values[14]["surrender_value"]) == pytest.approx(
        (15, 3835.23), abs=0.005
    )


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--entry-age", "old", "--sum-insured", 1], "no age"),
        (["--entry-age", 90, "--sum-insured", 1], "table ends"),
        (["--entry-age", 30], "sum_insured"),
        (["--entry-age", 30, "--sum-insured", -1], "sum_insured"),
        (["--entry-age", 30, "--sum-insured", 1, "--frequency", 5], "frequency"),
        (["--entry-age", 30, "--sum-insured", 1, "--tariff", "KVL"], "KLV"),
    ],
)
def test_quote_refuses_what_it_cannot_price(options, named):
    outcome = quoted(*options)
    assert (outcome.code, outcome.out) == (2, "")
    assert named in outcome.err


def test_what_if_prices_every_method_or_says_why_not():
    more = what_if(LECTURE, "gross", date(2020, 1, 1), sum_insured=15_000).methods.set_index(
        "method"
    )
    assert more["premium_after"][[1, 2, 4]].tolist() == pytest.approx(
        [588.75, 409.14, 588.75], abs=0.005
    )
    less = what_if(LECTURE, "gross", date(2020, 1, 1), sum_insured=8000).methods
    assert less["refused"].notna().tolist() == [True, False, False, False]
    late = zillmer("what-if", LECTURE, "--contract", "gross", "--date", "2040-01-01", "--term", 40)
    assert (late.code, "has ended" in late.err) == (2, True)


def test_tables_are_searched():
    assert "DAV1994T" in [row["name"] for row in zillmer("tables", "dav", "--format", "json").rows]


VARIANTS = "[variants.a]\ncost_factor = 2\n[variants.b]\nmortality_factor = 1.15\n"


def files_in(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("locked_from", [0, 1, 3])
@pytest.mark.sampled
def test_a_variant_that_is_open_in_excel_leaves_all_results_as_they_were(
    tmp_path, monkeypatch, locked_from
):
    out, steps = tmp_path / "out", []
    run(scenario(tmp_path, text=VARIANTS), out)
    before, opening = files_in(out), Path.open

    def as_on_windows(path, mode="r", *arguments, **options):
        if path == out / "variants/b/projection.csv" and len(steps) >= locked_from and "+" in mode:
            raise PermissionError(13, "Permission denied")
        return opening(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", as_on_windows)
    path = scenario(tmp_path, GOOD.replace("A", "B"), text=VARIANTS)
    with pytest.raises(InputError, match=r"variants.b.projection.csv: .* Excel"):
        run(path, out, replace=True, progress=lambda *step: steps.append(step))
    assert bool(steps) == bool(locked_from)
    assert files_in(out) == before


def test_compare_notices_a_variant_left_from_another_run(tmp_path):
    out = tmp_path / "out"
    run(scenario(tmp_path, text=VARIANTS), out, history="none")
    assert not any("different runs" in warning for warning in compare(out).warnings)
    (out / ".projection.csv.0123abcd.part").write_text("of a run that was killed")
    run(scenario(tmp_path, text=VARIANTS.partition("[variants.b]")[0]), out, history="none")
    assert not list(out.glob(".*"))
    for stores in ([out], [out / "variants/a", out / "variants/b"]):
        (warning,) = (it for it in compare(*stores).warnings if "different runs" in it)
        assert warning.startswith("b and ")
        assert "scenario.toml was changed" in warning


def test_replacing_says_where_the_bookings_went_and_spares_the_history_that_is_read(tmp_path):
    path, out = scenario(tmp_path), tmp_path / "out"
    run(path, out)
    apply(out, pd.DataFrame([{"contract": "A", "date": "2025-03-04", "kind": "death"}]))
    reading = tmp_path / "reading.toml"
    reading.write_text('[run]\nhistory = "out"\nfrom = 2024-01-01\n')
    assert "reads this history" in zillmer("run", reading, "--out", out, "--replace").err
    assert run(reading, tmp_path / "next").projection["deaths"].sum() == 1

    before, said = set(out.rglob("*.*")), zillmer("run", path, "--out", out, "--replace").err
    saved = set(out.rglob("*.*")) - before
    assert saved
    assert all(str(file.parent) in said for file in saved)
