"""The tables of a history. Rows are only ever added; columns.toml describes the columns.

`format_3.py` lists the newest ones.
"""

import datetime as dt
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel

from . import format_3

RUN_BOOKING = 0


class _Row(SQLModel, registry=registry()):
    """A registry of our own keeps these tables out of the user's `SQLModel.metadata`."""

    # No row is ever validated, and building the validators would slow every command's start.
    model_config: Any = {"defer_build": True}


def _key() -> Any:
    return Field(primary_key=True, sa_column_kwargs={"autoincrement": False})


def _serial() -> Any:
    # Only a plain INTEGER key is SQLite's row id, which needs no index.
    wide: Any = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    return Field(primary_key=True, sa_type=wide)


def _wide() -> Any:
    return Field(sa_type=sa.BigInteger)


def _since_format_2(former: int | str, kind: Any = sa.Integer) -> Any:
    """A required column, with the value that it has in the rows of format 1."""
    default = former if isinstance(former, str) else sa.text(str(former))
    return Field(sa_type=kind, sa_column_kwargs={"server_default": default})


def _where_given(name: str, column: str) -> sa.Index:
    given = sa.text(f"{column} IS NOT NULL")
    return sa.Index(name, column, sqlite_where=given, postgresql_where=given)


class Run(_Row, table=True):
    """The row of the latest booking holds."""

    number: int = _key()
    level: str
    info: str  # JSON
    settings: str  # JSON: the plan without its tariffs
    booking: int = _since_format_2(RUN_BOOKING)


class TariffVersion(_Row, table=True):
    """A booking that changes any tariff writes all of them. Those of the latest one hold."""

    __tablename__: Any = "tariff_version"

    number: int = _key()
    name: str
    line: str
    valid_from: dt.date | None  # None: the first version
    rates: str  # JSON
    booking: int = _since_format_2(RUN_BOOKING)


class Booking(_Row, table=True):
    """The run, then each `apply`, `update`, `revoke` and `close`."""

    booking: int = _key()
    booked: dt.date | None  # None: the run, which is always known
    source: str
    created: str
    command: str = _since_format_2("apply", sa.String)
    edition: int = _since_format_2(1)  # of the rules
    takes_back: int | None  # a booking


class _Stated(_Row):
    """What a portfolio says of a contract. The end of this file adds the optional columns."""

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
    person: str | None


class Contract(_Stated, table=True):
    """As it was first booked."""

    __table_args__ = (
        sa.Index("contract_by_id", "id", unique=True),
        _where_given("contract_by_person", "person"),
    )

    number: int = _key()
    booking: int = _since_format_2(RUN_BOOKING)


class ContractVersion(_Stated, table=True):
    """A contract as a later booking states it. The latest version holds."""

    __tablename__: Any = "contract_version"
    __table_args__ = (
        sa.Index("contract_version_by_number", "number"),
        _where_given("contract_version_by_person", "person"),
    )

    serial: int = _serial()
    booking: int
    number: int
    withdrawn: bool  # its booking was taken back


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
    share: float | None
    increase: float | None


class Revocation(_Row, table=True):
    """A request is taken back, or restored. Of those for one request, the latest holds."""

    __table_args__ = (sa.Index("revocation_by_contract", "contract"),)

    serial: int = _serial()
    booking: int
    contract: int
    number: int  # with the date and the kind, since drawn requests share one
    date: dt.date
    kind: str
    revoked: bool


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
    refund_cents: int = _since_format_2(0, sa.BigInteger)
    from_surcharge: float | None
    rebate: float | None
    rebate_until: float | None
    premium_resumed: float | None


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
    months: int = _since_format_2(12)
    surcharge_fund: float | None
    excess_interest: float | None
    rebate_reserve: float | None


class Settlement(_Row, table=True):
    """A contract that a later booking has changed, and what that came to in money."""

    __table_args__ = (sa.Index("settlement_by_contract", "contract"),)

    serial: int = _serial()
    booking: int
    contract: int
    events: int
    reversed: int
    entered: int
    premiums_cents: int = _wide()
    annuities_cents: int = _wide()
    paid_in_cents: int = _wide()
    paid_out_cents: int = _wide()
    funded_cents: int = _wide()
    due_to_customer_cents: int = _wide()


class Closing(_Row, table=True):
    """One figure of one tariff in a closed business year."""

    serial: int = _serial()
    booking: int
    year: int
    tariff: str
    figure: str  # a column of the projection
    amount: float
    total: float | None  # a flow since the history began, or a closing balance
    late: float | None  # how far later news has changed the last closing's total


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
    filled: str | None  # the columns that have any unusual value; reading passes over the others


METADATA = _Row.metadata
TABLES = METADATA.tables

# The portfolio's optional columns. As fields of two models they would slow every command's start.
_STATED_DATES = """
    in_force_on stated_start reserve_date second_birth_date
"""
_STATED_TEXTS = """
    status dormancy saves_for basis_tariff second_sex second_name policyholder salutation street
    postcode city country
"""
_STATED_NUMBERS = """
    reserve premiums_paid arrears surplus_account bonus_sum second_entry_age surcharge_amount units
    transfer_in surcharge_fund running_cost running_cost_free spread_cost floor floor_1 floor_2
    floor_3 floor_4 net_level_premium zillmer_premium former_premium former_sum premiums_assumed
    selection_age premium_offset aged adjusted book_age full_premium net_premium january_reserve
    dormant_from dormant_until carried_reserve has_options acquisition_cost acquisition_until
    transfer_age zillmer_amount basis_net_premium locked_discount locked_fund rebate_1 rebate_2
    rebate_3 rebate_4 rebate_5 rebate_1_until rebate_2_until rebate_3_until rebate_4_until
    rebate_5_until
"""
for _table in ("contract", "contract_version"):
    for _kind, _names in (
        (sa.Date, _STATED_DATES),
        (sa.String, _STATED_TEXTS),
        (sa.Float, _STATED_NUMBERS),
    ):
        for _name in _names.split():
            TABLES[_table].append_column(sa.Column(_name, _kind))
for _table, _columns in format_3.ADDED.items():
    for _name, _kind in _columns.items():
        TABLES[_table].append_column(sa.Column(_name, _kind))
