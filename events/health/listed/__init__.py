"""The events that a user can list, one file each. `due_dates` says when they take effect."""
