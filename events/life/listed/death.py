"""The insured dies. year/deaths.py settles it, at the end of its policy year or of its month."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.notices import Dying
from ..state.policies import Policies
from ..year.broken_year import broken_year
from ..year.deaths import record_deaths, settle_deaths


def _note_deaths(policies: Policies, requests: Records, books: Books) -> None:
    notices = policies.notices
    second = notices.dying[requests["row"]] != Dying.NO
    problem = "A death is already recorded for this policy year"
    books.refuse(requests[second], "date", problem, "Remove one of the two", ended=True)
    requests = requests[~second]
    contracts, dated = requests["row"], (books.plan.timing == "monthly") & ~requests["drawn"]
    notices.death_requests[contracts] = requests["number"]
    notices.dying[contracts] = np.where(dated, Dying.THIS_MONTH, Dying.THIS_YEAR)
    if policies.months(books) < YEAR:
        rows = policies.with_pools(contracts)
        with broken_year(policies, rows, books) as unexpired:
            record_deaths(policies, settle_deaths(policies, rows, unexpired, books), books)


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _note_deaths)
