"""What only a health contract's explanation has."""

import pandas as pd

from .views import Row, given_in, prospective, row_of, rows_of, summed
from .words import Words

WORDS = {
    "reserve": ("Reserve", "Alterungsrückstellung"),
    "future_benefits": ("Future claims", "Künftige Leistungen"),
    "flow_surplus": ("old-age fund", "Mittel zur Beitragsentlastung"),
    "arrears": ("In arrears, without any late charge", "Im Rückstand, ohne Säumniszuschlag"),
    "on_return": (", with a return at the year's end", " bei Rückkehr zum Jahresende"),
    "pool_subsidy": (
        "Above the maximum premium, and borne by the insurers' pool",
        "Über dem Höchstbeitrag und vom Risikoausgleich getragen",
    ),
}
LABELS = {"Risk": "Claims"}


def own_views(part: Row | None, held: Row | None, say: Words) -> list[Row]:
    """A health reserve is that of a newcomer of this age, and what buys a lower premium."""
    if part is None or pd.isna(discount := part.get("discount_reserve")):
        return []
    rebate = given_in(part, "rebate_reserve")
    rows = [
        row_of(
            "split",
            "book_reserve",
            part["reserve_start"] - discount - rebate,
            say("attained_book_reserve"),
        ),
        *rows_of("split", {"discount_reserve": discount}, say),
        *rows_of("split", {"rebate_reserve": rebate} if rebate else {}, say),
    ]
    return [*_on_return(part, say), *summed("split", rows, say)]


def _on_return(part: Row, say: Words) -> list[Row]:
    """A suspended contract's future is the Notlagentarif's for this year, and then its tariff's."""
    if part["status"] != "suspended":
        return []
    *flows, reserve = prospective(part, say)
    return [*(row | {"text": row["text"] + say("on_return")} for row in flows), reserve]
