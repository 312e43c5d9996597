"""Assumed rates of lapse, conversion and surrender by policy year: a step table, or a file."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator

from ...contracts.bases.mortality import AGES
from ...contracts.faults import Fault, InputError
from ...contracts.steps import Steps
from ..reading import Column, read_table
from .fields import SHARE, Factor, ShareSteps, Text, steps, whole
from .files import FileReference, Files

# The usual headers of each key's rates.
EXITS = {
    "lapse": ("lapse_rate", "Storno", "Stornoquote", "Stornorate", "Stornowahrscheinlichkeit", "w"),
    "paid_up": ("paid_up_rate", "conversion", "Beitragsfreistellung", "Beitragsfreistellungsquote"),
    "surrender": ("surrender_rate", "Rückkauf", "Rückkaufquote", "Rückkaufsquote"),
}
_ANY_EXIT = ("Quote", "Satz", "Wahrscheinlichkeit", "probability")
_DURATION = Column(
    "duration",
    "whole",
    (
        *("policy_year", "Versicherungsjahr", "Vertragsjahr", "VJ", "year", "Jahr"),
        *("Dauer", "Bestandsdauer", "abgelaufene Dauer"),
    ),
    required=True,
    minimum=0,
    maximum=AGES,
)
_LIKELY_RATE = 0.3


class ExitRatesModel(FileReference):
    duration: Text | None = None
    """The column of policy years. Versicherungsjahr, Dauer and policy_year need no naming."""
    rate: Text | None = None
    """The column of rates. The assumption's own name, its German, rate and Quote need no naming."""
    factor: Factor = 1.0
    """Multiplies every rate."""
    counts_from: Annotated[int, whole(0, 1)] = 1
    """The number of the first policy year in the file: 0 where it counts completed years."""


def _exit_rates(given: Any) -> Steps | ExitRatesModel:
    if isinstance(given, str) and re.search(r"\.[A-Za-z]{2,}$", given):
        given = {"file": given}
    if isinstance(given, Mapping) and given.keys() & ExitRatesModel.model_fields:
        return ExitRatesModel.model_validate(given)
    inline: Any = steps(SHARE).func
    return inline(given)


ExitRatesEntry: TypeAlias = Annotated[
    Steps | ExitRatesModel, PlainValidator(_exit_rates, ShareSteps | Text | ExitRatesModel)
]


def build_exit_rates(model: ExitRatesModel, name: str, key: str, files: Files) -> Steps:
    """`name` is one of EXITS. Each rate holds from its policy year on, as in a step table."""
    source = files.source(model, key, {"duration": model.duration, "rate": model.rate})
    headers = (name, *EXITS[name], *_ANY_EXIT)
    column = Column("rate", "rate", headers, required=True, minimum=0, maximum=1)
    table = read_table(source, _DURATION, [column], gaps=True, mixed=True, findings=files.findings)
    years, rates = table["duration"] + 1 - model.counts_from, table["rate"] * model.factor
    if years.iat[0] < 1:
        problem = "Policy years count from 1"
        remedy = f"If 0 stands for the first policy year, set counts_from = 0 for {key}"
        place = str(source.path), int(table["row"].iat[0]), table.attrs["headers"]["duration"], "0"
        raise InputError(Fault(problem, remedy, *place))
    if len(rates) > 2 and rates.median() > _LIKELY_RATE:
        problem = f"The table's usual rate is {rates.median():.0%} a year"
        files.warn(key, problem, 'If it is in per cent or per mille, set unit = "%" or unit = "‰"')
    return Steps.of(dict(zip(years, rates, strict=True)))
