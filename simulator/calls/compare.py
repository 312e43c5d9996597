"""Compare runs, and write their differences as a page."""

from pathlib import Path

from ...tables.location import Store
from ..reports.compared_runs import runs_in
from ..reports.comparison import Comparison, compared
from ..reports.comparison_page import comparison_page
from ..reports.page import write_page
from ..translation import Wording


def compare(*stores: Store, out: Path | str | None = None, lang: str = "en") -> Comparison:
    """Compare runs with the first of them, or one result folder with its variants.

    With `out`, the comparison is also written as an HTML page, in the language `lang`.
    """
    say = Wording(lang)
    runs, warnings = runs_in(stores)
    comparison = compared(runs, warnings)
    if out is not None:
        shown = comparison
        if (base := say("base")) != "base":  # the tables keep the name that programs look for
            runs, warnings = runs_in(stores, base)
            shown = compared(runs, warnings)
        write_page(say.page(comparison_page(shown, runs)), out)
    return comparison
