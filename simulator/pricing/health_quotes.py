"""A health tariff's book, or the year-by-year values of a new contract."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health import premiums
from ...contracts.health.book import book_values
from ...contracts.health.claims import claims_per_head
from ...contracts.health.curves import book_net, curves_of
from ...contracts.health.tariff import HealthTariff
from ...contracts.money import round_half_up
from ...events.books import Keep
from ...events.inputs import contract_frame, request_frame
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.block import run_block
from ..engine.revisions import versions_on
from .trials import plan_reaching

VIEWS = ("book", "values")
_VALUES = """
    year age premium premium_due claims reserve_start savings_premium cost_premium interest
    inheritance reserve_end old_age_fund transfer_value
""".split()  # noqa: SIM905


def quote(
    scenario: Scenario, tariff: HealthTariff, applicants: pd.DataFrame, view: str
) -> pd.DataFrame:
    """`applicants` has the CONTRACT_COLUMNS, all with the same tariff, sex and start."""
    start = applicants["start"].iloc[0].date()
    plan, values = plan_reaching(scenario, start), view == "values"
    versions = versions_on(plan, start)
    frozen = Plan(tuple(versions.values()), timing=plan.timing)
    if not values:  # a book is of whole years
        start = start.replace(month=1)
        frozen = replace(frozen, until=start)
        applicants = contract_frame(applicants.assign(start=pd.Timestamp(start)))
    result = run_block(frozen, applicants, request_frame(), Keep.LEDGER)
    if reasons := dict.fromkeys((r.problem, r.remedy, r.field) for r in result.refusals):
        raise InputError(Fault(problem, remedy, field=field) for problem, remedy, field in reasons)
    ledger, tariff = result.ledger, versions[tariff.name]
    assert ledger is not None
    if values:
        return _years(tariff, ledger)
    if applicants["premium"].notna().any():
        problem = "A health tariff's book sets the premium"
        raise InputError(Fault(problem, "Leave it out, or ask for its values", field="premium"))
    return _book(tariff, int(applicants["sex"].iloc[0]), ledger)


def _years(tariff: HealthTariff, ledger: pd.DataFrame) -> pd.DataFrame:
    years = ledger.assign(entry_age=ledger["age"] - ledger["year"] + 1)[["entry_age", *_VALUES]]
    if tariff.cover == "full" and not tariff.basis_tariff:
        problem = "Without it, the transfer values lack the cap of KVAV § 14 (1)"
        remedy = "Name the tariff that stands for the Basistarif"
        field = f"tariffs.{tariff.name}.basis_tariff"
        years.attrs["warnings"] = (Fault(problem, remedy, field=field),)
    return years


def _book(tariff: HealthTariff, sex: int, first_years: pd.DataFrame) -> pd.DataFrame:
    ages, bases = first_years["age"].to_numpy(), tariff.bases(sex)
    year = curves_of(tariff)[sex, ages].view(np.recarray)
    printed = book_values(bases, tariff.interest, tariff.rounding)
    book = {
        "entry_age": ages,
        "net_premium": year.book_net_premium,
        "zillmer_premium": book_net(year),
        "premium": year.book_premium,
        "instalment": premiums.monthly_premium(year.book_premium),
        "sum_insured": np.nan,
        "premium_due": first_years["premium_due"].to_numpy(),
        "unzillmered_premium": premiums.gross_premium(
            year.book_net_premium, year.unit_cost, year.loading
        ),
        "claims": year.claims,
    }
    discounted_claims = printed.D * claims_per_head(bases)
    if tariff.rounding and tariff.rounding.commutation is not None:
        discounted_claims = round_half_up(discounted_claims, tariff.rounding.commutation)
    columns = printed._asdict() | {"O": discounted_claims}
    for name in ("D", "N", "annuity", "benefits", "O", "U"):
        book[name] = np.where(year.child, np.nan, columns[name][ages - bases.first_age])
    months = np.where(year.child, np.nan, tariff.zillmer_months.at(ages))
    book["zillmer_amount"] = premiums.zillmer_amount(months, year.book_premium)
    book["zillmer_repayment"] = premiums.zillmer_premium(book["zillmer_amount"], book["annuity"])
    if tariff.options:
        book["option_premium"] = first_years["premium"].to_numpy() - year.book_premium
    return pd.DataFrame(book)
