"""Bases (Rechnungsgrundlagen): mortality tables, commutation values and present values."""

from .catalog import published
from .mortality import Mortality, Table
from .present_values import Commutation

__all__ = ["Commutation", "Mortality", "Table", "published"]
