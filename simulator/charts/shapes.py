"""Turn series into SVG paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from ...contracts.arrays import Floats
from .model import Chart, Colour, Series
from .scales import Scale

_WIDEST_BAR = 44.0
_NARROWEST_SLOT = 6.0  # with less room, gaps between bars would flicker


@dataclass(frozen=True)
class Layer:
    """A series with its colour and its place in the stack."""

    series: Series
    colour: str
    kind: str
    values: Floats
    bottom: Floats
    top: Floats

    @property
    def is_filled(self) -> bool:
        return self.kind in ("area", "bar")


def layers_of(chart: Chart, length: int) -> list[Layer]:
    """Positive values stack upwards and negative ones downwards."""
    layers, above, below = [], np.zeros(length), np.zeros(length)
    for series, colour in zip(chart.series, cycle(Colour)):
        values = np.asarray(series.values, float)
        if values.shape != (length,):
            raise ValueError(f"{series.name} has {values.size} values for {length} places")
        kind = "bar" if series.kind == "area" and length == 1 else series.kind
        bottom, top = np.zeros(length), values
        if series.low is not None:
            bottom = np.asarray(series.low, float)
        elif chart.stacked and kind in ("area", "bar"):
            known = np.nan_to_num(values)
            is_below = known < 0 if kind == "bar" else (known <= 0).all()
            bottom = np.where(is_below, below, above)
            top = bottom + known
            above, below = np.where(is_below, above, top), np.where(is_below, top, below)
        layers.append(Layer(series, series.colour or colour, kind, values, bottom, top))
    return layers


def shapes(layers: list[Layer], x: Floats, y: Scale, slot: float, stacked: bool) -> Iterator[str]:
    """Filled shapes first, so that no line is hidden. `slot` is the width that one x has."""
    bars = 1 if stacked else max(1, sum(layer.kind == "bar" for layer in layers))
    filled = slot + 0.1 if slot < _NARROWEST_SLOT else 0.8 * slot
    width, place = min(filled / bars, _WIDEST_BAR), 0
    for layer in sorted(layers, key=lambda layer: (not layer.is_filled, layer.kind == "dashed")):
        bottom, top = y(layer.bottom), y(layer.top)
        if layer.kind == "bar":
            outline = _bars(x + width * (place - bars / 2), width, bottom, top)
            place += not stacked
        elif layer.kind == "area":
            outline = "".join(_area(x[run], bottom[run], top[run]) for run in _runs(top + bottom))
        else:
            outline = "".join(_line(x[run], top[run], layer.kind == "step") for run in _runs(top))
        yield f'<path class="series" d="{outline}" {paint(layer)}/>'


def paint(layer: Layer) -> str:
    if layer.is_filled:
        return f'fill="{layer.colour}"'
    dashes = ' stroke-dasharray="4 5"' if layer.kind == "dashed" else ""
    return (
        f'fill="none" stroke="{layer.colour}" stroke-width="2" stroke-linejoin="round" '
        f'stroke-linecap="round"{dashes}'
    )


def _runs(values: Floats) -> Iterator[slice]:
    """The stretches without a gap."""
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False))
    return map(slice, edges[::2], edges[1::2])


def _points(x: Floats, y: Floats) -> str:
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x.tolist(), y.tolist(), strict=True))


def _line(x: Floats, y: Floats, stepped: bool) -> str:
    if len(x) == 1:
        return f"M{x[0] - 2:.1f},{y[0]:.1f}a2,2 0 1 0 4,0a2,2 0 1 0 -4,0"
    return "M" + (_points(x.repeat(2)[1:], y.repeat(2)[:-1]) if stepped else _points(x, y))


def _area(x: Floats, bottom: Floats, top: Floats) -> str:
    return f"M{_points(x, top)} {_points(x[::-1], bottom[::-1])}Z"


def _bars(left: Floats, width: float, bottom: Floats, top: Floats) -> str:
    return "".join(
        f"M{x:.1f},{start:.1f}V{end:.1f}h{width:.1f}V{start:.1f}Z"
        for x, start, end in zip(left.tolist(), bottom.tolist(), top.tolist(), strict=True)
        if abs(end - start) >= 0.05
    )
