"""A health tariff's book, or the year-by-year values of a new contract."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.health import premiums
from ...contracts.health.book import book_values
from ...contracts.health.claims import claims_per_head
from ...contracts.health.curves import book_net, curves_of
from ...contracts.health.tariff import HealthTariff, Revision
from ...contracts.health.units import UnitVersions
from ...contracts.money import round_half_up
from ...events.books import Keep
from ...events.health.year.pool_subsidy import OUTDATED_MAXIMUM
from ...events.inputs import contract_frame, stated
from ...events.plan import Plan
from ...scenarios import Scenario
from ..engine.versions import units_on, versions_on
from .trials import plan_reaching, quoted_years, run_as_new

VIEWS = ("book", "values")
_VALUES = """
    year age premium premium_due claims reserve_start savings_premium cost_premium interest
    inheritance reserve_end old_age_fund transfer_value pool_subsidy
""".split()  # noqa: SIM905
_PER_UNIT = """
    net_premium zillmer_premium premium unzillmered_premium claims benefits O U zillmer_amount
    zillmer_repayment
""".split()  # noqa: SIM905


def quote(
    scenario: Scenario, tariff: HealthTariff, applicants: pd.DataFrame, view: str
) -> pd.DataFrame:
    """`applicants` has the CONTRACT_COLUMNS, all with the same tariff, sex and start."""
    start = applicants["start"].iloc[0].date()
    plan, values = plan_reaching(scenario, start), view == "values"
    versions, by_unit = versions_on(plan, start), units_on(plan, start)
    apart = tuple(
        Revision(start.replace(month=1), own[units[0]], units=units)
        for own in by_unit.values()
        for units in own.sharing()
        if units != own.units
    )
    frozen = Plan(
        tuple(versions.values()), apart, timing=plan.timing, maximum_premiums=plan.maximum_premiums
    )
    if not values:  # a book is of whole years
        start = start.replace(month=1)
        frozen = replace(frozen, until=start)
        applicants = contract_frame(applicants.assign(start=pd.Timestamp(start)))
    result = run_as_new(frozen, applicants, Keep.LEDGER)
    ledger, tariff = quoted_years(result), versions[tariff.name]
    if not values and applicants["premium"].notna().any():
        problem = "A health tariff's book sets the premium"
        raise InputError(Fault(problem, "Leave it out, or ask for its values", field="premium"))
    if values:
        quoted = _years(tariff, ledger)
    else:
        sex, units = int(applicants["sex"].iloc[0]), stated(applicants, "units").fillna(1.0).iloc[0]
        quoted = _book_by_unit(by_unit[tariff.name], sex, ledger.assign(units=units))
    outdated = [
        Fault(it.problem, it.remedy) for it in result.warnings if it.problem == OUTDATED_MAXIMUM
    ]
    quoted.attrs["warnings"] = (*quoted.attrs.get("warnings", ()), *outdated)
    return quoted


def _years(tariff: HealthTariff, ledger: pd.DataFrame) -> pd.DataFrame:
    years = ledger[["entry_age", *_VALUES]]
    if tariff.cover == "full" and not tariff.basis_tariff:
        problem = "Without it, the transfer values lack the cap of KVAV § 14 (1)"
        remedy = "Name the tariff that stands for the Basistarif"
        field = f"tariffs.{tariff.name}.basis_tariff"
        years.attrs["warnings"] = (Fault(problem, remedy, field=field),)
    return years


def _book_by_unit(versions: UnitVersions, sex: int, first_years: pd.DataFrame) -> pd.DataFrame:
    # Bases that give their claims in euros have a base claim of 1, until an adjustment moves it.
    has_base_claim = versions.first.bases(sex).base_claim != 1
    units = versions.unit_at(sex, first_years["age"].to_numpy())
    parts = [
        _book(versions[unit], sex, first_years[units == unit], has_base_claim)
        for unit in dict.fromkeys(units)
    ]
    return pd.concat(parts).sort_index().reset_index(drop=True)


def _book(
    tariff: HealthTariff, sex: int, first_years: pd.DataFrame, has_base_claim: bool
) -> pd.DataFrame:
    ages, bases = first_years["age"].to_numpy(), tariff.bases(sex)
    cover = first_years["units"].to_numpy()  # the tariff's own amounts are for one unit of it
    year = curves_of(tariff)[sex, ages].view(np.recarray)
    printed = book_values(bases, tariff.interest, tariff.rounding)
    book = {
        "entry_age": ages,
        "net_premium": year.book_net_premium,
        "zillmer_premium": book_net(year),
        "premium": year.book_premium,
        "instalment": premiums.monthly_premium(cover * year.book_premium),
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
        book["option_premium"] = first_years["premium"].to_numpy() - cover * year.book_premium
    book["zillmer_factor"] = premiums.zillmer_factor(year.loading, months, book["annuity"])
    for name in ("net_premium", "zillmer_premium", "premium"):
        book[f"normalised_{name}"] = book[name] / (bases.base_claim if has_base_claim else np.nan)
    book |= {name: cover * book[name] for name in _PER_UNIT}
    return pd.DataFrame(book, first_years.index)
