"""The public call that explains a contract's reserve."""

from dataclasses import replace
from pathlib import Path

from ...tables.location import Store
from ..arguments import Day, as_day
from ..history.explaining.explanation import Explanation, explanation
from ..history.stored import open_history
from ..projection.late_news import restatements

_AS_CLOSED = "For the contract as that year has it, add --known-at {booked}"


def explain(
    store: Store,
    contract: str,
    as_of: Day,
    *,
    known_at: Day | None = None,
    out: Path | str | None = None,
    lang: str = "en",
) -> Explanation:
    """The prospective and the retrospective view of one contract, from the history alone.

    With `out`, the explanation is also written as an HTML page. `lang` is the language of that
    page and of the rows' texts.
    """
    day = as_day(as_of, "as_of")
    with open_history(store, known_at) as history:
        explained = explanation(history, str(contract), day, lang)
        numbers = history.contracts([str(contract)])["number"]
        restated = restatements(history.reader, day.year, _AS_CLOSED, numbers)
        explained = replace(explained, warnings=(*explained.warnings, *restated))
    if out is not None:
        # Only a page needs the charts and Jinja, which take long to import.
        from ..reports.explanation_page import explanation_page
        from ..reports.page import write_page
        from ..translation import Wording

        write_page(Wording(lang).page(explanation_page(explained)), out)
    return explained
