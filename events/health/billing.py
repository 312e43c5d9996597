"""What the customer pays."""

from typing import NamedTuple

from ...contracts.arrays import Numbers
from ...contracts.compiler.columns import Row
from ...contracts.compiler.compiled import rule
from ...contracts.health.old_age import owes_surcharge
from ...contracts.health.premiums import monthly_premium
from ...contracts.money import round_cents
from .state import is_covered, legal_age


class Bill(NamedTuple):
    """Twelve instalments, each part rounded to cents."""

    total: Numbers
    statutory_surcharge: Numbers
    risk_surcharge: Numbers


@rule
def bill(c: Row, year: Row) -> Bill:
    """Dormant cover bears no surcharges."""
    monthly, covered = monthly_premium(c.premium), is_covered(c)
    statutory = round_cents(monthly * year.surcharge) * (covered & owes_surcharge(legal_age(c)))
    risk = round_cents(monthly * c.risk_share + c.risk_amount) * covered
    return Bill(round_cents(12 * (monthly + statutory + risk)), 12 * statutory, 12 * risk)
