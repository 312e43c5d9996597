"""Opens a file by what it holds, whatever its extension says, and finds the sheet that is meant."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ...contracts.faults import Fault, Findings, InputError
from ..limits import MOST_FILE_BYTES
from .decoding import file_size, readable
from .delimited import Delimited
from .frames import Frame, Parquet
from .grid import Grid, check_size, refusal
from .source import Source
from .workbooks import ZIP_START, sheets

Found = TypeVar("Found")

_FOREIGN = {
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "a packed archive",
    (b"%PDF-",): "a PDF document",
    (b"<?xml", b"<html", b"<!DOCTYPE", b"<table", b"<HTML", b"<!doctype"): "XML or a web page",
}


def _grids(source: Source) -> Iterator[tuple[str, Grid]]:
    path = source.path
    if source.frame is not None:
        yield "", Frame(source.frame, str(path))
        return
    if source.part:
        source.part.check()
        yield "", source.part.grid
        return
    with readable(path):
        check_size(str(path), "The file has", file_size(path), MOST_FILE_BYTES, "Split it")
        with path.open("rb") as file:
            start = file.read(64)
        for starts, what in _FOREIGN.items():
            if start.lstrip(b"\xef\xbb\xbf \r\n").startswith(starts):
                remedy = "Save the table as CSV, xlsx or Parquet"
                raise refusal(str(path), f"This is {what}, not a table", remedy)
        if start.startswith((ZIP_START, b"\xd0\xcf\x11\xe0")):
            yield from sheets(path, source.sheet, zipped=start.startswith(b"PK"))
        elif start.startswith(b"PAR1\x15"):
            yield "", Parquet(path)
        else:
            yield "", Delimited(path, source.encoding)


def find_in(source: Source, find: Callable[[Grid], Found], findings: Findings) -> Found:
    """What `find` makes of the file, or of the one sheet in which it raises no InputError."""
    found: dict[str, Found] = {}
    grids: dict[str, Grid] = {}
    errors: list[InputError] = []
    for sheet, grid in _grids(source):
        try:
            found[sheet], grids[sheet] = find(grid), grid
        except InputError as error:
            errors.append(error)
    if len(found) > 1:
        problem = f"Several sheets have the columns that are needed: {', '.join(found)}"
        remedy = f'Choose one, such as sheet = "{next(iter(found))}" (--sheet)'
        raise refusal(str(source.path), problem, remedy)
    if found:
        sheet, result = found.popitem()
        if errors:
            result = find(grids[sheet])  # so that its last call is for the sheet that is read
            problem = f'Only the sheet "{sheet}" is read, as no other has the needed columns'
            findings.warn(Fault(problem, f'Set sheet = "{sheet}" to confirm it', str(source.path)))
        return result
    if not errors:
        raise refusal(str(source.path), "The workbook has no visible sheet with any content")
    raise InputError([fault for error in errors for fault in error.faults])
