"""The rows of a cohort, and what they are worth on a day."""
