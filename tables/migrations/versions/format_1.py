"""Format 1."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _columns(kind: Any, names: str, **options: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, **options) for name in names.split()]


def _key(kind: Any, names: str) -> list[sa.Column[Any]]:
    return _columns(kind, names, primary_key=True, autoincrement=False)


def _required(kind: Any, names: str) -> list[sa.Column[Any]]:
    return _columns(kind, names, nullable=False)


def _serial() -> sa.Column[Any]:
    return sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "run",
        *_key(sa.Integer, "number"),
        *_required(sa.String, "level info settings"),
    )
    op.create_table(
        "tariff_version",
        *_key(sa.Integer, "number"),
        *_required(sa.String, "name line"),
        *_columns(sa.Date, "valid_from"),
        *_required(sa.String, "rates"),
    )
    op.create_table(
        "booking",
        *_key(sa.Integer, "booking"),
        *_columns(sa.Date, "booked"),
        *_required(sa.String, "source created"),
    )
    op.create_table(
        "contract",
        *_key(sa.Integer, "number"),
        *_required(sa.Integer, "row"),
        *_required(sa.String, "id"),
        *_columns(sa.String, "name"),
        *_required(sa.String, "tariff"),
        *_required(sa.Date, "start"),
        *_required(sa.Integer, "entry_age"),
        *_columns(sa.Date, "birth_date"),
        *_required(sa.String, "sex"),
        *_columns(sa.Float, "term premium_term sum_insured premium"),
        *_required(sa.Integer, "frequency"),
        *_required(sa.Float, "count surcharge_of_sum surcharge_of_premium"),
        *_columns(sa.Float, "dynamic"),
        *_required(sa.Float, "old_age_fund"),
    )
    op.create_index("contract_by_id", "contract", ["id"], unique=True)
    op.create_table(
        "request",
        _serial(),
        *_required(sa.Integer, "booking number row contract"),
        *_required(sa.Date, "date"),
        *_required(sa.String, "kind"),
        *_required(sa.Boolean, "drawn"),
        *_columns(sa.Float, "method sum_insured premium term premium_term"),
        *_columns(sa.Date, "birth_date"),
        *_columns(sa.String, "tariff"),
        *_columns(sa.Float, "shift"),
        *_columns(sa.String, "keep"),
        *_columns(sa.Float, "amount"),
        *_columns(sa.String, "type"),
        *_columns(sa.Float, "years conversion_months"),
    )
    op.create_index("request_by_contract", "request", ["contract"])
    op.create_table(
        "journal",
        _serial(),
        *_required(sa.Integer, "booking contract entry"),
        *_columns(sa.Integer, "reverses request"),
        *_required(sa.Date, "effective booked"),
        *_required(sa.String, "kind"),
        *_columns(sa.String, "tariff status note cap"),
        *_required(sa.BigInteger, "paid_in_cents paid_out_cents funded_cents"),
        *_columns(sa.Float, "charges premium_before premium_after sum_insured_before"),
        *_columns(sa.Float, "sum_insured_after reserve_before reserve_after premium_due_before"),
        *_columns(sa.Float, "premium_due_after floor_top_up collective surplus arrears method"),
        *_columns(sa.Float, "shift term premium_term premium_unlimited"),
    )
    op.create_index("journal_by_contract", "journal", ["contract"])
    op.create_table(
        "ledger",
        _serial(),
        *_required(sa.Integer, "booking contract year"),
        *_required(sa.Date, "date"),
        *_required(sa.Integer, "age"),
        *_required(sa.String, "tariff status"),
        *_columns(sa.Float, "sum_insured premium"),
        *_required(sa.BigInteger, "premium_due_cents"),
        *_columns(sa.Float, "reserve_start savings_premium risk_premium cost_premium interest"),
        *_columns(sa.Float, "survival_benefit reserve_end surrender_value paid_up_sum net_reserve"),
        *_columns(sa.Float, "zillmer_reserve cost_reserve death_benefit arrears surplus_credited"),
        *_columns(sa.Float, "surplus_account bonus_sum bonus_value terminal_bonus claims"),
        *_columns(sa.Float, "inheritance old_age_fund transfer_value"),
    )
    op.create_index("ledger_by_contract", "ledger", ["contract"])
    op.create_table(
        "projection",
        *_key(sa.Integer, "year"),
        *_key(sa.String, "tariff"),
        *_columns(sa.Float, "in_force_start new deaths lapses surrenders maturities in_force_end"),
        *_columns(sa.Float, "paid_ups premiums death_benefits survival_benefits"),
        *_columns(sa.Float, "surrender_benefits claims costs reserve zillmer_receivable"),
        *_columns(sa.Float, "unearned_premium limitation_cost"),
    )
    op.create_table(
        "result_table",
        *_key(sa.String, "name"),
        *_required(sa.String, "content"),
    )
    op.create_table(
        "seal",
        *_key(sa.Integer, "booking"),
        *_key(sa.String, "table_name"),
        *_required(sa.BigInteger, "row_count checksum"),
    )
