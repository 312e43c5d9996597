"""Example scenarios. Their tariffs and contracts are invented."""

from .copying import copy_examples

__all__ = ["copy_examples"]
