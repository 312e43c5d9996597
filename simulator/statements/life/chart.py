"""A life contract's value over its term."""

import numpy as np

from ....contracts.months import YEAR, month_of
from ...charts import Chart, Colour, Mark, Series
from ..contract_on_day import Course, Fate, Row, Situation, end_of
from ..sentences import Wording
from .account import allotted_surplus


def life_chart(it: Situation, say: Wording) -> Chart | None:
    """There is no chart where nothing is left to come, or there is no value to draw."""
    years = _shown_years(it, it.course)
    if it.has_ended or not years:
        return None
    if it.product() == "term":  # its reserve is small and is not the customer's to have
        series = [Series(say("chart.death_benefit"), [row.death_benefit for row in years], "bar")]
    else:
        likely = _shown_years(it, it.projected[Fate.CONTINUED])
        # The last bar shows the value just before the final payment, and not the 0 after it.
        due = [0.0] * (len(years) - 1) + [years[-1].survival_benefit * (not it.annuity_has_begun)]
        reserve = np.maximum(0.0, np.add([year.reserve_end for year in years], due))
        allotted = np.array([allotted_surplus(year) for year in years])
        to_come = (
            np.array([allotted_surplus(year) + year.terminal_bonus for year in likely]) - allotted
        )
        to_come *= [end_of(year) > it.valued_on for year in years]
        series = [
            Series(say("chart.reserve"), reserve, "bar", Colour.BLUE),
            Series(say("chart.allotted"), allotted, "bar", Colour.SKY),
            Series(say("chart.not_guaranteed"), np.maximum(0.0, to_come), "bar", Colour.AMBER),
        ]
    drawn = [each for each in series if np.max(each.values) >= 0.005]
    # A bar stands for the anniversary of its year.
    passed = (month_of(it.as_of) - month_of(it.anniversary)) / YEAR
    today = Mark(it.anniversary.year + max(0.0, passed), say("chart.today"))
    x = [end_of(year).year for year in years]
    return Chart(x, drawn, title=say("chart.life"), marks=[today]) if drawn else None


def _shown_years(it: Situation, course: Course) -> list[Row]:
    """The last part of each year. A deferred annuity's chart ends where its payments begin."""
    years = [part for part in course.parts if it.is_anniversary(end_of(part))]
    # Nobody outlives the table's last year, so it has no value at its end.
    years = years[:-1] if course.entries[-1].note == "end_of_table" else years
    return [year for year in years if it.annuity_has_begun or year.status != "in_payment"]
