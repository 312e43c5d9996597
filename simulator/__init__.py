"""Every command as a Python call. Each is imported on first use, so that `--help` is quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..scenarios.schema import schema
    from .calls.catalogue import generate, tables
    from .calls.check import check
    from .calls.compare import compare
    from .calls.demo import demo
    from .calls.explain import explain
    from .calls.limitation import limitation
    from .calls.run import run
    from .calls.solvency import solvency
    from .calls.stock import stock
    from .calls.triggers import triggers
    from .exports.exporting import export
    from .history.booking.apply import apply
    from .history.booking.close import close
    from .history.booking.revoke import revoke
    from .history.booking.update import update
    from .history.booking_list import bookings
    from .history.ledger_and_journal import journal, ledger
    from .history.verifying.verify import verify
    from .pricing.dormancy import dormancy
    from .pricing.quotes import quote
    from .pricing.what_if import what_if
    from .statements.writing import all_statements, statement
    from .web.server import serve

_MODULES = {
    "all_statements": "statements.writing",
    "apply": "history.booking.apply",
    "bookings": "history.booking_list",
    "check": "calls.check",
    "close": "history.booking.close",
    "compare": "calls.compare",
    "demo": "calls.demo",
    "dormancy": "pricing.dormancy",
    "explain": "calls.explain",
    "export": "exports.exporting",
    "generate": "calls.catalogue",
    "journal": "history.ledger_and_journal",
    "ledger": "history.ledger_and_journal",
    "limitation": "calls.limitation",
    "quote": "pricing.quotes",
    "revoke": "history.booking.revoke",
    "run": "calls.run",
    "schema": ".scenarios.schema",
    "serve": "web.server",
    "solvency": "calls.solvency",
    "statement": "statements.writing",
    "stock": "calls.stock",
    "tables": "calls.catalogue",
    "triggers": "calls.triggers",
    "update": "history.booking.update",
    "verify": "history.verifying.verify",
    "what_if": "pricing.what_if",
}

__all__ = [
    "all_statements",
    "apply",
    "bookings",
    "check",
    "close",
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
    "revoke",
    "run",
    "schema",
    "serve",
    "solvency",
    "statement",
    "stock",
    "tables",
    "triggers",
    "update",
    "verify",
    "what_if",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
