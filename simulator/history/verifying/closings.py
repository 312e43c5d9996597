"""Check each closing against a replay of what was known when it was booked."""

from collections.abc import Iterator

import pandas as pd

from ....contracts.faults import Fault, InputError
from ....tables.closings import PARTS, stored_figures
from ....tables.reader import Reader
from ....tables.writers import EDITION
from ...projection.closing import closing_of, last_day

_TOLERANCE = 0.001
_NAMED = {"amount": "", "total": "the total of ", "late": "the late part of "}


def check_closings(reader: Reader) -> tuple[list[pd.DataFrame], list[Fault]]:
    """The differences, and a warning in their place where older rules have closed the year."""
    found, warnings = list[pd.DataFrame](), list[Fault]()
    closings = reader.bookings.dropna(subset="closes")
    for booking, year, edition in closings[["closes", "edition"]].astype(int).itertuples():
        try:
            rows = pd.concat(_differences(reader, booking, year))
        except InputError:  # the closing before it is damaged, which its own check shows
            continue
        if len(rows) and edition < EDITION:
            problem = (
                f"The year {year} was closed by an older edition of the rules, which has since "
                "been corrected. It stays as it is, and the next closing has the difference"
            )
            warnings.append(Fault(problem, file=reader.location.name))
        elif len(rows):
            found.append(rows.assign(year=year, date=pd.Timestamp(last_day(year))))
    return found, warnings


def _differences(reader: Reader, booking: int, year: int) -> Iterator[pd.DataFrame]:
    stored, key = stored_figures(reader, booking), ["tariff", "figure"]
    replayed = closing_of(reader.after(booking - 1), year).as_stored()
    # A later release may have further figures.
    replayed = replayed[replayed["figure"].isin(stored["figure"]) | stored.empty]
    both = stored.merge(replayed, "outer", on=key, suffixes=("", "_replayed"))
    # A flow is the difference of two totals, and as exact as they are.
    allowed = _TOLERANCE + 1e-12 * both["total_replayed"].abs().fillna(0.0)
    for part in PARTS:
        ours, theirs = both[part], both[f"{part}_replayed"]
        differs = ~((ours - theirs).abs() <= allowed) & (ours.notna() | theirs.notna())
        what = f"closing: {_NAMED[part]}" + both["figure"] + " of " + both["tariff"]
        rows = {"check": what + " differs from the replay", "stored": ours, "expected": theirs}
        yield pd.DataFrame(rows)[differs]
