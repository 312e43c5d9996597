"""What a run leaves behind besides its history."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class RunInfo:
    """What made a result, so that it can be made again."""

    scenario: str  # the file's name
    inputs: dict[str, str]  # each file read, as the scenario names it, and its SHA-256
    version: str
    created: str  # ISO 8601
    mode: str
    seed: int
    paths: int
    history: str  # full, events or none
    contracts: int
    variant: str = ""
    insurer: str = ""
    warnings: tuple[str, ...] = ()
    timing: str = "anniversary"
    until: str = ""  # ISO 8601; empty where the run goes on to the last contract's end
    insurer_address: tuple[str, ...] = ()
    # How the portfolio's files were read, for a later extract from the same system.
    extract_settings: list[dict[str, Any]] = field(default_factory=list)
    start: str = ""  # ISO 8601; empty where the run counts from the first contract's start


@dataclass(frozen=True)
class Results:
    """`tables` are small whatever the portfolio's size; columns.toml describes them."""

    info: RunInfo
    projection: pd.DataFrame
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class Run(Results):
    """The tables by contract are set where a run has them and had no folder to write them to."""

    contract_values: pd.DataFrame | None = None
    variants: dict[str, "Run"] = field(default_factory=dict)
    takeover: pd.DataFrame | None = None
