"""A contract's letters in histories of one plan, such as before and after a booking.

A replay of a few contracts costs hardly more than that of one, so all histories share theirs.
"""

from collections.abc import Collection, Sequence
from datetime import date

import pandas as pd

from ...events.inputs import request_frame
from ..charts.model import Language
from ..history import History, standing
from ..history.stored import of_contracts
from .contracts_replayed import Replays, begun
from .letters import Letter, Sender, letter
from .sentences import wording


class _Joined(History):
    """Only replays. It has no reader, since its contracts' numbers are not the stored ones."""

    def __init__(self, first: History, requests: pd.DataFrame) -> None:
        self.name, self.plan, self._requests = first.name, first.plan, requests

    def requests(self, numbers: Collection[int]) -> pd.DataFrame:
        return of_contracts(self._requests, list(numbers)).reset_index(drop=True)


def letters_side_by_side(
    histories: Sequence[History], contract: str, as_of: date, lang: Language
) -> list[Letter | None]:
    """None where the contract has not begun. They have no sender, and list no cheaper tariffs."""
    count, copies, asked = len(histories), list[pd.DataFrame](), list[pd.DataFrame]()
    members = histories[0].with_persons(histories[0].contracts([contract]))
    for place, history in enumerate(histories):
        own = begun(members, standing(history.journal(members["number"])), history.plan, as_of)
        own = own.assign(number=own["number"] * count + place)
        copies.append(own.assign(person=f"{place} " + own["person"]) if "person" in own else own)
        requests = history.requests(members["number"])
        asked.append(requests.assign(contract=requests["contract"] * count + place))
    contracts = pd.concat(copies).sort_values("number", ignore_index=True)
    found: list[Letter | None] = [None] * count
    if (wanted := contracts["id"] == contract).any():
        joined = _Joined(histories[0], request_frame(pd.concat(asked)))
        replays = Replays(joined, contracts, wanted, as_of, as_of)
        for number in contracts["number"][wanted].tolist():
            found[number % count] = letter(
                [replays.situation(number)], wording(lang), Sender("", ())
            )
    return found
