import pandas as pd
import pytest

from support.scenario_files import ENDOWMENT, HEALTH, read, write
from zillmer.contracts import InputError
from zillmer.scenarios import load_scenario
from zillmer.scenarios.examples import copy_examples
from zillmer.scenarios.invented import generate as generating
from zillmer.simulator import check, generate
from zillmer.simulator.engine.block import price_only

PRODUCTS = {
    "endowment": "interest = 0.0275\nalpha = 0.04",
    "term": "interest = 0.01\nalpha = 0.025",
    "whole_life": "interest = 0.045",
    "pure_endowment": "interest = -0.005\nalpha = 0.04",
    "terme_fixe": "interest = 0.009",
    "annuity": "interest = 0.0175\nguarantee_years = 10",
    "custom": "interest = 0\nspectra = { death = [1, 1, 1], premium = [1, 0.5] }",
}
UNISEX = 'mortality = { table = "DAV1994T", share_of_men = 0.5 }'
EVERY_PRODUCT = f"{HEALTH}end_age = 91\n" + "".join(
    f'[tariffs.{product}]\nline = "life"\nproduct = "{product}"\n{UNISEX}\n{keys}\n'
    for product, keys in PRODUCTS.items()
)


def assert_sound(path, **options):
    """Returns the contracts, if the reader has no warning about them and the engine no refusal."""
    contracts, _, warnings = read(path, **options)
    assert [str(warning) for warning in warnings if warning.field] == []
    assert price_only(load_scenario(path).plan, contracts).refusals == []
    return contracts


def test_contracts_of_every_product_are_legal_priceable_and_different(tmp_path):
    path = write(tmp_path, '[run]\nfrom = 2020-04-01\nportfolio = "new.csv"\n' + EVERY_PRODUCT)
    counts = generate(path, 4003, 1, tmp_path / "new.csv")
    contracts = assert_sound(path)
    assert contracts["tariff"].value_counts().to_dict() == dict(counts.to_numpy().tolist())
    assert counts["contracts"].tolist() == [501] * 3 + [500] * 5
    assert contracts["start"].max() < pd.Timestamp("2020-04-01")
    assert not contracts.drop(columns=["number", "row", "id"]).duplicated().any()
    assert set(contracts["frequency"]) == {1, 2, 4, 12}
    endowments = contracts[contracts["tariff"] == "endowment"]
    assert set(endowments["start"].dt.year) == {2004, 2005, 2006}
    assert (endowments["start"].dt.year + endowments["term"] > 2020).all()


def test_a_short_table_of_one_sex_is_respected(tmp_path):
    text = ENDOWMENT.replace('"DAV1994T"', '{ file = "t.csv" }')
    path = write(tmp_path, text, t_csv="age,qy\n" + "".join(f"{x},0.01\n" for x in range(70, 80)))
    assert set(assert_sound(path, portfolio=generate(path, 300, 1))["sex"]) == {1}


def test_a_tariff_that_prices_nothing_is_named(tmp_path):
    with pytest.raises(InputError, match=r"tariffs\.KLV.*No premium can cover"):
        generate(write(tmp_path, ENDOWMENT + "beta = 1"), 5, 1, tmp_path / "new.csv")
    assert not list(tmp_path.glob("*new*"))


def test_the_seed_decides(tmp_path):
    path = write(tmp_path, ENDOWMENT)
    pd.testing.assert_frame_equal(generate(path, 50, 1), generate(path, 50, 1))
    assert not generate(path, 50, 1).equals(generate(path, 50, 2))


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx"])
def test_every_format_reads_back_the_same_from_several_chunks(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(generating, "_CHUNK_ROWS", 25)
    path = write(tmp_path, HEALTH + ENDOWMENT.replace("KLV", '"=Ä,1"'))
    generate(path, 51, 3, tmp_path / f"new{suffix}")
    from_file = read(path, portfolio=tmp_path / f"new{suffix}")[0]
    from_frame = read(path, portfolio=generate(path, 51, 3))[0]
    pd.testing.assert_frame_equal(from_file.drop(columns="row"), from_frame.drop(columns="row"))
    assert len(from_file) == 51


@pytest.mark.parametrize(
    ("count", "name", "words"),
    [
        (0, "new.csv", "from 1"),
        (5, "new.txt", ".parquet"),
        (2_000_000, "new.xlsx", "1,048,575"),
        (5, "scenario.toml/new.csv", "This is a file"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, count, name, words):
    with pytest.raises(InputError, match=words):
        generate(write(tmp_path, ENDOWMENT), count, 1, tmp_path / name)


def test_the_demo_has_ten_thousand_sound_life_contracts_of_every_product(tmp_path):
    demo = copy_examples(tmp_path / "a new folder")
    contracts = assert_sound(demo)
    tariffs = [tariff for tariff in load_scenario(demo).plan.tariffs if tariff.line != "health"]
    life = contracts[contracts["tariff"].isin([tariff.name for tariff in tariffs])]
    assert len(life) == len(pd.read_csv(demo.with_name("life_contracts.csv"))) == 10_000
    sold = {t.product for t in tariffs if t.name in set(life["tariff"])}
    assert sold == {*PRODUCTS, "disability", "unit_linked"}
    assert life["start"].dt.month.nunique() == 12
    assert len(assert_sound(demo.with_name("paths.toml"))) == 500
    assert len(assert_sound(demo.with_name("variants.toml"))) == 3


def test_copying_again_restores_what_is_gone_and_keeps_what_was_changed(tmp_path):
    demo = copy_examples(tmp_path)
    portfolio = (tmp_path / "life_contracts.csv").read_bytes()
    (tmp_path / "life_contracts.csv").unlink()
    for changed in (demo, tmp_path / "term_contracts.csv"):
        changed.write_text("mine", encoding="utf-8")
    copy_examples(tmp_path)
    assert demo.read_bytes() == (tmp_path / "term_contracts.csv").read_bytes() == b"mine"
    assert (tmp_path / "life_contracts.csv").read_bytes() == portfolio


def test_an_extract_is_taken_over_without_a_warning(tmp_path):
    more = '[tariffs.ZAHN]\nlike = "PKV"\ncover = "supplementary"\nage_rule = "nearest"\n'
    more += '[tariffs.bonus]\nlike = "endowment"\nparticipation = { declared_rate = 0.04 }\n'
    run = '[run]\ntiming = "monthly"\nportfolio = { file = "new.csv", in_force_on = 2025-12-31 }\n'
    path = write(tmp_path, run + EVERY_PRODUCT + more)
    counts = generate(path, 600, 2, tmp_path / "new.csv")
    assert check(path).query("file.str.endswith('new.csv')")["problem"].tolist() == []
    rows = pd.read_csv(tmp_path / "new.csv")
    assert rows["tariff"].value_counts().to_dict() == dict(counts.to_numpy().tolist())
    assert {"paying", "paid_up", "in_payment"} <= set(rows["status"])
    assert set(rows["in_force_on"]) == {"2026-01-01"}
    assert rows[["reserve", "name", "postcode"]].notna().all(axis=None)
    assert set(rows.loc[rows["surplus_account"] > 0, "tariff"]) == {"bonus"}
    persons = rows.groupby("person").agg({"id": "size", "name": "nunique", "street": "nunique"})
    assert persons.max().tolist() == [2, 1, 1]
