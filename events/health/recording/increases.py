"""Each contract's increase before limitation, from which the cost of any caps follows."""

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Numbers
from ....contracts.health.premiums import monthly_premium
from ....contracts.health.tariff import PersonLimit
from ....contracts.law.health import FUND_PAYS_INCREASES_FROM
from ..state.columns import has_own_cover
from ..state.persons import unadjusted_of_the_same_persons, unchanged_premiums
from ..state.rows import Rows
from ..state.temporary_amounts import FOR_LIFE, annuity_until

# The tally that an itemised revision fills, by contract number and tariff.
ITEMISED = "health_adjusted"


def itemised(c: Rows, rebate_years: Floats, limit: PersonLimit | None) -> pd.DataFrame:
    """The adjusted rows, and the other contracts of their persons."""
    others = unadjusted_of_the_same_persons(c)
    both, unchanged = c.insured[np.append(c.rows, others.rows)], unchanged_premiums(others)
    year, from_fund = both.years(), np.maximum(c.surplus, 0.0)

    def padded(values: Numbers, rest: Numbers = 0) -> Numbers:
        return np.append(values, np.broadcast_to(rest, len(others)))

    def annuity(years: Numbers) -> Floats:
        until = np.minimum(both.age + years, year.group_end).astype(np.int64)
        return np.where(years == FOR_LIFE, year.annuity, annuity_until(both, until))

    def late_step(years: Numbers) -> Floats:
        """By how much the end of a rebate of 1 raises the premium, if that is from 65 on."""
        until = np.minimum(both.age + years, year.group_end).astype(np.int64)
        late = (until >= FUND_PAYS_INCREASES_FROM) & (until < year.group_end)
        return np.where(late, (1 - year.loading) / (1 - both.years(until).loading), 0.0)

    own_years, shared_years = padded(rebate_years, FOR_LIFE), (limit and limit.years) or FOR_LIFE
    items = {
        **{name: getattr(both, name) for name in ("sex", "entry_age", "age")},
        "count": both.weight,
        "adjusted": padded(has_own_cover(c), False),
        "premium_before": padded(c.old_monthly, unchanged),
        "premium_unlimited": padded(c.new_monthly, unchanged),
        "from_fund": padded(from_fund),
        "from_surcharge": padded(c.from_surcharge),
        "from_excess_interest": padded(from_fund - c.from_surcharge),
        "rebate": padded(c.rebate / 12),
        "cap": padded(c.cap),
        "funded": padded(c.funded),
        "annuity": year.annuity,
        "annuity_temporary": annuity(own_years),
        "annuity_person": annuity(shared_years),
        "late_step_temporary": late_step(own_years),
        "late_step_person": late_step(shared_years),
        "loading": year.loading,
        "book_at_entry": monthly_premium(both.years(both.entry_age).book_premium),
        "book_now": monthly_premium(year.book_premium),
    }
    # By name, since a block's plan has only some of the run's tariffs.
    tariffs = np.array(c.insured.plan.tariff_names, object)[both.tariff]
    keys = pd.MultiIndex.from_arrays([both.numbers, tariffs], names=["number", "tariff"])
    frame = pd.DataFrame(items, keys)
    return frame[items["adjusted"] | (c.insured.persons[both.rows] >= 0)]
