"""Caps and everyday transactions on VitalPlus at 2.7 %. The figures were calculated apart."""

import pytest
from pytest import approx

from support.five_ages import adjustment, contract, event
from zillmer.simulator import journal, ledger, quote, run, statement, verify, what_if

CENT = 0.005
TARIFFS = {
    "VP": "emergency_premium = 120\ntax_share = 0.7959",
    "OWN": 'unit_cost = 1200\nbasis_tariff = "BASIS"',
    "BASIS": "unit_cost = 6000",
    "PPV": 'cover = "care"',
    "PPV_B": 'cover = "care"\ncap_share = 0.4',
    "PTG": 'cover = "supplementary_care"',
    "KT": 'cover = "daily_allowance"\nend_age = 67',
}
RISK = "surcharge_of_premium = 0.3"
# Tariff, year of entry, entry age, further columns; then each event's day, kind and fields.
CONTRACTS = {
    "old": ("OWN", 2020, 60, RISK, ("2026-01-01", "tariff_change", 'tariff = "BASIS"')),
    "asking": ("OWN", 2020, 60, RISK),
    "young": ("OWN", 2020, 30, RISK),
    "care": ("PPV", 2015, 60, "units = 0.5"),
    "aided": ("PPV_B", 2015, 60, "units = 0.5"),
    "2005": ("PPV", 2005, 30, "units = 0.25", ("2026-01-01", "transfer")),
    "2009": ("PPV", 2009, 30, "units = 0.25", ("2030-01-01", "transfer")),
    "voluntary": ("PTG", 2010, 30, "units = 0.25", ("2026-01-01", "transfer")),
    "up": ("KT", 2016, 35, "units = 0.2", ("2026-01-01", "change", "units = 0.3")),
    "down": ("KT", 2016, 35, "units = 0.2", ("2026-01-01", "change", "units = 0.15")),
    "healed": ("VP", 2016, 35, RISK, ("2026-01-01", "change", "surcharge_of_premium = 0")),
    "refunded": ("VP", 2016, 35, "", ("2026-08-01", "no_claims_refund", "amount = 600")),
    "suspended": ("VP", 2014, 35, "", ("2024-01-01", "suspension"), ("2026-01-01", "resumption")),
    "late": (
        *("VP", 2016, 35, ""),
        *((f"2026-0{month}-01", "missed_premium") for month in (2, 3, 4)),
        ("2026-04-20", "arrears_payment"),
    ),
}


def written(folder, shared_data, tariffs, rest):
    bases = shared_data / "vitalplus" / "men_bases.csv"
    common = f"line = 'health'\ninterest = 0.027\nbases = {{ file = '{bases}', K = 'K' }}\n"
    common += "proportional_loading = 0.057\nstatutory_surcharge = false\n"
    text = '[run]\ntiming = "monthly"\nuntil = 2030-12-31\n[rfb]\nopening_balance = 1000\n'
    text += "".join(f"[tariffs.{name}]\n{common}{keys}\n" for name, keys in tariffs.items())
    (folder / "book.toml").write_text(text + rest, encoding="utf-8")
    return folder / "book.toml"


