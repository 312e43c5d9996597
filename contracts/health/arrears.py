"""What unpaid premiums lead to: the late charge, and the Notlagentarif (VVG § 193 (6) to (9))."""

import numpy as np

from ..arrays import Numbers
from ..law.health import EMERGENCY_SHARE_OF_RESERVE, LATE_CHARGE
from ..money import round_cents


def late_charge(unpaid: Numbers, months: Numbers) -> Numbers:
    """Säumniszuschlag: 1 % of the unpaid premiums for each first of a month, each in cents."""
    return round_cents(months * round_cents(LATE_CHARGE * unpaid))


def paid_by_reserve(emergency_premium: Numbers, reserve: Numbers) -> Numbers:
    """W = min(a quarter of the yearly premium, max(0, V)) (VAG § 153 (2))."""
    return np.clip(reserve, 0.0, EMERGENCY_SHARE_OF_RESERVE * emergency_premium)
