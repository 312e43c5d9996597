"""What is written down: journal, ledger, totals, stock and balance sheet."""
