"""The tables of a history. Rows are only ever added; docs/schema.md describes the columns."""

import datetime as dt
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel

RUN_BOOKING = 0


class _Row(SQLModel, registry=registry()):
    """A registry of our own keeps these tables out of the user's `SQLModel.metadata`."""


def _key() -> Any:
    return Field(primary_key=True, sa_column_kwargs={"autoincrement": False})


def _serial() -> Any:
    # Only a plain INTEGER key is SQLite's row id, which needs no index.
    wide: Any = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    return Field(primary_key=True, sa_type=wide)


def _wide() -> Any:
    return Field(sa_type=sa.BigInteger)


class Run(_Row, table=True):
    number: int = _key()
    level: str
    info: str  # JSON
    settings: str  # JSON: the plan without its tariffs


class TariffVersion(_Row, table=True):
    __tablename__: Any = "tariff_version"

    number: int = _key()
    name: str
    line: str
    valid_from: dt.date | None  # None: the first version
    rates: str  # JSON


class Booking(_Row, table=True):
    """The run, then each `apply`."""

    booking: int = _key()
    booked: dt.date | None  # None: the run, which is always known
    source: str
    created: str


class Contract(_Row, table=True):
    __table_args__ = (sa.Index("contract_by_id", "id", unique=True),)

    number: int = _key()
    row: int
    id: str
    name: str | None
    tariff: str
    start: dt.date
    entry_age: int
    birth_date: dt.date | None
    sex: str
    term: float | None
    premium_term: float | None
    sum_insured: float | None
    premium: float | None
    frequency: int
    count: float
    surcharge_of_sum: float
    surcharge_of_premium: float
    dynamic: float | None
    old_age_fund: float


class Request(_Row, table=True):
    __table_args__ = (sa.Index("request_by_contract", "contract"),)

    serial: int = _serial()
    booking: int
    number: int
    row: int
    contract: int
    date: dt.date
    kind: str
    drawn: bool
    method: float | None
    sum_insured: float | None
    premium: float | None
    term: float | None
    premium_term: float | None
    birth_date: dt.date | None
    tariff: str | None
    shift: float | None
    keep: str | None
    amount: float | None
    type: str | None
    years: float | None
    conversion_months: float | None


class Journal(_Row, table=True):
    __table_args__ = (sa.Index("journal_by_contract", "contract"),)

    serial: int = _serial()
    booking: int
    contract: int
    entry: int  # counts from 1 within a contract
    reverses: int | None
    request: int | None
    effective: dt.date
    booked: dt.date
    kind: str
    tariff: str | None
    status: str | None
    note: str | None
    cap: str | None
    paid_in_cents: int = _wide()
    paid_out_cents: int = _wide()
    funded_cents: int = _wide()
    charges: float | None
    premium_before: float | None
    premium_after: float | None
    sum_insured_before: float | None
    sum_insured_after: float | None
    reserve_before: float | None
    reserve_after: float | None
    premium_due_before: float | None
    premium_due_after: float | None
    floor_top_up: float | None
    collective: float | None
    surplus: float | None
    arrears: float | None
    method: float | None
    shift: float | None
    term: float | None
    premium_term: float | None
    premium_unlimited: float | None


class Ledger(_Row, table=True):
    """Of a contract's rows, those of its latest booking hold."""

    __table_args__ = (sa.Index("ledger_by_contract", "contract"),)

    serial: int = _serial()
    booking: int
    contract: int
    year: int
    date: dt.date
    age: int
    tariff: str
    status: str
    sum_insured: float | None
    premium: float | None
    premium_due_cents: int = _wide()
    reserve_start: float | None
    savings_premium: float | None
    risk_premium: float | None
    cost_premium: float | None
    interest: float | None
    survival_benefit: float | None
    reserve_end: float | None
    surrender_value: float | None
    paid_up_sum: float | None
    net_reserve: float | None
    zillmer_reserve: float | None
    cost_reserve: float | None
    death_benefit: float | None
    arrears: float | None
    surplus_credited: float | None
    surplus_account: float | None
    bonus_sum: float | None
    bonus_value: float | None
    terminal_bonus: float | None
    claims: float | None
    inheritance: float | None
    old_age_fund: float | None
    transfer_value: float | None


class Projection(_Row, table=True):
    """The projection's main columns, for SQL. `result_table` holds all of them."""

    year: int = _key()
    tariff: str = _key()
    in_force_start: float | None
    new: float | None
    deaths: float | None
    lapses: float | None
    surrenders: float | None
    maturities: float | None
    in_force_end: float | None
    paid_ups: float | None
    premiums: float | None
    death_benefits: float | None
    survival_benefits: float | None
    surrender_benefits: float | None
    claims: float | None
    costs: float | None
    reserve: float | None
    zillmer_receivable: float | None
    unearned_premium: float | None
    limitation_cost: float | None


class ResultTable(_Row, table=True):
    __tablename__: Any = "result_table"

    name: str = _key()
    content: str  # JSON


class Seal(_Row, table=True):
    """What one booking added to one table."""

    booking: int = _key()
    table_name: str = _key()
    row_count: int = _wide()
    checksum: int = _wide()


METADATA = _Row.metadata
TABLES = METADATA.tables
