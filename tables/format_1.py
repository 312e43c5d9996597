"""What it takes to read a history of format 1 as it is: its columns and its checksums."""

from typing import Any

import numpy as np
import pyarrow as pa
import sqlalchemy as sa

from .models import RUN_BOOKING
from .seals import MULTIPLIER, bits

FORMAT = "1"
# In the order in which the checksums take them.
_COLUMNS = {
    "run": "number level info settings",
    "tariff_version": "number name line valid_from rates",
    "booking": "booking booked source created",
    "contract": """number row id name tariff start entry_age birth_date sex term premium_term
        sum_insured premium frequency count surcharge_of_sum surcharge_of_premium dynamic
        old_age_fund""",
    "request": """booking number row contract date kind drawn method sum_insured premium term
        premium_term birth_date tariff shift keep amount type years conversion_months""",
    "journal": """booking contract entry reverses request effective booked kind tariff status note
        cap paid_in_cents paid_out_cents funded_cents charges premium_before premium_after
        sum_insured_before sum_insured_after reserve_before reserve_after premium_due_before
        premium_due_after floor_top_up collective surplus arrears method shift term premium_term
        premium_unlimited""",
    "ledger": """booking contract year date age tariff status sum_insured premium premium_due_cents
        reserve_start savings_premium risk_premium cost_premium interest survival_benefit
        reserve_end surrender_value paid_up_sum net_reserve zillmer_reserve cost_reserve
        death_benefit arrears surplus_credited surplus_account bonus_sum bonus_value terminal_bonus
        claims inheritance old_age_fund transfer_value""",
    "projection": """year tariff in_force_start new deaths lapses surrenders maturities
        in_force_end paid_ups premiums death_benefits survival_benefits surrender_benefits claims
        costs reserve zillmer_receivable unearned_premium limitation_cost""",
    "result_table": "name content",
    "seal": "booking table_name row_count checksum",
}
COLUMNS = {table: names.split() for table, names in _COLUMNS.items()}


def column(of_today: sa.Column[Any]) -> sa.ColumnElement[Any] | None:
    """What reads as the column would after the migration; None where that is empty."""
    table: Any = of_today.table
    if of_today.name in COLUMNS[table.name] or of_today.name == "serial":
        return of_today
    if of_today.name == "command":
        return sa.case((table.c.booking == RUN_BOOKING, "run"), else_="apply")
    default: Any = of_today.server_default
    return None if default is None else sa.cast(sa.literal_column(str(default.arg)), sa.Integer)


def checksum(table: str, rows: pa.Table) -> int:
    """Format 1 only counted the rows of journal and ledger, so their checksum is 0."""
    hashes = np.zeros(len(rows), np.uint64)
    for name in () if table in ("journal", "ledger") else COLUMNS[table]:
        hashes = (hashes ^ bits(rows[name].combine_chunks())) * MULTIPLIER
        hashes ^= hashes >> np.uint64(32)
    return int(hashes.sum())
