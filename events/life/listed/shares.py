"""What a conversion and a surrender of a share of the contract have in common."""

from ....contracts.arrays import Floats
from ....contracts.life.cover import AMOUNTS, Cover
from ....contracts.objections import Objections


def rest_of(old: Cover, share: Floats, bought: Floats, value: Floats, gamma: Floats) -> Cover:
    """What is left of every amount, with the paid-up sum that the share `bought` for `value`."""
    rest = old._replace(**{name: (getattr(old, name).T * (1 - share)).T for name in AMOUNTS})
    return rest._replace(
        sum_insured=rest.sum_insured + bought,
        cost_paying=rest.cost_paying + gamma * bought,
        cost_free=rest.cost_free + gamma * bought,
        reserve=rest.reserve + value,
    )


def objections_to(share: Floats, what_it_is: str) -> Objections:
    objections = Objections(len(share))
    objections.add(
        ~((share > 0) & (share < 1)), "share", what_it_is, "Give more than 0 and up to 1"
    )
    return objections


def object_to_small_rest(left: Floats, least: Floats, remedy: str, objections: Objections) -> None:
    objections.add(
        left < least,
        "share",
        lambda i: f"The sum would be {left[i]:,.2f}, below the least of {least[i]:,.2f}",
        remedy,
    )
