"""Life insurance: tariffs, prices, reserves, guaranteed values and technical changes."""
