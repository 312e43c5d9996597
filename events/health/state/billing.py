"""What the customer pays."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Numbers
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import rule
from ....contracts.health.curves import gross_at
from ....contracts.health.old_age import owes_surcharge
from ....contracts.health.premiums import monthly_premium
from ....contracts.law.health import CARE_IS_CAPPED_AFTER_YEARS
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from . import temporary_amounts
from .columns import is_covered, legal_age
from .rows import Rows

# The columns of a portfolio to which a `change` can give new values.
CHANGEABLE = ("units", "surcharge_of_premium", "surcharge_amount", "cap_share")


class Bill(NamedTuple):
    """Twelve instalments, each part rounded to cents."""

    total: Numbers
    statutory_surcharge: Numbers
    risk_surcharge: Numbers


@rule
def bill(c: Row, year: Row) -> Bill:
    """Before any maximum premium. Dormant or suspended cover bears no surcharges."""
    monthly, covered = monthly_premium(c.premium), is_covered(c)
    statutory = round_cents(monthly * year.surcharge) * (covered & owes_surcharge(legal_age(c)))
    risk = round_cents(monthly * c.risk_share + c.risk_amount) * covered
    return Bill(round_cents(12 * (monthly + statutory + risk)), 12 * statutory, 12 * risk)


@rule
def amount_due(c: Row, year: Row) -> Numbers:
    """What the customer pays in a year."""
    return np.minimum(bill(c, year).total, c.ceiling)


def follow_terms(c: Rows, months: Numbers) -> None:
    """Take up the contract's surcharges and share of the cap, as they hold in its tariff.

    A risk surcharge rests in the Basistarif (VVG § 203 (1)).
    """
    insured, tariffs = c.insured, c.tariff
    is_billed = ~insured.versions.is_basis_tariff[tariffs]
    c.risk_share = c.stated("surcharge_of_premium", 0.0) * is_billed
    c.risk_amount = c.stated("surcharge_amount", 0.0) * is_billed
    c.ceiling, c.pool_subsidy = np.inf, 0.0
    if (capped := insured.maxima.is_capped[tariffs]).any():
        insured.has_capped, c = True, c[capped]
        c.ceiling = ceilings(c, np.broadcast_to(months, len(capped))[capped])


def ceilings(c: Rows, months: Numbers) -> Floats:
    if c.insured.plan.timing == "anniversary":
        months = months - months % YEAR
    monthly = round_cents(c.insured.maxima.at(c.tariff, months) * c.stated("cap_share", 1.0))
    return np.where(
        np.isnan(monthly) | (months < _capped_from(c)), np.inf, round_cents(12 * monthly)
    )


def _capped_from(c: Rows) -> Numbers:
    """The month. Care waits five years, unless the contract gives a share (SGB XI § 110)."""
    waits = c.insured.versions.is_care[c.tariff] & np.isnan(c.stated("cap_share"))
    return waits * (c.starts + YEAR * CARE_IS_CAPPED_AFTER_YEARS)


def full_premium(c: Rows) -> Floats:
    """That of the full cover, less the temporary rebates that are running."""
    return gross_at(c.years(), c.cover_net - temporary_amounts.total(c, c.insured.rebates))
