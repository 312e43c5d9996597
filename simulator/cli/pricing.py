"""The commands that price without storing anything."""

from datetime import date
from typing import Annotated

import typer

from .options import Format, OutputFormat, ScenarioFile, date_option, euro_option
from .printing import show, warn

commands = typer.Typer()


Term = Annotated[int | None, typer.Option(help="Years from the start; an annuity's deferral.")]
PremiumTerm = Annotated[int | None, typer.Option(help="Years from the start; 1: single premium.")]
SumInsured = Annotated[float | None, euro_option("For an annuity the yearly amount.")]
Premium = Annotated[float | None, euro_option("Yearly, without unit cost and loadings.")]

Funds = Annotated[str | None, typer.Option(help='Unit-linked: WORLD, or "WORLD=70 BONDS=30".')]
_VALUES_SHOWN = """
    year age premium_due death_benefit claims survival_benefit reserve_end surrender_value
    paid_up_sum transfer_value
""".split()  # noqa: SIM905


@commands.command()
def quote(
    scenario: ScenarioFile,
    tariff: Annotated[str, typer.Option(help="Its name in the scenario.")],
    entry_age: Annotated[str, typer.Option(metavar="AGE", help="30, or 21-75.")],
    sex: Annotated[str | None, typer.Option(help="m, f or d.")] = None,
    term: Term = None,
    premium_term: PremiumTerm = None,
    sum_insured: SumInsured = None,
    premium: Premium = None,
    frequency: Annotated[int, typer.Option(help="Instalments a year.")] = 1,
    start: Annotated[date | None, date_option("Default: the run's `from`, or today.")] = None,
    values: Annotated[bool, typer.Option("--values", help="Year by year.")] = False,
    second_entry_age: Annotated[int | None, typer.Option(help="Of a second life.")] = None,
    second_sex: Annotated[str | None, typer.Option(help="Of a second life.")] = None,
    model_calculation: Annotated[
        bool, typer.Option("--model-calculation", help="The maturity benefit under VVG § 154.")
    ] = False,
    waiting_months: Annotated[int | None, typer.Option(help="Of disability cover.")] = None,
    benefit_end_age: Annotated[int | None, typer.Option(help="Of a disability annuity.")] = None,
    funds: Funds = None,
    annuity_factor: Annotated[float | None, euro_option("Unit-linked: the guaranteed one.")] = None,
    units: Annotated[str | None, typer.Option(help="In health: the units of cover.")] = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Price new business: one contract, or a tariff book."""
    from ..pricing.quotes import quote

    rows = quote(
        scenario,
        tariff,
        entry_age,
        sex=sex,
        term=term,
        premium_term=premium_term,
        sum_insured=sum_insured,
        premium=premium,
        frequency=frequency,
        start=start,
        values=values,
        second_entry_age=second_entry_age,
        second_sex=second_sex,
        model_calculation=model_calculation,
        waiting_months=waiting_months,
        benefit_end_age=benefit_end_age,
        funds=funds,
        annuity_factor=annuity_factor,
        units=units,
    )
    warn(rows.attrs["warnings"])
    if model_calculation and format is Format.TABLE:
        rows["interest"] = [f"{rate * 100:g} %" for rate in rows["interest"]]
    if format is Format.TABLE:
        for name in rows.filter(regex="^(zillmer_factor|normalised_)"):
            rows[name] = rows[name].map("{:.4f}".format, "ignore")
    show(rows, format, _VALUES_SHOWN if values else ())


@commands.command()
def tables(
    word: Annotated[str, typer.Argument(help="Part of a name, title or country.")] = "",
    format: OutputFormat = Format.TABLE,
) -> None:
    """List and search the available decrement tables."""
    from ...contracts.bases.catalog import search

    show(search(word), format)
