"""Before a history is replaced, its bookings are saved as files that can be booked again.

An `apply` becomes an event file. The others become TOML files that only `update` reads, since
stored rates cannot be written as a scenario again.
"""

import json
import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..contracts.faults import Fault, InputError
from .closings import stored_figures
from .models import RUN_BOOKING, TABLES
from .portfolio import StoredPortfolio
from .reader import Reader
from .whole_files import drafts

if TYPE_CHECKING:
    from ..events.plan import Plan

# What `update` takes from a scenario into the run's info.
RENEWED_INFO = ("insurer", "insurer_address", "extract_settings")

_HEADING = "# A booking that `zillmer run --replace` saved. `zillmer update STORE FILE` books it.\n"
_FRAMES = ("contracts", "events", "revoked")
_BOOKKEEPING = ["booking", "drawn", "revoked_by", "withdrawn"]


@dataclass(frozen=True)
class Saving:
    folder: Path | None = None  # default: that of the SQLite file, or the working folder
    tell: Callable[[Fault], None] = lambda _: None


@dataclass(frozen=True)
class SavedBooking:
    plan: "Plan"  # with the tariffs and the scheduled revisions that the booking changed
    info: dict[str, Any]
    contracts: pd.DataFrame
    events: pd.DataFrame  # like `revoked`, with the contract's `id`
    revoked: pd.DataFrame


@dataclass(frozen=True)
class SavedClosing:
    year: int
    amounts: pd.DataFrame  # as signed, by tariff


def taken_back(reader: Reader) -> dict[int, int]:
    """Each booking that no longer holds, and the one that took it back."""
    found: dict[int, int] = {}
    for booking, earlier in (
        reader.bookings["takes_back"].dropna()[::-1].astype(int).to_dict().items()
    ):
        if booking not in found:
            found[earlier] = int(str(booking))
    return found


def save_bookings(reader: Reader, saving: Saving) -> None:
    """The folder is named for the old run, so saving the same history twice makes no second one."""
    if reader.last_booking == RUN_BOOKING:
        return
    file = reader.location.path
    began = re.sub(r"\D", "", str(reader.bookings["created"].iloc[0]))[:14]
    name = f"{began[:8]}-{began[8:]}-{reader.written.checksums['booking'] % 16**4:04x}"
    folder = (saving.folder or (file.parent if file else Path.cwd())) / "saved-bookings" / name
    with drafts() as files:
        count = 0
        for name, content in _files(reader):
            files.add(folder / name).write_bytes(content)
            count += 1
        files.publish()
    if count:
        problem = f"The bookings of the replaced history are saved in {folder}"
        remedy = (
            "To book them again, give the files in the order of their names "
            "to `zillmer apply` (events) or `zillmer update` (.toml), with --booked"
        )
        saving.tell(Fault(problem, remedy))


def _files(reader: Reader) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file. A booking that was taken back leaves none."""
    undone = taken_back(reader)
    for number, day, command in reader.bookings[["booked", "command"]][1:].itertuples():
        stem = f"{day.date()}_{number:04}_{command}"
        events, revoked = _events(reader, number)
        if command == "apply" and len(events):
            yield _event_file(stem, events)
        elif command == "close" and number not in undone:
            yield f"{stem}.toml", _closing_as_toml(reader, number)
        elif command != "apply" and number not in undone:
            # Where a booking was taken back whole, both are left out.
            is_undoing = pd.notna(reader.bookings["takes_back"][number])
            if not is_undoing and (command == "update" or len(revoked)):
                yield f"{stem}.toml", _as_toml(_saved(reader, number, events, revoked))


def _events(reader: Reader, number: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The booking's events that hold, and those of a scenario that it has revoked."""
    concerned = [
        reader.frame(name, TABLES[name].c.booking == number, only=["contract"])["contract"]
        for name in ("request", "revocation")
    ]
    rows = reader.requests(pd.concat(concerned))
    contracts = StoredPortfolio(reader, withdrawn_too=True).numbered(rows["contract"])
    rows = rows.assign(id=rows["contract"].map(contracts.set_index("number")["id"]))
    rows = rows[~rows["drawn"]].sort_values("number")
    commands = rows["booking"].map(reader.bookings["command"])
    own = rows[(rows["booking"] == number) & (rows["revoked_by"] < 0)]
    revoked = rows[(rows["revoked_by"] == number) & (commands != "apply")]
    return _without_bookkeeping(own), _without_bookkeeping(revoked)


