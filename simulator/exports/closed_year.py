"""A closed year for an auditor: its totals with their ties, and the contracts behind them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import pandas as pd

from ...contracts.faults import Fault, Findings, InputError
from ...events.totals import Move
from ...tables.closings import Closing, closed_years, read_closing
from ...tables.location import Store
from ..arguments import Day
from ..history import History, open_history, standing
from ..history.ledger_and_journal import with_ids
from ..history.stock.in_force import stock_of
from ..projection import columns
from ..projection.closing import is_noticeable, last_day
from ..projection.simulation import Progress
from ..projection.ties import NAMED_OTHERS, ROLL_STEPS
from .contents import Contents, pieces_of

ALL = "(all tariffs)"

_GUIDE = {
    "balance_sheet": "Each balance as it opened and closed, and its sum in `contracts`",
    "roll_forward": "From the reserve of the last balance sheet to this one's",
    "result": "The cash flows less the growth of the balances: the result before participation",
    "sources": "The same result by its sources, and then the named parts of `other_surplus`",
    "movements": "Contracts, sums and premiums from the year's start to its end",
    "participation": (
        "From the opening participation_reserve to the closing one. `uncredited_remainder` is what "
        "the other lines leave, so it is no check: terminal bonuses, which are paid without having "
        "been credited; what bonus sums earn, or pay on death beyond their value; balances taken "
        "over; and surplus set off against arrears"
    ),
    "contracts": "Those in force at the closing. Their balances are times `count`",
    "events": "The journal entries that took effect in the year, for one contract each",
    "late_news": "The entries booked since the last closing that took effect in earlier years",
    "late_figures": "The part of each flow that comes from such news",
    "figures": "All figures of the closing",
}
# Each balance, and the columns of a stock that make it up.
_IN_STOCK = {
    "reserve": ["balance_sheet_reserve"],
    "zillmer_receivable": ["zillmer_receivable"],
    "unearned_premium": ["unearned_premium"],
    "participation_reserve": ["surplus_account", "bonus_value"],
    "old_age_fund": ["old_age_fund"],
    "additional_reserve": ["additional_reserve"],
    "interest_reserve": ["interest_reserve"],
}
# On 1 January these belong to the year that closes, and all other entries to the next.
_BEFORE_CLOSING = ("death", "maturity", "expiry", "capital_option", "takeover")
_OF_ENTRIES = """
    contract tariff count effective booked booking entry kind paid_in paid_out refund
    funded surplus sum_insured_before sum_insured_after premium_due_before premium_due_after
    reserve_before reserve_after
""".split()  # noqa: SIM905


@contextmanager
def closed_year(
    store: Store, year: int, known_at: Day | None, progress: Progress | None
) -> Iterator[Contents]:
    with open_history(store, known_at) as latest:
        closed, findings = closed_years(latest.reader), Findings()
        if year not in closed:
            others = f", or give one of {', '.join(map(str, closed))}" * bool(closed)
            remedy = f"Close it with `zillmer close --year {year}`{others}"
            raise InputError(Fault(f"The year {year} is not closed", remedy, latest.name))
        history, closing = latest.after(closed[year]), read_closing(latest.reader, closed[year])
        journals = partial(pieces_of, History(history.reader, withdrawn_too=True))
        with stock_of(history, last_day(year), findings, at_closing=True) as stock:
            sums = [
                balances_of(it).groupby("tariff").sum(numeric_only=True) for it in stock.pieces()
            ]
            ties = _ties(closing.amount, pd.concat(sums).groupby(level=0).sum())
            tables = {name: iter([table]) for name, table in ties.items()} | {
                "participation": iter([_participation(closing.amount)]),
                "contracts": map(balances_of, stock.pieces()),
                "events": journals(partial(_events, year), progress),
                "late_news": journals(partial(_late_news, year, closed.get(year - 1)), None),
                "late_figures": iter([_late_figures(closing)]),
                "figures": iter([closing.rows]),
            }
            day = history.reader.bookings["booked"].iloc[-1].date()
            facts = {"Closed year": f"{year}, on {day} as booking {closed[year]}"}
            facts |= {f"Table {name}": text for name, text in _GUIDE.items()}
            yield Contents(
                history.info, tables, (_verdict(ties), *map(str, findings.warnings)), facts
            )


def balances_of(stock: pd.DataFrame) -> pd.DataFrame:
    """Each contract of a stock with its share of the projection's balances."""
    count = stock["count"]
    shares = {
        name: count * stock.reindex(columns=parts).sum(axis=1).astype(float)
        for name, parts in _IN_STOCK.items()
    }
    terms = stock[
        ["contract", "name", "tariff", "status", "start", "sum_insured", "premium", "count"]
    ]
    return terms.assign(in_force_end=count * (stock["status"] != "claim"), **shares)


