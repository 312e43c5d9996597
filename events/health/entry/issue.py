"""New business: a contract begins at the book premium of its day."""

import numpy as np

from ....contracts.health.premiums import zillmer_amount
from ...records import Note
from ..state import temporary_amounts
from ..state.dormant_premium import refit
from ..state.rows import Rows
from ..year.book_premium import enter_at_book_premium
from ..year.repricing import set_premium


def price_new_business(c: Rows) -> None:
    held = temporary_amounts.SetAside([], [])
    c.entry_age = c.age
    enter_at_book_premium(c, held)
    if "transfer_in" in c.insured.stated:
        _credit_transfer(c, held)
    temporary_amounts.restore(c, held)


def _credit_transfer(c: Rows, held: temporary_amounts.SetAside) -> None:
    """It joins the reserve in full. Acquisition costs are charged on the lower premium only."""
    year, value = c.years(), c.stated("transfer_in", 0.0)
    acquisition = zillmer_amount(year.zillmer_months, 1.0)
    worth = year.annuity * (1 - year.loading) - acquisition - year.acquisition_value
    discount = np.where(year.child, 0.0, np.minimum(value / worth, year.book_premium))
    c.paid_in, c.fund = value, np.where(discount < value / worth, value - worth * discount, 0.0)
    c.surplus, c.note = 0.0 - c.fund, np.where(c.fund > 0, Note.PREMIUM_FLOOR, Note.NONE)
    c.charges = c.zillmer_amount = c.charges - acquisition * discount
    c.reserve += year.annuity * (1 - year.loading) * discount
    for layer in held.loadings:
        layer.reserve[:] -= year.acquisition_value * discount
    if len(capped := c[c.basis >= 0]):
        annuity = capped.years(tariff=capped.basis).annuity
        capped.basis_net -= capped.paid_in / np.maximum(annuity, 1.0)
    set_premium(c, year, year.book_premium - discount)
    refit(c)
