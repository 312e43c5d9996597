"""The commands of a health actuary's yearly round: trigger factors, limitation, dormancy."""

import re
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .options import (
    Encoding,
    Format,
    OutputFormat,
    PageFile,
    PageLanguage,
    ScenarioFile,
    date_option,
    euro_option,
)
from .printing import name_page, say, show, warn, with_whole_counts

if TYPE_CHECKING:
    import pandas as pd

    from ..pricing.limitation import Limitation

commands = typer.Typer()

_COUNTS = ("contracts", "capped")
_BY_AGE = """
    tariff age contracts capped cost
    unlimited_median unlimited_p90 unlimited_highest limited_median limited_p90 limited_highest
""".split()  # noqa: SIM905
_SUMMARY = "tariff contracts capped cost premium_before premium_unlimited premium_after".split()  # noqa: SIM905
_SOURCES = ["tariff", "from_excess_interest", "from_surcharge", "from_rfb", "shortfall"]
_FACTORS = ["tariff", "unit", "claims_factor", "mortality_factor", "fires", "fired_by"]


class Part(StrEnum):
    SUMMARY = "summary"
    CAPS = "caps"
    BY_AGE = "by_age"
    CONTRACTS = "contracts"
    CAP_PAIRS = "cap_pairs"


@commands.command()
def triggers(
    scenario: ScenarioFile,
    observed: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Insured and claims by year, age and sex.")
    ] = None,
    mortality: Annotated[
        str | None, typer.Option(metavar="TABLE", help="The new table: its name, or a file.")
    ] = None,
    male: Annotated[str | None, typer.Option(help="That file's column for men.")] = None,
    female: Annotated[str | None, typer.Option(help="That file's column for women.")] = None,
    date: Annotated[date | None, date_option("Take the tariffs as they stand on this day.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of the observed claims.")] = None,
    decimal: Annotated[Literal[",", "."] | None, typer.Option(help="Their decimal sign.")] = None,
    encoding: Encoding = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="Their headers, such as year=BJ,age=ALTER."),
    ] = None,
    by_age: Annotated[
        bool, typer.Option("--by-age", help="The claims per head of each age, and their charts.")
    ] = False,
    smoothing: Annotated[
        float | None, typer.Option(help="With --by-age: λ of Whittaker's method. Default: none.")
    ] = None,
    out: PageFile = None,
    lang: PageLanguage = "en",
    format: OutputFormat = Format.TABLE,
) -> None:
    """Compare observed claims and a new mortality table with the tariffs (auslösende Faktoren)."""
    from ..calls.triggers import triggers

    named = {sex: header for sex, header in (("male", male), ("female", female)) if header}
    if named and not mortality:
        raise typer.BadParameter("--male and --female name columns of the file in --mortality.")
    factors = triggers(
        scenario,
        observed,
        mortality={"file": mortality, **named} if named else mortality,
        date=date,
        out=out,
        lang=lang,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        columns=_headers_by_name(columns or []),
        by_age=by_age,
        smoothing=smoothing,
    )
    warn(factors.attrs["warnings"])
    if format is Format.TABLE and not by_age:
        factors = _formatted(factors, "{:.4f}", "claims_factor", "mortality_factor")
        factors["fires"] = factors["fires"].map({True: "yes", False: "no"})
    show(factors, format, () if by_age else _FACTORS)
    name_page(out)


def _headers_by_name(options: list[str]) -> dict[str, str]:
    """A comma that no further name follows belongs to the header."""
    pairs = [it.partition("=") for text in options for it in re.split(r",(?= *\w+ *=)", text)]
    if not all(header.strip() for _, _, header in pairs):
        raise typer.BadParameter("--columns takes pairs such as year=BJ,age=ALTER.")
    return {name.strip(): header.strip() for name, _, header in pairs}


def _formatted(frame: "pd.DataFrame", form: str, *names: str) -> "pd.DataFrame":
    return frame.assign(**{name: frame[name].map(form.format, "ignore") for name in names})


@commands.command()
def limitation(
    scenario: ScenarioFile,
    date: Annotated[date, date_option("The day of the adjustment.")],
    budget: Annotated[
        float | None, euro_option("Find the tightest caps that this pays for.")
    ] = None,
    tariff: Annotated[str | None, typer.Option(help="Only this tariff.")] = None,
    part: Annotated[
        Part | None, typer.Option(help="Only this table. For csv and json the default is summary.")
    ] = None,
    out: PageFile = None,
    lang: PageLanguage = "en",
    format: OutputFormat = Format.TABLE,
) -> None:
    """What the caps of a premium adjustment cost, or the caps that a budget buys."""
    from ..calls.limitation import limitation

    if part is Part.CAP_PAIRS and budget is None:
        raise typer.BadParameter("The pairs of caps are those that a --budget buys.")
    result = limitation(scenario, date, budget=budget, tariff=tariff, out=out, lang=lang)
    warn(result.warnings)
    if part or format is not Format.TABLE:
        rows = getattr(result, part or Part.SUMMARY)
        in_per_cent = format is Format.TABLE and "percent" in rows
        show(_formatted(rows, "{:.2%}", "percent") if in_per_cent else rows, format)
    else:
        _show_all(result)
    name_page(out)


def _show_all(result: "Limitation") -> None:
    format, budget = Format.TABLE, result.budget
    say(f"Limitation on {result.date} costs {result.cost:,.2f} euros. Mean monthly premiums:\n")
    show(with_whole_counts(result.summary, _COUNTS), format, _SUMMARY)
    held = "" if result.rfb_balance is None else f" The RfB holds {result.rfb_balance:,.2f} euros."
    say(f"\nWhat pays for the increases that are not billed.{held}\n")
    show(result.summary, format, _SOURCES)
    say("\nThe caps:\n" if budget is None else f"\nThe tightest caps for {budget:,.2f} euros:\n")
    show(_formatted(result.caps, "{:.2%}", "percent").fillna({"tariff": "(person)"}), format)
    if len(result.cap_pairs):
        say("\nOther pairs of caps that it buys, alike at all ages:\n")
        show(_formatted(result.cap_pairs, "{:.2%}", "percent"), format)
    say("\nIncreases in per cent, before and after limitation:\n")
    show(with_whole_counts(result.by_age, _COUNTS), format, _BY_AGE)


@commands.command()
def dormancy(
    scenario: ScenarioFile,
    date: Annotated[date | None, date_option("The day from which cover would rest.")] = None,
    years: Annotated[int | None, typer.Option(min=1, help="For how long.")] = None,
    listed: Annotated[
        bool, typer.Option("--listed", help="The scenario's own dormancies, in place of those two.")
    ] = False,
    by_age: Annotated[bool, typer.Option("--by-age", help="For each ten years of age.")] = False,
    format: OutputFormat = Format.TABLE,
) -> None:
    """The flat shares of the premium that dormant cover (Anwartschaft) costs in a portfolio."""
    from ..pricing.dormancy import dormancy

    shares = dormancy(scenario, date, years, by_age=by_age, listed=listed)
    warn(shares.attrs["warnings"])
    if negative := shares["negative"].sum():
        warn([f"For {negative:,.0f} contracts the net premium of the large dormancy is negative."])
    if format is Format.TABLE:
        shares = with_whole_counts(shares, ("contracts", "negative"))
        shares = _formatted(shares, "{:.2%}", "mean_share", "highest_share")
    show(shares, format)
