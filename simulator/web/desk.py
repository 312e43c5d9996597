"""The permission to book, and the proof that what is posted is what was previewed."""

import getpass
import hashlib
import hmac
import json
import re
import secrets
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ...contracts.faults import Fault, InputError
from ..history import History

_STAMP_LENGTH, _LONGEST_NAME = 16, 100


@dataclass(frozen=True)
class Desk:
    clerk: str
    _secret: bytes = field(default_factory=secrets.token_bytes, repr=False)

    def check(self, stamp: str, *previewed: Any) -> str:
        """The stamp, followed by an HMAC of it and of the route, the fields and `after`."""
        message = json.dumps([stamp, *previewed], default=str, sort_keys=True).encode()
        return stamp + hmac.new(self._secret, message, "sha256").hexdigest()

    def stamp_in(self, check: str, *posted: Any) -> str | None:
        """None unless this desk has given out the check, and for just what is posted."""
        stamp = check[:_STAMP_LENGTH]
        pair = (it.encode(errors="replace") for it in (check, self.check(stamp, *posted)))
        return stamp if hmac.compare_digest(*pair) else None


def stamp_of(history: History, today: date) -> str:
    """What a preview rests on beyond `after`: a new day or a replaced history alters its money."""
    state = f"{today} {sorted(history.reader.written.checksums.items())}"
    return hashlib.sha256(state.encode()).hexdigest()[:_STAMP_LENGTH]


def desk_of(clerk: str | None) -> Desk:
    try:
        name = (getpass.getuser() if clerk is None else clerk).strip()
    except (KeyError, OSError):  # the system knows no name for this user
        name = ""
    if not (name and name.isprintable() and len(name) <= _LONGEST_NAME):
        remedy = "Give --clerk with a name of one line and at most 100 characters"
        raise InputError(Fault("Each booking must name its clerk", remedy, field="clerk"))
    return Desk(name)


def source_of(booking: int, clerk: str) -> str:
    """With the booking's number, since `apply` passes over what was revoked from its source."""
    return f"web {booking}: {clerk}"


def clerk_in(source: str) -> str | None:
    found = re.fullmatch(r"web \d+: (.+)", source)
    return found[1] if found else None
