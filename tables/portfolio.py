"""The contracts of a history, each in its latest version."""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from . import format_1
from .models import TABLES
from .reader import Condition, Reader, among
from .seals import USUAL
from .search_words import MOST_WORDS, birthdays, pattern_of, words_in

_FIRST, _LATER = "contract", "contract_version"
_ALWAYS_READ = ("number", "booking", "withdrawn", "person")
_SEARCHED = ("id", "name", "second_name", "policyholder", "person", "street", "postcode", "city")
_BIRTH_DATES = ("birth_date", "second_birth_date")


class StoredPortfolio:
    """Frames are sorted by number, and have the portfolio's columns that are in use, the `booking`
    that added the contract, and `withdrawn`. Contracts whose booking was taken back are left out,
    unless `withdrawn_too`. With `only`, the other columns are left out or have their default."""

    def __init__(
        self, reader: Reader, withdrawn_too: bool = False, only: Collection[str] | None = None
    ) -> None:
        self._reader, self._withdrawn_too, self._only = reader, withdrawn_too, only
        self._in_sqlite = reader.location.path is not None

    @cached_property
    def _columns(self) -> set[str]:
        filled = self._reader.written.filled
        in_use = filled[_FIRST] | filled[_LATER] or format_1.COLUMNS[_FIRST]
        names = {*in_use, *{it.name for it in TABLES[_LATER].c if not it.nullable} - USUAL.keys()}
        return names if self._only is None else names & {*self._only, *_ALWAYS_READ}

    @cached_property
    def _tables(self) -> tuple[str, ...]:
        return (_FIRST, _LATER) if self._reader.written.rows[_LATER] else (_FIRST,)

    def named(self, ids: Iterable[str], next_to: pd.Series | None = None) -> pd.DataFrame:
        """`next_to` guesses their numbers, as where the same file is read again."""
        if next_to is None:
            return self._current(self._first(self._is_one_of(TABLES[_FIRST].c.id, ids)))
        wanted, found = pd.Index(ids), self.numbered(next_to)
        found = found[wanted.get_indexer(pd.Index(found["id"])) >= 0]
        if len(found) == len(wanted):
            return found
        rest = self.named(wanted[pd.Index(found["id"]).get_indexer(wanted) < 0])
        return pd.concat([found, rest]).sort_values("number", ignore_index=True)

    def numbered(self, numbers: Iterable[int]) -> pd.DataFrame:
        return self._current(self._first(among("number", numbers)))

    def of_persons(self, persons: Iterable[str]) -> pd.DataFrame:
        persons = list(persons)
        if "person" not in self._columns:
            return self.numbered([])
        found = self.numbered(self._numbers_of(persons))
        return found[found["person"].isin(persons)].reset_index(drop=True)

    def with_persons(self, contracts: pd.DataFrame) -> pd.DataFrame:
        """These, and all other contracts of their persons."""
        if (
            "person" not in contracts
            or (persons := contracts["person"].dropna().unique()).size == 0
        ):
            return contracts
        others = self.numbered(np.setdiff1d(self._numbers_of(persons), contracts["number"]))
        if others.empty:
            return contracts
        both = pd.concat([contracts, others[others["person"].isin(persons)]])
        return both.sort_values("number", ignore_index=True)

    def blocks(self, size: int, whole_persons: bool = False) -> Iterator[pd.DataFrame]:
        """With `whole_persons`, all of a person's contracts come with the first of them."""
        last = -1
        while len(block := self._first(TABLES[_FIRST].c.number > last, size)):
            given_up_to, last = last, int(block["number"].iloc[-1])
            block = self._current(block)
            if whole_persons and "person" in block:
                block = self.with_persons(block)
                given = block["person"][block["number"] <= given_up_to]
                block = block[~block["person"].isin(given)].reset_index(drop=True)
            if len(block):
                yield block

    def search(self, text: str, most: int, by_sound: bool = False) -> pd.DataFrame:
        """Those that have each of the words in their id, names, address or birth date."""
        words = [word for word in words_in(text) if _storable(word)][:MOST_WORDS]
        exact = self.named([text.strip()])["number"].tolist()
        numbers = set(exact)
        for table in self._tables if words else ():
            has_all = [self._has(TABLES[table], word, by_sound) for word in words]
            numbers.update(
                self._reader.frame(table, *has_all, only=["number"], most=most)["number"]
            )
        found = self.numbered(sorted(numbers))
        # A contract is found by a former name too. The one with this very id comes first.
        order = np.argsort(~found["number"].isin(exact).to_numpy(), kind="stable")
        return found.take(order[:most]).reset_index(drop=True)

    def written_by(self, booking: int) -> np.ndarray:
        """The numbers of those that the booking added or stated anew."""
        reader = self._reader
        parts = [
            reader.frame(it, reader.column(it, "booking") == booking, only=["number"])["number"]
            for it in self._tables
            if booking in reader.wrote_to(it)
        ]
        return np.unique(np.concatenate([np.empty(0, np.int64), *parts]))

    def _first(self, condition: Condition, most: int | None = None) -> pd.DataFrame:
        return self._read(_FIRST, condition, most)

    def _read(self, table: str, condition: Condition, most: int | None = None) -> pd.DataFrame:
        rows = self._reader.frame(table, condition, only=self._columns, most=most)
        return rows.assign(**{name: value for name, value in USUAL.items() if name not in rows})

    def _current(self, first: pd.DataFrame) -> pd.DataFrame:
        first = first.assign(withdrawn=False)
        if _LATER not in self._tables:
            return first
        later = self._read(_LATER, among("number", first["number"]))
        if later.empty:
            return first
        later["booking"] = later["number"].map(first.set_index("number")["booking"])
        both = pd.concat([first, later]).drop_duplicates("number", keep="last")
        both = both if self._withdrawn_too else both[~both["withdrawn"]]
        return both.sort_values("number", ignore_index=True)

    def _numbers_of(self, persons: Collection[str]) -> np.ndarray:
        """Of the contracts that are or once were theirs."""
        parts = [
            self._reader.frame(it, self._is_one_of(TABLES[it].c.person, persons), only=["number"])
            for it in self._tables
        ]
        return np.unique(pd.concat(parts)["number"])

    def _is_one_of(self, column: sa.Column[Any], texts: Iterable[str]) -> Condition:
        """One parameter, however many the texts."""
        listed = json.dumps([text for text in texts if _storable(text)], ensure_ascii=False)
        if self._in_sqlite:
            return column.in_(sa.select(sa.func.json_each(listed).table_valued("value").c.value))
        as_json = sa.cast(sa.literal(listed, sa.Text), sa.JSON)
        return column.in_(sa.select(sa.func.json_array_elements_text(as_json)))

    def _has(self, table: sa.Table, word: str, by_sound: bool) -> sa.ColumnElement[bool]:
        texts = (sa.func.coalesce(table.c[it], "") for it in _SEARCHED if it in self._columns)
        all_texts = reduce(lambda left, right: left.concat("\n").concat(right), texts)
        births = [table.c[it] for it in _BIRTH_DATES if it in self._columns and birthdays(word)]
        is_born = (it.in_(birthdays(word)) for it in births)
        return sa.or_(*is_born, self._matches(all_texts, pattern_of(word, by_sound)))

    def _matches(self, text: sa.ColumnElement[str], pattern: str) -> sa.ColumnElement[bool]:
        if not self._in_sqlite:
            return text.self_group().regexp_match(pattern)
        # SQLite's REGEXP would hand Python the long pattern anew with each row.
        search, name = re.compile(pattern).search, f"matches_{hash(pattern) % 2**63}"
        connection: Any = self._reader.connection.connection.driver_connection
        connection.create_function(name, 1, lambda text: search(text) is not None)
        return sa.Function(name, text, type_=sa.Boolean())


def _storable(text: str) -> bool:
    return "\0" not in text and text.encode(errors="replace").decode() == text
