"""The customer cancels all of the contract or a share of it (Rückkauf, VVG §§ 168, 169)."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Records, fields
from ....contracts.compiler.compiled import kernel
from ....contracts.life.day_values import after_refund, day_of, standing_of
from ....contracts.life.guaranteed import floor_top_up, may_surrender, settlement
from ....contracts.life.participation import net_surplus, participates
from ....contracts.money import round_cents
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind, Note
from ...totals import Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import counted_as_change
from ..state.policies import Policies
from ..state.step import Step, run_at
from ..year.broken_year import broken_year
from ..year.exits import leave_as_requested, refund_premiums, surplus_on_exit
from .shares import object_to_small_rest, objections_to, rest_of

_NOTHING_TO_SURRENDER = (
    "There is nothing to surrender: no premiums are due, and an annuity in payment or cover "
    "without a death benefit has no cash value"
)
# A `Settlement`, what the floor adds to it, and the surplus before and after the arrears
_DEAL = np.dtype(
    [*fields("f8", "cash paid_up_sum reserve refund set_off floor_top_up surplus net_surplus")]
)
# Beside those of a `Cover`, the amounts of which a share is cancelled
_ALSO_SHARED = ("surplus_account", "bonus_sum", "bonus_value", "former_sum", "cost_credit")


def _surrender(policies: Policies, requests: Records, books: Books) -> None:
    if (partial := np.nan_to_num(requests["share"], nan=1) != 1).any():
        _surrender_in_part(policies, requests[partial], books)
    if len(requests := requests[~partial]):
        refused = requests[~leave_as_requested(policies, requests, books)]
        books.refuse(refused, "kind", _NOTHING_TO_SURRENDER, "Remove the event")


def _surrender_in_part(policies: Policies, requests: Records, books: Books) -> None:
    """It brings that share of all that surrendering the whole would, deduction included."""
    rows, share = requests["row"], requests["share"]
    possible, deal = np.empty(len(rows), bool), np.zeros(len(rows), _DEAL)
    with broken_year(policies, rows, books) as refund:
        _fill_deals(policies.step(books, rows), share, refund, possible, deal)
        old = policies.cover(rows)
        terms = policies.bases.terms[old.tariff]
        new = rest_of(old, share, deal["paid_up_sum"], deal["reserve"], terms["gamma_paid_up"])
        new = new._replace(premiums_so_far=new.premiums_so_far + deal["refund"])
        objections = objections_to(share, "This is the share of the contract that is surrendered")
        objections.add(~possible, "kind", _NOTHING_TO_SURRENDER, "Remove the event")
        remedy = "Surrender a smaller share, or all of the contract"
        object_to_small_rest(new.sum_insured, terms["minimum_sum"], remedy, objections)
        books.refuse_objected(requests, objections)

        done, released = objections.accepted, old.reserve - new.reserve
        rows, left, c = rows[done], 1 - share[done], policies.rows(rows[done])
        entries = new_entries(
            len(rows), Kind.SURRENDER, note=Note.PARTIAL, request=requests["number"][done]
        )
        with recorded(policies, rows, entries, books):
            with counted_as_change(policies, rows, books, Total.ROLL_EXITS):
                policies.store(rows, new.take(done))
            for name in _ALSO_SHARED:
                setattr(c, name, getattr(c, name) * left)
            c.premium_offset = round_cents(c.premium_offset * left)
            _pay_share(policies, rows, deal[done], released[done], entries, books)
    refund_premiums(policies, rows, refund[done], entries, books)


def _pay_share(
    policies: Policies, rows: Ints, deal: Records, released: Floats, entries: Records, books: Books
) -> None:
    """The insurer keeps what the `released` reserve neither pays nor sets off against arrears."""
    c, groups = policies.rows(rows), policies.groups(rows)
    cash, surplus, net = (round_cents(deal[it]) for it in ("cash", "surplus", "net_surplus"))
    books.add(Total.SURRENDER_BENEFITS, groups, c.weight * cash)
    books.add(Total.PARTICIPATION_PAID, groups, c.weight * net)
    books.add(Total.LAPSE_SURPLUS, groups, c.weight * (released - deal["cash"] - deal["set_off"]))
    books.add(Total.OTHER_FROM_CHANGES, groups, c.weight * deal["set_off"])
    c.value_benefits += c.weight * (cash + net) * books.discount
    # The contract goes on, and owes what is left in cents.
    met = np.minimum(c.arrears, round_cents(deal["set_off"] + surplus - net))
    c.arrears, entries["arrears"] = round_cents(c.arrears - met), 0.0 - met
    entries["paid_out"], entries["surplus"] = round_cents(cash + net), surplus
    entries["floor_top_up"] = deal["floor_top_up"]
    entries["charges"] = released + deal["floor_top_up"] - deal["cash"] + (surplus - net)


@kernel
def _fill_deals(
    step: Step, shares: Floats, unexpired: Floats, possible: Mask, deals: Records
) -> None:
    """These shares of what each whole contract would bring."""
    for index in range(len(deals)):
        run, share, own = run_at(step, index), shares[index], deals[index]
        c, day = run.row, day_of(run.terms, run.year, step.today.months)
        it = after_refund(standing_of(c, day), unexpired[index])
        possible[index], deal = may_surrender(day, it), settlement(run.terms, day, it, True)
        own.cash, own.set_off = share * deal.cash, share * deal.set_off
        own.paid_up_sum, own.reserve = share * deal.paid_up_sum, share * deal.reserve
        own.refund = share * deal.refund
        own.floor_top_up = share * floor_top_up(day, it, deal.cash + deal.reserve + deal.set_off)
        if participates(run.terms):
            surplus = surplus_on_exit(run, c, deal.reserve)
            own.surplus = share * surplus
            own.net_surplus = share * net_surplus(surplus, it.arrears - deal.set_off)


SURRENDER = Event(Kind.SURRENDER, Phase.EXITS, _surrender, ("share",))
