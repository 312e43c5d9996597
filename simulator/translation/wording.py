"""The words, figures and days of a page in the reader's language."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.faults import Fault
from ...contracts.money import round_cents
from ..arguments import as_language
from ..charts import Chart
from ..charts.model import Language
from ..charts.scales import number
from ..reports.page import NOTHING, Block, Headline, Page, Section, Table, Verbatim
from .catalogue import entries, german


class Wording:
    """`say("Premiums in {year}", year=2026)`, or `say.page(page)` for one that is built in English.

    A finished text without German stays English, and is noted in `lacking`. `own` has English
    labels to say in place of the usual ones.
    """

    def __init__(self, language: str, own: Mapping[str, str] | None = None) -> None:
        self.language: Language = as_language(language)
        self._own = own or {}
        self.lacking: list[str] = []

    def __call__(self, english: str, /, **values: Any) -> str:
        english = self._own.get(english, english)
        text = entries().get(english, english) if self.language == "de" else english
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
        if self.language == "en" or isinstance(text, Verbatim):
            return text
        if (translated := german(text)) is None:
            self.lacking.append(text)
        return translated or text

    def sentences(self, fault: Fault) -> str:
        """A fault's problem and remedy. Its place is left out: that is a file or an option."""
        return str(Fault(self.ready_made(fault.problem), self.ready_made(fault.remedy)))

    def page(self, it: Page) -> Page:
        if self.language == "en":
            return it
        said, count = self.ready_made, len(it.warnings)
        return Page(
            said(it.kind),
            said(it.title),
            [said(fact) for fact in it.facts],
            [self.headline(headline) for headline in it.headlines],
            [self.section(section) for section in it.sections if section.blocks],
            [said(warning) for warning in it.warnings],
            said(it.lead),
            self.language,
            self("1 warning" if count == 1 else "{n} warnings", n=self.figure(count, 0)),
        )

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
        return replace(it, chart=self._chart(it.chart), note=said(it.note))

    def _chart(self, it: Chart) -> Chart:
        said, are_names = self.ready_made, np.asarray(it.x).dtype.kind not in "iuf"
        return replace(
            it,
            x=[said(name) for name in np.asarray(it.x, object)] if are_names else it.x,
            series=[replace(series, name=said(series.name)) for series in it.series],
            marks=[replace(m, label=said(m.label), detail=said(m.detail)) for m in it.marks],
            unit=said(it.unit),
            x_title=said(it.x_title),
            title=said(it.title),
            language=self.language,
        )
