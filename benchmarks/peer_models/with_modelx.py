"""The endowment in modelx: cells over all contracts at once, as in lifelib's BasicTerm_M.

The model is exported to plain Python, which is modelx's way to run one at speed.
"""

import importlib
import sys
import tempfile
from pathlib import Path

import basis
import modelx as mx
import numpy as np

# References of the space, which the formulas read by name
entry_age = term = sum_insured = q = D = N = None

model = mx.new_model("Endowment")
space = model.new_space("Projection")


@mx.defcells
def final_n():
    return N[entry_age + term]


@mx.defcells
def premium():
    initial_annuity = (N[entry_age] - final_n()) / D[entry_age]
    benefits = sum_insured * (1 - basis.NET_DISCOUNT * initial_annuity)
    return benefits / ((1 - basis.BETA) * initial_annuity - basis.ALPHA * term)


@mx.defcells
def floor_annuity(m):
    return (N[age(m)] - N[age(basis.FLOOR_YEARS)]) / D[age(m)]


@mx.defcells
def age(t):
    return entry_age + t


@mx.defcells
def mortality(t):
    return q[age(t)]


@mx.defcells
def annuity(t):
    """At the end of year t, like the next three."""
    return (N[age(t + 1)] - final_n()) / D[age(t + 1)]


@mx.defcells
def unit_value(t):
    return 1 - basis.NET_DISCOUNT * annuity(t)


@mx.defcells
def policy_reserve(t):
    return sum_insured * unit_value(t) - (1 - basis.BETA) * premium() * annuity(t)


@mx.defcells
def surrender_value(t):
    value = policy_reserve(t)
    if t + 1 < basis.FLOOR_YEARS:
        value = value + basis.ALPHA * term * premium() * floor_annuity(t + 1) / floor_annuity(0)
    return (1 - basis.DEDUCTION) * np.maximum(value, 0)


@mx.defcells
def paying(t):
    if t == 0:
        return np.ones(len(term))
    return paying(t - 1) * staying(t - 1) * (1 - basis.SURRENDER - basis.PAID_UP)


@mx.defcells
def paid_up_sum(t):
    """The pooled sum insured of those made paid-up."""
    if t == 0:
        return np.zeros(len(term))
    converted = basis.PAID_UP * paying_value(t - 1) / unit_value(t - 1)
    return paid_up_sum(t - 1) * staying(t - 1) * (1 - basis.SURRENDER) + converted


@mx.defcells
def staying(t):
    return (1 - mortality(t)) * (term > t + 1)


@mx.defcells
def paying_value(t):
    return paying(t) * staying(t) * surrender_value(t)


@mx.defcells
def cover(t):
    return paying(t) * sum_insured + paid_up_sum(t)


@mx.defcells
def premiums(t):
    return (paying(t) * premium()).sum()


@mx.defcells
def death_benefits(t):
    return (cover(t) * mortality(t)).sum()


@mx.defcells
def maturities(t):
    return (cover(t) * (1 - mortality(t)) * (term == t + 1)).sum()


@mx.defcells
def surrenders(t):
    paid_up_value = paid_up_sum(t) * staying(t) * unit_value(t)
    return basis.SURRENDER * (paying_value(t) + paid_up_value).sum()


@mx.defcells
def reserve(t):
    of_paying = paying(t + 1) * np.maximum(policy_reserve(t), surrender_value(t))
    return (of_paying + paid_up_sum(t + 1) * unit_value(t)).sum()


def prepare(rates):
    tables = basis.tables(rates)
    space.np, space.basis = np, basis
    for name in ("entry_age", "term", "sum_insured", *tables):
        setattr(space, name, None)
    with tempfile.TemporaryDirectory() as folder:
        model.export(Path(folder, "exported_endowment"), use_slots=False)
        sys.path.insert(0, folder)
        exported = type(importlib.import_module("exported_endowment").mx_model)

    def project(contracts):
        projection = exported().Projection
        vars(projection).update(contracts | tables)
        years = range(contracts["term"].max())
        totals = [[getattr(projection, name)(t) for t in years] for name in basis.OUTPUTS]
        vars(projection).clear()  # it and its model refer to each other and would outlive the batch
        return totals

    return project
