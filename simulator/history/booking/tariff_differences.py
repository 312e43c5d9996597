"""Where two tariffs, or two of their adjustments, differ, in words."""

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

from ....contracts.faults import Fault
from ....contracts.steps import Steps

_NEW_IN_FORMAT_2 = ("insured", "share_of_men", "dated")
_LONGEST_SHOWN = 80


class Difference(NamedTuple):
    key: str
    was: Any
    now: Any
    why: str = ""

    def fault(self, file: str) -> Fault:
        was, now = _shown(self.was), _shown(self.now)
        problem = f"The history has {was}{self.why}, and this is {now}"
        is_short = max(len(was), len(now)) <= _LONGEST_SHOWN
        return Fault(
            problem if is_short else "The history has other values", "", file, None, self.key
        )


class TariffNews(NamedTuple):
    """What a line's `news_in(was, now, horizon)` returns, in `NAME_news.py` beside this file.

    All that takes effect up to the day `horizon` has happened.
    """

    fields: dict[str, Any]  # those of the tariff that it has judged, as they will be stored
    booked: list[tuple[str, str]]  # a kind of news and its description
    altering: list[Difference]  # what would alter the past


def differences(was: Any, now: Any, key: str) -> Iterator[Difference]:
    if was == now:
        return
    if isinstance(was, float) and isinstance(now, float) and math.isclose(was, now, rel_tol=1e-13):
        return
    if not _are_alike(was, now):
        yield Difference(key, was, now)
        return
    for name in _names(was):
        yield from differences(getattr(was, name), getattr(now, name), f"{key}.{name}")


def completed(was: Any, now: Any) -> Any:
    """A tariff or revision of format 1, with what its scenario gave but it did not keep."""
    if was == now or not _are_alike(was, now):
        return was
    pairs = {name: (getattr(was, name), getattr(now, name)) for name in _names(was)}
    filled = {
        name: ours or theirs if name in _NEW_IN_FORMAT_2 else completed(ours, theirs)
        for name, (ours, theirs) in pairs.items()
    }
    return replace(was, **filled)


def _names(terms: Any) -> list[str]:
    return [it.name for it in fields(terms)]


def _are_alike(was: Any, now: Any) -> bool:
    return is_dataclass(was) and type(was) is type(now) and not isinstance(was, Steps)


def _shown(value: Any) -> str:
    if isinstance(value, Steps):
        steps = [f"{at:g} = {rate:g}" for at, rate in zip(value.starts, value.values, strict=True)]
        value = "{ " + ", ".join(steps) + " }" if steps else value.before
    if isinstance(value, float):
        return f"{value:.12g}"
    return "nothing" if value is None else str(value)


def with_fields(tariff: Any, changed: dict[str, Any]) -> Any:
    return replace(tariff, **changed) if changed else tariff
