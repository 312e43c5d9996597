"""`zillmer limitation` as a call."""

import math
from pathlib import Path

from ...contracts.faults import Fault, InputError
from ..arguments import Day, as_amount, as_day
from ..pricing.limitation import Limitation, limitation_of
from ..projection.checking import Rows
from ..projection.stored_book import load_scenario
from ..reports.limitation_page import limitation_page
from ..reports.page import write_page
from ..translation import Wording


def limitation(
    scenario: Path | str,
    date: Day,
    *,
    budget: float | str | None = None,
    tariff: str | None = None,
    portfolio: Rows = None,
    events: Rows = None,
    out: Path | str | None = None,
    lang: str = "en",
) -> Limitation:
    """Run the scenario up to the adjustments of one day, of all tariffs or of one.

    With a `budget`, all their caps are scaled by one factor, the smallest that it pays for.
    With `out`, the result is also written as an HTML page, in the language `lang`.
    """
    say = Wording(lang)
    day, budget = as_day(date, "date"), None if budget is None else as_amount(budget, "budget")
    if budget is not None and not 0 <= budget < math.inf:
        raise InputError(Fault("This must be an amount of 0 or more", field="budget"))
    loaded = load_scenario(scenario, portfolio=portfolio, events=events)
    result = limitation_of(loaded, day, budget, tariff)
    if out is not None:
        write_page(say.page(limitation_page(result, loaded.path.name)), out)
    return result
