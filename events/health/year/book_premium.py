"""Entering a tariff at the book premium of the day, as new business or as a child who moves up."""

import numpy as np

from ....contracts.arrays import Floats
from ....contracts.health.curves import reserve_at
from ..state import temporary_amounts
from ..state.columns import Saving
from ..state.dormant_premium import refit
from ..state.open_options import open_options
from ..state.rows import Rows
from ..state.transfer_value import follow_basis_tariff
from .repricing import set_premium


def enter_at_book_premium(c: Rows, held: temporary_amounts.SetAside) -> None:
    """What a raised book premium yields is left to the others."""
    year, before = c.years(), c.reserve
    set_premium(c, year, year.book_premium)
    # A child's Z is its K, but for the rounding error of the way through B.
    c.reserve = np.where(year.child, 0.0, reserve_at(year, c.cover_net))
    c.charges, c.funded_discount = year.zillmer_amount, 0.0
    beyond = c.reserve + year.acquisition_value * year.book_premium + year.zillmer_amount - before
    c.collective += np.where(np.abs(beyond) > 1e-6, beyond, 0.0)
    add_acquisition_loading(c, year.book_premium, held)
    start_transfer_value(c)
    offer_options(c)


def add_acquisition_loading(c: Rows, premium: Floats, held: temporary_amounts.SetAside) -> None:
    """For what is left of the first policy years."""
    versions = c.insured.versions
    if any(terms.acquisition_loading.share for terms in versions.terms):
        years = versions.look_up(c.version, lambda tariff: tariff.acquisition_loading.years)
        until = c.entry_age + years.astype(np.int64)
        yearly = c.years().acquisition_share * premium
        held.loadings.append(
            temporary_amounts.Layer(until, yearly * temporary_amounts.annuity_until(c, until))
        )


def start_transfer_value(c: Rows) -> None:
    """Where a contract has one, it builds up from the entry age."""
    c.transfer_age = np.where(c.transfer_age < 0, -1, c.entry_age)
    c.zillmer_amount, c.basis = c.years(c.entry_age).zillmer_amount, -1
    c.locked_discount = 0.0
    follow_basis_tariff(c)


def offer_options(c: Rows) -> None:
    offered = c.insured.versions.by_tariff(lambda tariff: bool(tariff.options), False)
    if offered.any() and len(c := c[offered[c.tariff] & ~c.years().child]):
        c.has_options, c.saving = True, Saving.OPTIONS
        c.reserve += open_options(c).reserve
        refit(c)
