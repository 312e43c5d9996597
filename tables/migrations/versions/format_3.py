"""Format 3. An empty column adds nothing to a checksum, so the seals of format 2 stay."""

import sqlalchemy as sa
from alembic import op

# Alembic loads this file outside the package, whose name a type checker cannot find in a checkout.
from zillmer.tables.format_3 import ADDED  # pyright: ignore[reportMissingImports]

revision = "3"
down_revision = "2"


def upgrade() -> None:
    for table, columns in ADDED.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_table(
        "closing",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("booking", sa.Integer, nullable=False),
        sa.Column("year", sa.Integer, nullable=False),
        sa.Column("tariff", sa.String, nullable=False),
        sa.Column("figure", sa.String, nullable=False),
        sa.Column("amount", sa.Float, nullable=False),
        sa.Column("total", sa.Float),
        sa.Column("late", sa.Float),
    )
