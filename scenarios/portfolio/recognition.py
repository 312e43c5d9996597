"""Which of a file's headers count.

The first release passed over headers such as Status or Risikozuschlag, and a file that ran then
must give the same figures today. So a column that came later takes effect only where it is clear
that the user means it: by our own name, by `columns`, or in a takeover or monthly run. The second
release had such runs, so the columns that it lacked stay lenient there until they are named.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...contracts.lines import COLUMNS
from ...events.inputs import ADDRESS_COLUMNS, CONTINUATION_COLUMNS
from ..reading import Column

# What a contract has come to by `in_force_on`.
STATE_COLUMNS = (
    *("status", "reserve", "reserve_date"),
    *(name for name, it in COLUMNS.given.items() if it.is_state),
    *CONTINUATION_COLUMNS,
)
# These change no contract's price, so they are always read, as far as they can be.
_HARMLESS = ("end", "person", "second_name", "beneficiary", *ADDRESS_COLUMNS)
_POLICYHOLDER = "Versicherungsnehmer"


@dataclass(frozen=True)
class Recognition:
    """`found` has the headers that could be each column; `named` the columns that settings name."""

    found: Mapping[str, Sequence[str]]
    named: Collection[str]
    is_takeover: bool
    is_current: bool  # the scenario uses keys that the first release lacked

    def columns(self, offered: Sequence[Column]) -> list[Column]:
        return [self._as_read(self._with_policyholder(column)) for column in offered]

    def warnings(self, read: Sequence[Column]) -> Iterator[tuple[str, str, str]]:
        """Header, problem and remedy for each column that is passed over."""
        for column in read:
            headers = self.found.get(column.name)
            if not (column.later and column.passed_over and headers is not None):
                continue
            header = headers[0] if headers else column.name
            if column.name in STATE_COLUMNS:
                problem = "The column is ignored, as there is no in_force_on for it to refer to"
                remedy = "To take the contracts over as they stand, set in_force_on for the file"
            else:
                problem = "The column is ignored"
                remedy = f'To use it, set columns = {{ {column.name} = "{header}" }}'
            yield header, problem, remedy

    def _as_read(self, column: Column) -> Column:
        if not column.later or column.passed_over or column.name == "in_force_on":
            return column
        if column.name in (*self.named, *self.found.get(column.name, ())):
            column = replace(column, lenient=False)
        if column.name in STATE_COLUMNS:
            return column if self.is_takeover else replace(column, passed_over=True)
        if self._is_meant(column.name):
            return column
        return replace(column, lenient=True, passed_over=column.name not in _HARMLESS)

    def _is_meant(self, name: str) -> bool:
        if self.is_takeover or self.is_current or name in self.named:
            return True
        if name == "premium_end" and "end" in self.found and "term" not in self.found:
            return True
        is_plain_word = name == "end" or name in ADDRESS_COLUMNS
        return name in self.found.get(name, ()) and not is_plain_word

    def _with_policyholder(self, column: Column) -> Column:
        """Alone, Versicherungsnehmer is the name; beside another name it is the policyholder."""
        if len(self.found.get("name", ())) < 2 and "name" not in self.named:
            return column
        if column.name == "name":
            return replace(column, aliases=[a for a in column.aliases if a != _POLICYHOLDER])
        if column.name == "policyholder":
            return replace(column, aliases=[*column.aliases, _POLICYHOLDER])
        return column
