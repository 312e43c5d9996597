"""Finds our columns among a file's headers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ...contracts.faults import Fault, Findings
from .cells import shown, trim
from .names import (
    Header,
    folded,
    is_currency,
    letter,
    nearest,
    part_of_a_year,
    position_of,
    slip_for,
    split_header,
    squeezed,
    unit_of,
)
from .places import JOINED, Place
from .source import Column, Source

_LETTERS = re.compile(r"\$?([A-Z]{1,3})")
_PASSED_OVER = ("#", "__index_level_")


@dataclass(frozen=True)
class _Cell:
    row: int
    position: int
    text: str
    parts: Header

    def likeness(self, names: Sequence[str]) -> int:
        """2 for one of the names in its letter case, 1 in another case, 0 for none of them."""
        exact, loose = _spellings((self.text, self.parts.name))
        known_exact, known_loose = _spellings(tuple(names))
        return 0 if loose.isdisjoint(known_loose) else 1 if exact.isdisjoint(known_exact) else 2


@lru_cache(maxsize=4096)
def _spellings(names: tuple[str, ...]) -> tuple[set[str], set[str]]:
    return {squeezed(name) for name in names} - {""}, {folded(name) for name in names} - {""}


class Headers:
    """One or more header rows of a file, matched with the columns that a caller knows."""

    def __init__(
        self,
        file: str,
        rows: dict[int, list[str]],
        width: int,
        columns: Sequence[Column],
        source: Source,
        setting: str = '{0} = "{1}"',
    ) -> None:
        """`setting` is how a scenario writes the mapping of a column for this kind of file."""
        self._form = setting
        self.file, self.width, self.columns = file, width, columns
        named = {name: source.headers_of(name) for name in source.columns}
        self.mapped = {name: headers[0] for name, headers in named.items() if len(headers) == 1}
        self._joined = {name: headers for name, headers in named.items() if len(headers) > 1}
        # The names of a DataFrame or a Parquet file stand in no row.
        self.row, self._first = max(rows, default=0) or None, min(rows, default=0)
        ignored = {folded(header) for header in source.ignore}
        self._unit = unit_of(source.unit) if source.unit else None
        self._headed = {at for row in rows.values() for at, text in enumerate(row) if trim(text)}
        self._cells = [
            _Cell(row, position, trim(text), split_header(text))
            for row, texts in rows.items()
            for position, text in enumerate(texts)
            if trim(text) and folded(text) not in ignored
        ]
        self._ignored = self._headed - {cell.position for cell in self._cells}
        self._taken = {
            at for header in self.mapped.values() for at in self._positions_named(header)
        }

    def positions(self, column: Column) -> list[int]:
        """Every position that could be the column's."""
        if column.name in self.mapped:
            return self._positions_named(self.mapped[column.name])
        if column.name in self._joined:
            return [at for part in self._joined[column.name] for at in self._positions_named(part)]
        cells = self._claims[column.name]
        if column.is_curve and not cells:
            cells = [c for c in self._cells if not c.parts.name and is_currency(c.parts.unit)]
        # In a symbol such as K_x the letter case has a meaning.
        symbols = [name for name in column.names if len(squeezed(name)) <= 2]
        if exact := [cell for cell in cells if cell.likeness(symbols) == 2]:
            cells = [cell for cell in cells if cell in exact or not cell.likeness(symbols)]
        return _positions([cell for cell in cells if not cell.parts.remark] or cells)

    @cached_property
    def _claims(self) -> dict[str, list[_Cell]]:
        """For each column, the cells that are at least as like its names as any other's."""
        claims: dict[str, list[_Cell]] = {column.name: [] for column in self.columns}
        names = [column.names for column in self.columns]
        for cell in (cell for cell in self._cells if cell.position not in self._taken):
            likenesses = [*map(cell.likeness, names)]
            best = max([1, *likenesses])
            for column, likeness in zip(self.columns, likenesses, strict=True):
                claims[column.name] += [cell] * (likeness == best)
        return claims

    def candidates(self) -> dict[str, list[str]]:
        """The headers that each column could have."""
        found = {c.name: [self._stack(at) for at in self.positions(c)] for c in self.columns}
        return {
            c.name: found[c.name] for c in self.columns if found[c.name] or c.default is not None
        }

    def _positions_named(self, header: str) -> list[int]:
        letters = _LETTERS.fullmatch(header.strip())
        in_reach = letters and position_of(letters[1]) < self.width
        by_letter = [position_of(letters[1])] if letters and in_reach else []
        exact = [cell for cell in self._cells if squeezed(cell.text) == squeezed(header)]
        alike = [cell for cell in self._cells if cell.likeness([header])]
        return _positions(exact) or sorted({*_positions(alike), *by_letter})

    def place(self, column: Column, findings: Findings) -> Place | None:
        if column.name not in self._joined:
            return self.place_named(column, self.mapped.get(column.name), findings)
        text = replace(column, kind="text")
        found = [self.place_named(text, part, findings) for part in self._joined[column.name]]
        parts = [part for part in found if part]
        if len(parts) < len(found):
            return None
        header = JOINED.join(part.header for part in parts)
        return Place(column, parts[0].position, header, joined=[p.position for p in parts[1:]])

    def place_named(self, column: Column, header: str | None, findings: Findings) -> Place | None:
        """Under `header`, or without one under any of the column's names."""
        positions = self._positions_named(header) if header else self.positions(column)
        if len(positions) == 1:
            return self.place_at(column, positions[0], findings, header)
        if positions:
            findings.add(self._ambiguous(column, header, positions))
        elif header or (column.required and column.default is None):
            findings.add(self.missing(column, header))
        return None

    def place_at(
        self, column: Column, position: int, findings: Findings, named: str | None = None
    ) -> Place:
        cells = [cell for cell in self._cells if cell.position == position]
        names = [named or self.mapped.get(column.name, column.name), *column.names]
        own = next((cell for cell in reversed(cells) if cell.likeness(names)), None)
        header = shown(own.text) if own else f"column {letter(position)}"
        if not column.is_numeric:
            return Place(column, position, header)
        if column.is_curve:
            cells = [cell for cell in cells if not is_currency(cell.parts.unit)]
            own = own if own in cells else None
        # Another row's unit counts if it suits the column: above an age there may be a title.
        suiting = [c for c in cells if c.parts.unit and column.kind in c.parts.unit.kinds]
        others = [cell for cell in cells if not cell.parts.name] or suiting
        bearer = own if own and own.parts.unit else others[-1] if others else own
        unit = bearer.parts.unit if bearer else None
        if column.kind == "whole" and cells and not unit:  # these count years
            unit = part_of_a_year((own or cells[-1]).text)
        if unit and column.kind not in unit.kinds and not self._is_named(column, bearer):
            problem = f'{column.name} cannot be given in "{unit.text.removeprefix("in ")}"'
            remedy = "Convert the values, and take the unit out of the header"
            findings.add(Fault(problem, remedy, self.file, self.row, header))
        elif any(self._has_doubtful_remark(column, cell) for cell in (own, bearer)):
            problem = "What stands in brackets is no unit that is known, and may change the meaning"
            remedy = f"If the values are right, remove it or set {self._setting(column, header)}"
            findings.add(Fault(problem, remedy, self.file, self.row, header))
        stated = self._unit if column.kind == "rate" else None
        if unit and stated and unit.power != stated.power:
            problem = f'The header says "{unit.text}", but unit = "{stated.text}" is set'
            findings.add(
                Fault(problem, "Remove the one that is wrong", self.file, self.row, header)
            )
        unit = unit or stated
        return Place(column, position, header, unit.power if unit else 0)

    def _is_named(self, column: Column, cell: _Cell | None) -> bool:
        """Whether what looks like a unit is part of a name, as in conversion_months."""
        return cell is not None and folded(cell.text) in map(folded, column.names)

    def _has_doubtful_remark(self, column: Column, cell: _Cell | None) -> bool:
        stated = column.name in self.mapped or self._is_named(column, cell)
        return cell is not None and bool(cell.parts.remark) and not stated

    def _ambiguous(self, column: Column, header: str | None, positions: list[int]) -> Fault:
        options = ", ".join(map(self.described, positions[:12]))
        wanted = header or column.name
        choice = letter(positions[0])
        choice = choice if self._positions_named(choice) == positions[:1] else f"${choice}"
        remedy = (
            f"Name the one that is meant by its letter, such as {self._setting(column, choice)}"
        )
        return Fault(f'"{wanted}" could be column {options}', remedy, self.file, self.row)

    def _setting(self, column: Column, header: str) -> str:
        return self._form.format(column.name, header)

    def described(self, position: int) -> str:
        stack = self._stack(position)
        return f"{letter(position)} ({stack})" if stack else letter(position)

    def mentions(self, position: int, column: Column) -> bool:
        """Whether a header there has one of the column's names among its words."""
        words = re.split(r"[\s/(),]+", self._stack(position))
        words += [part for word in words for part in word.split("_")[:1]]
        return any(_Cell(0, position, word, Header(word)).likeness(column.names) for word in words)

    def _stack(self, position: int) -> str:
        return " / ".join(shown(cell.text) for cell in self._cells if cell.position == position)

    def missing(self, column: Column, header: str | None = None) -> Fault:
        header = header or self.mapped.get(column.name)
        wanted = [header] if header else column.names[:3]
        texts = list(dict.fromkeys(shown(cell.text) for cell in self._cells))
        problem = "There is no column " + " or ".join(f'"{name}"' for name in wanted)
        if texts:
            problem += f". The headers are {', '.join(texts[:20])}{', ...' * (len(texts) > 20)}"
        free = [shown(cell.text) for cell in self._free_cells()]
        guess = next(filter(None, (nearest(name, free, 0.6) for name in wanted)), "...")
        return Fault(problem, f"Add it, or set {self._setting(column, guess)}", self.file, self.row)

    def report_unknown(self, places: Sequence[Place], findings: Findings) -> None:
        """Warn of each header that is not used. A slip of the pen for an absent one is a fault."""
        found = {place.column.name for place in places}
        known = {name: column for column in self.columns for name in column.names}
        absent = {name: column for name, column in known.items() if column.name not in found}
        absent = {n: c for n, c in absent.items() if not (c.lenient or c.later or c.passed_over)}
        for cell in self._unused({place.position for place in places}):
            header, name = shown(cell.text), cell.parts.name or cell.text
            if meant := slip_for(name, absent) or _begun(name, absent):
                problem = f'The column is not known, and "{meant}" is missing'
                remedy = (
                    f"If that is meant, rename it or set {self._setting(absent[meant], header)}. "
                    f'If not, put # before the header or set ignore = ["{header}"]'
                )
                findings.add(Fault(problem, remedy, self.file, self.row, header))
            else:
                guess = nearest(name, (name for name in known if known[name].name not in found))
                remedy = f'Did you mean "{guess}"?' if guess else ""
                problem = "The column is not known and is ignored"
                findings.warn(Fault(problem, remedy, self.file, self.row, header))

    def unclaimed(self, positions: Iterable[int]) -> list[int]:
        """Those that none of our columns can claim, and that the user has not set aside."""
        used = {at for column in self.columns for at in self.positions(column)}
        used |= {cell.position for cell in self._cells if cell.text.startswith(_PASSED_OVER)}
        return [at for at in positions if at not in used and at not in self._ignored]

    def _free_cells(self) -> list[_Cell]:
        free = set(self.unclaimed(range(self.width)))
        return [cell for cell in self._cells if cell.position in free]

    def _unused(self, used: set[int]) -> Iterator[_Cell]:
        for cell in self._free_cells():
            if cell.position not in used and cell.row == self._first:
                yield cell

    def is_headed(self, position: int) -> bool:
        return position in self._headed


def _begun(header: str, names: Iterable[str]) -> str | None:
    """The name that a header starts with, if all that follows is "in" and some unit."""
    name, separator, _ = header.replace("_", " ").partition(" in ")
    return nearest(name, names, 1.0) if separator else None


def _positions(cells: list[_Cell]) -> list[int]:
    return sorted({cell.position for cell in cells})


def check_titles(
    file: str, titles: dict[int, list[str]], places: Sequence[Place], findings: Findings
) -> None:
    """A title such as "Beträge in TEUR" does not say which columns it means."""
    for row, cells in titles.items():
        filled = [cell for cell in cells if trim(cell)]
        unit = split_header(filled[0]).unit if len(filled) == 1 else None
        if unit is None or not (unit.power or "dm" in unit.text.lower()):
            continue
        meant = [place for place in places if place.column.kind in (unit.kinds or ("number",))]
        meant = [place for place in meant if not place.column.lenient]
        if meant and not any(place.power for place in meant):
            problem = "The title names a unit, but not the columns that have it"
            remedy = f'Move it to their headers, as in "{meant[0].header} ({unit.text})"'
            findings.add(Fault(problem, remedy, file, row, "title", shown(filled[0])))
