"""An option is exercised: a tariff change without a health check, on the option's date."""

from ....contracts.arrays import Records
from ...books import Books
from ...records import Kind
from ..state.open_options import may_exercise
from ..state.rows import Rows
from ..year.ageing import bring_up_to_date
from .tariff_change import move, objections_to_change


def exercise(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    objections = objections_to_change(c, requests)
    objections.add(
        ~may_exercise(c, requests["tariff"]),
        "date",
        "The contract has no option on this tariff that is due on this anniversary",
        "Correct the date or the tariff, or use tariff_change",
    )
    move(c, requests, objections, Kind.OPTION, books)
