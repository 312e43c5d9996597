"""The endowment in gaspatchio: list columns as long as each contract's term, in optimize mode."""

import basis
import gaspatchio
import numpy as np
import polars as pl
from gaspatchio.assumptions import Table
from gaspatchio.scenarios import PeriodSum


def add_values(af, q, D, N):
    """The premium, and the values at the end of each year."""
    af.age = pl.int_ranges("entry_age", pl.col("entry_age") + pl.col("term"))
    af.mortality = q.lookup(age=af.age)
    af.end_age = af.entry_age + af.term
    af.floor_age = af.entry_age + basis.FLOOR_YEARS
    af.first_d, af.first_n = D.lookup(age=af.entry_age), N.lookup(age=af.entry_age)
    af.final_n, af.floor_n = N.lookup(age=af.end_age), N.lookup(age=af.floor_age)
    af.initial_annuity = (af.first_n - af.final_n) / af.first_d
    af.premium = (
        af.sum_insured
        * (1 - basis.NET_DISCOUNT * af.initial_annuity)
        / ((1 - basis.BETA) * af.initial_annuity - basis.ALPHA * af.term)
    )
    af.spread_cost = basis.ALPHA * af.term * af.premium * af.first_d / (af.first_n - af.floor_n)

    af.next_age = af.age + 1
    af.d, af.n = D.lookup(age=af.next_age), N.lookup(age=af.next_age)
    af.annuity = (af.n - af.final_n) / af.d
    af.unit_value = 1 - basis.NET_DISCOUNT * af.annuity
    af.policy_reserve = af.unit_value * af.sum_insured - af.annuity * (
        (1 - basis.BETA) * af.premium
    )
    af.floor = (af.n - af.floor_n).clip(lower_bound=0.0) / af.d * af.spread_cost
    af.surrender_value = (af.policy_reserve + af.floor).clip(lower_bound=0.0) * (
        1 - basis.DEDUCTION
    )


def add_cash_flows(af):
    """The paying contracts, and the pooled sum insured of those made paid-up."""
    # Dividing a year's factor out again is faster than shifting a list with `previous_period`.
    af.surviving = 1 - af.mortality
    af.persisting = af.surviving * (1 - basis.SURRENDER - basis.PAID_UP)
    af.paying_next = af.persisting.projection.cumulative_survival(
        "end_of_period", from_survival=True
    )
    af.paying = af.paying_next / af.persisting
    af.paying_value = af.paying * af.surviving * af.surrender_value
    af.converted = af.paying_value / af.unit_value * basis.PAID_UP
    af.kept = af.surviving * (1 - basis.SURRENDER)
    af.paid_up_next = af.kept.projection.accumulate(
        initial=pl.lit(0.0), multiply="kept", add="converted"
    )
    af.paid_up_sum = (af.paid_up_next - af.converted) / af.kept
    af.cover = af.paying * af.sum_insured + af.paid_up_sum
    af.running = af.annuity.clip(upper_bound=1.0)  # ä is 0 at maturity and at least 1 before

    af.premiums = af.paying * af.premium
    af.death_benefits = af.cover * af.mortality
    af.maturities = (af.cover - af.death_benefits) * (1 - af.running)
    af.paid_up_value = af.paid_up_sum * af.surviving * af.unit_value
    af.surrenders = (af.paying_value + af.paid_up_value) * af.running * basis.SURRENDER
    af.shown = af.policy_reserve + (af.surrender_value - af.policy_reserve).clip(lower_bound=0.0)
    af.reserve = (af.paying_next * af.shown + af.paid_up_next * af.unit_value) * af.running


def prepare(q):
    gaspatchio.set_default_mode("optimize")
    source = pl.DataFrame({"age": np.arange(len(q)), **basis.tables(q)})
    tables = {
        name: Table(name, source.select("age", name), dimensions={"age": "age"}, value=name)
        for name in ("q", "D", "N")
    }
    sums = [PeriodSum(name).alias(name) for name in basis.OUTPUTS]

    def model(af):
        add_values(af, **tables)
        add_cash_flows(af)
        return af.select(*basis.OUTPUTS)

    def project(contracts):
        points = pl.DataFrame(contracts)
        result = gaspatchio.run_aggregated(model, points, sums, batch_size=len(points))
        return [getattr(result, name) for name in basis.OUTPUTS]

    return project
