"""The commands that list and check a stored history."""

from collections.abc import Sequence

import typer

from . import bookings
from .bookings import number_of
from .options import AnyContract, Format, KnownAt, OutputFormat, Store
from .printing import progress, say, show, warn

commands = typer.Typer()
commands.add_typer(bookings.commands)

FAILED_CHECK = 1

_LEDGER_TABLE = """
    contract year date age status sum_insured premium_due savings_premium risk_premium
    cost_premium interest inheritance reserve_end surrender_value
""".split()  # noqa: SIM905
_JOURNAL_TABLE = """
    contract effective booked kind paid_in paid_out funded charges premium_after
    sum_insured_after reserve_before reserve_after
""".split()  # noqa: SIM905


def _columns(readable: Sequence[str], contract: str | None) -> Sequence[str]:
    return readable if contract is None else readable[1:]


@commands.command()
def ledger(
    store: Store,
    contract: AnyContract = None,
    known_at: KnownAt = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """One row per contract and policy year. csv and json have all columns."""
    from ..history.ledger_and_journal import ledger_rows, pieces

    rows = pieces(ledger_rows, store, contract, known_at)
    show(rows, format, _columns(_LEDGER_TABLE, contract))


@commands.command()
def journal(
    store: Store,
    contract: AnyContract = None,
    known_at: KnownAt = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """One row per event. csv and json have all columns."""
    from ..history.ledger_and_journal import journal_rows, pieces

    rows = pieces(journal_rows, store, contract, known_at)
    show(rows, format, _columns(_JOURNAL_TABLE, contract))


@commands.command("verify")
def verify_command(
    store: Store, known_at: KnownAt = None, format: OutputFormat = Format.TABLE
) -> None:
    """Replay a history and check every identity. Exit 1 if anything differs."""
    from ..history.verifying.verify import verify

    with progress("Verifying") as advance:
        differences = verify(store, known_at=known_at, progress=advance)
    if len(differences) or format is not Format.TABLE:
        show(differences, format)
    warn(outdated := differences.attrs["warnings"])
    if len(differences):
        say(f"The history is not sound: {number_of(len(differences), 'difference')} listed.")
        raise typer.Exit(FAILED_CHECK)
    replay = "its seals hold" if outdated else "it equals its replay"
    say(f"The history is sound: {replay}, and every identity holds.")
