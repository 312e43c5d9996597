"""`zillmer solvency` as a call."""

from pathlib import Path

from ..projection.checking import Rows
from ..projection.simulation import Machines, Progress
from ..projection.stored_book import load_scenario
from ..reports.page import check_page_name, write_page
from ..reports.solvency_page import solvency_page
from ..translation import Wording
from ..valuation.solvency import Solvency, Valuation
from .run import MOST_CONTRACTS_IN_FULL


def solvency(
    scenario: Path | str,
    *,
    variant: str | None = None,
    by_contract: bool | None = None,
    portfolio: Rows = None,
    events: Rows = None,
    out: Path | str | None = None,
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    block_size: int | None = None,
    progress: Progress | None = None,
) -> Solvency:
    """The best estimate, life underwriting risk and risk margin on the scenario's `from`.

    This is not the company's SCR. The result has a row for each contract if `by_contract`, and
    by default for up to 100,000 of them. With `out`, it is also written as an HTML page.
    """
    say = Wording(lang)
    if out is not None:
        check_page_name(out)
    loaded = load_scenario(
        scenario, variant=variant, mode="expected", portfolio=portfolio, events=events
    )
    if by_contract is None:
        by_contract = loaded.estimated_contracts <= MOST_CONTRACTS_IN_FULL
    machines = Machines(workers, scheduler, block_size)
    result = Valuation(loaded, by_contract).carry_out(machines, progress)
    if out is not None:
        write_page(say.page(solvency_page(result, loaded)), out)
    return result
