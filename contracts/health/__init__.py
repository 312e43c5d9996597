"""Private health insurance: its formulas, one quantity to a function. The engine calls these."""

from .book import book_values
from .changes import (
    change_bracket,
    change_factor,
    changed_premium,
    compare_with_book,
    projected_base_claim,
    triggers_adjustment,
)
from .claims import maternity_per_head, unisex
from .dormancy import (
    flat_share,
    highest_share,
    large_net_premium,
    option_net_premium,
    partial_premium,
    small_net_premium,
)
from .limitation import rebate, single_premium
from .old_age import transfer_value
from .premiums import (
    ageing_reserve,
    book_premium,
    carried_forward,
    gross_premium,
    monthly_premium,
    net_premium,
    zillmer_amount,
    zillmer_premium,
    zillmered_net_premium,
)
from .tariff import Bases, Rounding

__all__ = [
    "Bases",
    "Rounding",
    "ageing_reserve",
    "book_premium",
    "book_values",
    "carried_forward",
    "change_bracket",
    "change_factor",
    "changed_premium",
    "compare_with_book",
    "flat_share",
    "gross_premium",
    "highest_share",
    "large_net_premium",
    "maternity_per_head",
    "monthly_premium",
    "net_premium",
    "option_net_premium",
    "partial_premium",
    "projected_base_claim",
    "rebate",
    "single_premium",
    "small_net_premium",
    "transfer_value",
    "triggers_adjustment",
    "unisex",
    "zillmer_amount",
    "zillmer_premium",
    "zillmered_net_premium",
]
