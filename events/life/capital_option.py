"""The capital is taken in place of an annuity when its deferral ends (Kapitalabfindung)."""

import numpy as np

from ...contracts.arrays import Floats, Ints, Records
from ...contracts.compiler.columns import add
from ...contracts.compiler.compiled import kernel
from ...contracts.life.participation import participates, terminal_bonus
from ...contracts.months import YEAR
from ...contracts.objections import Objections
from ..books import Books
from ..chance import Cause, draw
from ..cohort import Event, Phase
from ..records import Kind, Note
from ..totals import Move, Total
from .annuity_payments import Dying
from .booking import as_paid, count, pay
from .journal import new_entries
from .policies import Policies
from .runs import rows_of
from .state import Stage, Step, run_at

_SHARED = (
    *("sum_insured", "reserve", "premiums_so_far", "cost_paying", "cost_free", "cost_extra"),
    *("surplus_account", "bonus_sum", "former_sum"),
)


def _retiring(policies: Policies) -> Ints:
    """The rows, pools included, whose deferral ends with this year."""
    rows = rows_of(policies.runs_in("in_payment_next"))
    rows = rows[policies.of_year("alive", rows) & ~policies.of_year("in_payment", rows)]
    pools = [rows + first for first in policies.pools[:2] if first]
    return np.concatenate([rows, *(pool[policies.rows(pool).weight > 0] for pool in pools)])


def take_up_rates(policies: Policies, books: Books) -> Floats | None:
    """By tariff. None where nobody is assumed to take the capital now."""
    rates = [assumed.capital_option for assumed in policies.plan.assumptions]
    assuming = policies.plan.mode != "scripted" and books.projecting
    return np.array(rates) if assuming and any(rates) else None


def draw_options(policies: Policies, rates: Floats, books: Books) -> None:
    rows = _retiring(policies)
    undecided = (policies.dying[rows] == Dying.NO) & (policies.capital_shares[rows] == 0)
    rows = rows[undecided & (policies.stage[rows] == Stage.IN_FORCE)]
    luck = draw(policies.fate_keys[rows], (books.now - 1) // YEAR, Cause.OPTION)
    rows = rows[luck < rates[policies.of_layout("tariff", rows)]]
    policies.capital_shares[rows] = 1.0
    policies.with_options |= len(rows) > 0
    books.note_drawn(Kind.CAPITAL_OPTION, policies.numbers[rows])


def pay_expected_capital(policies: Policies, rates: Floats, books: Books) -> None:
    """Contracts with a listed option have made their choice."""
    rows = _retiring(policies)
    rows = rows[policies.capital_shares[policies.owners_of(rows)] == 0]
    shares = rates[policies.of_layout("tariff", rows)]
    _pay(policies.step(books, rows), shares, False, new_entries(0, Kind.CAPITAL_OPTION))
    policies.rows(rows).weight *= 1 - shares


def pay_chosen_capital(policies: Policies, books: Books) -> tuple[Ints, Records | None]:
    """Of the contracts that asked for it and have survived. Returns their rows and entries."""
    if not policies.with_options:
        return np.zeros(0, np.int64), None
    contracts, policies.with_options = np.flatnonzero(policies.capital_shares), False
    numbers, alive = np.full(policies.size, -1), policies.stage == Stage.IN_FORCE
    for listed in policies.option_requests:
        numbers[listed["row"]] = listed["number"]
        problem = "The insured has died before the end of the deferral"
        books.refuse(listed[~alive[listed["row"]]], "date", problem, "Remove the event", ended=True)
    policies.option_requests.clear()
    rows = policies.with_pools(contracts[alive[contracts]])
    rows = rows[policies.of_year("in_payment_next", rows) & ~policies.of_year("in_payment", rows)]
    owners, c = policies.owners_of(rows), policies.rows(rows)
    shares, requests = policies.capital_shares[owners], numbers[owners]
    note = np.where(shares < 1, Note.PARTIAL, Note.NONE)
    entries = new_entries(len(rows), Kind.CAPITAL_OPTION, request=requests, note=note)
    _pay(policies.step(books, rows), shares, True, entries)
    for name in _SHARED:
        setattr(c, name, getattr(c, name) * (1 - shares))
    c.arrears, c.weight = c.arrears + entries["arrears"], c.weight * (shares < 1)
    policies.stage[rows[shares == 1]] = Stage.ENDED
    policies.capital_shares[contracts] = 0.0
    return rows, entries


@kernel
def _pay(step: Step, shares: Floats, chosen: bool, entries: Records) -> None:
    """`shares` are of each contract where it has `chosen` so, and else of a row's lives."""
    for index in range(len(step.runs)):
        run, share = run_at(step, index), shares[index]
        c, year = run.row, run.year
        lives, part = (c.weight, share) if chosen else (c.weight * share, 1.0)
        whole = c.reserve + c.sum_insured * year.survival
        capital = part * whole
        set_off = min(c.arrears, capital if part == 1 else as_paid(run, chosen, capital))
        surplus = c.surplus_account + c.bonus_sum * (year.survival + year.end.benefits)
        surplus += terminal_bonus(year, run.rates, whole)
        surplus = as_paid(run, chosen, part * surplus * participates(run.terms))
        paid = as_paid(run, chosen, max(0.0, capital - set_off))
        pay(run, c, Total.SURVIVAL_BENEFITS, lives * paid)
        pay(run, c, Total.PARTICIPATION_PAID, lives * surplus)
        add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -lives * capital)
        count(run, Move.MATURITIES, c.paid_up, -lives, c.sum_insured)
        # Those who take only a part stay, with the rest.
        count(run, Move.MATURITIES, c.paid_up, lives * (part < 1), c.sum_insured * (1 - part))
        if chosen:
            entry = entries[index]
            entry.sum_insured_before = c.sum_insured
            entry.reserve_before = capital + (1 - part) * c.reserve
            entry.paid_out, entry.surplus = as_paid(run, True, paid + surplus), surplus
            entry.charges, entry.arrears = set_off, 0.0 - (c.arrears if part == 1 else set_off)


