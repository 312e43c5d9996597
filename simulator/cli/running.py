"""The commands that check and run a scenario."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from .options import Format, OutputFormat, PageLanguage, ScenarioFile, Scheduler, Workers
from .printing import progress, say, show, warn

commands = typer.Typer()

Mode = Literal["scripted", "expected", "stochastic"]
Level = Literal["full", "events", "none"]


@commands.command()
def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder for the examples and their results.")
    ] = Path("zillmer-demo"),
    lang: PageLanguage = "en",
) -> None:
    """Copy the examples, run the main one, and say what to open."""
    from ..calls.demo import demo
    from .summary import suggest, summarise

    with progress("Running the demo") as advance:
        result = demo(folder, progress=advance, lang=lang)
    warn(result.run.info.warnings)
    summarise(result.run)
    suggest(result)


@commands.command()
def run(
    scenario: ScenarioFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    mode: Annotated[Mode | None, typer.Option(help="Instead of the scenario's.")] = None,
    seed: Annotated[int | None, typer.Option(help="Instead of the scenario's.")] = None,
    paths: Annotated[int | None, typer.Option(help="How many stochastic paths.")] = None,
    history: Annotated[
        Level | None, typer.Option(help="Default: full up to 100,000 contracts, else events.")
    ] = None,
    db: Annotated[str | None, typer.Option(metavar="URL", help="Store the history there.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite a history.")] = False,
    variant: Annotated[str | None, typer.Option(help="Run this variant alone.")] = None,
    variants: Annotated[bool, typer.Option(help="Run the scenario's variants too.")] = True,
    workers: Workers = None,
    scheduler: Scheduler = None,
    block_size: Annotated[int | None, typer.Option(min=1, help="Contracts in a block.")] = None,
    lang: PageLanguage = "en",
) -> None:
    """Run a scenario: write its history, projection and report."""
    from ..calls.run import run
    from .summary import list_files, summarise

    with progress("Running") as advance:
        result = run(
            scenario,
            out,
            mode=mode,
            seed=seed,
            paths=paths,
            history=history,
            db=db,
            replace=replace,
            variant=variant,
            variants=variants,
            workers=workers,
            scheduler=scheduler,
            block_size=block_size,
            progress=advance,
            lang=lang,
        )
    warn(result.info.warnings)
    summarise(result)
    list_files(result, out, db)


@commands.command()
def check(scenario: ScenarioFile, format: OutputFormat = Format.TABLE) -> None:
    """List all of a scenario's faults and warnings, without writing anything."""
    from ..calls.check import as_frame, examine

    findings = examine(scenario)
    if format is not Format.TABLE:
        show(as_frame(findings), format)
    warn(findings.warnings)
    findings.raise_faults()
    (print if format is Format.TABLE else say)(f"{scenario}: no faults.")


@commands.command()
def generate(
    scenario: ScenarioFile,
    contracts: Annotated[int, typer.Option(min=1, help="How many.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")],
    seed: Annotated[int, typer.Option(help="Another seed invents other contracts.")] = 1,
    in_force_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Invent an extract of that day, with reserves."),
    ] = None,
) -> None:
    """Invent a portfolio for the scenario's tariffs."""
    from ..calls.catalogue import generate

    generate(scenario, contracts, seed, out, in_force_on=in_force_on)
    print(f"Wrote {contracts:,} invented contracts to {out}.")
