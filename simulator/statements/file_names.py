"""A file name for each contract that stays in its folder and is its own on every system."""

import re

import sqlalchemy as sa

from ...tables.models import TABLES
from ..history import History

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST = 100


class FileNames:
    def __init__(self, history: History) -> None:
        # The database finds them, so that no list of all ids is held here.
        folded = sa.func.lower(TABLES["contract"].c.id)
        query = sa.select(folded).group_by(folded).having(sa.func.count() > 1)
        self._alike_but_for_case = set(history.reader.connection.scalars(query))

    def stem(self, contract: str, number: int) -> str:
        """The id itself where that is safe. No such id has a `+`, so the others cannot meet it."""
        is_safe = (
            _PLAIN.fullmatch(contract)
            and len(contract) <= _LONGEST
            and not _RESERVED_ON_WINDOWS.fullmatch(contract)
            and contract.lower() not in self._alike_but_for_case
        )
        if is_safe:
            return contract
        return f"{re.sub(r'[^A-Za-z0-9]', '_', contract[:_LONGEST])}+{number + 1}"
