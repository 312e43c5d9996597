"""What is written down: totals, journal, ledger and stock."""
