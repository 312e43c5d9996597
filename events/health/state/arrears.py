"""What a contract owes. The late charge is added up only when the arrears move."""

from ....contracts.arrays import Floats, Numbers
from ....contracts.health.arrears import late_charge
from ....contracts.money import round_cents
from .columns import Stage
from .rows import Rows


def late_charges(c: Rows, month: Numbers) -> Floats:
    """With that month's first day. Only full cover bears it (VVG § 193 (6)), up to its end."""
    is_running = c.insured.versions.is_full[c.tariff] & (c.stage == Stage.IN_FORCE.value)
    months = is_running * (month - c.charged_until)
    return round_cents(c.late_charge + late_charge(c.arrears, months))


def charge_lateness(c: Rows, month: int) -> None:
    if c.insured.has_arrears:
        c.late_charge, c.charged_until = late_charges(c, month), month
