"""The sums that events add to, by calendar year and tariff. The projection is made of them."""

from enum import IntEnum

from ..contracts.arrays import Numbers
from ..contracts.compiler.compiled import rule


class Total(IntEnum):
    # Cash flows
    PREMIUMS = 0  # as due
    DEATH_BENEFITS = 1
    SURVIVAL_BENEFITS = 2
    SURRENDER_BENEFITS = 3
    CLAIMS = 4
    COSTS = 5
    CHANGE_PAYMENTS = 6  # paid in less paid out on changes; growth of arrears counts against it
    PARTICIPATION_PAID = 7  # on top of the guaranteed benefits
    LIMITATION_COST = 8
    # The balance sheet on 31 December
    RESERVE = 9
    ZILLMER_RECEIVABLE = 10
    UNEARNED_PREMIUM = 11
    PARTICIPATION_RESERVE = 12
    OLD_AGE_FUND = 13
    # The roll-forward. Its steps are signed, so that start + steps = end.
    ROLL_START = 14
    ROLL_PREMIUMS = 15
    ROLL_COSTS = 16
    ROLL_INTEREST = 17
    ROLL_RISK = 18  # life: risk premiums; health: inheritance less calculated claims
    ROLL_DEATHS = 19
    ROLL_SURVIVAL_BENEFITS = 20
    ROLL_EXITS = 21
    ROLL_CHANGES = 22
    ROLL_END = 23
    # Surplus against the tariff's bases, by source
    RISK_SURPLUS = 24
    INTEREST_SURPLUS = 25
    COST_SURPLUS = 26
    LAPSE_SURPLUS = 27
    PARTICIPATION_CREDITED = 28
    # What the reserving bases add, on 31 December and when the projection begins
    ADDITIONAL_RESERVE = 29
    INTEREST_RESERVE = 30
    ADDITIONAL_RESERVE_START = 31
    INTEREST_RESERVE_START = 32
    # Only the business year shows the rest. First its further balances.
    ACCRUED_DEATHS = 33  # the projection charges their growth to the risk surplus
    PREMIUM_FREE_END = 34  # the contracts in Move.END that have no premium to come
    # The balances with which the year opens; see CARRIED_OVER
    RESERVE_START = 35
    ZILLMER_RECEIVABLE_START = 36
    UNEARNED_PREMIUM_START = 37
    PARTICIPATION_RESERVE_START = 38
    OLD_AGE_FUND_START = 39
    ACCRUED_DEATHS_START = 40
    PREMIUM_FREE_START = 41
    FURTHER_INTEREST = 42  # the investment income beyond ROLL_INTEREST and INTEREST_SURPLUS
    # What participation adds to NET_BALANCES, or pays in the place of the customer.
    FROM_PARTICIPATION = 43
    # What entries, changes and arrears leave to the other insured (+) or take from them (-).
    OTHER_FROM_CHANGES = 44
    # What takeovers after the projection's start bring. The engine books these.
    TAKEN_OVER = 45  # of NET_BALANCES
    ADDITIONAL_RESERVE_TAKEN_OVER = 46
    INTEREST_RESERVE_TAKEN_OVER = 47
    # Of the growth of RESERVE above ROLL_END and the receivable: what a takeover has brought, or
    # a source or a payment has already answered for. The rest is other surplus.
    FLOOR_EXPLAINED = 48
    # Every projection shows these, after all others. First two cash flows of their own.
    POOL_SUBSIDY = 49  # what the insurers' pool pays of a capped health premium
    DISABILITY_BENEFITS = 50
    DISABLED_END = 51  # those of the contracts in Move.END
    CLAIM_RESERVE = 52  # a part of RESERVE
    FUND_VALUE = 53  # likewise
    DISABLED_START = 54
    CLAIM_RESERVE_START = 55
    FUND_VALUE_START = 56
    PARTICIPATION_TAKEN_OVER = 57  # no projection shows it; see TAKEN_OVER


class Move(IntEnum):
    """The movement account. Moves are signed, so that start + moves = end."""

    START = 0
    NEW = 1
    DEATHS = 2
    LAPSES = 3
    SURRENDERS = 4
    MATURITIES = 5
    CONVERSIONS = 6  # out of the paying and into the paid-up
    CHANGES = 7  # out as it was and in as it is: other sums, tariffs, reinstatements
    END = 8


class Value(IntEnum):
    """The present values kept for each contract."""

    PREMIUMS = 0
    BENEFITS = 1
    COSTS = 2


_FIRST_MOVE = len(Total)
_FIRST_PREMIUM = _FIRST_MOVE + 4 * len(Move)
WIDTH = _FIRST_PREMIUM + len(Move)


@rule
def move_column(move: int, paid_up: Numbers) -> Numbers:
    """The column of a move's count; its sum insured stands in the next."""
    return _FIRST_MOVE + 4 * move + 2 * paid_up


@rule
def premium_column(move: int) -> int:
    """The column of a move's yearly instalments, with their loadings."""
    return _FIRST_PREMIUM + move


# Every level at a year's end, each with the column in which the next year starts with it.
CARRIED_OVER = {
    Total.ROLL_END: Total.ROLL_START,
    Total.RESERVE: Total.RESERVE_START,
    Total.ZILLMER_RECEIVABLE: Total.ZILLMER_RECEIVABLE_START,
    Total.UNEARNED_PREMIUM: Total.UNEARNED_PREMIUM_START,
    Total.PARTICIPATION_RESERVE: Total.PARTICIPATION_RESERVE_START,
    Total.OLD_AGE_FUND: Total.OLD_AGE_FUND_START,
    Total.ADDITIONAL_RESERVE: Total.ADDITIONAL_RESERVE_START,
    Total.INTEREST_RESERVE: Total.INTEREST_RESERVE_START,
    Total.ACCRUED_DEATHS: Total.ACCRUED_DEATHS_START,
    Total.PREMIUM_FREE_END: Total.PREMIUM_FREE_START,
    Total.DISABLED_END: Total.DISABLED_START,
    Total.CLAIM_RESERVE: Total.CLAIM_RESERVE_START,
    Total.FUND_VALUE: Total.FUND_VALUE_START,
    **{move_column(Move.END, 0) + i: move_column(Move.START, 0) + i for i in range(4)},
    premium_column(Move.END): premium_column(Move.START),
}
CLOSING, OPENING = list(CARRIED_OVER), list(CARRIED_OVER.values())
# The balances whose growth the year's result bears, with their signs (BerVersV, Nachweisung 217).
NET_BALANCES = {
    Total.RESERVE: 1,
    Total.ADDITIONAL_RESERVE: 1,
    Total.INTEREST_RESERVE: 1,
    Total.UNEARNED_PREMIUM: 1,
    Total.OLD_AGE_FUND: 1,
    Total.ACCRUED_DEATHS: 1,
    Total.ZILLMER_RECEIVABLE: -1,
}
