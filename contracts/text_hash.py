"""A hash of texts that never changes, since stored seals and seeded runs depend on it.

It is SipHash-2-4 (Aumasson and Bernstein, 2012) of the UTF-8 bytes, and then the finaliser of
SplitMix64.
"""

from functools import partial

import numpy as np
import pyarrow as pa
from siphashc import siphash

_KEY = b"0123456789123456"


def text_hashes(texts: pa.Array) -> np.ndarray:
    """One uint64 for each text, of which none may be missing."""
    encoded = texts.cast(pa.large_binary()).to_numpy(zero_copy_only=False)
    bits = np.fromiter(map(partial(siphash, _KEY), encoded), np.uint64, len(encoded))
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