def _note_options(policies: Policies, requests: Records, books: Books) -> None:
    rows, share = requests["row"], np.nan_to_num(requests["share"], nan=1.0)
    terms = policies.bases.terms[policies.of_layout("tariff", rows)]
    years = policies.of_layout("term_age", rows) - policies.of_layout("entry_age", rows)
    ends_now = policies.calendar_year + 1 == policies.of_layout("start_year", rows) + years
    left = (1 - share) * policies.rows(rows).sum_insured
    objections = Objections(len(rows))
    objections.add(
        ~terms["annuity"],
        "kind",
        "Only an annuity has a capital option",
        "Remove the event, or use surrender",
    )
    objections.add(
        np.logical_not(ends_now),
        "date",
        "The capital can only be taken when the deferral ends, and that day has passed",
        "Date the event on or before the end of the deferral, or remove it",
    )
    objections.add(
        ~((share > 0) & (share <= 1)),
        "share",
        "This is the share of the annuity that is taken as capital",
        "Give more than 0 and up to 1",
    )
    objections.add(
        (share < 1) & (left < terms["minimum_sum"]),
        "share",
        lambda i: f"The annuity would be {left[i]:,.2f} a year, below the tariff's minimum_sum",
        "Take a smaller share, or all of the capital",
    )
    objections.add(
        policies.capital_shares[rows] > 0,
        "kind",
        "A capital option is already recorded for this contract",
        "Remove one of the two",
    )
    books.refuse_objected(requests, objections)
    done = objections.accepted
    policies.capital_shares[rows[done]] = share[done]
    policies.option_requests.append(requests[done])
    policies.with_options = True


# Like a death, it is noted before the year's end and carried out with it.
CAPITAL_OPTION = Event(Kind.CAPITAL_OPTION, Phase.DEATH_NOTICES, _note_options, ("share",))