@pytest.fixture(scope="module")
def book(shared_data, tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("transactions"), ""
    for name, (tariff, year, age, columns, *events) in CONTRACTS.items():
        rows += contract(name, age, f"{year}-01-01", columns, tariff)
        rows += "".join(event(name, *it) for it in events)
    result = run(written(folder, shared_data, TARIFFS, rows), folder / "out")
    assert verify(folder / "out").empty
    return folder / "out", result


def entry(book, name, kind):
    (row,) = journal(book[0], name).query("kind == @kind").itertuples()
    return row


def year(book, name, number):
    years = ledger(book[0], name)
    (row,) = years[years["date"].dt.year == number].itertuples()
    return row


def test_the_basistarif_bills_the_maximum_and_no_risk_surcharge(book):
    def offer(name, **change):
        return what_if(book[0], name, "2026-01-01", tariff="BASIS", **change).tariffs.iloc[0]

    old = offer("asking")
    assert (old["instalment"], old["instalment_due"]) == (1213.61, 1017.18)
    assert (old["reserve_before"], old["reserve_after"]) == approx((19317.79,) * 2, abs=CENT)
    assert offer("asking", cap_share=0.5)["instalment_due"] == 508.59
    assert offer("young")["instalment_due"] == 807.55
    assert year(book, "old", 2026).pool_subsidy == 2357.16
    (new,) = quote(book[0].parent / "book.toml", "BASIS", 66, start="2026-01-01").itertuples()
    assert (new.instalment, new.premium_due) == (1319.61, approx(12 * 1017.18))


def test_care_is_capped_after_five_years_and_keeps_its_reserve(book):
    assert year(book, "care", 2019).premium_due == approx(12 * 341.70)
    assert year(book, "care", 2023).premium_due == approx(6 * 152.12 + 6 * 169.58)
    capped = year(book, "care", 2026)
    assert (capped.premium_due, capped.pool_subsidy) == approx((12 * 209.26, 1589.28))
    assert capped.reserve_end == approx(15538.20, abs=CENT)
    assert year(book, "aided", 2025).premium_due == approx(12 * 79.38)
    (warning,) = book[1].info.warnings
    assert "last known maximum premium" in warning


def test_only_compulsory_care_transfers_whenever_it_began(book):
    paid = [entry(book, name, "transfer").paid_out for name in ("2005", "2009", "voluntary")]
    assert paid == [13833.35, 13833.35, 0]
    assert what_if(book[0], "care", "2026-01-01").tariffs["tariff"].tolist() == ["PPV_B"]


def test_a_change_of_units_or_of_the_surcharge(book):
    for name, bills in {
        "up": (45.05, 73.83),
        "down": (45.05, 30.65),
        "healed": (416.44, 320.34),
    }.items():
        it = entry(book, name, "change")
        assert (it.premium_due_before / 12, it.premium_due_after / 12) == approx(bills)
        assert it.reserve_after == approx(24802.00 if name == "healed" else 1820.54, abs=CENT)
    (offer,) = what_if(book[0], "up", "2025-12-10", units=0.15).tariffs.itertuples()
    assert (offer.kind, offer.tariff, offer.instalment) == ("change", "KT", 30.65)


def test_arrears_bear_one_per_cent_a_month(book):
    paid = entry(book, "late", "arrears_payment")
    assert (paid.paid_in, paid.arrears) == (980.24, -961.02)
    figures = statement(book[0], "late", "2026-04-10")["figures"]
    assert (figures["arrears"], figures["late_charge"]) == (961.02, 19.22)


def test_the_notlagentarif_and_the_return(book):
    began, back = (entry(book, "suspended", kind) for kind in ("suspension", "resumption"))
    assert (began.premium_due_after / 12, back.premium_due_after / 12) == approx((90, 339.58))
    assert (began.reserve_after, back.reserve_after) == approx((24802.00, 27341.67), abs=CENT)
    assert (began.status, year(book, "suspended", 2025).claims) == ("suspended", 12 * 120)


def test_the_refund_and_the_certificate(book):
    refund = entry(book, "refunded", "no_claims_refund")
    assert (refund.funded, refund.paid_out, refund.reserve_after) == (
        600,
        600,
        refund.reserve_before,
    )
    assert book[1].tables["rfb"].set_index("year")["use"].loc[2025:2027].tolist() == [0, 600, 0]
    assert statement(book[0], "refunded", "2026-12-31")["figures"]["certificate"] == {
        **{"year": 2026, "paid": 3844.08, "refunded": 600.0, "since": None},
        **{"paid_for_tax": 3059.50, "refunded_for_tax": 477.54},
    }
    assert statement(book[0], "refunded", "2026-12-30")["figures"]["certificate"]["year"] == 2025


def test_only_open_tariffs_are_offered(shared_data, tmp_path):
    tariffs = {
        "VP": 'unit_cost = 1200\nbasis_tariff = "BASIS"\nstandard_tariff = "STANDARD"',
        **{"BASIS": "unit_cost = 4000", "STANDARD": "unit_cost = 3000", "BASIS_B30": ""},
        **{"ARZT": "open_to = []", "B30": 'open_to = ["ARZT"]\nbasis_tariff = "BASIS_B30"'},
        **{"KOMPAKT": 'open_to = ["VP"]', "TO65": "end_age = 65"},
    }
    entries = {"2012": 50, "2005": 25, "2004": 40}
    rows = "".join(contract(it, age, f"{it}-01-01", tariff="VP") for it, age in entries.items())
    rows += adjustment("claims_factor = 1.15", "2026-01-01", "VP")
    rows += event("2005", "2027-01-01", "tariff_change", 'tariff = "ARZT"')
    rows += event("2012", "2027-01-01", "tariff_change", 'tariff = "STANDARD"')
    store = tmp_path / "out"
    closed, standard = run(written(tmp_path, shared_data, tariffs, rows), store).info.warnings
    assert "is not open to holders" in closed + standard and "from before 2009" in closed + standard
    assert journal(store, "2005")["tariff"].iloc[-1] == "ARZT"
    assert what_if(store, "2005", "2026-01-01").tariffs["tariff"].tolist() == ["KOMPAKT"]

    def listed(name):
        letter = statement(store, name, "2026-01-01", lang="en")
        (section,) = (it for it in letter["sections"] if it["key"] == "cheaper_tariffs")
        names = [it["tariff"] for it in letter["figures"]["cheaper_tariffs"]]
        return names, [it in section["blocks"][-1]["text"] for it in ("in need", "your income")]

    assert listed("2012") == (["KOMPAKT", "BASIS"], [True, False])
    assert listed("2004") == (["KOMPAKT", "STANDARD", "BASIS"], [True, True])
