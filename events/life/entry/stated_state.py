"""What a portfolio states of a contract in mid-life, and which states cannot be."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints, Mask
from ....contracts.life.cover import is_single_premium
from ....contracts.life.terms import Use
from ....contracts.months import YEAR, months_of
from ....contracts.objections import Objections
from ...inputs import stated
from ...records import Status
from ...stated_values import given, statuses
from ..state.policies import Policies


def _months_old(contracts: pd.DataFrame) -> Ints:
    return contracts["begins"].to_numpy() - months_of(contracts["start"].to_numpy())


def _years_old(contracts: pd.DataFrame) -> Ints:
    return _months_old(contracts) // YEAR


def on_record(contracts: pd.DataFrame) -> Mask | bool:
    """Which contracts are priced with a premium of their own."""
    if "status" not in contracts:
        return True
    status = statuses(contracts)
    return (status != Status.PAID_UP) & (status != Status.CLAIM)


def as_issued(contracts: pd.DataFrame) -> pd.DataFrame:
    """Where premiums are no longer due and none is on record, the tariff's stands in."""
    if "in_force_on" not in contracts:
        return contracts
    term, premium_term = contracts["term"].to_numpy(), contracts["premium_term"].to_numpy()
    premium_term = np.where(np.isnan(premium_term), np.maximum(term, 1), premium_term)
    stopped = (_years_old(contracts) >= premium_term) | np.logical_not(on_record(contracts))
    stopped |= is_single_premium(premium_term, term) & contracts["in_force_on"].notna().to_numpy()
    premium = contracts["premium"].to_numpy()
    former = given(contracts, "former_premium", np.nan)
    return contracts.assign(premium=np.where(stopped & ~(premium > 0), former, premium))


def object_to_states(policies: Policies, contracts: pd.DataFrame, objections: Objections) -> None:
    """`contracts` are the cohort's first rows."""
    layout = policies.layout[: len(contracts)]
    if "in_force_on" not in contracts:
        return
    layouts, taken_over = policies.layouts, contracts["in_force_on"].notna().to_numpy()
    age, status = layouts["entry_age"][layout] + _years_old(contracts), statuses(contracts)
    terms, tariff, claim = policies.bases.terms, layouts["tariff"][layout], status == Status.CLAIM
    in_payment = terms["annuity"][tariff] & (age >= layouts["term_age"][layout])

    def add(rows: Mask, field: str, problem: str, remedy: str) -> None:
        objections.add(rows & taken_over, field, problem, remedy)

    if claim.any():
        end_age = policies.as_claims(layouts)["end_age"][layout]
        # A yearly annuity in advance ends with a payment, which the day before still owes.
        owes_last = (age == end_age) & (age > layouts["term_age"][layout])
        owes_last &= (terms["first_instalment"][tariff] == 1) & (policies.plan.timing == "monthly")
        lasts = (age < end_age) | (owes_last & (_months_old(contracts) % YEAR == 0))
        add(
            claim & ~((terms["fixed_date"][tariff] | in_payment) & lasts),
            "status",
            "No payments are left for a claim: that takes a terme fixe, or an annuity in payment "
            "within its guarantee_years",
            "Correct the status or the tariff, or leave the contract out",
        )
    add(
        ~claim & (age >= layouts["end_age"][layout]),
        "in_force_on",
        "By this day the contract has ended, or the insured is older than the table's last age",
        "Leave the contract out, or correct its dates or its table",
    )
    add(
        (status == Status.PAID_UP) & (contracts["premium"].to_numpy() > 0),
        "premium",
        "A paid-up contract has no premium",
        "Give 0, or correct the status",
    )
    years = (layouts[it] - layouts["entry_age"] for it in ("premium_end_age", "term_age"))
    paying = (age < layouts["premium_end_age"][layout]) & ~is_single_premium(*years)[layout]
    add(
        (status == Status.PREMIUM_FREE) & paying,
        "status",
        "The contract is premium-free, but its premium term still runs",
        "Use paid_up for a converted contract, or correct premium_term",
    )
    add(
        (status == Status.IN_PAYMENT) & ~in_payment,
        "status",
        "Only an annuity whose deferral is over is in payment",
        "Correct the status or the term",
    )
    for name in filter(contracts.__contains__, ("surplus_account", "bonus_sum")):
        held = np.abs(contracts[name].to_numpy()) > 0
        add(
            held & (terms["use"][tariff] == Use.NONE),
            name,
            "The contract holds profit participation, which its tariff has no place for",
            "Give the tariff a participation, if only an empty one",
        )
        add(held & claim, name, "A claim's surplus was paid out on the death", "Leave it empty")
    if "surplus_accrued" in contracts:
        # Our own stock may state more, after a takeover whose account lacked the year's share.
        is_foreign = stated(contracts, "running_cost").isna().to_numpy()
        accrued = is_foreign * given(contracts, "surplus_accrued", 0.0)
        add(
            accrued > given(contracts, "surplus_account", 0.0) + 0.005,
            "surplus_accrued",
            "This is more than surplus_account, of which it is a part",
            "Give surplus_account with the running year's share included",
        )
        add(
            (accrued < 0) & (terms["use"][tariff] != Use.OFFSET),
            "surplus_accrued",
            "Only surplus that is set off against premiums can fall within a year",
            "Give 0 or more, or correct the tariff",
        )
