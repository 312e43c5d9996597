"""The contracts in force on a day, and how they compare with another system's extract."""
