"""Files that appear whole or not at all, one by one or several together.

A draft stands beside its target, and so gets the rights that the folder gives to new files.
"""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..contracts.faults import Fault, InputError

_ANY_DRAFT = f".*.{'[0-9a-f]' * 8}.part"


class UnwritableError(InputError):
    """A target that is locked or protected, or a disk that is full."""

    def __init__(self, target: Path, error: OSError) -> None:
        remedy = "Close it if it is open in Excel or another program, or choose another place"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Free some space, or choose another place"
        problem = f"This cannot be written: {error.strerror or error}"
        super().__init__(Fault(problem, remedy, str(target)))


class Drafts:
    """Files or folders that replace their targets together. `drafts` makes one."""

    def __init__(self, stack: ExitStack, sync: bool) -> None:
        self._stack, self._sync = stack, sync
        self._drafts: dict[Path, Path | None] = {}
        self._leftovers: dict[Path, int] = {}

    def add(self, target: Path) -> Path:
        """Where to write what becomes `target`. A target that is locked is refused at once."""
        check_replaceable(target)
        self.make_folder(target.parent)
        draft = self._drafts[target] = _beside(target, "part")
        self._stack.callback(_delete, draft)
        return draft

    def make_folder(self, path: Path) -> None:
        self._stack.enter_context(made_folder(path))

    def remove(self, target: Path) -> None:
        """Let an outdated file go when the others come."""
        check_replaceable(target)
        self._drafts.setdefault(target, None)

    def discard_leftovers(self, folder: Path) -> None:
        """On publishing, delete the drafts that a killed process has left in the folder."""
        for path in folder.glob(_ANY_DRAFT):
            with suppress(OSError):
                self._leftovers[path] = path.stat().st_mtime_ns

    def check(self) -> None:
        for target in self._drafts:
            check_replaceable(target)

    def publish(self) -> None:
        """If one target cannot be replaced, those before it are put back."""
        self.check()
        for target, draft in self._drafts.items():
            with _explained(target):
                if draft:
                    _prepare(draft, _real(target), self._sync)
        set_aside: list[Path] = []
        with ExitStack() as undo:
            for target, draft in self._drafts.items():
                real, earlier = _real(target) if draft else target, _beside(target, "old")
                with _explained(target):
                    if real.exists() and (len(self._drafts) > 1 or real.is_dir() or not draft):
                        real.rename(earlier)
                        undo.callback(earlier.replace, real)
                        set_aside.append(earlier)
                    if draft:
                        draft.replace(real)
                        undo.callback(real.rename, draft)
            undo.pop_all()
        for folder in {_real(target).parent for target in self._drafts if self._sync}:
            _sync_folder(folder)
        for earlier in set_aside:
            _delete(earlier)
        for path, changed in self._leftovers.items():
            with suppress(OSError):
                if path.stat().st_mtime_ns == changed:  # else somebody is still writing it
                    path.unlink()
        self._drafts.clear()


@contextmanager
def drafts(*, sync: bool = True) -> Iterator[Drafts]:
    """Left without `publish`, every target stays as it was.

    `sync` waits for the disk, so that a power cut leaves no empty file either.
    """
    with ExitStack() as stack:
        yield Drafts(stack, sync)


@contextmanager
def drafted(target: Path, *, sync: bool = True) -> Iterator[Path]:
    """The path at which to write one file or folder. It is published at the end."""
    with drafts(sync=sync) as files, _explained(target):
        yield files.add(target)
        files.publish()


@contextmanager
def written_whole(target: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    if target.is_dir():
        raise InputError(Fault("This is a folder", "Name a file", str(target)))
    with drafted(target, sync=sync) as draft, draft.open("wb") as file:
        yield file


def move_into_place(draft: Path, target: Path) -> None:
    """For a caller that names its own draft and explains an OSError itself."""
    _prepare(draft, target, sync=True)
    draft.replace(target)
    _sync_folder(target.parent)


def check_replaceable(target: Path) -> None:
    """Excel and PDF readers lock the files that they have open."""
    for file in _files_in(target):
        with _explained(file), suppress(FileNotFoundError), file.open("r+b"):
            pass


@contextmanager
def made_folder(path: Path) -> Iterator[None]:
    """Make a folder, and take it away again if nothing was put there."""
    if path.is_file():
        raise InputError(Fault("This is a file", "Name a folder", str(path)))
    made = [folder for folder in (path, *path.parents) if not folder.exists()]
    with _explained(path):
        path.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnwritableError(target, error) from None


def _real(target: Path) -> Path:
    """A link stays a link: the file behind it is replaced."""
    return target.resolve() if target.is_symlink() else target


def _beside(target: Path, ending: str) -> Path:
    real = _real(target).absolute()
    return real.with_name(f".{real.name[:40]}.{secrets.token_hex(4)}.{ending}")


def _files_in(path: Path) -> list[Path]:
    return [file for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file()]


def _prepare(draft: Path, target: Path, sync: bool) -> None:
    for file in _files_in(draft) if sync else ():
        with file.open("r+b") as opened:
            os.fsync(opened.fileno())
    if not target.exists():
        return
    if target.is_dir() != draft.is_dir():
        code = errno.EISDIR if target.is_dir() else errno.ENOTDIR
        raise OSError(code, os.strerror(code))
    for new in {draft, *_files_in(draft)}:
        # Only root may give a file away, and some file systems know no rights.
        with suppress(OSError):
            old = (target / new.relative_to(draft)).stat()
            new.chmod(stat.S_IMODE(old.st_mode))
            if hasattr(os, "chown"):
                os.chown(new, -1, old.st_gid)
                os.chown(new, old.st_uid, -1)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows opens no folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _delete(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()
