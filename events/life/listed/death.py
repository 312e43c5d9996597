"""The insured dies. year/deaths.py settles it, at the end of its policy year or of its month."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.months import YEAR
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..recording.stock import premiums_received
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
    elif notices.months_of_death:
        # The whole year has been billed, but no instalment is paid after the death.
        died = [
            notices.months_of_death.get(it, books.now - 1) for it in requests["number"].tolist()
        ]
        months = np.array(died, np.int64) + 1 - (books.now - YEAR)
        policies.rows(contracts).received = premiums_received(policies, contracts, months)


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _note_deaths)
