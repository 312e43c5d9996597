"""The pages' words and figures in the reader's language.

English is the source. templates/de.toml translates it, also where it comes ready-made from the
report, the explanation or a refusal. What that file lacks stays English.
"""

import re
import tomllib
from collections.abc import Collection
from dataclasses import replace
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault
from ...contracts.money import round_cents
from ...events.records import Kind, names_of
from ..charts import Chart
from ..charts.model import Language
from ..charts.scales import in_language, number
from ..history.explaining.words import Words
from ..reports.page import NOTHING, Block, Figure, Headline, Section, Table

_KINDS = set(names_of(Kind))
_FIGURE = re.compile(r"[-+−]?\d[\d,]*(\.\d+)?( ?%)?")
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_LONG_DAY = re.compile(r"\d\d? [A-Z][a-z]+ \d{4}")
# {n} is a figure and {name} is users' text. Any other placeholder is translated in its turn.
_PLACEHOLDERS = {"n": _FIGURE.pattern.replace("(", "(?:"), "year": r"\d{4}"}


@cache
def _german() -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    tables = tomllib.loads((Path(__file__).parent / "templates" / "de.toml").read_text("utf-8"))
    texts = {english: german for table in tables.values() for english, german in table.items()}

    def group(placeholder: re.Match[str]) -> str:
        name = placeholder[1]
        return f"(?P<{name}>{_PLACEHOLDERS.get(name.rstrip('0123456789'), '.+?')})"

    patterns = [
        (re.compile(re.sub(r"\\{(\w+)\\}", group, re.escape(english))), texts[english])
        for english in sorted(texts, key=lambda it: -len(re.sub(r"{\w+}", "", it)))
        if "{" in english
    ]
    return texts, patterns


class Wording:
    """`say("Premiums in {year}", year=2026)`. `names` are users' words and stay as they are."""

    def __init__(self, language: Language, names: Collection[str] = ()) -> None:
        self.language: Language = language
        self._names = names

    def keeping(self, names: Collection[str]) -> "Wording":
        return Wording(self.language, {*self._names, *names})

    def __call__(self, english: str, /, **values: Any) -> str:
        text = _german()[0].get(english, english) if self.language == "de" else english
        return text.format(**values)

    def figure(self, value: Any, decimals: int = 2) -> str:
        if pd.isna(value):
            return NOTHING
        return number(
            float(round_cents(value) if decimals == 2 else value), decimals, self.language
        )

    def cell(self, value: Any, decimals: int = 2) -> str:
        return self.figure(value if pd.notna(value) and abs(value) >= 0.005 else None, decimals)

    def day(self, day: date) -> str:
        return NOTHING if pd.isna(day) else self.ready_made(f"{day.year:04}-{day:%m-%d}")

    def status(self, name: str) -> str:
        return self(name.replace("_", " "))

    def ready_made(self, text: str) -> str:
        """Translate a text in which the figures and names are already filled in."""
        if self.language == "en" or text in self._names:
            return text
        texts, patterns = _german()
        if text in texts:
            return texts[text]
        if (kind := text.lower().replace(" ", "_")) in _KINDS:
            return Words(self.language).name(kind)
        if _FIGURE.fullmatch(text):
            return in_language(text, self.language)
        if _LONG_DAY.fullmatch(text):
            return self.day(datetime.strptime(text, "%d %B %Y"))
        if day := _ISO_DAY.match(text):
            return f"{day[3]}.{day[2]}.{day[1]}{text[day.end() :]}"
        for pattern, german in patterns:
            if found := pattern.fullmatch(text):
                return german.format(
                    **{
                        key: part if key.startswith("name") else self.ready_made(part)
                        for key, part in found.groupdict().items()
                    }
                )
        return text

    def sentences(self, fault: Fault) -> str:
        """A fault's problem and remedy. Its place is left out: that is a file or an option."""
        return str(Fault(self.ready_made(fault.problem), self.ready_made(fault.remedy)))

    def headline(self, it: Headline) -> Headline:
        return Headline(*map(self.ready_made, (it.label, it.value, it.unit, it.note)))

    def section(self, it: Section) -> Section:
        blocks = [self.block(block) for block in it.blocks]
        return Section(self.ready_made(it.title), blocks, self.ready_made(it.lead))

    def block(self, it: Block) -> Block:
        said = self.ready_made
        if isinstance(it, Table):
            texts = {"title": said(it.title), "note": said(it.note)}
            rows = [[said(cell) for cell in row] for row in it.rows]
            return replace(it, header=[said(name) for name in it.header], rows=rows, **texts)
        return Figure(self._chart(it.chart), said(it.note))

    def _chart(self, it: Chart) -> Chart:
        said, are_names = self.ready_made, np.asarray(it.x).dtype.kind not in "iuf"
        return replace(
            it,
            x=[said(str(name)) for name in np.asarray(it.x)] if are_names else it.x,
            series=[replace(series, name=said(series.name)) for series in it.series],
            marks=[replace(m, label=said(m.label), detail=said(m.detail)) for m in it.marks],
            unit=said(it.unit),
            x_title=said(it.x_title),
            title=said(it.title),
            language=self.language,
        )
