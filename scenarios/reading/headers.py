"""Finds our columns among a file's headers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ...contracts.faults import Fault, Findings
from .cells import shown, trim
from .names import Header, folded, letter, nearest, position_of, slip_for, split_header, squeezed
from .source import Column, Source

_LETTERS = re.compile(r"\$?([A-Z]{1,3})")
_PASSED_OVER = ("#", "__index_level_")


@dataclass(frozen=True)
class Place:
    """Where a column stands, what the file calls it, and the power of ten its unit stands for."""

    column: Column
    position: int
    header: str
    power: int = 0


@dataclass(frozen=True)
class _Cell:
    row: int
    position: int
    text: str
    parts: Header

    def likeness(self, names: Sequence[str]) -> int:
        """2 for one of the names in its letter case, 1 in another case, 0 for none of them."""
        spellings = {squeezed(self.text), squeezed(self.parts.name)} - {""}
        if spellings & {squeezed(name) for name in names}:
            return 2
        return int(bool({s.casefold() for s in spellings} & {folded(name) for name in names}))


class Headers:
    """One or more header rows of a file, matched with the columns that a caller knows."""

    def __init__(
        self,
        file: str,
        rows: dict[int, list[str]],
        width: int,
        columns: Sequence[Column],
        source: Source,
        setting: str = "{}",
    ) -> None:
        """`setting` is how a scenario writes the mapping of a column for this kind of file."""
        self._form = setting
        self.file, self.width, self.columns, self.mapped = file, width, columns, source.columns
        # The names of a DataFrame or a Parquet file stand in no row.
        self.row, self._first = max(rows, default=0) or None, min(rows, default=0)
        ignored = {folded(header) for header in source.ignore}
        self._headed = {at for row in rows.values() for at, text in enumerate(row) if trim(text)}
        self._cells = [
            _Cell(row, position, trim(text), split_header(text))
            for row, texts in rows.items()
            for position, text in enumerate(texts)
            if trim(text) and folded(text) not in ignored
        ]
        self._taken = {
            at for header in self.mapped.values() for at in self._positions_named(header)
        }

    def positions(self, column: Column) -> list[int]:
        """Every position that could be the column's."""
        if column.name in self.mapped:
            return self._positions_named(self.mapped[column.name])
        rivals = [other for other in self.columns if other is not column]
        cells = [
            cell
            for cell in self._cells
            if cell.position not in self._taken
            and (likeness := cell.likeness(column.names))
            and likeness >= max((cell.likeness(rival.names) for rival in rivals), default=0)
        ]
        # In a symbol such as K_x the letter case has a meaning.
        symbols = [name for name in column.names if len(squeezed(name)) <= 2]
        if exact := [cell for cell in cells if cell.likeness(symbols) == 2]:
            cells = [cell for cell in cells if cell in exact or not cell.likeness(symbols)]
        return _positions([cell for cell in cells if not cell.parts.remark] or cells)

    def _positions_named(self, header: str) -> list[int]:
        letters = _LETTERS.fullmatch(header.strip())
        in_reach = letters and position_of(letters[1]) < self.width
        by_letter = [position_of(letters[1])] if letters and in_reach else []
        exact = [cell for cell in self._cells if squeezed(cell.text) == squeezed(header)]
        alike = [cell for cell in self._cells if cell.likeness([header])]
        return _positions(exact) or sorted({*_positions(alike), *by_letter})

    def place(self, column: Column, findings: Findings) -> Place | None:
        positions = self.positions(column)
        if len(positions) == 1:
            return self.place_at(column, positions[0], findings)
        if positions:
            findings.add(self._ambiguous(column, positions))
        elif column.required or column.name in self.mapped:
            findings.add(self.missing(column))
        return None

    def place_at(self, column: Column, position: int, findings: Findings) -> Place:
        cells = [cell for cell in self._cells if cell.position == position]
        names = [self.mapped.get(column.name, column.name), *column.names]
        own = next((cell for cell in reversed(cells) if cell.likeness(names)), None)
        header = shown(own.text) if own else f"column {letter(position)}"
        if not column.is_numeric:
            return Place(column, position, header)
        # Another row's unit counts if it suits the column: above an age there may be a title.
        suiting = [c for c in cells if c.parts.unit and column.kind in c.parts.unit.kinds]
        others = [cell for cell in cells if not cell.parts.name] or suiting
        bearer = own if own and own.parts.unit else others[-1] if others else own
        unit = bearer.parts.unit if bearer else None
        if unit and column.kind not in unit.kinds and not self._is_named(column, bearer):
            problem = f'{column.name} cannot be given in "{unit.text.removeprefix("in ")}"'
            remedy = "Convert the values, and take the unit out of the header"
            findings.add(Fault(problem, remedy, self.file, self.row, header))
        elif any(self._has_doubtful_remark(column, cell) for cell in (own, bearer)):
            problem = "What stands in brackets is no unit that is known, and may change the meaning"
            remedy = f"If the values are right, remove it or set {self._setting(column, header)}"
            findings.add(Fault(problem, remedy, self.file, self.row, header))
        return Place(column, position, header, unit.power if unit else 0)

    def _is_named(self, column: Column, cell: _Cell | None) -> bool:
        """Whether what looks like a unit is part of a name, as in conversion_months."""
        return cell is not None and folded(cell.text) in map(folded, column.names)

    def _has_doubtful_remark(self, column: Column, cell: _Cell | None) -> bool:
        stated = column.name in self.mapped or self._is_named(column, cell)
        return cell is not None and bool(cell.parts.remark) and not stated

    def _ambiguous(self, column: Column, positions: list[int]) -> Fault:
        options = ", ".join(f"{letter(at)} ({self._stack(at)})" for at in positions[:12])
        wanted = self.mapped.get(column.name, column.name)
        choice = letter(positions[0])
        choice = choice if self._positions_named(choice) == positions[:1] else f"${choice}"
        remedy = (
            f"Name the one that is meant by its letter, such as {self._setting(column, choice)}"
        )
        return Fault(f'"{wanted}" could be column {options}', remedy, self.file, self.row)

    def _setting(self, column: Column, header: str) -> str:
        return self._form.format(f'{column.name} = "{header}"')

    def _stack(self, position: int) -> str:
        return " / ".join(shown(cell.text) for cell in self._cells if cell.position == position)

    def missing(self, column: Column) -> Fault:
        wanted = [self.mapped[column.name]] if column.name in self.mapped else column.names[:3]
        texts = list(dict.fromkeys(shown(cell.text) for cell in self._cells))
        problem = "There is no column " + " or ".join(f'"{name}"' for name in wanted)
        if texts:
            problem += f". The headers are {', '.join(texts[:20])}{', ...' * (len(texts) > 20)}"
        guess = next(filter(None, (nearest(name, texts, 0.6) for name in wanted)), "...")
        return Fault(problem, f"Add it, or set {self._setting(column, guess)}", self.file, self.row)

    def report_unknown(self, places: Sequence[Place], findings: Findings) -> None:
        """Warn of each header that is not used. A slip of the pen for an absent one is a fault."""
        found = {place.column.name for place in places}
        known = {name: column for column in self.columns for name in column.names}
        absent = {name: column for name, column in known.items() if column.name not in found}
        for cell in self._unused():
            header, name = shown(cell.text), cell.parts.name or cell.text
            if meant := slip_for(name, absent) or _begun(name, absent):
                problem = f'The column is not known, and "{meant}" is missing'
                remedy = (
                    f"If that is meant, rename it or set {self._setting(absent[meant], header)}. "
                    f'If not, put # before the header or set ignore = ["{header}"]'
                )
                findings.add(Fault(problem, remedy, self.file, self.row, header))
            else:
                guess = nearest(name, known)
                remedy = f'Did you mean "{guess}"?' if guess else ""
                problem = "The column is not known and is ignored"
                findings.warn(Fault(problem, remedy, self.file, self.row, header))

    def _unused(self) -> Iterator[_Cell]:
        used = {at for column in self.columns for at in self.positions(column)}
        for cell in self._cells:
            passed_over = cell.row != self._first or cell.text.startswith(_PASSED_OVER)
            if cell.position not in used and not passed_over:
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
        if meant and not any(place.power for place in meant):
            problem = "The title names a unit, but not the columns that have it"
            remedy = f'Move it to their headers, as in "{meant[0].header} ({unit.text})"'
            findings.add(Fault(problem, remedy, file, row, "title", shown(filled[0])))
