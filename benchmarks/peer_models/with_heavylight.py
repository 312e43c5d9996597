"""The endowment in heavylight: cached methods of the policy year t over arrays of contracts.

A `LightModel` learns from a small trial run when each cached array can be dropped.
"""

from functools import cache

import basis
import heavylight
import numpy as np
from heavylight.memory_optimized_model import agg


class Endowment(heavylight.LightModel):
    def initial_annuity(self):
        return (self.N[self.entry_age] - self.final_n()) / self.D[self.entry_age]

    def final_n(self):
        return self.N[self.entry_age + self.term]

    def premium(self):
        annuity = self.initial_annuity()
        benefits = self.sum_insured * (1 - basis.NET_DISCOUNT * annuity)
        return benefits / ((1 - basis.BETA) * annuity - basis.ALPHA * self.term)

    def floor_n(self):
        return self.N[self.entry_age + basis.FLOOR_YEARS]

    def spread_cost(self):
        annuity = (self.N[self.entry_age] - self.floor_n()) / self.D[self.entry_age]
        return basis.ALPHA * self.term * self.premium() / annuity

    def age(self, t):
        return self.entry_age + t

    def mortality(self, t):
        return self.q[self.age(t)]

    # Values at the end of year t

    def annuity(self, t):
        return (self.N[self.age(t + 1)] - self.final_n()) / self.D[self.age(t + 1)]

    def unit_value(self, t):
        return 1 - basis.NET_DISCOUNT * self.annuity(t)

    def policy_reserve(self, t):
        income = (1 - basis.BETA) * self.premium() * self.annuity(t)
        return self.sum_insured * self.unit_value(t) - income

    def surrender_value(self, t):
        value = self.policy_reserve(t)
        if t + 1 < basis.FLOOR_YEARS:
            annuity = (self.N[self.age(t + 1)] - self.floor_n()) / self.D[self.age(t + 1)]
            value = value + self.spread_cost() * annuity
        return (1 - basis.DEDUCTION) * np.maximum(value, 0)

    # The paying contracts, and the pooled sum insured of those made paid-up

    def paying(self, t):
        if t == 0:
            return np.ones(len(self.term))
        return self.paying_survivors(t - 1) * (1 - basis.SURRENDER - basis.PAID_UP)

    def paid_up_sum(self, t):
        if t == 0:
            return np.zeros(len(self.term))
        converted = basis.PAID_UP * self.paying_value(t - 1) / self.unit_value(t - 1)
        return self.paid_up_survivors(t - 1) * (1 - basis.SURRENDER) + converted

    def staying(self, t):
        return (1 - self.mortality(t)) * (self.term > t + 1)

    def paying_survivors(self, t):
        return self.paying(t) * self.staying(t)

    def paid_up_survivors(self, t):
        return self.paid_up_sum(t) * self.staying(t)

    def paying_value(self, t):
        return self.paying_survivors(t) * self.surrender_value(t)

    def cover(self, t):
        return self.paying(t) * self.sum_insured + self.paid_up_sum(t)

    # Totals over the contracts

    @agg(float)
    def premiums(self, t):
        return (self.paying(t) * self.premium()).sum()

    @agg(float)
    def death_benefits(self, t):
        return (self.cover(t) * self.mortality(t)).sum()

    @agg(float)
    def maturities(self, t):
        return (self.cover(t) * (1 - self.mortality(t)) * (self.term == t + 1)).sum()

    @agg(float)
    def surrenders(self, t):
        paid_up = self.paid_up_survivors(t) * self.unit_value(t)
        return basis.SURRENDER * (self.paying_value(t) + paid_up).sum()

    @agg(float)
    def reserve(self, t):
        paying = self.paying(t + 1) * np.maximum(self.policy_reserve(t), self.surrender_value(t))
        return (paying + self.paid_up_sum(t + 1) * self.unit_value(t)).sum()


def prepare(q):
    @cache
    def optimized(years):
        model = Endowment(agg_function=None)
        trial = {"entry_age": np.array([30]), "term": np.array([years]), "sum_insured": np.ones(1)}
        vars(model).update(trial | basis.tables(q))
        model.RunModel(years - 1)
        return model

    def project(contracts):
        years = int(contracts["term"].max())
        model = optimized(years)
        vars(model).update(contracts)
        model.RunOptimized()
        return [[model.cache_agg[name][t,] for t in range(years)] for name in basis.OUTPUTS]

    return project
