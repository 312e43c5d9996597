"""Premiums go unpaid and the insurer gives notice (Storno, VVG §§ 38, 166).

The contract becomes paid-up as if the customer had asked for it. Without a value it lapses.
"""

from ...cohort import Event, Phase
from ...records import Kind
from .paid_up import stop_premiums

LAPSE = Event(Kind.LAPSE, Phase.EXITS, stop_premiums)
