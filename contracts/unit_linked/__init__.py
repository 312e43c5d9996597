"""Unit-linked contracts (fondsgebundene Versicherung): funds, their prices, and the charges."""
