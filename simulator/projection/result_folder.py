"""The files that a run writes beside its history."""

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...tables.whole_files import Drafts, check_replaceable
from ..spreadsheet_text import csv_text
from .results import Results, RunInfo

HISTORY, REPORT, MANIFEST, VARIANTS = "history.db", "report.html", "run.json", "variants"


class ResultFolder:
    """Its files are drafts until those of the whole run are published."""

    def __init__(self, path: Path, drafts: Drafts) -> None:
        """Excel locks the files that it has open. That is found out here, before the work."""
        if path.is_file():
            raise InputError(Fault("This is a file", "Name a folder for the results", str(path)))
        self.path, self._drafts = path, drafts
        self._names: list[str] = []
        listed = _manifest(path).get("files", ())
        present = path.iterdir() if path.is_dir() else ()
        self._earlier = {file.name for file in present if file.name in listed and file.is_file()}
        for name in sorted({*self._earlier, "projection.csv", REPORT, MANIFEST}):
            check_replaceable(path / name)
        drafts.discard_leftovers(path)

    def stage(self, name: str) -> Path:
        self._names.append(name)
        return self._drafts.add(self.path / name)

    def stage_results(self, results: Results) -> None:
        tables = {"projection": results.projection, **results.tables}
        for name, table in tables.items():
            with self.stage(f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                file.writelines(csv_text(table, header=True))
        manifest = {**asdict(results.info), "tables": list(tables), "files": list(self._names)}
        text = json.dumps(manifest, indent=2, ensure_ascii=False)
        self.stage(MANIFEST).write_text(text + "\n", encoding="utf-8")
        for name in sorted(self._earlier - set(self._names)):
            self._drafts.remove(self.path / name)


def read_results(folder: Path) -> Results | None:
    """What a run has left in a folder; None if it is no result folder."""
    manifest = _manifest(folder)
    if "tables" not in manifest:
        return None
    tables = {
        name: pd.read_csv(
            folder / f"{name}.csv",
            dtype={"tariff": "str", "book": "str"},
            keep_default_na=False,
            na_values=[""],
        )
        for name in manifest["tables"]
    }
    info = {name: value for name, value in manifest.items() if name not in ("tables", "files")}
    info["warnings"] = tuple(info["warnings"])
    projection = tables.pop("projection")
    amounts = projection.columns.drop(["year", "tariff"])
    return Results(RunInfo(**info), projection.astype(dict.fromkeys(amounts, float)), tables)


def _manifest(folder: Path) -> dict:
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) else {}
