"""Invented tables, and the ways in which a scenario names a mortality."""

import math

LAST_AGE = 100


def _csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def _death_rate(age, level):
    return 1 if age == LAST_AGE else round(level * (3e-4 + 1e-5 * math.exp(0.105 * age)), 6)


def _health_bases(dice, level, maternity=False):
    lapse, ages = dice.between(0, 0.08), range(LAST_AGE + 1)
    rows = [
        [
            age,
            _death_rate(age, level),
            round(lapse * math.exp(-age / 35), 5) * (age < LAST_AGE),
            round((0.4 + (min(age, 90) / 55) ** 3) * dice.uniform(0.97, 1.03), 4),
            dice.randint(100, 300),
            *[400 * (22 < age < 42)] * maternity,
        ]
        for age in ages
    ]
    return _csv("age,q,w,k,insured" + ",maternity" * maternity, rows)


def files(dice):
    ages = range(LAST_AGE + 1)
    deaths = [(age, _death_rate(age, 1.2), _death_rate(age, 0.8)) for age in ages]
    shifts = [(year, (1965 - year) // 20, (1970 - year) // 20) for year in range(1900, 2041)]
    curve = [(term, dice.between(0, 0.04)) for term in (1, 2, 5, 30)]
    return {
        "deaths.csv": _csv("age,male,female", deaths),
        "trend.csv": _csv("age,male,female", [(age, 0.02, 0.015) for age in ages]),
        "shift.csv": _csv("birth_year,male,female", shifts),
        "curve.csv": _csv("term,rate", curve),
        "exits.csv": _csv("duration,rate", [(year, dice.between(0, 0.05)) for year in (1, 2, 6)]),
        "men.csv": _health_bases(dice, 1.2),
        "women.csv": _health_bases(dice, 0.8),
        "mothers.csv": _health_bases(dice, 0.8, maternity=True),
    }


def exit_rates(dice):
    file = {"file": "exits.csv"} | dice.some(0.5, factor=1.5, counts_from=dice.one(0, 1))
    return dice.one(file, *[dice.steps((1, 4), 0, 0.07)] * 3)


def period_mortality(dice):
    source = dice.one(*[{"table": "DAV1994T"}] * 2, {"file": "deaths.csv"})
    return source | dice.some(0.3, factor=dice.between(1, 1.5), share_of_men=dice.between(0, 1))


def mortality(dice):
    return dice.one(
        *["DAV1994T"] * 2,
        *[period_mortality(dice)] * 3,
        {"male": "DAV1994T", "female": "DAV1994T"},
        {"file": "deaths.csv", "trend": {"file": "trend.csv", "base_year": 2000}},
        {"file": "deaths.csv", "age_shift": {"file": "shift.csv"}},
    )
