"""The passes of a policy year, and what an event between anniversaries does to it."""
