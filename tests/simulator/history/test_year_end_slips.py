"""What an insurer meets around a year's end: given surplus, its account, and mistyped bookings."""

from datetime import date

import pandas as pd
import pytest

from support.closings import K, closed
from support.histories import events
from zillmer.contracts import InputError
from zillmer.simulator import apply, close, export, revoke, run, stock, update, verify

TARIFF, _, CONTRACT = K.partition("[[contracts]]")
DEATH = events(("K", "2025-11-10", "death"))
TODAY, FAR = date.today(), "2192-01-15"


def stored(folder, participation="", contracts=f"[[contracts]]{CONTRACT}", **options):
    text = f'[run]\ntiming = "monthly"\n{TARIFF}{participation}\n{contracts}'
    (folder / "k.toml").write_text(text, encoding="utf-8")
    store = str(folder / "history.db")
    return store, run(folder / "k.toml", db=store, replace=True, **options).info.warnings


def test_a_given_share_that_we_do_not_accrue_is_warned_of(tmp_path):
    # K's 2,900.09 grow to 3,559.70 in a year at 2.5 %, so by 329.80 in half of it.
    (extract := tmp_path / "extract.csv").write_text(
        "id,start,entry_age,term,sum_insured,in_force_on,surplus_account,surplus_accrued\n"
        + "".join(
            f"{name},2015-07-01,40,25,100000,2026-01-01,{amounts}\n"
            for name, amounts in zip("ABC", ["2900.09,0", *["3229.89,329.80"] * 2], strict=True)
        )
    )
    declared = "participation = {{ declared_rate = {{ {} = 0.025 }} }}".format
    _, (warning,) = stored(tmp_path, declared(2026), "", portfolio=extract)
    assert "row 3" in warning and "1 more row: 0.00 in all, against 659.60" in warning
    assert "year before the takeover" in warning
    store, warnings = stored(tmp_path, declared(2025), "", portfolio=extract)
    assert warnings == ()
    assert stock(store, "2026-01-01", against=extract).to_dict("records") == []


def test_a_terminal_bonus_is_what_the_participation_account_does_not_credit(tmp_path):
    store, _ = stored(tmp_path, "participation = { declared_rate = 0.025, terminal_bonus = 0.04 }")
    closed(store, 2040)
    export(store, tmp_path / "2040.xlsx", year=2040)
    sheet = pd.read_excel(tmp_path / "2040.xlsx", "participation", engine="openpyxl")
    account = sheet.set_index("tariff").loc["K"]
    assert account["uncredited_remainder"] == pytest.approx(4000, abs=0.005)
    assert account["participation_paid"] < -4000 and account["participation_reserve"] == 0


def test_a_mistyped_day_of_booking_does_not_bar_the_calendar(tmp_path):
    store, _ = stored(tmp_path)
    with pytest.raises(InputError, match="in the future and over a year after the end of 2025"):
        close(store, 2025, booked=FAR)
    (warning,) = apply(store, DEATH, booked=FAR).warnings
    assert "revoke --booking 1" in warning.remedy
    with pytest.raises(InputError, match="revoke --booking 1"):
        close(store, 2025, booked=TODAY)
    assert revoke(store, booking=1, booked=TODAY).warnings == ()
    assert close(store, 2025, booked=TODAY).rows["deaths"].sum() == 0
    # A day that has come holds, even if its booking is taken back.
    with pytest.raises(InputError, match=f"already has a booking of {TODAY}"):
        revoke(store, booking=3, booked="2026-01-02")
    assert verify(store).empty


def test_a_stored_tariff_must_be_stated_whole(tmp_path):
    store, _ = stored(tmp_path)
    (news := tmp_path / "news.toml").write_text("[tariffs.K]\nparticipation = {}\n")
    with pytest.raises(InputError, match="must be stated whole"):
        update(store, news)
