"""A book's Solvency II best estimate, life underwriting risk and risk margin."""
