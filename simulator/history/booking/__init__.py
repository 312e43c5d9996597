"""Carry a history on: `apply`, `update` and `revoke` gather new facts, and `book` books them."""
