"""The events that can be listed for a contract, each in the file of its name."""
