"""The customer pays premiums that were missed (Nachzahlung)."""

from ....contracts.arrays import Records
from ...amounts_owed import take_payments
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from .missed_premium import owe


def _pay_arrears(policies: Policies, requests: Records, books: Books) -> None:
    arrears = policies.rows(requests["row"]).arrears
    owe(policies, *take_payments(arrears, requests, books), books)


ARREARS_PAYMENT = Event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, _pay_arrears, ("amount",))
