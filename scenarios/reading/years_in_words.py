"""The ages and terms of a table as statistics write them: "0 Jahre", "1. Jahr", "10Y", "110+"."""

import pyarrow as pa

from .cells import pc, trimmed

_YEARS = r"\.?[ \x{a0}]?(?:jahre?|j\.?|years?|yrs?|y)"
_AND_MORE = r"[ \x{a0}]?(?:\+|und (?:älter|mehr)|u\. ?(?:ä|m)\.|(?:and|or) (?:over|older|more))"
IN_WORDS = rf"(?i)^(\d+){_YEARS}$"
_OPEN_ENDED = rf"(?i)^(\d+)(?:{_YEARS})?{_AND_MORE}(?:{_YEARS})?$"


def bare_years(cells: pa.Array) -> pa.Array:
    """Only the highest may be open-ended. Any other keeps its sign, and so is no number."""
    cells = pc.replace_substring_regex(trimmed(cells), IN_WORDS, r"\1")
    closed = pc.replace_substring_regex(cells, _OPEN_ENDED, r"\1")
    numbers = [cell for cell in closed.to_pylist() if cell.isdecimal()]
    highest = max(numbers, key=float, default="")
    return pc.if_else(pc.equal(closed, highest), closed, cells)
