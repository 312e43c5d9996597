"""The customer pays what is owed (Nachzahlung): first the late charge, then missed premiums."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.money import round_cents
from ...amounts_owed import amounts_up_to
from ...books import Books
from ...records import Kind
from ..state.arrears import charge_lateness, late_charges
from ..state.rows import Rows
from ..year.transactions import paying
from .missed_premium import receive


def pay_arrears(c: Rows, requests: Records, books: Books) -> None:
    owed = c.arrears + late_charges(c, books.now)
    ok, amounts = amounts_up_to(owed, "in arrears", requests, books)
    c, requests = c[ok], requests[ok]
    charge_lateness(c, books.now)
    for_lateness = np.minimum(amounts, c.late_charge)
    c.late_charge = round_cents(c.late_charge - for_lateness)
    made_good = round_cents(amounts - for_lateness)
    with paying(c, Kind.ARREARS_PAYMENT, books, requests["number"], 0.0 - made_good) as weights:
        c.paid_in = c.charges = amounts
        receive(c, weights * amounts, books)
