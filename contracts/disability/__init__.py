"""Disability cover (Berufsunfähigkeit): its tariff, reserves and premiums."""
