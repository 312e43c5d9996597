"""Each event of a life contract in plain sentences, with its before and after."""

from collections.abc import Iterator
from datetime import date

from ....contracts.life.tariff import Dynamic, LifeTariff
from ....contracts.unit_linked.holdings import weights_in
from ....events.plan import Tariff
from ..contract_on_day import Row, Situation, cents, has_single_premium
from ..document import Block, section, table
from ..sentences import Wording

_TOLD_IN_ONE_SENTENCE = ("missed_premium", "arrears_payment", "rescission", "switch")
_SURCHARGES = ("surcharge_of_sum", "surcharge_of_premium")


def changes_section(it: Situation, say: Wording) -> Block:
    since = "_since" if it.taken_over_on else ""
    title = it.tense(say, it.taken_over_on)(f"changes.title{since}", day=it.taken_over_on)
    return section("changes", title, _changes(it, say))


def _changes(it: Situation, say: Wording) -> Block | str:
    if not (rows := changes(it, say)):
        variants = [
            "since" * bool(it.taken_over_on),
            "on_record" * (it.entries[0].note == "migrated"),
        ]
        return it.tense(say, it.taken_over_on)(say.variant("changes.none", variants))
    head = [say("changes.effective"), say("changes.what")]
    return table(say, head, rows, text_columns=2, wide_column=1)


def changes(it: Situation, say: Wording) -> list[tuple[date, str]]:
    rows = []
    for place, entry in enumerate(it.entries[1:], 1):
        day = it.day_of(entry)
        told = it.tense(say, max(day, entry.effective))
        rows.append((day, " ".join(_sentences(it, told, it.entries[:place], entry))))
    return rows


def dynamic_rate(it: Situation, entries: list[Row]) -> float:
    """As these entries leave it: the contract's own, or else its tariff's."""
    own, tariff = it.agreed("dynamic", entries), it.tariff_named(entries[-1].tariff)
    return getattr(tariff, "dynamic", Dynamic()).rate if own is None else own


def _sentences(it: Situation, say: Wording, earlier: list[Row], entry: Row) -> Iterator[str]:
    yield say(
        _event_key(it, say, entry),
        paid_in=entry.paid_in,
        paid_out=entry.paid_out,
        arrears=abs(entry.arrears),
        value=cents(entry.reserve_before),
        annuity=cents(entry.sum_insured_after),
        funds=entry.kind == "switch" and _funds(it.agreed("funds", [*earlier, entry]), say),
    )
    if entry.kind in _TOLD_IN_ONE_SENTENCE or entry.note == "annuity_start":
        return
    if entry.status == "claim":
        yield say(
            "changes.annuity_goes_on" if it.product(entry) == "annuity" else "changes.sum_stays_due"
        )
    elif entry.status != "ended":
        yield from _terms(it, say, earlier[-1], entry)
        if entry.kind == "change":
            yield from _payment_terms(it, say, earlier, [*earlier, entry])
        yield from _amounts(it, say, earlier, entry)
    yield from _money(say, entry)


def _funds(text: str, say: Wording) -> str:
    weights = weights_in(text)
    shares = (say.percent(weight / sum(weights.values())) for weight in weights.values())
    return say.listed([f"{share} {name}" for share, name in zip(shares, weights, strict=True)])


def _event_key(it: Situation, say: Wording, entry: Row) -> str:
    key = f"events.{entry.kind}"
    unpaid = entry.note == "excess_paid_up" and cents(entry.paid_out - entry.surplus) <= 0
    in_part = entry.kind == "capital_option" and entry.status != "ended"
    variants = ["no_cash" * unpaid, entry.note, "first" * it.has_two_lives, "partial" * in_part]
    return say.variant(key, variants)


