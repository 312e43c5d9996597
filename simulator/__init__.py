"""Every command as a Python call. Each is imported on first use, so that `--help` is quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .history.applying import apply
    from .history.listing import journal, ledger
    from .history.verifying import verify
    from .running import run

_MODULES = {
    "apply": "history.applying",
    "journal": "history.listing",
    "ledger": "history.listing",
    "verify": "history.verifying",
    "run": "running",
}

__all__ = [
    "apply",
    "journal",
    "ledger",
    "run",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