def _without_bookkeeping(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop(columns=_BOOKKEEPING, errors="ignore").reset_index(drop=True)


def _event_file(stem: str, events: pd.DataFrame) -> tuple[str, bytes]:
    rows = events.assign(contract=events["id"]).drop(columns=["number", "row", "id"])
    rows = rows.dropna(axis=1, how="all")
    texts = rows.select_dtypes("str")
    if any(texts[name].str.match(r"[=+\-@\s]").any() for name in texts):  # a formula in Excel
        return f"{stem}.parquet", rows.to_parquet(index=False)

    def numeral(value: float) -> str:
        text = repr(float(value)).removesuffix(".0")
        return text + "0" * bool(re.fullmatch(r"-?\d+\.\d{3}", text))  # not a thousands mark

    return f"{stem}.csv", rows.to_csv(index=False, float_format=numeral).encode("utf-8-sig")


def _saved(
    reader: Reader, number: int, events: pd.DataFrame, revoked: pd.DataFrame
) -> SavedBooking:
    before, after = reader.after(number - 1), reader.after(number)
    was, now = before.plan(), after.plan()
    had = {it.name: (it, was.assumptions_for(index)) for index, it in enumerate(was.tariffs)}
    has = [(it, now.assumptions_for(index)) for index, it in enumerate(now.tariffs)]
    has = [terms for terms in has if terms != had.get(terms[0].name)]
    plan = replace(
        now,
        tariffs=tuple(tariff for tariff, _ in has),
        assumptions=tuple(assumed for _, assumed in has),
        revisions=tuple(
            it for it in now.revisions if it.cause != "review" and it not in was.revisions
        ),
        until=now.until if now.until != was.until else pd.Timestamp.min.date(),
    )
    info = {
        it: after.info()[it] for it in RENEWED_INFO if after.info().get(it) != before.info().get(it)
    }
    portfolio = StoredPortfolio(after)
    contracts = _without_bookkeeping(portfolio.numbered(portfolio.written_by(number)))
    return SavedBooking(plan, info, contracts, events, revoked)


def _as_toml(saved: SavedBooking) -> bytes:
    from .json_documents import table_as_json, whole_plan_as_json

    parts = {"plan": whole_plan_as_json(saved.plan), "info": json.dumps(saved.info)}
    parts |= {name: table_as_json(getattr(saved, name)) for name in _FRAMES}
    # JSON needs no apostrophe, and TOML takes anything else between two of them.
    escaped = {ord("'"): r"\u0027", 0x7F: r"\u007f"}
    lines = [f"{name} = '{text.translate(escaped)}'\n" for name, text in parts.items()]
    return "".join([_HEADING, "[saved_booking]\n", *lines]).encode()


def _closing_as_toml(reader: Reader, number: int) -> bytes:
    """With the signed figures, for people to read. They are saved even if their seal is broken."""
    lines = [_HEADING, "[saved_booking]\n", f"closes = {reader.bookings['closes'][number]:.0f}\n"]
    for tariff, rows in stored_figures(reader, number).groupby("tariff", sort=False):
        name = json.dumps(tariff, ensure_ascii=False).replace("\x7f", r"\u007f")
        lines.append(f"\n[saved_booking.figures.{name}]\n")
        lines += [f"{it} = {amount!r}\n" for it, amount in rows[["figure", "amount"]].to_numpy()]
    return "".join(lines).encode()


def read_saved(path: Path) -> SavedBooking | SavedClosing | None:
    """None if the file is no saved booking."""
    from .json_documents import table_from_json, whole_plan_from_json

    if not path.is_file():
        return None
    with path.open("rb") as file:
        if file.read(len(_HEADING) - 1) != _HEADING[:-1].encode():
            return None
    try:
        parts = tomllib.loads(path.read_text("utf-8"))["saved_booking"]
        if "closes" in parts:
            return SavedClosing(int(parts["closes"]), pd.DataFrame(parts["figures"], dtype=float).T)
        frames = (table_from_json(parts[name]) for name in _FRAMES)
        return SavedBooking(whole_plan_from_json(parts["plan"]), json.loads(parts["info"]), *frames)
    except (ValueError, LookupError, TypeError):
        problem, remedy = "This saved booking is damaged", "Use the file as it was written"
        raise InputError(Fault(problem, remedy, str(path))) from None
