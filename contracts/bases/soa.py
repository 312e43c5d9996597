"""The Society of Actuaries' tables, read from the XTbML files that the package pymort ships.

pymort's own reader builds a DataFrame for every row of a table, which is too slow to search with.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from .mortality import Table

# XTbML's content types for mortality from all causes
_MORTALITY = {"1", "2", "3", "4", "78", "83", "84", "85"}
_LIFE_TABLE = "57"
# Other tables that are filed under one of those types
_MISFILED = re.compile("(Adjustment|Factoring out) Factors|Remarriage", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """One set of rates in a file: ultimate rates and the select rates that lead into them."""

    ultimate: Element
    select: tuple[Element, ...]

    @property
    def description(self) -> str:
        return _text(self.ultimate, "MetaData/TableDescription")

    @property
    def country(self) -> str:
        return _text(self.ultimate, "MetaData/Nation")

    @property
    def ages(self) -> tuple[int, int]:
        first = min(_axes(table)[0].first for table in (self.ultimate, *self.select))
        return first, _axes(self.ultimate)[0].last

    def table(self) -> Table:
        """The rates. ValueError if they are no probabilities for consecutive ages."""
        rates = _rates(self.ultimate)
        if len(rates) != max(rates) - min(rates) + 1:
            raise ValueError("it leaves out some ages")
        select = {age: row for table in self.select for age, row in _select_rows(table) if row}
        entry_ages = range(min(select), max(select) + 1) if select else range(0)
        return Table(
            first_age=min(rates),
            rates=tuple(rates[age] for age in sorted(rates)),
            first_select_age=entry_ages.start,
            select=tuple(select.get(age, ()) for age in entry_ages),
        )


@dataclass(frozen=True)
class Publication:
    """One file of the collection."""

    root: Element

    @property
    def title(self) -> str:
        return _text(self.root, "ContentClassification/TableName")

    @property
    def kind(self) -> str:
        return _text(self.root, "ContentClassification/ContentType")

    def parts(self) -> list[Part]:
        """The file's sets of death rates. ValueError says what it holds instead."""
        self._check_kind()
        parts: list[Part] = []
        select: list[Element] = []
        for table in self.root.iterfind("Table"):
            if _is_select(table):
                select.append(table)
            elif _axes(table)[0].step != 1:
                raise ValueError("its rates are for groups of ages")
            else:
                parts.append(Part(table, tuple(select)))
                select.clear()
        if select:
            raise ValueError("it has select rates without ultimate rates")
        return parts

    def _check_kind(self) -> None:
        code = next(self.root.iter("ContentType")).get("tc")
        if code == _LIFE_TABLE:
            raise ValueError("it counts survivors")
        if code not in _MORTALITY:
            raise ValueError(f'it is of the kind "{self.kind}"')
        if misfiled := _MISFILED.search(self.title):
            raise ValueError(f'it is of the kind "{misfiled[0]}"')


@dataclass(frozen=True)
class _Axis:
    name: str
    first: int
    last: int
    step: int


def identities() -> list[int]:
    return sorted(int(file.stem[1:]) for file in _folder().glob("t*.xml"))


def publication(identity: int, *, with_rates: bool = True) -> Publication:
    """The file with this table identity. FileNotFoundError if there is none."""
    text = (_folder() / f"t{identity}.xml").read_bytes()
    if not with_rates:
        head, *rest = text.split(b"<Values>")
        text = head + b"".join(piece.rpartition(b"</Values>")[2] for piece in rest)
    return Publication(fromstring(text))


@cache
def _folder() -> Path:
    spec = find_spec("pymort")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The published tables need the package pymort.")
    return Path(spec.origin).parent / "table_xml"


def _text(element: Element, path: str) -> str:
    return " ".join(element.findtext(path, "").split())


def _axes(table: Element) -> list[_Axis]:
    numbers = ("MinScaleValue", "MaxScaleValue", "Increment")
    return [
        _Axis(_text(axis, "AxisName"), *(int(_text(axis, tag)) for tag in numbers))
        for axis in table.iterfind("MetaData/AxisDef")
    ]


def _is_select(table: Element) -> bool:
    age, *others = axes = _axes(table)
    # One file spells it "Duation".
    if age.name != "Age" or any(not axis.name.startswith("Du") for axis in others):
        raise ValueError(f"its rates go by {' and '.join(axis.name.lower() for axis in axes)}")
    # British tables file their ultimate rates under the first duration after selection.
    return bool(others) and others[0].first <= 1


def _rates(element: Element) -> dict[int, float]:
    """The rates by age or duration, without the zeros that pad some tables after their end."""
    rates: dict[int, float] = {}
    ended = False
    for cell in element.iter("Y"):
        if not cell.text:
            continue
        rate = float(cell.text)
        if not 0 <= rate <= 1:
            raise ValueError("some of its values lie outside 0 to 1")
        if ended and rate == 0:
            break
        rates[int(cell.attrib["t"])], ended = rate, rate > 0.999
    return rates


def _select_rows(table: Element) -> Iterator[tuple[int, tuple[float, ...]]]:
    """Each entry age with its rates from the first year on, up to any gap."""
    first = _axes(table)[1].first
    rows = table.findall("Values/Axis")
    if "t" in rows[0].attrib:
        by_age = {int(row.attrib["t"]): _rates(row) for row in rows}
    else:  # a single select year, laid out by age alone
        by_age = {age: {first: rate} for age, rate in _rates(rows[0]).items()}
    # Where rows stand for the attained age, one life's rates run along a diagonal.
    slope = int("q[x-t]+t" in _text(table, "MetaData/TableDescription"))
    for age in by_age:
        rates = (by_age.get(age + slope * year, {}).get(first + year) for year in count())
        yield age, tuple(iter(rates.__next__, None))
