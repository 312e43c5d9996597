"""The passes of a year, and what happens to a contract by itself or by chance."""
