"""Pages that work offline: a run's report, and those of `compare`, `limitation` and `explain`."""
