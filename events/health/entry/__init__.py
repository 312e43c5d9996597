"""How a contract comes into force: as new business, or taken over with its premium."""
