"""What a run tells the user when it is done."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..calls.run import Run
from ..projection.result_folder import HISTORY, REPORT
from ..reports.measures import BENEFITS
from .options import Format
from .printing import show, with_whole_counts

if TYPE_CHECKING:
    from ..calls.demo import Demo

_COUNTS = ["new", "deaths", "lapses", "surrenders", "maturities"]
_LEVELS = {"full": "every event and year", "events": "every event; years are replayed"}


def summarise(run: Run) -> None:
    info, projection = run.info, run.projection
    how = f"{info.mode} mode"
    if info.mode == "stochastic":
        how += f", seed {info.seed}" + (f", mean of {info.paths:,} paths" if info.paths > 1 else "")
    contracts = f"{info.contracts:,} contract{'s' if info.contracts != 1 else ''}"
    if projection.empty:
        print(f"{contracts} ({how}). None is in force in the period of the run.")
        return
    first, last = projection["year"].min(), projection["year"].max()
    print(f"{contracts}, {first} to {last} ({how}). Totals in euros:\n")
    opening = projection["in_force_start"].where(projection["year"] == first, 0)
    totals = projection[["tariff", *_COUNTS, "premiums"]].assign(
        benefits=projection[list(BENEFITS)].sum(axis=1), costs=projection["costs"]
    )
    totals.insert(1, "in_force", opening)
    totals = totals.groupby("tariff", sort=False).sum()
    if len(totals) > 1:
        totals.loc["(all)"] = totals.sum()
    show(with_whole_counts(totals.reset_index(), ["in_force", *_COUNTS]), Format.TABLE)
    print()


def list_files(run: Run, out: Path, db: str | None) -> None:
    print(f"Report:      {out / REPORT}")
    print(f"Projection:  {out / 'projection.csv'}")
    if run.info.history in _LEVELS:
        from ...tables.location import without_password

        place = without_password(db) if db else out / HISTORY
        print(f"History:     {place} ({_LEVELS[run.info.history]})")
    for name in run.variants:
        print(f"Variant:     {out / 'variants' / name}")


def suggest(demo: "Demo") -> None:
    print("All of this data is invented. Open:")
    for title, file in demo.files.items():
        print(f"  {title:<26}{file}")
    paths = demo.results, demo.desk, demo.results.with_name("solvency.toml")
    store, desk, life_book = (f'"{it}"' if " " in str(it) else it for it in paths)
    print("\nThen try:")
    print(f"  zillmer ledger {store} --contract L-MUSTER")
    print(f"  zillmer explain {store} --contract L-MUSTER --as-of 2026-01-01")
    print(f"  zillmer stock {store} --as-of 2026-12-31 --out stock.xlsx")
    print(f"  zillmer solvency {life_book} --out solvency.html")
    print(f"  zillmer serve {desk} --allow-booking")
    print("\nOr look into the history in your browser:")
    print(f"  zillmer serve {store}")
