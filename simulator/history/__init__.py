"""A stored history. This hall reads and replays it, and each room does one thing with it:

`booking/` carries it on, `verifying/` checks it, `explaining/` tells why a reserve is what it is,
and `stock/` lists the contracts in force. A booking is one `run`, `apply`, `update`, `revoke`
or `close`.
"""

from .editions import older_rules
from .stored import History, open_history, standing

__all__ = ["History", "older_rules", "open_history", "standing"]
