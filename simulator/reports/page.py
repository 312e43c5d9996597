"""The parts that every page is made of, and how they become one HTML file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, Template

from ...contracts.faults import Fault, InputError
from ...tables.whole_files import written_whole
from ..charts import Chart, svg
from ..charts.model import Language
from ..charts.scales import magnitude, number
from ..projection.result_folder import MANIFEST, REPORT

NOTHING = "–"
_MOST_WITH_CENTS = 1e6


class Verbatim(str):
    """Users' text, such as a tariff's name. A page in another language shows it as it is."""


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Figure:
    chart: Chart
    note: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Table:
    """Cells are text. The first `labels` columns are words, the others figures."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    totals: Sequence[int] = ()  # the rows that sum up; -1 is the last
    labels: int = 1
    wide: bool = False
    folded: bool = False
    kinds: Sequence[str] = ()  # a style class for each row


Block: TypeAlias = Figure | Table


@dataclass(frozen=True)
class Section:
    """One without blocks is left out."""

    title: str
    blocks: Sequence[Block]
    lead: str = ""


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    facts: Sequence[str]
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    lead: str = ""
    language: Language = "en"
    warnings_title: str = ""  # by default their number, in English


def html(page: Page) -> str:
    sections = [section for section in page.sections if section.blocks]
    title = page.warnings_title or counted(len(page.warnings), "warning")
    return _template().render(page=page, sections=sections, warnings_title=title)


def check_page_name(out: Path | str) -> None:
    path = Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(Fault("A page is an HTML file", "End its name with .html", str(path)))
    if path.name.lower() == REPORT and path.with_name(MANIFEST).exists():
        raise InputError(Fault("This is a run's report", "Choose another name", str(path)))


def write_page(page: Page, out: Path | str) -> None:
    check_page_name(out)
    with written_whole(Path(out)) as file:
        file.write(encoded(page))


def encoded(page: Page) -> bytes:
    # A file's name can hold bytes that are no text.
    return html(page).encode("utf-8", "replace")


@cache
def _template() -> Template:
    return environment_with().get_template("page.html")


def environment_with(*modules: str) -> Environment:
    """For the templates here and those beside these modules. It escapes all text."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(module) for module in (*modules, __name__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["svg"] = svg
    return environment


def cell(value: Any, decimals: int = 2, signed: bool = False) -> str:
    if pd.isna(value) or value == 0:
        return NOTHING
    sign = "+" if signed and round(value, decimals) > 0 else ""
    return sign + number(value, decimals)


def cells(values: Iterable[Any], decimals: int = 2) -> list[str]:
    return [cell(value, decimals) for value in values]


def money_headline(label: str, amount: float, note: str = "", signed: bool = False) -> Headline:
    size, unit = magnitude(abs(amount), "EUR")
    decimals = (2 if abs(amount) < 10 * size else 1) if size > 1 else 2 if abs(amount) < 1e5 else 0
    return Headline(label, cell(amount / size, decimals, signed) if amount else "0", unit, note)


def money_decimals(amounts: Any) -> int:
    """Cents while the figures are small enough for them to matter."""
    return 0 if (pd.DataFrame(amounts).abs() >= _MOST_WITH_CENTS).to_numpy().any() else 2


def count_decimals(counts: Any) -> int:
    """Expected counts are fractions; those of a single contract are probabilities."""
    values = pd.DataFrame(counts).abs().fillna(0).to_numpy()
    if (abs(values - values.round()) < 1e-6).all() or values.max() >= 10_000:
        return 0
    return 1 if values.max() >= 100 else 4


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
