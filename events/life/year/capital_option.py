"""The capital is taken in place of an annuity when its deferral ends (Kapitalabfindung)."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.participation import participates, terminal_bonus
from ....contracts.months import YEAR
from ...books import Books
from ...chance import Cause, draw
from ...plan import Plan
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import new_entries
from ..recording.movement import count
from ..recording.totals import as_paid, pay, recover
from ..state.columns import Stage
from ..state.notices import Dying
from ..state.policies import Policies
from ..state.step import Run, Step, run_at

# A partial option takes its share of these, and leaves the rest.
_SHARED = (
    *("sum_insured", "reserve", "premiums_so_far", "cost_paying", "cost_free", "cost_extra"),
    *("surplus_account", "bonus_sum", "former_sum"),
)


def take_up_rates(plan: Plan) -> Floats | None:
    """By tariff. None where nobody is assumed to take the capital."""
    rates = [assumed.capital_option for assumed in plan.assumptions]
    return np.array(rates) if any(rates) else None


def _retiring(policies: Policies) -> Ints:
    """The rows, pools included, whose deferral ends with this year."""
    rows = policies.current.milestones
    if not len(rows := rows[policies.of_year("retires", rows)]):
        return rows
    pools = [rows + first for first in policies.pools[:2] if first]
    return np.concatenate([rows, *(pool[policies.rows(pool).weight > 0] for pool in pools)])


def draw_options(policies: Policies, rates: Floats, books: Books) -> None:
    rows, notices = _retiring(policies), policies.notices
    if not len(rows):
        return
    undecided = (notices.dying[rows] == Dying.NO.value) & (notices.capital_shares[rows] == 0)
    if notices.at_year_end:  # whether these retire is known only once their end has been moved
        undecided &= ~np.isin(rows, notices.waiting_for_year_end())
    rows = rows[undecided & (policies.stage[rows] == Stage.IN_FORCE.value)]
    luck = draw(policies.fate_keys[rows], (books.now - 1) // YEAR, Cause.OPTION)
    rows = rows[luck < rates[policies.of_layout("tariff", rows)]]
    notices.capital_shares[rows] = 1.0
    notices.has_options |= len(rows) > 0
    books.note_drawn(Kind.CAPITAL_OPTION, policies.numbers[rows])


def pay_expected_capital(policies: Policies, rates: Floats, books: Books) -> None:
    """Contracts with a listed option are left out, since they have made their choice."""
    if len(rows := _retiring(policies)):
        rows = rows[policies.notices.capital_shares[policies.owners_of(rows)] == 0]
        _pay_expected(policies.step(books, rows), rates)


def pay_chosen_capital(policies: Policies, books: Books) -> tuple[Ints, Records] | None:
    """Of the contracts that asked for it and have survived. Returns their rows and entries."""
    notices = policies.notices
    if not notices.has_options:
        return None
    contracts, notices.has_options = np.flatnonzero(notices.capital_shares), False
    numbers, alive = np.full(policies.size, -1), policies.stage == Stage.IN_FORCE.value
    for listed in notices.option_requests:
        numbers[listed["row"]] = listed["number"]
        problem = "The insured has died before the end of the deferral"
        books.refuse(listed[~alive[listed["row"]]], "date", problem, "Remove the event", ended=True)
    notices.option_requests.clear()
    rows = policies.with_pools(contracts[alive[contracts]])
    rows = rows[policies.of_year("retires", rows)]
    owners, c = policies.owners_of(rows), policies.rows(rows)
    shares, requests = notices.capital_shares[owners], numbers[owners]
    note = np.where(shares < 1, Note.PARTIAL, Note.NONE)
    entries = new_entries(len(rows), Kind.CAPITAL_OPTION, request=requests, note=note)
    _pay_chosen(policies.step(books, rows), shares, entries)
    for name in _SHARED:
        setattr(c, name, getattr(c, name) * (1 - shares))
    c.arrears, c.weight = c.arrears + entries["arrears"], np.where(shares < 1, c.weight, 0.0)
    policies.stage[rows[shares == 1]] = Stage.ENDED
    notices.capital_shares[contracts] = 0.0
    return rows, entries


@rule
def _capital(run: Run, c: Row) -> float:
    """The reserve, with the first instalment if that is due today."""
    return c.reserve + c.sum_insured * run.year.survival


@rule
def _surplus(run: Run, c: Row) -> float:
    if not participates(run.terms):
        return 0.0
    held = c.surplus_account + c.bonus_sum * (run.year.survival + run.year.end.benefits)
    return held + terminal_bonus(run.year, run.rates, _capital(run, c))


@rule
def _book(run: Run, c: Row, weight: float, capital: float, paid: float, surplus: float) -> None:
    """`paid` is what the arrears leave of the `capital`."""
    pay(run, c, Total.SURVIVAL_BENEFITS, weight * paid)
    pay(run, c, Total.PARTICIPATION_PAID, weight * surplus)
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -weight * capital)
    recover(run, weight * min(c.arrears, capital))
    count(run, Move.MATURITIES, c, -weight, c.sum_insured)


@kernel
def _pay_expected(step: Step, rates: Floats) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        c, rate = run.row, rates[run.year.tariff]
        capital = _capital(run, c)
        _book(run, c, c.weight * rate, capital, max(0.0, capital - c.arrears), _surplus(run, c))
        c.weight *= 1 - rate


@kernel
def _pay_chosen(step: Step, shares: Floats, entries: Records) -> None:
    for index in range(len(step.runs)):
        run, share, entry = run_at(step, index), shares[index], entries[index]
        c = run.row
        capital, surplus = share * _capital(run, c), as_paid(run, share * _surplus(run, c))
        if share == 1:
            set_off = min(c.arrears, capital)
            entry.arrears = 0.0 - c.arrears
        else:
            # The contract stays with the rest of its annuity, and owes what is left in cents.
            set_off = min(c.arrears, as_paid(run, capital))
            entry.arrears = 0.0 - set_off
            count(run, Move.MATURITIES, c, c.weight, c.sum_insured * (1 - share))
        paid = as_paid(run, max(0.0, capital - set_off))
        _book(run, c, c.weight, capital, paid, surplus)
        entry.sum_insured_before = c.sum_insured
        entry.reserve_before = capital + (1 - share) * c.reserve
        entry.paid_out, entry.surplus, entry.charges = (
            as_paid(run, paid + surplus),
            surplus,
            set_off,
        )
