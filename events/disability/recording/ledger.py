"""The ledger's row for a policy year, made of the parts into which events have broken it."""

import numpy as np

from ....contracts.arrays import Ints, Records
from ....contracts.disability.reserves import Amounts
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books, Keep
from ...ledger_parts import joined
from ...records import LEDGER, Status, blank, together
from ..state.columns import NONE, State
from ..state.figures import CONVERTING, SURRENDERING
from ..state.policies import Policies

_FLOWS = """
    months premium premium_due savings_premium risk_premium cost_premium interest survival_benefit
    premium_offset spread_cost
""".split()  # noqa: SIM905
_OF_FIRST_DAY = """
    date reserve_start future_benefits future_costs future_premiums spread_reserve
""".split()  # noqa: SIM905


def end_parts(policies: Policies, rows: Ints, books: Books, until: int | None = None) -> None:
    """Write what these contracts have been through since their last part, by default to today."""
    if books.keep < Keep.LEDGER:
        return
    until, began = policies.month(books) if until is None else until, policies.agreed["part_began"]
    rows = rows[rows < policies.size]
    if not len(rows := rows[policies.in_force(rows) & (began[rows] < policies.began + until)]):
        return
    since, lines = began[rows] - policies.began, blank(LEDGER, len(rows))
    own, c = policies.figures(rows, books, since, until), policies.rows[rows]
    agreed, year = policies.agreed[rows], policies.bases.tables.years[policies.places(rows)]
    is_active, time = c["state"] == State.ACTIVE, (until - since) / YEAR
    # As in all life contracts, the active's risk premium is that of the year's first day.
    saved = time * c["active_end"] * year["interest"] / (1 + year["interest"])
    interest = np.where(is_active, saved, own["interest"])
    premium, savings = own["earned"] * own["premium"], own["growth"] + own["annuity"] - interest
    cost = year["beta"] * premium + own["cost"]
    converted = np.where(own["possible"][:, CONVERTING], own["paid_up_sum"][:, CONVERTING], np.nan)
    is_covered = (own["status"] != Status.DISABLED) & (year["years_left"] > (until == YEAR))
    for name, values in {
        "contract": policies.numbers[rows],
        **{"date": began[rows], "months": until - since, "status": own["status"]},
        "year": policies.began // YEAR - c["start_year"] + 1,
        **{name: year[name] for name in ("age", "tariff")},
        **{name: agreed[name] for name in ("term", "premium_term", "waived_premium")},
        **{"premium": premium, "savings_premium": savings, "cost_premium": cost},
        "risk_premium": premium - savings - cost,
        "premium_due": round_cents(own["billed_share"] * c["payable"]),
        "premium_offset": own["earned"] * (c["billed"] - c["payable"]),
        "instalment": c["billed"] / c["frequency"],
        **{"interest": interest, "survival_benefit": own["annuity"]},
        **{"reserve_start": own["reserve"] - own["growth"], "reserve_end": own["reserve"]},
        "spread_cost": c["spread"] * np.where(is_active, time, since == 0),
        **{name: c[name] for name in ("sum_insured", "arrears")},
        "surrender_value": own["cash"][:, SURRENDERING],
        "paid_up_sum": is_covered * np.where(np.isnan(converted), c["sum_insured"], converted),
    }.items():
        lines[name] = values
    if books.keep >= Keep.DETAIL:
        _add_future(policies, rows, since, lines)
    began[rows] = policies.began + until
    policies.parts.append(lines)


def units_of(policies: Policies, rows: Ints, months: Ints) -> Amounts:
    """In the rows' own states. Those whom chance has let recover hold the next anniversary's."""
    rests = policies.rows["recovered"][rows] == 1
    durations = np.where(rests, NONE, policies.durations(rows, policies.began + months))
    return policies.bases.units(policies.places(rows), np.where(rests, YEAR, months), durations)


def _add_future(policies: Policies, rows: Ints, months: Ints, lines: Records) -> None:
    units, c = units_of(policies, rows, months), policies.rows[rows]
    net = -c["premium"] * units.premium
    premiums = net / (1 - policies.of_year("beta", rows))
    running = c["sum_insured"] * np.where(c["paid_up"], units.paid_up, units.insured)
    lines["spread_reserve"] = c["spread"] * units.spread
    lines["future_benefits"], lines["future_premiums"] = c["sum_insured"] * units.annuity, premiums
    lines["future_costs"] = running + premiums - net + lines["spread_reserve"]


def write_year(policies: Policies, books: Books) -> None:
    """Write the rows of a year that ends now, or as it will end for those who live through it."""
    if books.keep < Keep.LEDGER:
        return
    end_parts(policies, policies.contracts_in_force(), books, YEAR)
    if len(policies.parts) > 1:
        parts = together(policies.parts)
        books.ledger.append(
            parts if books.keep >= Keep.PARTS else joined(parts, _FLOWS, _OF_FIRST_DAY)
        )
    else:
        books.ledger += policies.parts
    policies.parts.clear()
