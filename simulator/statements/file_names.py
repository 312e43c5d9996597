"""A file name for each letter that stays in its folder and is its own on every system."""

import re

import sqlalchemy as sa

from ...tables.reader import Reader
from ..history import History

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST = 100


class FileNames:
    def __init__(self, history: History) -> None:
        # The database finds the names that clash, so that no list of all names is held here.
        reader = history.reader
        tables = ["contract", *["contract_version"] * bool(reader.wrote_to("contract_version"))]
        names = sa.union(*(_names_in(reader, table) for table in tables)).subquery()
        folded = sa.func.lower(names.c.name)
        query = sa.select(folded).group_by(folded).having(sa.func.count() > 1)
        self._ambiguous = set(reader.connection.scalars(query))

    def stem(self, name: str, number: int, is_shared: bool = False) -> str:
        """The person or id itself where that is safe. No such name has a `+`, as the others do."""
        is_safe = (
            _PLAIN.fullmatch(name)
            and len(name) <= _LONGEST
            and not _RESERVED_ON_WINDOWS.fullmatch(name)
            and name.lower() not in self._ambiguous
        )
        if is_safe and not is_shared:
            return name
        return f"{re.sub(r'[^A-Za-z0-9]', '_', name[:_LONGEST])}+{number + 1}"


def _names_in(reader: Reader, table: str) -> sa.Select:
    """Each person, and each contract without one. A name that both use comes twice."""
    person = reader.column(table, "person")
    name = sa.func.coalesce(person, reader.column(table, "id")).label("name")
    query = sa.select(name, person.is_(None).label("is_contract")).distinct()
    return query.where(*reader.known(table))
