"""What is written down: totals, balance sheet, journal, ledger and stock."""
