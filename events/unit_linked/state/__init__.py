"""The rows of a cohort, and the prices of their funds."""
