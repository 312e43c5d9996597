"""The events that can be listed for a contract."""
