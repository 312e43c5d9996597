"""Charts as SVG, for pages and PDFs alike: `svg(Chart(years, [Series("Reserve", values)]))`."""

from .drawing import svg
from .model import Chart, Colour, Mark, Series

__all__ = ["Chart", "Colour", "Mark", "Series", "svg"]
