"""How files and columns name the insured's sex."""

SEXES = ("m", "f", "d")
# UNSTATED also stands for "d": both need a unisex basis.
MALE, FEMALE, UNSTATED = range(3)
