"""Events in mid-year cut a ledger row into parts. All lines join them again in the same way."""

from collections.abc import Iterable

import numpy as np

from ..contracts.arrays import Records
from ..contracts.money import round_cents
from .records import Status


def joined(parts: Records, flows: Iterable[str], of_first_day: Iterable[str]) -> Records:
    """One row for each contract. All other columns are those of its last part."""
    if not len(parts):
        return parts
    parts = parts.take(np.argsort(parts["contract"], kind="stable"))
    follows = np.append(False, np.diff(parts["contract"]) == 0)
    # What an event moved between two parts joins the flows, so that the row balances.
    moved = follows * (parts["reserve_start"] - np.roll(parts["reserve_end"], 1))
    now, before = parts["status"], np.roll(parts["status"], 1)
    by_risk = (now == Status.CLAIM) & (before != Status.CLAIM)
    by_risk |= (now == Status.DISABLED) != (before == Status.DISABLED)
    parts["savings_premium"] += moved
    parts["risk_premium"] -= moved * by_risk
    parts["cost_premium"] -= moved * ~by_risk
    firsts = np.flatnonzero(~follows)
    lines = parts.take(np.append(firsts[1:], len(parts)) - 1)
    for name in flows:
        lines[name] = np.add.reduceat(parts[name], firsts)
    for name in of_first_day:
        lines[name] = parts[name][firsts]
    lines["premium_due"] = round_cents(lines["premium_due"])
    return lines
