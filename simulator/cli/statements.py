"""The commands that look at a stored contract on a given day."""

import typer

from .history import FAILED_CHECK
from .options import AsOf, Contract, Format, KnownAt, OutputFormat, Store
from .printing import say, show

commands = typer.Typer()


@commands.command()
def explain(
    store: Store,
    contract: Contract,
    as_of: AsOf,
    known_at: KnownAt = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """A contract's reserve from its future and from its past, side by side."""
    from ..history import explaining
    from .explanation import print_explanation

    explanation = explaining.explain(store, contract, as_of, known_at=known_at)
    if format is Format.TABLE:
        print_explanation(explanation)
    else:
        show(explanation.rows, format)
    if not explanation.agrees:
        say("The two views differ, so the history is not sound. `zillmer verify` says where.")
        raise typer.Exit(FAILED_CHECK)
