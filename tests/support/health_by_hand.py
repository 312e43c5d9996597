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
        value = float(later <= self.last_age)
        for u in range(age, min(later, self.last_age)):
            value *= (1 - self.q[u] - self.w[u]) / (1 + self.tariff.interest)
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
    def __init__(self, tariff, age, earned=-1.0):
        self.basis, self.age, self.fund = Basis(tariff), age, 0.0
        self.net = self.basis.net(age, self.basis.book(age))
        self.earned = earned
        self.rebates = {}  # the yearly net amounts of temporary ones, by the age at which they end

    @property
    def premium(self):
        return self.full_premium - sum(self.rebates.values()) / (1 - self.basis.loading(self.age))

    @property
    def full_premium(self):
        return (self.net + self.basis.cost(self.age)) / (1 - self.basis.loading(self.age))

    @property
    def reserve(self):
        return self.basis.reserve(self.age, self.net) + sum(self.rebate_reserves.values())

    @property
    def rebate_reserves(self):
        return {end: net * self.basis.temporary(self.age, end) for end, net in self.rebates.items()}

    @property
    def excess_interest(self):
        margin = max(0.0, self.earned - self.basis.tariff.interest)
        return (
            0.9 * margin * (max(0.0, self.reserve) + self.fund) * (self.age < self.basis.last_age)
        )

    @property
    def surcharge(self):
        liable = self.basis.tariff.statutory_surcharge and 22 <= self.age <= 60
        return 12 * cents(0.1 * cents(self.premium / 12)) * liable

    @property
    def due(self):
        return 12 * cents(self.premium / 12) + self.surcharge

    def grow_older(self):
        grown = (self.fund + self.surcharge) / self.basis.endowment(self.age, self.age + 1)
        if self.age >= 80:
            grown = self.fund * (1 + self.basis.tariff.interest)
        self.fund = grown + self.excess_interest
        self.age += 1
        step = self.rebates.pop(self.age, 0.0) / (1 - self.basis.loading(self.age))
        if step and self.age >= 65:
            self.spend_fund(self.fund, max(0.0, self.full_premium - step))
        self.spend_fund(0.0, 0.0)

    def spend_fund(self, available, lowest):
        used = min(available, (self.full_premium - lowest) * self.worth)
        self.fund, self.net = self.fund - used, self.net - used / self.basis.a(self.age)

    @property
    def worth(self):
        return (1 - self.basis.loading(self.age)) * self.basis.a(self.age)

    def change(self, tariff, months):
        old, reserve, new, u = self.full_premium, self.reserve, Basis(tariff), self.age
        apart = self.rebate_reserves
        reserve -= sum(apart.values())

        def premium(months):
            a = new.a(u)
            bracket = new.A(u) / a + new.cost(u) - reserve / a - months * old / (12 * a)
            return 12 * a / (12 * a * (1 - new.loading(u)) - months) * bracket

        chosen = min(premium(months if premium(0) > old else 0), new.book(u))
        self.basis, self.net = new, new.net(u, chosen)
        self.rebates = {end: value / new.temporary(u, end) for end, value in apart.items()}
        self.spend_fund(0.0, 0.0)

    def adjust(self, tariff, absolute, percent, years=None):
        """Returns the single premium."""
        old, full = self.premium, self.full_premium
        self.change(tariff, tariff.conversion_months if self.age < 45 else 0)
        if self.age >= 65 and self.full_premium > full:
            self.spend_fund(self.fund, full)
        rise = cents(self.premium / 12) - cents(old / 12)
        rebate = cents(max(rise - absolute, rise - percent * cents(old / 12), 0))
        rebate = min(rebate, self.premium / 12)
        net = 12 * rebate * (1 - self.basis.loading(self.age))
        if years:
            self.rebates[self.age + years] = self.rebates.get(self.age + years, 0.0) + net
            return net * self.basis.temporary(self.age, self.age + years)
        self.net -= net
        return 12 * rebate * self.worth


def years_of(tariff, entry_age, adjustments=None, changes=None, earned=-1.0):
    """Yields the contract and what the RfB has just paid, at the start of each year.

    By policy year, `adjustments` holds (tariff, absolute cap, per cent cap, perhaps years) and
    `changes` holds (tariff, conversion months).
    """
    contract = Contract(tariff, entry_age, earned)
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
