"""What is stored: a history's tables in SQLite or PostgreSQL (docs/schema.md), and whole files."""
