"""The state of a cohort's rows, and what a pass sees of them."""
