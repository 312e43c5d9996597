"""The ledger's row for a year. An event in mid-year cuts it into parts, which are joined again."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.health.curves import book_net, reserve_at
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books, Keep
from ...ledger_parts import joined
from ...records import LEDGER, Status, blank, together
from ..state import temporary_amounts
from ..state.arrears import late_charges
from ..state.billing import full_premium
from ..state.columns import Saving, Stage, between, is_covered
from ..state.emergency_premium import emergency_claims
from ..state.prospective_reserve import future
from ..state.rows import Insured, Rows
from ..state.transfer_value import has_right, transfer_values

_FLOWS = """
    months premium premium_due savings_premium risk_premium cost_premium claims interest inheritance
    excess_interest pool_subsidy
""".split()  # noqa: SIM905
_AT_END = """
    tariff status reserve_end old_age_fund surcharge_fund transfer_value rebate_reserve arrears
    late_charge
""".split()  # noqa: SIM905
_OF_FIRST_DAY = [name for name in LEDGER.names or () if name not in (*_FLOWS, *_AT_END)]


def status(c: Rows) -> Ints:
    paying = np.where(is_covered(c), Status.PAYING, Status.DORMANT)
    paying[c.suspended] = Status.SUSPENDED
    return np.where(c.stage == Stage.ENDED.value, Status.ENDED, paying)


def unless_zero(values: Numbers) -> Numbers:
    return np.where(values != 0, values, np.nan)


def write_part(c: Rows, books: Books, month: int) -> None:
    """The months up to this one of the year that are not yet in the ledger."""
    if books.keep < Keep.LEDGER or not len(c := c[c.written < month]):
        return
    year, first, rebates = c.years(), c.written, c.insured.rebates
    share, claims = (month - first) / YEAR, year.claims * is_covered(c)
    emergency = emergency_claims(c)
    in_rebates = [
        temporary_amounts.reserve_of(c, rebates, c.age + on) if rebates else 0.0 for on in (0, 1)
    ]
    columns = {
        "contract": c.numbers,
        "date": (c.birth_year + c.age) * YEAR + first,
        "months": month - first,
        "year": c.age - c.start_age + 1,
        "age": c.age,
        "tariff": c.tariff,
        "status": status(c),
        "premium": share * c.premium,
        "premium_due": round_cents(share * c.due),
        "reserve_start": c.on_day("reserve", first),
        "savings_premium": share * (c.net - claims),
        "risk_premium": share * (claims + emergency),
        "cost_premium": share * (c.premium - c.net - emergency),
        "claims": share * (claims + emergency),
        "interest": share * (c.reserve + c.net - claims) * year.interest,
        "inheritance": share * (year.q + year.w) * c.reserve_end,
        "survival_benefit": 0.0,
        "reserve_end": c.on_day("reserve", month),
        "old_age_fund": c.on_day("fund", month),
        "surcharge_fund": c.on_day("surcharge_fund", month),
        "excess_interest": share * c.excess_interest,
        "rebate_reserve": between(in_rebates[0], in_rebates[1], month),
        "transfer_value": transfer_values(c, month),
        **(_details(c, first) if books.keep >= Keep.DETAIL else {}),
    }
    if c.insured.has_capped:
        columns["pool_subsidy"] = share * c.pool_subsidy
    if c.insured.has_arrears:
        columns["arrears"] = unless_zero(c.arrears)
        columns["late_charge"] = unless_zero(late_charges(c, columns["date"] + month - first - 1))
    lines = blank(LEDGER, len(c))
    for name, values in columns.items():
        lines[name] = values
    c.written = month
    c.insured.ledger_parts.append(lines)


def write_year(insured: Insured, books: Books) -> None:
    """As it ends for those who live through it."""
    if books.keep < Keep.LEDGER:
        return
    write_part(insured.in_force(), books, YEAR)
    parts, insured.ledger_parts = insured.ledger_parts, []
    if len(parts) > 1 and books.keep != Keep.PARTS:
        rows = together(parts)
        rows["pool_subsidy"] = np.nan_to_num(rows["pool_subsidy"])
        parts = [joined(rows, _FLOWS, _OF_FIRST_DAY)]
    for rows in parts:
        rows["pool_subsidy"] = unless_zero(round_cents(rows["pool_subsidy"]))
    books.ledger.extend(parts)


def _details(c: Rows, months: Ints) -> dict[str, Numbers]:
    """At the part's start."""
    year, entry = c.years(), c.years(c.entry_age)

    def values_at(age: Ints) -> Floats:
        books = (reserve_at(c.years(age), book_net(each)) for each in (entry, year))
        return np.array([*future(c, age), *books])

    values = values_at(c.age)
    if months.any():
        with np.errstate(invalid="ignore", divide="ignore"):
            values += months / YEAR * (np.where(year.ends_group, 0, values_at(c.age + 1)) - values)
    benefits, net_premiums, premiums, book_reserve, new_business_reserve = values
    ends = np.full(len(c), np.nan)
    for until, amounts in temporary_amounts.running(c, c.insured.rebates):
        ends = np.where(np.isnan(ends) & (amounts != 0), c.birth_year + until, ends)
    return {
        "future_benefits": benefits,
        "future_costs": premiums - net_premiums,
        "future_premiums": premiums,
        "book_premium": np.where(entry.inside, entry.book_premium, np.nan),
        "book_reserve": np.where(entry.inside, book_reserve, np.nan),
        "discount_reserve": c.on_day("reserve", months) - new_business_reserve,
        "new_business_premium": year.book_premium,
        "premium_rate": c.premium,
        "premium_resumed": np.where(c.saving == Saving.LARGE.value, full_premium(c), np.nan),
        "statutory_surcharge": c.statutory_surcharge,
        "risk_surcharge": c.risk_surcharge,
        "temporary_rebate": c.temporary_rebate,
        "rebate_until": ends,
        "transferable": has_right(c),
    }
