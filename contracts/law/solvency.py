"""The standard formula's life underwriting risk. Articles cite Regulation (EU) 2015/35."""

from datetime import date
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

MORTALITY_RISE = 0.15  # Art. 137 (1)
LONGEVITY_FALL = 0.20  # Art. 138 (1)
# Art. 139: of the incidence in the next twelve months and after them, and of recoveries
EARLY_DISABILITY_RISE, DISABILITY_RISE, RECOVERY_FALL = 0.35, 0.25, 0.20
EXPENSE_RISE, EXPENSE_INFLATION_RISE = 0.10, 0.01  # Art. 140
LAPSE_RISE = 0.50  # Art. 142 (2)
LAPSE_FALL, MOST_LAPSE_FALL = 0.50, 0.20  # Art. 142 (3): of the rate, and in points
MASS_LAPSE = 0.40  # Art. 142 (6) (b)
CATASTROPHE = 0.0015  # Art. 143 (1)

# Art. 136 (3). Revision risk (Art. 141) is left out, since no annuity here can be revised.
RISKS = ("mortality", "longevity", "disability", "expense", "lapse", "catastrophe")
CORRELATIONS = np.array(
    [
        [1.00, -0.25, 0.25, 0.25, 0.00, 0.25],
        [-0.25, 1.00, 0.00, 0.25, 0.25, 0.00],
        [0.25, 0.00, 1.00, 0.50, 0.00, 0.25],
        [0.25, 0.25, 0.50, 1.00, 0.50, 0.25],
        [0.00, 0.25, 0.00, 0.50, 1.00, 0.25],
        [0.25, 0.00, 0.25, 0.25, 0.25, 1.00],
    ]
)


class MarginRule(NamedTuple):
    """The risk margin's cost of capital (Art. 39), and its weight of later years (Art. 37 (1))."""

    cost_of_capital: float
    yearly_weight: float = 1.0
    least_weight: float = 1.0

    def weights(self, years: Floats) -> Floats:
        return np.maximum(self.yearly_weight**years, self.least_weight)


MARGIN_OF_2016 = MarginRule(0.06)
# As amended by Delegated Regulation (EU) 2026/269
MARGIN_OF_2027, MARGIN_OF_2027_FROM = MarginRule(0.0475, 0.96, 0.5), date(2027, 1, 30)


def margin_rule_on(day: date) -> MarginRule:
    return MARGIN_OF_2027 if day >= MARGIN_OF_2027_FROM else MARGIN_OF_2016
