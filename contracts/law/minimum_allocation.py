"""What a life insurer must allocate to its RfB: the Mindestzuführungsverordnung (MindZV)."""

INVESTMENT_SHARE = 0.9  # § 6 (1)
RISK_SHARE = 0.9  # § 7
OTHER_SHARE = 0.5  # § 8


def interest_part(income: float, guaranteed: float) -> float:
    """§ 6 (1). It is negative where the income does not meet the guaranteed interest."""
    return min(max(INVESTMENT_SHARE * income - guaranteed, 0.0), income - guaranteed)


def minimum_allocation(
    income: float, guaranteed: float, risk: float, other: float, direct_credit: float
) -> float:
    """§ 4. A loss on interest lowers the other parts, while a loss on those lowers nothing."""
    parts = RISK_SHARE * max(risk, 0.0) + OTHER_SHARE * max(other, 0.0)
    return max(interest_part(income, guaranteed) + parts - direct_credit, 0.0)
