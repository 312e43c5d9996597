"""Faults that the invariants find and that are still to be mended.

An invariant asks `excused(name)` before it passes over the one situation that the fault lies in.
Each fault also has an example that must fail without that excuse. Once the example passes, delete
the name here, its excuse, and the example's mark.
"""

from functools import wraps
from unittest.mock import patch

import pytest

from zillmer.contracts import InputError

KNOWN = {
    "declaration": "a letter knows the rates of the year in which its policy year ends",
    "premiums received": "a stock hands on technical premiums, which a letter adds to billed ones",
    "accrued surplus": "a stock does not say which part of the surplus is the running year's",
}
_EXCUSED = dict.fromkeys(KNOWN, True)


def excused(name):
    return _EXCUSED[name]


def still_fails(name):
    """Marks the example of a known fault, which runs without the excuse."""

    def mark(test):
        @wraps(test)
        def without_excuse(*arguments, **fixtures):
            with patch.dict(_EXCUSED, {name: False}):
                test(*arguments, **fixtures)

        return pytest.mark.xfail(
            reason=KNOWN[name], raises=(AssertionError, InputError), strict=True
        )(without_excuse)

    return mark
