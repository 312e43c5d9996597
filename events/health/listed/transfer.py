"""The customer moves to another insurer and takes the transfer value along."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note
from ..state.rows import Rows
from ..state.transfer_value import has_right, transfer_values
from ..year.transactions import ending


def transfer(c: Rows, requests: Records, books: Books) -> None:
    month, versions = books.now % YEAR, c.insured.versions
    paid_in = c.paid_so_far + month / YEAR * c.due
    with ending(c, Kind.TRANSFER, books, requests["number"]):
        c.paid_out = transfer_values(c, month)
        c.surplus = np.clip(c.on_day("fund", month), 0.0, c.paid_out)
        c.from_surcharge = np.clip(c.on_day("surcharge_fund", month), 0.0, c.surplus)
        c.note = np.where(c.paid_out == 0, Note.NO_VALUE, Note.NONE)
    books.warn_of(
        requests[c.paid_out > paid_in + 0.005],
        "date",
        "The transfer pays more than all that was paid into the contract",
        "KVAV § 14 (1) goes by the prospective reserve, which gains a whole year in the calendar "
        "year of the start, however late that is. It is paid as calculated",
    )
    needs_cap = versions.is_full & ~versions.is_basis_tariff
    books.warn_of(
        requests[needs_cap[c.tariff] & has_right(c) & (c.basis < 0)],
        "kind",
        "The tariff names no basis_tariff, so the transfer value lacks the cap of KVAV § 14 (1)",
        "Add the Basistarif, and name it as this tariff's basis_tariff. If this is no full cover, "
        'say so, as with cover = "supplementary", which has no transfer value',
    )
