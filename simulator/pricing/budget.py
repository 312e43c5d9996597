"""The caps that a budget for limitation buys."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health.tariff import Caps, PersonLimit, Revision
from ...contracts.steps import Steps
from .rebates import Pricer

Revisions: TypeAlias = Sequence[Revision]  # all of one day
_Caps = TypeVar("_Caps", Caps, PersonLimit)

# What a budget scales in a tariff that has no caps.
_PLAIN_LIMIT = (Caps(percent=Steps.of(0.1)),)
_LOOSEST_SCALE = 2.0**20
# Caps are rounded up to cents and hundredths of a per cent, so that a scenario can state them.
_CENTS, _POINTS = 100, 10_000
_PAIRS = 10
PAIR_COLUMNS = ["applies_to", "absolute", "percent", "cost"]


def tightest(pricer: Pricer, revisions: Revisions, tariff: str | None, budget: float) -> Revisions:
    """The caps times one factor, the smallest that the budget pays for.

    With a `tariff`, only its caps are scaled. A person limit stays, since it spans the others too.
    """
    person_limit = revisions[0].person_limit
    scales_persons = person_limit is not None and tariff is None
    # Beside a unit that has caps, one without is meant to have none.
    capped_by_unit = {it.tariff.name for it in revisions if it.units and it.limit}

    def scaled(factor: float) -> Revisions:
        by_person = (
            _scaled(person_limit, factor) if person_limit and scales_persons else person_limit
        )

        def limit(revision: Revision) -> tuple[Caps, ...]:
            if tariff not in (None, revision.tariff.name):
                return revision.limit
            needs_none = scales_persons or revision.tariff.name in capped_by_unit
            own = revision.limit or (() if needs_none else _PLAIN_LIMIT)
            return tuple(_scaled(caps, factor) for caps in own)

        return [replace(it, limit=limit(it), person_limit=by_person) for it in revisions]

    def affordable(factor: float) -> bool:
        return pricer.cost(scaled(factor)) <= budget

    if not affordable(_LOOSEST_SCALE):
        problem = "The caps of 0 alone cost more than this, and no factor loosens them"
        remedy = "Raise them above 0"
        if person_limit and not scales_persons:
            problem = "The person limit and any caps of 0 cost more than this in this tariff"
            remedy = "Leave out the tariff, so that the person limit is loosened too"
        raise InputError(Fault(problem, remedy, field="budget"))
    if affordable(0.0):
        return scaled(0.0)
    low, high = 0.0, 1.0
    while not affordable(high):
        low, high = high, 2 * high
    found = scaled(high)
    dear = scaled(low)
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        trial = scaled(middle)
        # Rounding makes many factors give the same caps, which need no pricing.
        if trial == found or (trial != dear and pricer.cost(trial) <= budget):
            high, found = middle, trial
        else:
            low, dear = middle, trial
    return found


def _scaled(caps: _Caps, factor: float) -> _Caps:
    def times(steps: Steps | None, scale: int) -> Steps | None:
        if steps is None:
            return None
        before, *values = (
            math.ceil(v * factor * scale - 1e-9) / scale for v in (steps.before, *steps.values)
        )
        return Steps(steps.starts, tuple(values), before)

    return replace(
        caps, absolute=times(caps.absolute, _CENTS), percent=times(caps.percent, _POINTS)
    )


def cap_pairs(
    pricer: Pricer, revisions: Revisions, tariff: str | None, budget: float
) -> pd.DataFrame:
    """Caps in euros, each with the lowest cap in per cent that the budget pays for beside it.

    They hold at all ages, in place of the tariffs' caps. They replace the person's where there are
    none, or where the budget needs them, since their rebates end sooner than the person's.
    The first row has the lowest euro cap, and the last one none.
    """
    chosen = [tariff in (None, revision.tariff.name) for revision in revisions]
    person_limit = revisions[0].person_limit
    uncapped = [replace(it, limit=()) for it in revisions]
    by_person = (
        person_limit
        and not tariff
        and (uncapped == list(revisions) or pricer.cost(uncapped) > budget)
    )

    def cost(cents: int | None, points: int | None) -> float:
        absolute = None if cents is None else Steps.of(cents / _CENTS)
        percent = None if points is None else Steps.of(points / _POINTS)
        if person_limit and by_person:
            limit = replace(person_limit, absolute=absolute, percent=percent)
            return pricer.cost([replace(it, person_limit=limit) for it in revisions])
        return pricer.cost(
            [
                replace(it, limit=(Caps(absolute, percent, years=it.rebate_years),)) if own else it
                for it, own in zip(revisions, chosen, strict=True)
            ]
        )

    most_cents, most_points, most_premium = _extremes(pricer.items, bool(by_person))
    if cost(None, None) > budget or cost(0, None) <= budget:
        return pd.DataFrame(columns=PAIR_COLUMNS)
    least_cents = _least(lambda it: cost(it, None) <= budget, 0, most_cents)
    least_points = _least(lambda it: cost(None, it) <= budget, 0, most_points)
    # Above this, the per cent cap alone decides.
    highest = max(least_cents, min(most_cents, math.ceil(least_points / _POINTS * most_premium)))
    pairs, points = list[tuple[int | None, int]](), most_points
    for cents in _round_steps(least_cents, highest):
        points = _least(lambda it, cents=cents: cost(cents, it) <= budget, least_points, points)
        pairs.append((cents, points))
        if points == least_points:
            break
    if cost(None, least_points) <= budget:
        pairs.append((None, least_points))
    rows = [
        (
            "person" if by_person else "tariff",
            np.nan if c is None else c / _CENTS,
            p / _POINTS,
            cost(c, p),
        )
        for c, p in pairs
    ]
    return pd.DataFrame(rows, columns=PAIR_COLUMNS)


def _extremes(items: pd.DataFrame, by_person: bool) -> tuple[int, int, int]:
    """Caps in cents and in points that bind nobody, and the highest old premium in cents."""
    old, rises = items["premium_before"], items["premium_unlimited"] - items["premium_before"]
    if by_person:
        who = np.where(items["who"] < 0, -1 - np.arange(len(items)), items["who"])
        old, rises = old.groupby(who).sum(), rises.groupby(who).sum()
    shares = (rises / old)[old > 0].to_numpy()
    return (
        math.ceil(rises.max() * _CENTS) + 1,
        math.ceil(shares.max(initial=0.0) * _POINTS) + 1,
        math.ceil(old.max() * _CENTS),
    )


def _least(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The first of `low` to `high` from which it holds; `high` is taken to."""
    return low + bisect_left(range(low, high), True, key=holds)


def _round_steps(least: int, most: int) -> list[int]:
    """`least`, then round amounts up to about `most`, closer together where the curve is steep."""
    step = 10 ** max(0, math.floor(math.log10(max(most - least, 1) / 20)))
    spread = least + (most - least) * (np.arange(1, _PAIRS) / (_PAIRS - 1)) ** 2
    return sorted({least, *(math.ceil(cents / step) * step for cents in spread)})
