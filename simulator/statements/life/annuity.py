"""What a letter says of an annuity: how it is paid, and the capital in its place."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from ....contracts.life.annuities import annuity_factor
from ....contracts.months import YEAR
from ..contract_on_day import Fate, Situation, cents, months_after, year_after
from ..sentences import Wording
from .benefits import Benefit, capital

_PER = 10_000.0


@dataclass(frozen=True)
class AnnuityFigures:
    frequency: int
    due: str  # advance or arrears
    first_payment: date
    yearly: float  # agreed for this policy year; in the deferral, for the first year of payment
    instalment: float
    bonus_instalment: float  # what the surplus allotted so far adds to an annuity in payment
    ends: date | None  # None: the annuity is paid for life
    guaranteed_until: date | None  # None: there is no guarantee period, or it is over
    capital: Benefit | None  # what the capital option pays
    monthly_per_10000: float | None  # the monthly annuity for each 10,000 of the agreed capital


def annuity_start(it: Situation) -> date:
    return year_after(it.contract.start, int(it.entries[-1].term))


def last_payment(it: Situation) -> date | None:
    """The day of a claim's last payment; None for any other contract.

    A claim runs to an anniversary, but its last instalment in advance is due before that.
    """
    if it.status != "claim":
        return None
    terms, end = it.life_tariff.annuity, it.course.entries[-1].effective
    is_earlier = terms.due == "advance" and terms.frequency > 1
    return months_after(end, -(YEAR // terms.frequency) * is_earlier)


def annuity_figures(it: Situation) -> AnnuityFigures | None:
    part = it.present
    if part is None or it.product() != "annuity":
        return None
    tariff, start = it.life_tariff, annuity_start(it)
    terms = tariff.annuity
    factor = terms.amount_in(max(0, int(part.year - part.term) - 1))
    yearly, option = part.sum_insured * factor, capital(it)
    guaranteed_until = year_after(start, tariff.guarantee_years)
    is_guaranteed = tariff.guarantee_years > 0 and guaranteed_until > it.valued_on
    # No surplus is allotted after the day, so the bonus at the part's end is today's.
    bonus = it.guaranteed[Fate.CONTINUED].parts[len(it.past)].bonus_sum * it.annuity_has_begun
    return AnnuityFigures(
        frequency=terms.frequency,
        due=terms.due,
        first_payment=months_after(start, YEAR // terms.frequency * (terms.due == "arrears")),
        yearly=cents(yearly),
        instalment=cents(yearly / terms.frequency),
        bonus_instalment=cents(bonus * factor / terms.frequency),
        ends=year_after(start, terms.years) if terms.years else None,
        guaranteed_until=guaranteed_until if is_guaranteed else None,
        capital=option,
        monthly_per_10000=cents(annuity_factor(yearly, option.agreed))
        if option and option.agreed > 0
        else None,
    )


def annuity_sentences(it: Situation, annuity: AnnuityFigures | None, say: Wording) -> Iterator[str]:
    if annuity is None or it.death_is_pending:
        return
    yield " ".join(_payments(it, annuity, say))
    if annuity.capital and annuity.monthly_per_10000:
        amounts = {"amount": annuity.capital.guaranteed, "monthly": annuity.monthly_per_10000}
        yield say("annuity.capital", day=annuity.capital.date, per=_PER, **amounts)


def _payments(it: Situation, annuity: AnnuityFigures, say: Wording) -> Iterator[str]:
    terms = it.life_tariff.annuity
    how = f"{say(f'annuity.every_{annuity.frequency}')} {say(f'annuity.{annuity.due}')}"
    is_about_to_begin = annuity_start(it) == it.anniversary > it.dated
    key = "paying" if it.annuity_has_begun and not is_about_to_begin else "deferred"
    days = {"day": annuity.first_payment, "since": it.anniversary}
    yield it.tense(say, it.anniversary)(
        f"annuity.{key}", amount=annuity.instalment, how=how, **days
    )
    if annuity.bonus_instalment:
        total = cents(annuity.instalment + annuity.bonus_instalment)
        yield say("annuity.bonus", amount=annuity.bonus_instalment, total=total)
    if terms.increase:
        key = "rises" if terms.increase > 0 else "falls"
        yield say(f"annuity.{key}", share=say.percent(abs(terms.increase)))
    if terms.increase_linear:
        key = "rises" if terms.increase_linear > 0 else "falls"
        yield say(f"annuity.{key}_linearly", share=say.percent(abs(terms.increase_linear)))
    if it.status == "claim":
        return
    yield say("annuity.temporary", day=annuity.ends) if annuity.ends else say("annuity.lifelong")
    if annuity.guaranteed_until:
        yield say("annuity.guaranteed", day=annuity.guaranteed_until)
