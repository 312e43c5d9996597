"""How a contract comes into force: by its issue, or by a takeover in mid-life."""
