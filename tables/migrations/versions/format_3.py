"""Format 3. An empty column adds nothing to a checksum, so the seals of format 2 stay."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    op.add_column("settlement", sa.Column("unknown", sa.String))
