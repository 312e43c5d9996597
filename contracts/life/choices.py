"""Choices for rules that run over all rows.

Both sides are worked out before one is chosen. So the loop has no branch, and the processor takes
several rows in one instruction.
"""

from ..arrays import Numbers
from ..compiler.compiled import rule


@rule
def either(condition: bool, then: Numbers, otherwise: Numbers) -> Numbers:
    return then if condition else otherwise


@rule
def only_if(condition: bool, amount: float) -> float:
    return amount if condition else 0.0
