from pathlib import Path

import typer

from . import pages


def write(folder: Path) -> None:
    """Write the pages of the manual's reference into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in pages().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


typer.run(write)
