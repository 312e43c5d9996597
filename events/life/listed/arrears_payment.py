"""The customer pays premiums that were missed (Nachzahlung)."""

from ....contracts.arrays import Records
from ...amounts_owed import amounts_up_to
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from .missed_premium import owe


def _pay_arrears(policies: Policies, requests: Records, books: Books) -> None:
    arrears = policies.rows(requests["row"]).arrears
    ok, amount = amounts_up_to(arrears, "in arrears", requests, books)
    requests = requests[ok]
    owe(policies, requests, -amount, Kind.ARREARS_PAYMENT, books, paid_in=amount, charges=amount)


ARREARS_PAYMENT = Event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, _pay_arrears, ("amount",))