def _terms(it: Situation, say: Wording, former: Row, entry: Row) -> Iterator[str]:
    if any(row.number == entry.request and row.birth_date for row in it.requests):
        yield say("changes.birth_date")
    if entry.tariff != former.tariff:
        yield say("changes.tariff", before=former.tariff, after=entry.tariff)
    term = "annuity_start" if it.product(entry) == "annuity" else "maturity"
    for key, name in ((term, "term"), ("premium_end", "premium_term")):
        years = [int(getattr(row, name)) for row in (former, entry)]
        before, after = (it.after_years(count) for count in years)
        if name == "term":
            is_agreed = "whole_life" not in map(it.product, (former, entry))
        else:
            is_agreed = "paid_up" not in (former.status, entry.status)
        if before != after and is_agreed:
            yield say(f"changes.{key}", before=before, after=after)


def _payment_terms(
    it: Situation, say: Wording, before: list[Row], after: list[Row]
) -> Iterator[str]:
    if (count := it.agreed("frequency", after)) != it.agreed("frequency", before):
        yield say("changes.frequency", how=say(f"annuity.every_{int(count)}"))
    if (rate := dynamic_rate(it, after)) != dynamic_rate(it, before):
        yield say("changes.dynamic" if rate else "changes.dynamic_ceased", share=say.percent(rate))
    old, new = ([it.agreed(name, entries) for name in _SURCHARGES] for entries in (before, after))
    if new != old:
        yield say("changes.surcharge" if any(new) else "changes.surcharge_ceased")


def _amounts(it: Situation, say: Wording, earlier: list[Row], entry: Row) -> Iterator[str]:
    former = earlier[-1]
    before, after = cents(entry.sum_insured_before), cents(entry.sum_insured_after)
    subject = say(f"changes.{_benefit_name(it.tariff_named(entry.tariff))}")
    if (it.product(entry) == "annuity") != (it.product(former) == "annuity"):
        yield say("changes.replaces", subject=subject, before=before, after=after)
    elif before or after:
        yield _moved(say, subject, before, after)
    had, frequency = (int(it.agreed("frequency", rows)) for rows in (earlier, [*earlier, entry]))
    # A single premium has been paid once and for all, so no event moves it.
    before = 0.0 if has_single_premium(former) else cents(entry.premium_due_before / frequency)
    after = 0.0 if has_single_premium(entry) else cents(entry.premium_due_after / frequency)
    if had != frequency:  # instalments for other periods cannot be compared
        before = 0.0
    if before or after:
        yield _moved(say, say(f"changes.premium_{frequency}"), before, after)


def _benefit_name(tariff: Tariff) -> str:
    """What the sum insured stands for."""
    if not isinstance(tariff, LifeTariff):
        return f"benefit_{tariff.line}"
    if tariff.product != "annuity":
        return "initial_sum" if tariff.falling else "sum_insured"
    is_level = not (tariff.annuity.increase or tariff.annuity.increase_linear)
    return "annuity" if is_level else "initial_annuity"


def _moved(say: Wording, subject: str, before: float, after: float) -> str:
    key = "rose" if after > before else "fell" if after < before else "stayed"
    key = "began" if not before else "ceased" if not after else key
    return say(f"changes.{key}", subject=subject, before=before, after=after)


def _money(say: Wording, entry: Row) -> Iterator[str]:
    if entry.paid_in and entry.kind != "top_up":
        yield say("changes.paid_in", amount=entry.paid_in)
    if entry.paid_out and entry.kind != "withdrawal":
        surplus = cents(entry.surplus)
        key = "paid_out_with_surplus" if surplus else "paid_out"
        yield say(f"changes.{key}", amount=entry.paid_out, surplus=surplus)
    if entry.refund:
        key = "refund" if entry.refund > 0 else "further_premium"
        yield say(f"changes.{key}", amount=cents(abs(entry.refund)))
    if entry.arrears < 0:
        yield say("changes.arrears_cleared", amount=cents(-entry.arrears))
    if entry.method in (1, 2, 3, 4) and cents(entry.charges) > 0:
        yield say("changes.costs", amount=cents(entry.charges))
