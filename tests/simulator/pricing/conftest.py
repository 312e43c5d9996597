"""An invented health tariff, with its present values summed term by term."""

import pytest

from support.scenario_files import write


class Bases:
    interest, loading, unit_cost, base_claim = 0.025, 0.06, 300.0, 1500.0
    ages = range(101)

    def q(self, age):
        return 1.0 if age == 100 else round(min(0.0002 + 0.00001 * 1.11**age, 0.5), 6)

    def w(self, age):
        return 0.03 if age < 60 else 0.0

    def k(self, age):
        return round(0.6 + (age / 55) ** 3, 4)

    def present_value(self, age, amount, years=200, q=None, lapses=True):
        total, weight = 0.0, 1.0
        for u in range(age, min(age + years, 101)):
            total += weight * amount(u)
            weight *= (1 - (q or self.q)(u) - self.w(u) * lapses) / (1 + self.interest)
        return total

    def annuity(self, age, years=200):
        return self.present_value(age, lambda _: 1, years)

    def benefits(self, age, level=1.0):
        return level * self.base_claim * self.present_value(age, self.k)

    def reserve(self, age, monthly, level=1.0):
        net = 12 * monthly * (1 - self.loading) - self.unit_cost
        return self.benefits(age, level) - net * self.annuity(age)

    def monthly(self, age, level=1.0, reserve=0.0):
        """The premium at this level of claims, with a reserve credited."""
        net = (self.benefits(age, level) - reserve) / self.annuity(age)
        return round((net + self.unit_cost) / (1 - self.loading) / 12, 2)

    def rebate_cost(self, age, rebate, years=200):
        return 12 * (1 - self.loading) * rebate * self.annuity(age, years)


class Book(Bases):
    """Writes scenarios on these bases."""

    def __init__(self, folder):
        self.folder = folder

    def tariff(self, name, level=1.0, keys=""):
        bases = "" if "bases =" in keys else 'bases = "b.csv"\n'
        return (
            f'[tariffs.{name}]\nline = "health"\ninterest = {self.interest}\n{bases}'
            f"base_claim = {self.base_claim * level}\nproportional_loading = {self.loading}\n"
            f"unit_cost = {self.unit_cost}\nstatutory_surcharge = false\n{keys}\n"
        )

    def contract(self, id, tariff, age, monthly=None, keys="", entry_age=30):
        """Of this age in 2026. Without a premium it begins then."""
        entry_age = entry_age if monthly else age
        premium = f"premium = {12 * monthly}\n" if monthly else ""
        return (
            f'[[contracts]]\nid = "{id}"\ntariff = "{tariff}"\nentry_age = {entry_age}\n'
            f"start = {2026 - age + entry_age}-01-01\n{premium}{keys}\n"
        )

    def adjustment(self, tariff, keys, day="2027-01-01"):
        return f'[[adjustments]]\ntariff = "{tariff}"\ndate = {day}\n{keys}\n'

    def scenario(self, *parts, run="", **files):
        rows = "".join(f"{x},{self.q(x)},{self.w(x)},{self.k(x)}\n" for x in self.ages)
        text = f"[run]\nfrom = 2026-01-01\n{run}\n" + "".join(parts)
        return write(self.folder, text, b_csv="age,q,w,k\n" + rows, **files)


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)
