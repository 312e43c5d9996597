"""Read, replay, amend and check a stored history."""

from .stored import History, open_history, standing

__all__ = ["History", "open_history", "standing"]
