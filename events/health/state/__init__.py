"""The state of a cohort's rows, and what follows from it: premiums, reserves, transfer values."""
