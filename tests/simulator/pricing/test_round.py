"""The example's yearly round gives the figures that its page states, and no warning."""

import pytest
from pytest import approx

from support.health import EXAMPLES
from zillmer.simulator import check, limitation, triggers

ROUND = EXAMPLES / "round"


def test_the_adjustments_quote_the_factors_that_fire():
    factors = triggers(ROUND / "book.toml", ROUND / "claims.csv").query("fires")
    stated = (ROUND / "book_2027.toml").read_text(encoding="utf-8")
    fired = [("KOMFORT", "adults"), ("KOMFORT", "children"), ("ZAHN", "adults")]
    assert list(zip(factors["tariff"], factors["unit"], strict=True)) == fired
    assert all(f"claims = {factor:.4f} }}" in stated for factor in factors["claims_factor"])


def test_the_rfb_pays_for_the_caps():
    """The premiums are from a recalculation that used the example's files alone."""
    result = limitation(ROUND / "book_2027.toml", "2027-01-01")
    erika = result.contracts.query("person == 'P01'")
    assert erika["premium_after"].tolist() == approx([827.29, 76.15])
    assert erika["funded"].tolist() == approx([2150.79, 116.60])
    assert result.contracts.query("person == 'P40'")["tariff"].tolist() == ["KOMFORT"]
    assert result.cost <= result.rfb_balance == 60_000 and result.warnings == ()


@pytest.mark.parametrize("name", ["old_age.toml", "limitation.toml", "round/book_2027.toml"])
def test_the_examples_adjustments_are_lawful(name):
    assert not check(EXAMPLES / name)["problem"].str.contains("VAG|KVAV").any()
