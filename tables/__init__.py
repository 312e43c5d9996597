"""What is stored: a history's tables in SQLite or PostgreSQL, and whole files."""
