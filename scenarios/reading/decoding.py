"""Finds the encoding of a text file, from all of its bytes."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..limits import MIB, MOST_SCENARIO_BYTES
from .grid import check_size, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# German letters, the euro and the per mille sign in UTF-8: nobody means these in Windows-1252.
_UTF8_GERMAN = re.compile(rb"\xc3[\x84\x96\x9c\x9f\xa4\xb6\xbc]|\xe2\x82\xac|\xe2\x80\xb0")
# What Windows-1252 lacks, and DOS or Macintosh umlauts: these would be signs within a word.
_OTHER_CODE_PAGE = re.compile(
    rb"[\x00\x81\x8d\x8f\x90\x9d]|[\x84\x94\x9f](?<=[A-Za-z].)[a-z]|\x8a(?<=[a-z].)"
)
_SAVE_AS_UTF8 = 'Save it as UTF-8, or name its encoding, such as encoding = "cp850" (--encoding)'


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Turns the system's complaints about a file into faults."""
    try:
        yield
    except FileNotFoundError:
        raise refusal(str(path), "There is no such file", "Check the name and the folder") from None
    except OSError as error:
        remedy = "Name a file that you may read, and close it in other programs"
        raise refusal(str(path), f"It cannot be read: {error.strerror or error}", remedy) from None


def file_size(path: Path) -> int:
    size = path.stat().st_size
    if not path.is_file():
        raise refusal(str(path), "This is a folder or a device, not a file", "Name a file")
    return size


def find_encoding(path: Path, stated: str | None = None) -> str:
    """An encoding in which the whole file can be read. A byte-order mark outranks `stated`."""
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = _evident(start) or (_known(path, stated) if stated else None)
    if (line := _undecodable_line(path, encoding or "utf-8")) is None:
        return encoding or "utf-8"
    if encoding:
        raise refusal(str(path), f"This line is not valid {encoding}", _SAVE_AS_UTF8, line)
    if _occurs(path, _UTF8_GERMAN, b"\xc3\xe2"):
        problem = "The file mixes encodings: it holds UTF-8, but this line is something else"
        raise refusal(str(path), problem, "Type the line's umlauts and signs again", line)
    if _occurs(path, _OTHER_CODE_PAGE, b"\x00\x81\x84\x8a\x8d\x8f\x90\x94\x9d\x9f"):
        problem = "The encoding is neither UTF-8 nor Windows-1252"
        raise refusal(str(path), problem, _SAVE_AS_UTF8, line)
    return "cp1252"


def _occurs(path: Path, pattern: re.Pattern[bytes], starts: bytes) -> bool:
    """Looking for the bytes that can start a match is twenty times quicker than searching."""
    return any(
        any(byte in piece for byte in starts) and pattern.search(piece) for piece in _pieces(path)
    )


def _evident(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _known(path: Path, stated: str) -> str:
    name = "cp1252" if stated.lower() == "ansi" else stated
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        remedy = 'Use a name such as "utf-8", "cp1252" or "cp850"'
        raise refusal(str(path), f'The encoding "{stated}" is not known', remedy) from None
    return name


def _pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(MIB):
            yield piece + file.readline(MIB)


def _undecodable_line(path: Path, encoding: str) -> int | None:
    decoder, lines = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for piece in _pieces(path):
            text, nul, _ = decoder.decode(piece).partition("\0")
            lines += text.count("\n")
            if nul:
                problem = "This is not a text file, or it is damaged: it holds a NUL character"
                raise refusal(str(path), problem, "Save it again", lines)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return lines + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return lines
    return None


def read_text(path: Path) -> str:
    """A scenario file in UTF-8, UTF-16 or Windows-1252, with any kind of line end."""
    with readable(path):
        remedy = "Move its contracts and events to files of their own"
        check_size(str(path), "The file has", file_size(path), MOST_SCENARIO_BYTES, remedy)
        text = path.read_text(encoding=find_encoding(path))
    # Text copied from a web page or a PDF brings no-break spaces, which look like any other.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
