"""The pages of columns: those that users give, those that they get, and those in SQL."""

from collections.abc import Iterator, Sequence

from ...contracts.lines import LINES, in_words
from ...events.inputs import CONTINUATION_COLUMNS
from ...events.lines import events_of
from ...scenarios.descriptions import Described, described_tables
from ...scenarios.portfolio.columns import contract_columns, event_columns
from ...scenarios.reading import Column
from ...tables.models import TABLES
from .markdown import anchor, code, table

_PAGES = {"input.portfolio": "portfolio.md", "input.events": "events.md"}


def portfolio() -> Iterator[str]:
    described, columns = described_tables()["input.portfolio"], contract_columns(())
    yield "# Portfolio columns"
    yield described.about
    yield _inputs([it for it in columns if it.name not in CONTINUATION_COLUMNS], described)
    yield "## Statuses"
    statuses = next(it.choices for it in columns if it.name == "status") or {}
    meaning = described_tables()["input.statuses"].meaning
    yield table(
        ("`status`", "Also", "Meaning"),
        ((f"`{name}`", ", ".join(words), meaning(name)) for name, words in statuses.items()),
    )
    yield "## Columns that carry a contract on"
    yield "`zillmer stock` writes these, so that a takeover of its file goes on exactly."
    rows = ((f"`{name}`", described.meaning(name)) for name in CONTINUATION_COLUMNS)
    yield table(("Column", "Meaning"), rows)


def events() -> Iterator[str]:
    described, columns = described_tables()["input.events"], event_columns(())
    kinds = described_tables()["input.kinds"]
    yield "# Events"
    yield described.about
    yield "## Kinds"
    yield kinds.about
    words = next(it.choices for it in columns if it.name == "kind") or {}
    yield table(
        ("`kind`", "Also", "Meaning", "Lines and their fields"),
        ((f"`{it}`", ", ".join(words[it]), kinds.meaning(it), _fields(it)) for it in words),
    )
    yield "## Fields"
    yield _inputs(columns, described)


def _fields(kind: str) -> str:
    told = []
    for line in LINES:
        for event in (it for it in events_of(line).values() if it.kind.name.lower() == kind):
            names = dict.fromkeys((*event.needs, *event.takes))
            fields = ", ".join(f"**`{it}`**" if it in event.needs else f"`{it}`" for it in names)
            told.append(f"{in_words(line)} ({fields})".removesuffix(" ()"))
    return "; ".join(told)


def _inputs(columns: Sequence[Column], described: Described) -> str:
    def values(column: Column) -> str:
        choices = {} if column.name in ("kind", "status") else column.choices or {}
        told = [f"`{it}` ({', '.join(also)})".removesuffix(" ()") for it, also in choices.items()]
        return f" Values: {', '.join(told)}." if told else ""

    rows = (
        (f"`{it.name}`", ", ".join(it.aliases), described.meaning(it.name) + values(it))
        for it in columns
    )
    return table(("Column", "Other headers", "Meaning"), rows)


def outputs() -> Iterator[str]:
    yield "# Columns of the results"
    yield (
        "Amounts are in euros. A word in capitals within a column's name stands for several. "
        "The terminal shows a table's main columns; `--format csv`, `--format json` and Python "
        "give all of them."
    )
    for name, described in described_tables().items():
        if name.startswith("output."):
            yield from _section(name, described)


def sql_tables() -> Iterator[str]:
    yield "# SQL tables"
    yield described_tables()["sql.all"].about
    yield _meanings(described_tables()["sql.all"])
    for name, stored in TABLES.items():
        yield from _section(f"sql.{name}", described_tables().get(f"sql.{name}", Described()))
        yield f"All its columns: {code(column.name for column in stored.columns)}."


def _section(name: str, described: Described) -> Iterator[str]:
    title = name.partition(".")[2]
    links = [
        f"[{other.partition('.')[2]}]({_PAGES.get(other) or 'columns.md' + anchor(other[7:])})"
        for other in described.also
    ]
    yield f"## `{title}`"
    yield described.about + (
        f" For columns not listed here, see {' and '.join(links)}." * bool(links)
    )
    yield _meanings(described) if described.columns else ""


def _meanings(described: Described) -> str:
    rows = ((code(names.split()), text) for names, text in described.columns.items())
    return table(("Column", "Meaning"), rows)
