"""The events that can be listed for a contract, and those that a rider takes from its host."""
