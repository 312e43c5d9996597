"""The real book: sixteen tariffs of both lines, as an extract with names and reserves."""

import shutil
from pathlib import Path

import measure

# How it is projected.
EXPECTED = ("--mode", "expected", "--history", "none", "--no-variants")


def laid_out(folder):
    """The scenario file, with its tables beside it. Its portfolio is `extract.csv` there."""
    data_only = shutil.ignore_patterns("__*")
    shutil.copytree(Path(__file__).parent, folder, ignore=data_only, dirs_exist_ok=True)
    return folder / "book.toml"


def scenario(folder, contracts, zillmer=measure.ZILLMER):
    """With an extract of so many contracts, in a subfolder. One that is there is used again."""
    path = laid_out(folder / str(contracts))
    if not (extract := path.with_name("extract.csv")).exists():
        options = "--contracts", contracts, "--seed", 4, "--in-force-on", "2026-01-01"
        measure.run_command([*zillmer, "generate", path, *options, "--out", extract])
    return path
