"""What a contract is and what it is worth: see `bases`, `life` and `health`."""

from .faults import Fault, InputError

__all__ = ["Fault", "InputError"]
