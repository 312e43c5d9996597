"""The commands that look at a stored contract on a given day."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from .history import FAILED_CHECK
from .options import (
    AnyContract,
    AsOf,
    Contract,
    Format,
    KnownAt,
    OutputFormat,
    PageFile,
    Store,
    Workers,
    date_option,
)
from .printing import name_page, progress, say, show, warn

commands = typer.Typer()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """One contract leaves little garbage, and looking for it while libraries load takes a tenth."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # or the next object would set off the collection that was spared
        gc.enable()


@commands.command()
@_without_collecting()
def explain(
    store: Store,
    contract: Contract,
    as_of: AsOf,
    known_at: KnownAt = None,
    out: PageFile = None,
    lang: Annotated[
        Literal["en", "de"], typer.Option(help="The language of the page and of the rows' texts.")
    ] = "en",
    format: OutputFormat = Format.TABLE,
) -> None:
    """A contract's reserve from its future and from its past, side by side."""
    from ..calls.explain import explain
    from ..history.explaining.explanation import DISAGREE
    from .explanation import print_explanation

    explanation = explain(store, contract, as_of, known_at=known_at, out=out, lang=lang)
    if format is Format.TABLE:
        print_explanation(explanation)
    else:
        show(explanation.rows, format)
    warn(explanation.warnings)
    name_page(out)
    if not explanation.is_sound:
        say(DISAGREE)
        raise typer.Exit(FAILED_CHECK)


@commands.command()
def statement(
    store: Store,
    as_of: AsOf,
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="A .pdf, .html or .json file; with --all a folder.")
    ],
    contract: AnyContract = None,
    person: Annotated[
        str | None, typer.Option(metavar="ID", help="One letter for all contracts of this person.")
    ] = None,
    everyone: Annotated[
        bool, typer.Option("--all", help="Every person, and every other contract, in force.")
    ] = False,
    by_policyholder: Annotated[
        bool,
        typer.Option(
            "--by-policyholder", help="With --all: one letter for each policyholder and address."
        ),
    ] = False,
    dated: Annotated[date | None, date_option("The letter's own date. Default: --as-of.")] = None,
    lang: Annotated[Literal["de", "en"], typer.Option(help="The letter's language.")] = "de",
    format: Annotated[
        Literal["pdf", "html", "json"] | None, typer.Option(help="With --all. Default: pdf.")
    ] = None,
    known_at: KnownAt = None,
    insurer: Annotated[str | None, typer.Option(help="Instead of the scenario's name.")] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own .typ (PDF) or .html template.")
    ] = None,
    workers: Workers = None,
) -> None:
    """A letter to the customer: the yearly statement, or the notice of a premium adjustment."""
    if everyone + (contract is not None) + (person is not None) != 1:
        raise typer.BadParameter("Give either --contract ID or --all, or else --person ID.")
    if by_policyholder and not everyone:
        raise typer.BadParameter("--by-policyholder needs --all.")
    suffix = out.suffix[1:].lower()
    if everyone and suffix in ("pdf", "html", "json") and not out.is_dir():
        raise typer.BadParameter(f"With --all, --out names a folder. Add --format {suffix} to it.")
    if not everyone and format not in (None, suffix):
        raise typer.BadParameter(f"With --format {format}, --out must end in .{format}.")
    options = {"lang": lang, "known_at": known_at, "insurer": insurer, "template": template}
    options["dated"] = dated
    if not everyone:
        with _without_collecting():
            from ..statements.writing import statement

            warn(statement(store, contract, as_of, out, person=person, **options)["warnings"])
        print(f"Wrote {out}.")
        return
    from ..statements.writing import all_statements

    options |= {"format": format or "pdf", "workers": workers, "warn": lambda it: warn([it])}
    options["by_policyholder"] = by_policyholder
    with progress("Writing statements") as advance:
        count = all_statements(store, as_of, out, progress=advance, **options)
    if count:
        print(f"Wrote {count:,} statement{'' if count == 1 else 's'} to {out}.")
    else:
        print(f"No contract is in force on {as_of}.")
