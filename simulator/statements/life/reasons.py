"""Why a life contract's value is cut, nil or negative, in words that are true for its tariff."""

from collections.abc import Iterator

from ..contract_on_day import Situation, cents
from ..sentences import Wording
from .figures import LifeFigures


def surrender_sentences(it: Situation, figures: LifeFigures, say: Wording) -> Iterator[str]:
    """How the payout on cancellation comes about."""
    deal, benefit = figures.surrender, figures.benefits["surrender"]
    if deal is None or benefit is None:
        reason = "paid_by_rider" if it.paid_by_rider else "impossible"
        yield say("surrender.in_payment" if it.annuity_has_begun else f"surrender.{reason}")
        return
    tariff, left = it.life_tariff, figures.sum_left_after_surrender
    values = tariff.guaranteed_values or ("none" if tariff.product == "term" else "surrender")
    if values != "surrender":
        yield say(f"surrender.values_{values}")
    elif deal.value <= 0:
        yield say("surrender.nothing_saved", day=benefit.date)
    elif deal.deduction:
        key = "deduction_and_arrears" if figures.arrears else "deduction"
        key = "arrears" if deal.deduction == figures.arrears else key
        yield say(f"surrender.{key}", value=deal.value, amount=deal.deduction)
    else:
        yield say("surrender.no_deduction", day=benefit.date)
    if left:
        if values == "surrender":
            yield say(
                f"surrender.{'capped' if benefit.agreed else 'no_death_benefit'}", day=benefit.date
            )
        key = "annuity" if figures.annuity else "falling" if tariff.falling else "sum"
        yield say(f"surrender.{key}_left", amount=left)
    if deal.refund:
        yield say("surrender.refund", amount=deal.refund)


def negative_reserve(it: Situation, say: Wording) -> Iterator[str]:
    """Why the reserve is negative. A particular cause is named only if the ledger proves it."""
    yield say("account.negative")
    part = it.past[-1] if it.past else it.coming[0]
    if cents(part.net_reserve - part.zillmer_reserve) > 0:
        yield say("account.negative_by_acquisition")
    if it.life_tariff.falling and it.status == "paying" and cents(part.net_reserve) < 0:
        yield say("account.negative_by_falling")
