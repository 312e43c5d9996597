"""What can happen to a health contract. A new event is a file in `listed/` and a line below."""

from collections.abc import Callable

from ...contracts.arrays import Records
from ...contracts.months import first_day
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind
from .cohort import HealthCohort
from .listed.arrears_payment import pay_arrears
from .listed.change import change
from .listed.death import note_death
from .listed.dormancy import rest
from .listed.lapse import lapse
from .listed.missed_premium import miss_premium
from .listed.no_claims_refund import refund
from .listed.option import exercise
from .listed.resumption import resume
from .listed.suspension import suspend
from .listed.tariff_change import change_tariff
from .listed.transfer import transfer
from .state.billing import CHANGEABLE
from .state.columns import Stage
from .state.rows import Rows


def _event(
    kind: Kind,
    phase: Phase,
    act: Callable[[Rows, Records, Books], None],
    takes: tuple[str, ...] = (),
    needs: tuple[str, ...] = (),
) -> Event:
    """It is refused where it lies before the day of a migrated contract's premium.

    Late payments can follow a contract's end, unless chance or the end of a table has ended it.
    """

    def carry_out(cohort: HealthCohort, requests: Records, books: Books) -> None:
        c = cohort.at(requests["row"])
        if (early := c.stage == Stage.WAITING.value).any():
            books.refuse(
                requests[early],
                "date",
                f"The contract's given premium is that of {first_day(int(c[early].begins[0]))}, "
                "so it already reflects what happened before",
                "Remove the event, or leave out the premium to run the contract from its start",
            )
        late = (c.stage == Stage.ENDED.value) & (c.final_weight == 0)
        books.refuse(
            requests[late],
            "date",
            f"The contract has ended by {first_day(books.now)}, when this would take effect",
            "Remove the event or correct its date",
            ended=True,
        )
        if (possible := ~early & ~late).any():
            act(c[possible], requests[possible], books)

    return Event(kind, phase, carry_out, takes, needs, after_the_end=phase == Phase.LATE_PREMIUMS)


_OF_AN_OPTION = ("tariff", "conversion_months"), ("tariff",)
_OF_A_TARIFF_CHANGE = (*_OF_AN_OPTION[0], "cap_share"), ("tariff",)
_OF_A_DORMANCY = ("type", "years", "tariff"), ("type",)

COHORT = HealthCohort
EVENTS = (
    _event(Kind.DEATH, Phase.DEATH_NOTICES, note_death),
    _event(Kind.LAPSE, Phase.EXITS, lapse),
    _event(Kind.TRANSFER, Phase.EXITS, transfer),
    _event(Kind.TARIFF_CHANGE, Phase.CHANGES, change_tariff, *_OF_A_TARIFF_CHANGE),
    _event(Kind.OPTION, Phase.CHANGES, exercise, *_OF_AN_OPTION),
    _event(Kind.DORMANCY, Phase.CHANGES, rest, *_OF_A_DORMANCY),
    _event(Kind.RESUMPTION, Phase.CHANGES, resume),
    _event(Kind.CHANGE, Phase.CHANGES, change, (*CHANGEABLE, "conversion_months")),
    _event(Kind.SUSPENSION, Phase.CHANGES, suspend),
    _event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, miss_premium, ("amount",)),
    _event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, pay_arrears, ("amount",)),
    _event(Kind.NO_CLAIMS_REFUND, Phase.LATE_PREMIUMS, refund, ("amount",), ("amount",)),
)
