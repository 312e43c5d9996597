"""Check a stored history against its seals, its replay and the identities."""