def _ties(figures: pd.DataFrame, of_contracts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """In each table, `difference` is what keeps a row from adding up."""
    tariffs = figures.index.union(of_contracts.index, sort=False)
    figures, of_contracts = (_with_sum(it, tariffs) for it in (figures, of_contracts))
    balances = {
        name: pd.DataFrame(
            {
                "opening": figures[columns.BALANCES[name]],
                "closing": figures[name],
                "sum_of_contracts": of_contracts[name],
                "difference": figures[name] - of_contracts[name],
            }
        )
        for name in (*_IN_STOCK, "in_force_end")
    }
    parts = {name: sign * figures[name] for name, sign in columns.RESULT_FLOWS.items()}
    for name, sign in columns.RESULT_BALANCES.items():
        parts[f"change_in_{name}"] = -sign * (figures[name] - figures[columns.BALANCES[name]])
    tables = {
        "balance_sheet": _stacked(balances, "balance"),
        "roll_forward": _tied(figures[["roll_start", *ROLL_STEPS]], figures["roll_end"]),
        "result": _tied(pd.DataFrame(parts) + 0.0, figures["result"]),
        "sources": _tied(figures[[*columns.SOURCES, "other_surplus"]], figures["result"]).join(
            figures[list(NAMED_OTHERS)]
        ),
        "movements": _stacked({it: _moves(figures, it) for it in columns.ACCOUNTS}, "account"),
    }
    return {name: table.reset_index() for name, table in tables.items()}


def _participation(figures: pd.DataFrame) -> pd.DataFrame:
    figures = _with_sum(figures, figures.index)
    signs = {"opening_participation_reserve": 1, "participation_credited": 1}
    signs |= {"from_participation": -1, "participation_paid": -1}
    steps, closing = figures[list(signs)] * pd.Series(signs) + 0.0, figures["participation_reserve"]
    remainder = (closing - steps.sum(axis=1)).round(6) + 0.0
    return steps.assign(uncredited_remainder=remainder, participation_reserve=closing).reset_index()


def _with_sum(rows: pd.DataFrame, tariffs: pd.Index) -> pd.DataFrame:
    rows = rows.reindex(tariffs, fill_value=0.0)
    return pd.concat([rows.sum().to_frame(ALL).T, rows]).rename_axis("tariff")


def _tied(parts: pd.DataFrame, whole: pd.Series) -> pd.DataFrame:
    return parts.assign(**{str(whole.name): whole, "difference": whole - parts.sum(axis=1)})


def _moves(figures: pd.DataFrame, account: str) -> pd.DataFrame:
    """Exits are negative here, so that a row adds up like those of the other tables."""
    moves = pd.DataFrame({it.name.lower(): figures[f"{account}_{it.name.lower()}"] for it in Move})
    exits = [it.name.lower() for it in columns.EXITS]
    moves[exits] = 0.0 - moves[exits]
    return _tied(moves.drop(columns="end"), moves["end"])


def _stacked(tables: Mapping[str, pd.DataFrame], key: str) -> pd.DataFrame:
    """Without the rows that are all zeros, but for the sums."""
    rows = pd.concat(tables, names=[key])
    return rows[rows.any(axis=1) | (rows.index.get_level_values("tariff") == ALL)]


def _verdict(ties: Mapping[str, pd.DataFrame]) -> str:
    if broken := [name for name, it in ties.items() if is_noticeable(it[["difference"]])]:
        return f"The column `difference` is not 0 in {', '.join(broken)}. Run `zillmer verify`."
    return "Every table ties to the cent, and the contracts add up to the balance sheet."


def _late_figures(closing: Closing) -> pd.DataFrame:
    rows = closing.as_stored()
    rows = rows[
        rows["figure"].isin(columns.flows_among(closing.late.columns)) & (rows["late"] != 0)
    ]
    rows = rows.assign(of_the_year=rows["amount"] - rows["late"])
    return rows[["tariff", "figure", "of_the_year", "late", "amount"]]


def _events(year: int, history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    entries = standing(_entries(history, contracts))
    return with_ids(entries[entries["year"] == year], contracts)[_OF_ENTRIES]


def _late_news(
    year: int, last_closing: int | None, history: History, contracts: pd.DataFrame
) -> pd.DataFrame:
    """With the reversals, and the file or event that each booking came from."""
    entries = _entries(history, contracts if last_closing else contracts[:0])
    late = entries[(entries["year"] < year) & (entries["booking"] > (last_closing or 0))]
    sources = history.reader.bookings["source"].reindex(late["booking"]).array
    rows = with_ids(late, contracts)[[*_OF_ENTRIES, "reverses", "year"]]
    return rows.astype({"reverses": "Int64"}).assign(source=sources)


def _entries(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    """The journal with each entry's business year. A reversal has that of the entry it undoes."""
    journal = history.journal(contracts["number"])
    own = contracts.set_index("number").reindex(journal["contract"]).set_axis(journal.index)
    originals = journal["reverses"].fillna(journal["entry"]).astype("int64")
    places = pd.MultiIndex.from_arrays([journal["contract"], originals])
    kinds = journal.set_index(["contract", "entry"])["kind"].reindex(places).set_axis(journal.index)
    days = journal["effective"]
    is_migrated = (kinds == "issue") & (own["start"] < days)
    closes = (days.dt.day_of_year == 1) & (kinds.isin(_BEFORE_CLOSING) | is_migrated)
    return journal.assign(year=(days.dt.year - closes).astype("int64"), count=own["count"])
