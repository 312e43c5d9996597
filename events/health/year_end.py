"""A year ends: the reserves earn interest and inherit from those who die or lapse."""

from math import isnan

from ...contracts.arrays import Numbers, Record
from ...contracts.compiled import kernel, rule
from ..chance import Cause, draw
from ..records import Kind
from ..totals import Total
from .exits import leave
from .outlook import Decrements
from .posting import add
from .state import Stage, Step, bill, invested


@kernel
def close_year(step: Step, assumed: Decrements, expecting: bool) -> None:
    """Those with a `fate` are still in force afterwards; `meet_fates` ends them."""
    for c in step.rows:
        if c.stage != Stage.IN_FORCE.value:
            continue
        year = step.curves[c.tariff, c.sex, c.age]
        _earn(step, c, year)
        if year.ends_table:
            c.fate = Kind.DEATH.value
        c.reserve, c.fund = c.reserve_end, c.fund_end
        if expecting and c.fate == 0:
            deaths, lapses = _exit_rates(step, assumed, c, year)
            dying, lapsing = c.weight * deaths, c.weight * (1 - deaths) * lapses
            leave(step, c, Kind.DEATH.value, dying, 0.0)
            leave(step, c, Kind.LAPSE.value, lapsing, 0.0)
        c.age += 1
        coming = step.curves[c.tariff, c.sex, c.age]
        c.steps, c.moves_up = coming.cost_step or c.age == c.until, coming.moves_up


@rule
def _earn(step: Step, c: Record, year: Record) -> None:
    held, left = invested(c, year), c.weight * (c.reserve_end + c.fund_end)
    add(step, c, Total.ROLL_INTEREST, c.weight * held * year.interest)
    add(step, c, Total.ROLL_RISK, c.weight * inheritance(c, year))
    # The calculated exits are set against the real ones, which `leave` adds.
    add(step, c, Total.RISK_SURPLUS, -year.q * left)
    add(step, c, Total.LAPSE_SURPLUS, -year.w * left)
    margin = step.outlook[c.tariff].earned_interest - year.interest
    if margin != 0:
        held += c.fund + bill(c, year).statutory_surcharge
        add(step, c, Total.INTEREST_SURPLUS, c.weight * held * margin)


@rule
def inheritance(c: Record, year: Record) -> Numbers:
    """(q + w)·V(u+1) (Vererbung)."""
    return (year.q + year.w) * c.reserve_end


@rule
def _exit_rates(step: Step, assumed: Decrements, c: Record, year: Record) -> tuple[float, float]:
    """The share that dies, and the share of the survivors that lapses."""
    outlook = step.outlook[c.tariff]
    q, lapse = assumed.q[c.tariff, c.life, c.age], assumed.lapse[c.tariff, c.age - c.start_age + 1]
    q = year.q if isnan(q) else q
    q = 1.0 if q == 1 else min(1.0, q * outlook.mortality_factor)
    if isnan(lapse):
        # The tariff's w counts from the year's start, beside q.
        lapse = year.w / (1 - q) if q < 1 else 0.0
    lapse = min(1.0, lapse * outlook.lapse_factor)
    return q, outlook.mass_lapse + (1 - outlook.mass_lapse) * lapse


@kernel
def draw_fates(step: Step, assumed: Decrements, keys: Numbers, calendar_year: int) -> None:
    for row, c in enumerate(step.rows):
        if c.stage != Stage.IN_FORCE.value or c.fate != 0:
            continue
        year = step.curves[c.tariff, c.sex, c.age]
        if year.ends_table:
            continue
        deaths, lapses = _exit_rates(step, assumed, c, year)
        if draw(keys[row], calendar_year, Cause.DEATH.value) < deaths:
            c.fate = Kind.DEATH.value
        elif draw(keys[row], calendar_year, Cause.BEHAVIOUR.value) < lapses:
            c.fate = Kind.LAPSE.value
