import errno
import os
from pathlib import Path

import pytest

from zillmer.tables.whole_files import UnwritableError, drafted, drafts, written_whole


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_a_replaced_file_is_synced_and_keeps_its_rights_and_its_link(tmp_path, monkeypatch):
    real, link, synced = tmp_path / "real.csv", tmp_path / "link.csv", []
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    with written_whole(link) as file:
        file.write(b"new")
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert synced == [real.stat().st_ino, tmp_path.stat().st_ino]


def test_a_new_folder_has_the_rights_of_any_other(tmp_path):
    (tmp_path / "usual").mkdir()
    with drafted(tmp_path / "export") as draft:
        assert draft.parent == tmp_path
        draft.mkdir()
    assert (tmp_path / "export").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_full_disk_leaves_nothing_behind(tmp_path):
    with pytest.raises(UnwritableError, match="Free some space"), written_whole(tmp_path / "a/b"):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("locked", ["a", "b", "gone", None])
def test_several_files_are_published_together_or_not_at_all(tmp_path, monkeypatch, locked):
    before = {"a": "old", "b": "old", "gone": "old"}
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    rename = Path.rename

    def refusing(path, to):
        if path.name == locked:
            raise PermissionError(errno.EACCES, "Permission denied")
        return rename(path, to)

    monkeypatch.setattr(Path, "rename", refusing)
    with drafts() as files:
        for name in ("a", "new", "b"):
            files.add(tmp_path / name).write_text("new")
        files.remove(tmp_path / "gone")
        if locked:
            with pytest.raises(UnwritableError, match=locked):
                files.publish()
        else:
            files.publish()
    assert contents(tmp_path) == (before if locked else dict.fromkeys(("a", "new", "b"), "new"))


def test_a_folder_is_not_replaced_by_a_file(tmp_path):
    (tmp_path / "letter.pdf").mkdir()
    with pytest.raises(UnwritableError), drafted(tmp_path / "letter.pdf") as draft:
        draft.write_text("new")
    assert [path.is_dir() for path in tmp_path.iterdir()] == [True]
