"""What a chart shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

Language: TypeAlias = Literal["en", "de"]


class Colour(StrEnum):
    """Neighbours differ in lightness too, so that they stay apart without colour vision."""

    BLUE = "#1b5a8c"
    AMBER = "#e6a23c"
    GREEN = "#3d9484"
    SKY = "#9ccbea"
    RUST = "#a8481f"
    ROSE = "#d9a0c3"
    GREY = "#aab2ba"
    VIOLET = "#6b4c9a"
    LIME = "#b9cf6b"
    INK = "#1d2731"


@dataclass(frozen=True)
class Series:
    """One value for each x; NaN leaves a gap. With `low`, an area is a band from there."""

    name: str
    values: ArrayLike
    kind: Literal["line", "dashed", "step", "area", "bar"] = "line"
    colour: str | None = None  # default: the next of Colour
    low: ArrayLike | None = None


@dataclass(frozen=True)
class Mark:
    """An event on the x axis. The label shows where there is room, the detail on hover."""

    x: float
    label: str
    detail: str = ""
    chosen: bool = False  # the day that the reader is looking at, and no event


@dataclass(frozen=True)
class Chart:
    """`x` is rising whole numbers, such as years or ages, or the names of categories."""

    x: ArrayLike | Sequence[str]
    series: Sequence[Series]
    unit: str = "EUR"
    x_title: str = ""
    title: str = ""  # for screen readers
    marks: Sequence[Mark] = ()
    stacked: bool = True  # areas and bars; otherwise bars stand side by side
    decimals: int = 0  # of the values on hover
    language: Language = "en"
    width: int = 500
    height: int = 290
