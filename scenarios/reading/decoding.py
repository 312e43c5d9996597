"""Finds the encoding of a text file, from all of its bytes."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...contracts.faults import Fault, Findings
from ..limits import MIB, MOST_SCENARIO_BYTES
from .cells import shown
from .grid import check_size, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A letter in UTF-8. In Windows-1252 it would be a letter with signs or rare letters behind it,
# which nobody means unless all of them are punctuation, as in "Gruß“" or "CAFÉ…".
_PUNCTUATION = rb"[\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xb4\xbb]"
_UTF8 = re.compile(
    rb"[\xc2-\xc5][\x80-\xbf]|[\xe1\xe2\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}"
    rb"|[\xc6-\xde](?!%b)[\x80-\xbf]|[\xe0-\xee](?!%b{2})[\x80-\xbf]{2}"
    % (_PUNCTUATION, _PUNCTUATION)
)
# What Windows-1250 and Windows-1254 write in the same way, so that the code page is no guess.
_UNDOUBTED = bytes(range(128)) + "äöüÄÖÜßéáíóúçâîôëÉÁÍÓÚÇšŠ€‰§°·«»„“”‚‘’–—…´®©µ\xa0\xad".encode(
    "cp1252"
)
# What Windows-1252 lacks, and DOS or Macintosh umlauts: these would be signs within a word.
_OTHER_CODE_PAGE = re.compile(
    rb"[\x00\x81\x8d\x8f\x90\x9d]|[\x84\x94\x9f](?<=[A-Za-z].)[a-z]|\x8a(?<=[a-z].)"
)
_PIECE_BYTES = 2**16  # small enough for the processor's cache
_BETWEEN_WORDS = rb'[\s;,|"]'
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
    if _first(path, _utf8_in):
        problem = "The file mixes encodings: it holds UTF-8, but this line is something else"
        remedy = (
            "Type the line's umlauts and signs again, or name the file's code page as `encoding`"
        )
        raise refusal(str(path), problem, remedy, line)
    if _first(path, _other_code_page_in):
        problem = "The encoding is neither UTF-8 nor Windows-1252"
        raise refusal(str(path), problem, _SAVE_AS_UTF8, line)
    return "cp1252"


def doubt_about(path: Path, encoding: str, stated: bool) -> Fault | None:
    """Any bytes can be read in a code page, so that reading them proves nothing."""
    if codecs.lookup(encoding).name.startswith("utf"):
        return None
    if not (found := _first(path, _utf8_in if stated else _doubtful_letter_in)):
        return None
    line, word = found[0], shown(found[1].decode(encoding, "replace"))
    if stated:
        problem = f'This looks like UTF-8, but is read as {encoding}, which gives "{word}"'
        return Fault(problem, "If that is wrong, remove `encoding`", str(path), line)
    problem = (
        f'The file does not state its encoding. It is read as Windows-1252, which gives "{word}"'
    )
    remedy = 'Set encoding = "cp1252" to confirm it, or another such as "cp1250" (--encoding)'
    return Fault(problem, remedy, str(path), line)


def _first(path: Path, find: Callable[[bytes], int | None]) -> tuple[int, bytes] | None:
    """The line and the word in which something is found first."""
    line = 1
    for piece in _pieces(path):
        if not piece.isascii() and (at := find(piece)) is not None:
            before = re.split(_BETWEEN_WORDS, piece[max(0, at - 30) : at])[-1]
            word = before + re.split(_BETWEEN_WORDS, piece[at : at + 30])[0]
            return line + piece.count(b"\n", 0, at), word
        line += piece.count(b"\n")
    return None


def _utf8_in(piece: bytes) -> int | None:
    data = np.frombuffer(piece, np.uint8)
    starts = np.flatnonzero((data[:-1] >= 0xC2) & (data[1:] & 0xC0 == 0x80))
    return next((at for at in starts.tolist() if _UTF8.match(piece, at)), None)


def _other_code_page_in(piece: bytes) -> int | None:
    # Looking for the bytes that can start a match is twenty times quicker than searching.
    possible = any(byte in piece for byte in b"\x00\x81\x84\x8a\x8d\x8f\x90\x94\x9d\x9f")
    return found.start() if possible and (found := _OTHER_CODE_PAGE.search(piece)) else None


def _doubtful_letter_in(piece: bytes) -> int | None:
    return piece.index(rest[0]) if (rest := piece.translate(None, _UNDOUBTED)) else None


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
        while piece := file.read(_PIECE_BYTES):
            yield piece + file.readline(MIB)


def _undecodable_line(path: Path, encoding: str) -> int | None:
    if encoding in ("utf-8", "utf-8-sig") and all(map(_is_plain, _pieces(path))):
        return None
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


def _is_plain(piece: bytes) -> bool:
    """Valid UTF-8 without NUL. Only where that fails need lines be counted."""
    try:
        return b"\0" not in piece and (piece.isascii() or bool(piece.decode()))
    except UnicodeError:
        return False


def read_text(path: Path, findings: Findings | None = None) -> str:
    """A scenario file in UTF-8, UTF-16 or Windows-1252, with any kind of line end."""
    with readable(path):
        remedy = "Move its contracts and events to files of their own"
        check_size(str(path), "The file has", file_size(path), MOST_SCENARIO_BYTES, remedy)
        text = path.read_text(encoding=(encoding := find_encoding(path)))
        if findings and (doubt := doubt_about(path, encoding, stated=False)):
            findings.warn(replace(doubt, remedy="If that is wrong, save the file as UTF-8"))
    # Text copied from a web page or a PDF brings no-break spaces, which look like any other.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
