"""From the funds that contracts and switches name to the market's choices."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints, Mask, Numbers
from ....contracts.faults import InputError
from ....contracts.objections import Objections
from ....contracts.unit_linked.holdings import first_month, lacks_price
from .policies import Policies

UNEVEN_WEIGHTS = (
    "The weights of the funds do not add up to 100, and count in proportion",
    "Check them",
)
EARLIER_PRICES = "Add earlier prices to the fund's file, or correct the date"


def choices_for(
    policies: Policies, rows: Ints, texts: Numbers, objections: Objections
) -> tuple[Ints, Mask]:
    """Each row's choice from its month on, and whether its weights are worth a warning."""
    market, count = policies.market, len(policies.terms)
    which, distinct = pd.Series(texts).factorize()
    problem, remedy = "A unit-linked contract needs its funds", "Name one of the scenario's [funds]"
    objections.add(which < 0, "funds", problem, remedy)
    keys, which = np.unique(which * count + policies.tariff_of[rows], return_inverse=True)
    choices, firsts = np.zeros((2, len(keys)), np.int64)
    is_uneven = np.zeros(len(keys), bool)
    for place, key in enumerate(keys.tolist()):
        try:
            if key >= 0:
                choices[place] = market.choice(key % count, distinct[key // count])
                choice = market.choices[choices[place]]
                firsts[place] = first_month(market.youngest(choice.series))
                is_uneven[place] = not choice.is_whole
        except InputError as error:
            (fault,) = error.faults
            objections.add(which == place, "funds", fault.problem, fault.remedy)

    def too_early(at: int) -> str:
        fund = market.youngest(market.choices[choices[which[at]]].series)
        return lacks_price(fund, int(months[at]))

    months = policies.rows["month"][rows]
    objections.add(months < firsts[which], "funds", too_early, EARLIER_PRICES)
    return choices[which], is_uneven[which] & objections.accepted
