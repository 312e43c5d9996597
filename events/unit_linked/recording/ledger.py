"""The ledger's row for a policy year, made of the parts into which events have broken it."""

import numpy as np

from ....contracts.arrays import Ints
from ....contracts.lines import COLUMNS
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Keep
from ...ledger_parts import joined
from ...records import LEDGER, blank, together
from ..state.columns import FLOWS
from ..state.policies import Policies
from .totals import benefits

COSTS = ("acquisition_cost", "collection_cost", "fund_charge", "unit_cost")
_FLOWS = (
    *("months", "premium", "premium_due", "savings_premium", "risk_premium", "cost_premium"),
    *("interest", "survival_benefit", *COSTS),
)
_OF_FIRST_DAY = ("date", "reserve_start", "future_benefits")
# The letter of a later annuity reads the details of every part, also those that a fund lacks.
_NIL = ("future_costs", "future_premiums", *COLUMNS.detail)


def end_parts(policies: Policies, rows: Ints, maturing: Ints | None = None) -> None:
    """Write what these contracts have been through since their last part.

    Those that are `maturing` are paid their value, as the survival benefit of the last part.
    """
    rows = rows[rows < len(policies.flows)]
    if not len(rows := rows[policies.flows["months"][rows] > 0]):
        return
    c, flows, lines = policies.rows[rows], policies.flows[rows], blank(LEDGER, len(rows))
    completed, (on_death, cash) = (policies.began - c["start"]) // YEAR, benefits(policies, rows)
    costs = sum(flows[name] for name in COSTS)
    paid = c["value"] * (maturing is not None and np.isin(rows, maturing))
    for name, values in {
        **dict.fromkeys(_NIL, 0.0),
        **{name: flows[name] for name in FLOWS.names or ()},
        **{name: c[name] for name in ("tariff", "term", "premium_term", "instalment", "arrears")},
        **{"contract": policies.numbers[rows], "date": c["month"] - flows["months"]},
        **{"year": completed + 1, "age": c["entry_age"] + completed},
        "status": policies.statuses(rows, completed),
        "premium_due": round_cents(flows["premium"]),
        "cost_premium": costs,
        "savings_premium": flows["premium"] - costs - flows["risk_premium"],
        **{"survival_benefit": paid, "reserve_end": c["value"] - paid},
        **{"sum_insured": c["sum_insured"], "death_benefit": on_death},
        "surrender_value": np.maximum(cash - c["arrears"], 0.0)
        * (c["month"] < policies.ends[rows]),
        "future_benefits": flows["reserve_start"],  # what is owed is the units, and nothing else
    }.items():
        lines[name] = values
    policies.flows[rows] = 0
    policies.parts.append(lines)


def write_year(policies: Policies, maturing: Ints) -> None:
    end_parts(policies, np.flatnonzero(policies.flows["months"]), maturing)
    books, parts = policies.books, policies.parts
    if len(parts) > 1 and books.keep < Keep.PARTS:
        parts[:] = [joined(together(parts), _FLOWS, _OF_FIRST_DAY)]
    books.ledger += parts
    parts.clear()
