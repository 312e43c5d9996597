"""The command that values a book under Solvency II."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Format, OutputFormat, PageFile, PageLanguage, ScenarioFile, Scheduler, Workers
from .printing import name_page, progress, say, show, warn

if TYPE_CHECKING:
    from ..valuation.solvency import Solvency

commands = typer.Typer()


class Part(StrEnum):
    SUMMARY = "summary"
    TARIFFS = "tariffs"
    CONTRACTS = "contracts"
    YEARS = "years"


@commands.command()
def solvency(
    scenario: ScenarioFile,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Value and stress this variant.")
    ] = None,
    part: Annotated[Part, typer.Option(help="The table to print.")] = Part.SUMMARY,
    out: PageFile = None,
    lang: PageLanguage = "en",
    format: OutputFormat = Format.TABLE,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solvency II: the best estimate, the life underwriting risk and the risk margin.

    This is not the company's SCR, which has further risks. Nothing is stored.
    """
    from ..calls.solvency import solvency
    from ..valuation.losses import AMOUNTS

    with progress("Valuing") as advance:
        result = solvency(
            scenario,
            variant=variant,
            by_contract=part is Part.CONTRACTS,
            out=out,
            lang=lang,
            workers=workers,
            scheduler=scheduler,
            progress=advance,
        )
    warn(result.warnings)
    tell = print if format is Format.TABLE else say
    tell(f"{_scope(result)}\n")
    rows = getattr(result, part)
    if format is Format.TABLE and part is Part.SUMMARY:
        # Each loss stands above what is calculated from it.
        measures = dict.fromkeys([*AMOUNTS, *rows.select_dtypes(float)])
        rows = rows[list(measures)].melt(var_name="measure", value_name="euros")
    show(rows, format)
    tell("\n".join(["", *result.notes]))
    name_page(out)


def _scope(result: "Solvency") -> str:
    counts = {
        "contracts_valued": f"Contracts valued on {result.date}",
        "left_out_health": "Health contracts left out",
        "left_out_later": "Left out because they begin later",
    }
    found = {words: result.summary[column].item() for column, words in counts.items()}
    return " ".join(f"{words}: {count:,}." for words, count in found.items() if count)
