"""Commercial rounding, for money that changes hands and for printed tariff books."""

import numpy as np

from .arrays import Numbers
from .compiler.compiled import rule


@rule
def round_half_up(value: Numbers, digits: int) -> Numbers:
    """Round halves away from zero, for a number or an array."""
    return _to_units(value, 10.0**digits)


@rule
def _to_units(value: Numbers, scale: float) -> Numbers:
    # 2.675 is stored as 2.67499999...; the nudge lets such a half count as one.
    scaled = np.abs(value) * scale * (1 + 4e-16) + 1e-9
    return np.copysign(np.floor(scaled + 0.5), value) / scale + 0.0


@rule
def round_cents(amount: Numbers) -> Numbers:
    return _to_units(amount, 100.0)
