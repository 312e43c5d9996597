"""How rules become machine code. Only this room knows numba; README.md is its guide."""
