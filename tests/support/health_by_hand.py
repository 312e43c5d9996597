"""A second opinion on health contracts: one at a time, in plain Python, from present values only.

It shares no code with the engine, and never uses the reserve's recursion.
"""

from decimal import ROUND_HALF_UP, Decimal
from functools import cache


def cents(amount):
    return float(Decimal(f"{amount:.9f}").quantize(Decimal("0.01"), ROUND_HALF_UP))


def step(table, age):
    return next(
        (
            v
            for start, v in reversed([*zip(table.starts, table.values, strict=True)])
            if age >= start
        ),
        table.before,
    )


class Basis:
    def __init__(self, tariff):
        self.tariff, self.last_age = tariff, tariff.male.ages[-1]
        ages, bases = tariff.male.ages, tariff.male
        self.q, self.w = (
            dict(zip(ages, bases.deaths, strict=True)),
            dict(zip(ages, bases.lapses, strict=True)),
        )
        self.K = {age: bases.base_claim * k for age, k in zip(ages, bases.profile, strict=True)}
        self.a, self.A = cache(self._annuity), cache(self._benefits)

    def endowment(self, age, later):
        value = 1.0
        for u in range(age, later):
            value *= (1 - self.q[u] - self.w[u]) / (1 + self.tariff.interest) * (u < self.last_age)
        return value

    def _annuity(self, age):
        return 0.0 if age > self.last_age else 1 + self.endowment(age, age + 1) * self.a(age + 1)

    def _benefits(self, age):
        return (
            0.0
            if age > self.last_age
            else self.K[age] + self.endowment(age, age + 1) * self.A(age + 1)
        )

    def temporary(self, age, later):
        return sum(self.endowment(age, u) for u in range(age, later))

    def loading(self, age):
        return step(self.tariff.proportional_loading, age)

    def cost(self, age):
        return step(self.tariff.unit_cost, age)

    def book(self, age):
        zillmer = step(self.tariff.zillmer_months, age) / (12 * self.a(age))
        return (self.A(age) / self.a(age) + self.cost(age)) / (1 - self.loading(age) - zillmer)

    def net(self, age, premium):
        return premium * (1 - self.loading(age)) - self.cost(age)

    def reserve(self, age, net):
        return self.A(age) - net * self.a(age)


class Contract:
    def __init__(self, tariff, age):
        self.basis, self.age, self.fund = Basis(tariff), age, 0.0
        self.net = self.basis.net(age, self.basis.book(age))

    @property
    def premium(self):
        return (self.net + self.basis.cost(self.age)) / (1 - self.basis.loading(self.age))

    @property
    def reserve(self):
        return self.basis.reserve(self.age, self.net)

    @property
    def surcharge(self):
        liable = self.basis.tariff.statutory_surcharge and 22 <= self.age <= 60
        return 12 * cents(0.1 * cents(self.premium / 12)) * liable

    @property
    def due(self):
        return 12 * cents(self.premium / 12) + self.surcharge

    def grow_older(self):
        self.fund = (self.fund + self.surcharge) / self.basis.endowment(self.age, self.age + 1)
        self.age += 1
        self.spend_fund(0.0, 0.0)

    def spend_fund(self, available, lowest):
        used = min(available, (self.premium - lowest) * self.worth)
        self.fund, self.net = self.fund - used, self.net - used / self.basis.a(self.age)

    @property
    def worth(self):
        return (1 - self.basis.loading(self.age)) * self.basis.a(self.age)

    def change(self, tariff, months):
        old, reserve, new, u = self.premium, self.reserve, Basis(tariff), self.age

        def premium(months):
            a = new.a(u)
            bracket = new.A(u) / a + new.cost(u) - reserve / a - months * old / (12 * a)
            return 12 * a / (12 * a * (1 - new.loading(u)) - months) * bracket

        chosen = min(premium(months if premium(0) > old else 0), new.book(u))
        self.basis, self.net = new, new.net(u, chosen)
        self.spend_fund(0.0, 0.0)

    def adjust(self, tariff, absolute, percent):
        """Returns the single premium."""
        old = self.premium
        self.change(tariff, tariff.conversion_months if self.age < 45 else 0)
        if self.age >= 65 and self.premium > old:
            self.spend_fund(self.fund, old)
        rise = cents(self.premium / 12) - cents(old / 12)
        rebate = cents(max(rise - absolute, rise - percent * cents(old / 12), 0))
        rebate = min(rebate, self.premium / 12)
        self.net -= 12 * rebate * (1 - self.basis.loading(self.age))
        return 12 * rebate * self.worth


def years_of(tariff, entry_age, adjustments=None, changes=None):
    """Yields the contract and what the RfB has just paid, at the start of each year.

    By policy year, `adjustments` holds (tariff, absolute cap, per cent cap) and `changes` holds
    (tariff, conversion months).
    """
    contract = Contract(tariff, entry_age)
    for year in range(1, contract.basis.last_age - entry_age + 2):
        funded = 0.0
        if year > 1:
            contract.grow_older()
        if year in (adjustments or {}):
            funded = contract.adjust(*adjustments[year])
        if year in (changes or {}):
            contract.change(*changes[year])
        if contract.age >= 80:
            contract.spend_fund(contract.fund, 0.0)
        yield contract, funded
