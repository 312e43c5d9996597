"""Full cover rests for unpaid premiums (Ruhen), in the Notlagentarif, until a resumption."""

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind
from ..state.columns import Saving
from ..state.dormant_premium import refit, release_options
from ..state.emergency_premium import with_months_drawn
from ..state.insurability import object_to_resting, object_to_suspension
from ..state.rows import Rows
from ..year.ageing import bring_up_to_date
from ..year.broken_year import months_saved
from ..year.transactions import changing
from .dormancy import carry_reserve


def suspend(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    objections, month = Objections(len(c)), books.now % YEAR
    objections.add(c.suspended, "date", "The contract is suspended already", "Remove the event")
    object_to_resting(c, c.dormant, objections, "date")
    object_to_suspension(c, True, objections, "kind")
    books.refuse_objected(requests, objections)
    c, requests = c[objections.accepted], requests[objections.accepted]
    books.warn_of(
        requests[c.insured.versions.is_basis_tariff[c.tariff] & (c.stated("cap_share", 1.0) < 1)],
        "kind",
        "The contract's cap_share says that the insured is in need",
        "Cover does not rest for someone in need (VVG § 193 (6)); check the case",
    )
    c.insured.has_dormant = c.insured.has_suspended = True
    with changing(c, Kind.SUSPENSION, books, requests["number"]):
        release_options(c, forfeit=True)
        c.saving, c.until, c.endless = Saving.SUSPENDED, c.age + 1, True
        carry_reserve(c, month)
        c.reserve = with_months_drawn(c, c.carried, months_saved(c, month))
        c.collective += c.reserve - c.carried
        refit(c)
