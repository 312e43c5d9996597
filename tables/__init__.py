"""What has happened: the tables of a history, in SQLite or PostgreSQL. See docs/schema.md."""

from .location import without_password
from .saved_bookings import Saving
from .storing_a_run import new_history, no_history

__all__ = ["Saving", "new_history", "no_history", "without_password"]
