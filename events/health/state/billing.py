"""What the customer pays."""

from typing import NamedTuple

from ....contracts.arrays import Floats, Numbers
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import rule
from ....contracts.health.curves import gross_at
from ....contracts.health.old_age import owes_surcharge
from ....contracts.health.premiums import monthly_premium
from ....contracts.money import round_cents
from . import temporary_amounts
from .columns import is_covered, legal_age
from .rows import Rows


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


def full_premium(c: Rows) -> Floats:
    """That of the full cover, less the temporary rebates that are running."""
    return gross_at(c.years(), c.cover_net - temporary_amounts.total(c, c.insured.rebates))
