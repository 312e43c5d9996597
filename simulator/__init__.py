"""Every command as a Python call. Each is imported on first use, so that `--help` is quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .catalogue import generate, tables
    from .checking import check
    from .demonstration import demo
    from .exports.exporting import export
    from .flat_shares import dormancy
    from .history.applying import apply
    from .history.explaining import explain
    from .history.listing import journal, ledger
    from .history.verifying import verify
    from .limiting import limitation
    from .pricing_changes import what_if
    from .quotes import quote
    from .reports.comparison import compare
    from .running import run
    from .statements.writing import all_statements, statement

_MODULES = {
    "apply": "history.applying",
    "explain": "history.explaining",
    "journal": "history.listing",
    "ledger": "history.listing",
    "verify": "history.verifying",
    "check": "checking",
    "compare": "reports.comparison",
    "export": "exports.exporting",
    "demo": "demonstration",
    "dormancy": "flat_shares",
    "limitation": "limiting",
    "generate": "catalogue",
    "quote": "quotes",
    "run": "running",
    "statement": "statements.writing",
    "all_statements": "statements.writing",
    "tables": "catalogue",
    "what_if": "pricing_changes",
}

__all__ = [
    "all_statements",
    "apply",
    "check",
    "compare",
    "demo",
    "dormancy",
    "explain",
    "export",
    "generate",
    "journal",
    "ledger",
    "limitation",
    "quote",
    "run",
    "statement",
    "tables",
    "verify",
    "what_if",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
