"""What is to be run: scenario files, the portfolios and events they name, and examples."""

from .loading import load_scenario
from .scenario import Scenario

__all__ = ["Scenario", "load_scenario"]
