"""Every figure of a health statement, rounded to cents. Premiums are monthly."""

from dataclasses import dataclass
from datetime import date

from ..contract_on_day import CheaperTariff, Row, Situation, cents, end_of, given
from .adjustment import Adjustment, AgeGroup, adjustment, age_group, new_amount
from .payments import Certificate, certificate, owed
from .premiums import Premium, monthly, premiums


@dataclass(frozen=True)
class MakeUp:
    """What the tariff premium is used for. In old age the reserve gives, so saving is negative."""

    claims: float
    saving: float
    costs: float


@dataclass(frozen=True)
class TemporaryRebate:
    amount: float
    ends: date  # where there are several rebates, the first end


@dataclass(frozen=True)
class HealthFigures:
    start: date
    taken_over_on: date | None
    cover: str
    cover_ends: date | None
    age: int | None
    premium: Premium | None
    premium_resumed: float | None  # the tariff premium after a dormancy, on today's bases
    make_up: MakeUp | None
    temporary_rebate: TemporaryRebate | None
    adjustment: Adjustment | None  # the latest change of the premium this year, or one announced
    age_group: AgeGroup | None  # a move up this year, or one announced
    cheaper_tariffs: list[CheaperTariff]
    ageing_reserve: float
    old_age_fund: float
    excess_interest: float  # credited to the fund for the last calendar year
    exit_date: date
    transfer_value: float | None  # on `exit_date`; None where the contract has no right to one
    premium_history: list[Premium]
    fund_at_rebate_end: float  # used against the increase, where a rebate ended with this premium
    arrears: float  # the premiums owed
    late_charge: float  # owed on top of them
    certificate: Certificate | None


def noticed(it: Situation) -> Situation:
    """The contract on the day of an announced change, or else on the letter's own day."""
    then = it.announced
    if then is None or it.death_is_pending:
        return it
    changes = (adjustment(then), age_group(then), new_amount(then))
    return then if any(each and each.date == then.as_of for each in changes) else it


def health_figures(it: Situation) -> HealthFigures:
    part, history, tariff = it.present, premiums(it), it.health_tariff
    leaving = it.past[-1] if it.exit_day == it.valued_on and it.past else part
    transferable = part and tariff.has_transfer_value and given(part, "transferable")
    last_year = (row for row in it.past if row.date.year == it.valued_on.year - 1)
    notice, debt = noticed(it), owed(it)
    return HealthFigures(
        start=it.start,
        taken_over_on=it.taken_over_on,
        cover=tariff.cover,
        cover_ends=part and _cover_ends(it, part),
        age=part and part.age,
        premium=history[-1] if part else None,
        premium_resumed=_resumed(part),
        make_up=part and _make_up(part),
        temporary_rebate=_temporary_rebate(part),
        adjustment=adjustment(notice),
        age_group=age_group(notice),
        cheaper_tariffs=list(it.cheaper),
        ageing_reserve=cents(part.reserve_start) if part else 0.0,
        old_age_fund=cents(_fund(it)) if part else 0.0,
        excess_interest=cents(sum(given(row, "excess_interest") for row in last_year if part)),
        exit_date=end_of(leaving) if part and leaving else it.exit_day,
        transfer_value=leaving.transfer_value if leaving and transferable else None,
        premium_history=[premium for premium in history if premium.reasons],
        fund_at_rebate_end=_fund_at_rebate_end(it, history[-1]) if part else 0.0,
        arrears=debt.arrears,
        late_charge=debt.late_charge,
        certificate=certificate(it),
    )


def _cover_ends(it: Situation, part: Row) -> date | None:
    tariff, sex = it.health_tariff, it.contract.sex
    if not tariff.expires(sex):
        return None
    return date(part.date.year + tariff.bases(sex).ages.stop - part.age, 1, 1)


def _resumed(part: Row | None) -> float | None:
    resumed = given(part, "premium_resumed", None)
    return monthly(resumed) if part and part.status == "dormant" and resumed else None


def _temporary_rebate(part: Row | None) -> TemporaryRebate | None:
    if part is None or not (amount := monthly(given(part, "temporary_rebate"))):
        return None
    return TemporaryRebate(amount, date(int(part.rebate_until), 1, 1))


def _fund_at_rebate_end(it: Situation, premium: Premium) -> float:
    ends = (entry for entry in it.entries_on(premium.date) if entry.note == "rebate_ended")
    return cents(sum(max(0.0, entry.surplus) for entry in ends))


def _make_up(part: Row) -> MakeUp:
    premium, costs = monthly(part.premium_rate), cents(part.cost_premium / part.months)
    # Where nothing is saved, as for a child, a rounded cent must not look like saving.
    saves = cents(part.savings_premium)
    claims = cents(part.claims / part.months if saves else premium - costs)
    return MakeUp(claims, cents(premium - claims - costs), costs)


def _fund(it: Situation) -> float:
    """The old-age fund after the day's events, which may have drawn on it."""
    held = it.past[-1].old_age_fund if it.past else it.contract.old_age_fund
    return held - sum(entry.surplus for entry in it.entries_on(it.valued_on))
