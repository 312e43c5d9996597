"""The array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

# A structured array, and one of its rows inside compiled code; their dtype lists the fields.
Records: TypeAlias = Any
Record: TypeAlias = Any

# A number or an array of numbers.
Numbers: TypeAlias = Any


def fields(kind: str, names: str) -> list[tuple[str, str]]:
    """Part of a structured dtype: several names of one type."""
    return [(name, kind) for name in names.split()]
