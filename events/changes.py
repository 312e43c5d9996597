"""What is wrong with a request for a technical change, in all lines that price one."""

import numpy as np

from ..contracts.arrays import Ints, Mask, Records
from ..contracts.objections import Objections
from .records import KEEPS

# Of a reinstatement: the field, the problem and the remedy
NOT_PAID_UP = "kind", "The contract is not paid-up", "Use a change to raise its sum"
FORMER_SUM_UNKNOWN = (
    "sum_insured",
    "The contract was taken over as paid-up, so its sum before the conversion is unknown",
    "Give sum_insured or premium",
)


def names_any(requests: Records, *fields: str) -> Mask:
    return np.logical_or.reduce([~np.isnan(requests[name]) for name in fields])


def fixes_sum(requests: Records) -> Mask:
    kept = requests["keep"] == KEEPS.index("sum_insured")
    return kept | names_any(requests, "sum_insured", "increase")


def fixes_premium(requests: Records) -> Mask:
    return (requests["keep"] == KEEPS.index("premium")) | names_any(requests, "premium")


def object_to_amounts(requests: Records, objections: Objections) -> None:
    objections.add(
        names_any(requests, "increase") & names_any(requests, "sum_insured"),
        "increase",
        "The new sum is given both outright and by its increase",
        "Give only one of sum_insured and increase",
    )
    problem, remedy = "This must be above 0", "To lower the sum, give sum_insured"
    objections.add(requests["increase"] <= 0, "increase", problem, remedy)
    objections.add(
        fixes_sum(requests) & fixes_premium(requests),
        "premium",
        "Sum and premium cannot both be fixed, since one follows from the other",
        "Give or keep only one of them",
    )


def object_to_passed_terms(
    term: Mask, premium_term: Mask, years: Ints, objections: Objections
) -> None:
    """The masks say where the new one is over, and `years` how long each contract has run."""
    remedy = "Terms count from the original start; give a longer one"
    objections.add(
        term,
        "term",
        lambda i: f"This term has already passed: the contract has run for {years[i]} years",
        remedy,
    )
    objections.add(
        premium_term,
        "premium_term",
        lambda i: f"This premium term has already passed: the contract has run {years[i]} years",
        remedy,
    )
