"""The command that prices one change of a contract without storing it."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Contract, Format, OutputFormat, date_option, euro_option
from .pricing import Funds, Premium, PremiumTerm, SumInsured, Term
from .printing import say, show, warn

if TYPE_CHECKING:
    import pandas as pd

commands = typer.Typer()

_TARIFFS_SHOWN = "tariff instalment increase surcharge discount instalment_due".split()  # noqa: SIM905


@commands.command("what-if")
def what_if(
    source: Annotated[str, typer.Argument(help="A scenario file or a stored history.")],
    contract: Contract,
    day: Annotated[date, date_option("The day of the request.", "--date")],
    kind: Annotated[
        str,
        typer.Option(
            help="change, tariff_change, reinstatement, top_up, withdrawal or switch; "
            "in health also dormancy or resumption. German too."
        ),
    ] = "change",
    sum_insured: SumInsured = None,
    increase: Annotated[float | None, euro_option("Of the sum insured.")] = None,
    premium: Premium = None,
    instalment: Annotated[
        float | None, euro_option("To be billed, with all loadings; in place of --premium.")
    ] = None,
    term: Term = None,
    premium_term: PremiumTerm = None,
    birth_date: Annotated[date | None, date_option("The corrected one.")] = None,
    tariff: Annotated[
        str | None, typer.Option(help="The new tariff. In health the default is all that are open.")
    ] = None,
    keep: Annotated[str | None, typer.Option(help="sum_insured or premium.")] = None,
    amount: Annotated[float | None, euro_option("Of a top-up or withdrawal.")] = None,
    frequency: Annotated[str | None, typer.Option(help="The new one: 1, 2, 4 or 12.")] = None,
    dynamic: Annotated[str | None, typer.Option(help="The new rate; 0 stops it.")] = None,
    surcharge_of_sum: Annotated[str | None, typer.Option(help="The new rate.")] = None,
    surcharge_of_premium: Annotated[str | None, typer.Option(help="The new rate.")] = None,
    surcharge_amount: Annotated[
        float | None, euro_option("In health: the new one a month.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="In health: the new units of cover.")] = None,
    cap_share: Annotated[
        str | None, typer.Option(help="In health: the new share of the maximum premium.")
    ] = None,
    shift: Annotated[int | None, typer.Option(help="Method 3's; default: the best.")] = None,
    shifts: Annotated[bool, typer.Option("--shifts", help="Only method 3's table.")] = False,
    conversion_months: Annotated[
        float | None, typer.Option(help="In health; default: the new tariff's.")
    ] = None,
    funds: Funds = None,
    type: Annotated[
        str | None, typer.Option(help="Of a dormancy: large, small or partial.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Of a dormancy; default: no end.")] = None,
    format: OutputFormat = Format.TABLE,
) -> None:
    """Price a life contract's change by all four methods, or a health contract's in each tariff."""
    from ..pricing.what_if import what_if

    priced = what_if(
        source,
        contract,
        day,
        kind,
        sum_insured=sum_insured,
        increase=increase,
        premium=premium,
        instalment=instalment,
        term=term,
        premium_term=premium_term,
        birth_date=birth_date,
        tariff=tariff,
        keep=keep,
        amount=amount,
        frequency=frequency,
        dynamic=dynamic,
        surcharge_of_sum=surcharge_of_sum,
        surcharge_of_premium=surcharge_of_premium,
        surcharge_amount=surcharge_amount,
        units=units,
        cap_share=cap_share,
        funds=funds,
        shift=shift,
        conversion_months=conversion_months,
        type=type,
        years=years,
    )
    warn(priced.warnings)
    if len(priced.tariffs):
        _show_tariffs(priced.tariffs, format)
    elif shifts or format is not Format.TABLE:
        show(priced.shifts if shifts else priced.methods, format)
    else:
        _show_methods(priced.methods, priced.shifts)


def _show_tariffs(tariffs: "pd.DataFrame", format: Format) -> None:
    if format is Format.TABLE:
        first = tariffs.iloc[0]
        say(
            f"Monthly premiums from {first['effective']:%Y-%m-%d}, against "
            f"{first['instalment_before']:,.2f} so far. Only the last column has the statutory "
            "and risk surcharges and the maximum premium; "
            f"so far {first['instalment_due_before']:,.2f} is due.\n"
        )
    show(tariffs, format, _TARIFFS_SHOWN)
    if format is Format.TABLE and tariffs["discount"].notna().any():
        say(
            "Surcharge and discount compare the instalment with that of new business: "
            "at the entry age, and at the attained age."
        )


def _show_methods(methods: "pd.DataFrame", shifts: "pd.DataFrame") -> None:
    possible = methods["refused"].isna()
    columns = [name for name in methods.columns if not name.endswith("_before")]
    show(methods[possible], Format.TABLE, columns)
    if (methods["method"] == 0).any():
        print("Method 0 means that there is only one way to make this change.")
    for method, reason in methods.loc[~possible, ["method", "refused"]].to_numpy():
        print(f"Not by method {method}: {reason}.")
    if len(shifts):
        print("\nMethod 3's candidates; a positive difference is paid in:")
        show(shifts, Format.TABLE)
