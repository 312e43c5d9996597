"""The letters of unit-linked contracts."""
