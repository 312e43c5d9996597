"""A letter as plain data: its text is final, so that a template only lays it out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeAlias

from ...contracts.lines import LINES
from ..charts import Chart, svg
from .contract_on_day import Row, Situation, given
from .sentences import Wording

Block: TypeAlias = dict[str, Any]

# The first font is built into typst, so a PDF needs no font from the machine.
_FONTS = "'Libertinus Serif', Georgia, serif"
_CHART_SIZE = {"width": 620, "height": 230}


@dataclass(frozen=True)
class Body:
    """What a line of business contributes to a letter."""

    title: str
    kind: str  # the kind of insurance, in words
    facts: list[tuple[str, str]]
    opening: list[str]  # paragraphs; the first continues the greeting's sentence
    sections: list[Block]
    figures: Any
    news_on: date | None = None  # the day of the change of premium that it gives notice of


def section(key: str, title: str, *blocks: Block | str | None) -> Block:
    """Plain strings become paragraphs. Empty ones and None are left out."""
    kept = [{"type": "text", "text": it} if isinstance(it, str) else it for it in blocks if it]
    return {"key": key, "title": title, "level": 2, "blocks": kept}


def note(text: str) -> Block:
    return {"type": "note", "text": text}


def table(
    say: Wording,
    head: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    text_columns: int = 1,
    wide_column: int | None = 0,
    strong_rows: Sequence[int] = (),
    strong_column: int | None = None,
) -> Block:
    """The columns after `text_columns` hold amounts. Without a wide column all are as wide."""
    cells = [[say.cell(value) for value in row] for row in rows]
    return {
        "type": "table",
        "head": list(head),
        "rows": cells,
        "text_columns": text_columns,
        "wide_column": wide_column,
        "strong_rows": [row % len(cells) for row in strong_rows],
        "strong_column": strong_column,
    }


def picture(say: Wording, chart: Chart) -> Block:
    drawn = replace(chart, language=say.language, **_CHART_SIZE)
    return {"type": "chart", "alt": chart.title, "svg": svg(drawn, hover=False, fonts=_FONTS)}


def pending_sentences(it: Situation, say: Wording) -> list[str]:
    """What the insurer has been told by the day, but what takes effect only later."""
    if it.status in ("ended", "claim") or not it.pending:
        return []
    requests = sorted(it.pending, key=lambda row: row.due)
    requests = [row for row in requests if row.kind == "death"][:1] or requests
    sentences = dict.fromkeys(say(_pending_key(it, row, say), day=row.due) for row in requests)
    return [" ".join([*sentences, say("pending.not_included")])]


def _pending_key(it: Situation, request: Row, say: Wording) -> str:
    in_part, line = given(request, "share", 1) < 1, LINES[it.tariff.line]
    variants = ["partial" * in_part, "first" * it.has_two_lives, line.name, line.business]
    key = say.variant(f"pending.{request.kind}", variants)
    return key if key in say.sentences else "pending.other"
