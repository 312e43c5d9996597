"""The policy years of a cohort's contracts. Those with the same lives and ends share them."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers, Records, fields
from ..bases.mortality import AGES
from ..combinations import distinct
from ..life.cover import is_single_premium
from ..life.lives import Expectation, Person, rates_of
from ..life.terms import terms_of
from ..months import YEAR
from ..objections import Objections
from ..sexes import MALE, UNSTATED
from .reserves import POLICY_YEAR, Amounts, Tables, fill_units, tabulate
from .tariff import DisabilityTariff

# What decides a contract's policy years. A `benefit_end_age` of 0 goes with the term.
COVER = fields("i8", "tariff sex birth_year entry_age term premium_term benefit_end_age waiting")
_Q, _ASSUMED_Q, _INCIDENCE = range(3)


def benefit_end_age(covers: Records) -> Ints:
    stated = covers["benefit_end_age"]
    return np.where(stated > 0, stated, covers["entry_age"] + covers["term"])


def discounts_at(interest: Floats) -> Floats:
    """[rate, months]"""
    return (1 + interest[:, None]) ** -(np.arange(YEAR + 1) / YEAR)


class Bases:
    """Tariffs go by their place among all. Those of other lines have empty `terms`."""

    def __init__(
        self, tariffs: Sequence[object], expectations: Sequence[Expectation], most_waiting: int
    ) -> None:
        self.tariffs = {i: it for i, it in enumerate(tariffs) if isinstance(it, DisabilityTariff)}
        own = [self.tariffs.get(index) for index in range(len(tariffs))]
        self.terms = terms_of([it and it.as_term_cover() for it in own])
        self._expectations = expectations
        self._claim_years = np.array([it.disability.claim_years if it else 1 for it in own])
        self._onsets = np.array(
            [YEAR if it and it.onset == "year_end" else YEAR // 2 for it in own]
        )
        self._places: dict[tuple[int, Person], int] = {}
        self._rates = np.zeros((0, 3, AGES))  # [basis, _Q and so on, age]
        self._rates_of_claims: list[Floats] = []
        # Claims are told apart by so many completed years.
        self.durations = int(max(self._claim_years.max(), -(-most_waiting // YEAR) + 1))
        self.tables = Tables(
            np.zeros(0, POLICY_YEAR),
            np.zeros((0, 1 + self.durations, len(Amounts._fields))),
            np.zeros((0, self._claim_years.max(), 2)),
            discounts_at(self.terms["interest"]),
        )

    def lay_out(self, covers: Records, objections: Objections) -> Ints:
        """Each contract's place in `tables.years` at its entry age; 0 where it is refused."""
        basis, places = self._bases_of(covers, objections), np.zeros(len(covers), np.int64)
        self._object_to_ages(covers, basis, objections)
        if not len(rows := np.flatnonzero(objections.accepted)):
            return places
        covers, basis, entry_age = covers[rows], basis[rows], covers["entry_age"][rows]
        single = is_single_premium(covers["premium_term"], covers["term"])
        ends = entry_age + covers["term"], entry_age + covers["premium_term"]
        keys: list[Numbers] = [basis, covers["tariff"], *ends, benefit_end_age(covers)]
        keys += [covers["waiting"], single]
        firsts, which = distinct(*keys)
        youngest = np.full(len(firsts), AGES)
        np.minimum.at(youngest, which, entry_age)
        offsets = self._add_years(youngest, *(key[firsts] for key in keys))
        places[rows] = offsets[which] + entry_age
        return places

    def units(
        self, places: Ints, months: Numbers, durations: Numbers = -1, tables: Tables | None = None
    ) -> Amounts:
        """Columns of the reserves for amounts of 1. Without a duration they are the active's."""
        found = np.zeros((len(Amounts._fields), len(places)))
        at, month, duration = (
            np.full(len(places), it, np.int64) for it in (places, months, durations)
        )
        fill_units(tables or self.tables, at, month, duration, found)
        return Amounts._make(found)

    def _bases_of(self, covers: Records, objections: Objections) -> Ints:
        """A basis holds the rates by age of one life in one tariff."""

        def of_tariffs(has: Numbers) -> Mask:
            found = [index for index, tariff in self.tariffs.items() if has(tariff)]
            return np.isin(covers["tariff"], found)

        def tables(tariff: DisabilityTariff) -> list:
            index = next(index for index, it in self.tariffs.items() if it is tariff)
            return list(filter(None, [tariff.mortality, self._expectations[index].table]))

        by_sex = of_tariffs(lambda it: any(t.needs_sex for t in (*tables(it), it.disability)))
        objections.add(
            by_sex & (covers["sex"] == UNSTATED),
            "sex",
            "The tariff's tables go by sex",
            "Give m or f, or blend the tables with share_of_men",
        )
        lives = (
            np.where(by_sex, covers["sex"], MALE),
            covers["birth_year"]
            * of_tariffs(lambda it: any(t.is_generational for t in tables(it))),
            covers["entry_age"] * of_tariffs(lambda it: any(t.is_select for t in tables(it))),
        )
        firsts, which = distinct(covers["tariff"], *lives)
        keys = np.array([covers["tariff"], *lives])[:, firsts].T.tolist()
        places = np.array([self._basis(tariff, Person(*life)) for tariff, *life in keys])
        self.tables = self.tables._replace(rates=np.concatenate(self._rates_of_claims))
        return places[which]

    def _basis(self, index: int, life: Person) -> int:
        if (index, life) not in self._places:
            tariff = self.tariffs[index]
            deaths = rates_of(tariff.mortality, None, self._expectations[index], life)
            incidence, ends = tariff.disability.rates(life.sex, self._claim_years.max())
            incidence = np.minimum(tariff.occupation_factor * incidence, 1 - deaths.q)
            self._places[index, life] = len(self._rates)
            self._rates = np.append(self._rates, [[deaths.q, deaths.assumed_q, incidence]], axis=0)
            self._rates_of_claims.append(ends)
        return self._places[index, life]

    def _object_to_ages(self, covers: Records, basis: Ints, objections: Objections) -> None:
        entry_age, term, end_age = covers["entry_age"], covers["term"], benefit_end_age(covers)
        objections.add(term < 1, "term", "Disability cover needs a term", "Give 1 year or more")
        objections.add(
            covers["premium_term"] > term,
            "premium_term",
            "Premiums cannot run longer than the cover",
            "Shorten the premium term",
        )
        objections.add(
            YEAR * (end_age - entry_age) <= covers["waiting"] + self._onsets[covers["tariff"]],
            "benefit_end_age",
            "The annuity would end before any claim could be paid",
            "Give a higher age, a longer term or a shorter waiting time",
        )
        known = ~np.isnan(self._rates[:, _INCIDENCE])  # where the table of deaths has the age too
        first, last = known.argmax(axis=1)[basis], AGES - 1 - known[:, ::-1].argmax(axis=1)[basis]
        objections.add(
            ~known[basis, first],
            "sex",
            "The tariff's tables have no rates for this life",
            "Correct the sex or the tariff",
        )
        for field, wrong in (
            ("entry_age", (entry_age < first) | (entry_age > last)),
            ("term", entry_age + term > last + 1),
            ("benefit_end_age", end_age > last + 1),
        ):
            objections.add(
                wrong,
                field,
                lambda i: f"The tariff's tables have the ages {first[i]} to {last[i]} only",
                "Keep the cover and the annuity within them, or lengthen the tables",
            )

    def _add_years(
        self,
        youngest: Ints,
        basis: Ints,
        tariff: Ints,
        term_age: Ints,
        premium_end_age: Ints,
        annuity_end_age: Ints,
        waiting: Ints,
        single: Mask,
    ) -> Ints:
        """Of these layouts, each up to a year that `is_over`. Returns their places at age 0."""
        known, end_age = len(self.tables.years), np.maximum(term_age, annuity_end_age)
        counts = end_age - youngest + 1
        offsets, of = np.cumsum(counts) - counts - youngest, np.repeat(range(len(counts)), counts)
        age, basis, tariff = np.arange(len(of)) - offsets[of], basis[of], tariff[of]
        pays = age < premium_end_age[of]
        years = np.zeros(len(of), POLICY_YEAR)

        def term(name: str) -> Floats:
            return self.terms[name][tariff]

        for name, values in {
            "q": self._rates[basis, _Q, age],
            "assumed_q": self._rates[basis, _ASSUMED_Q, age],
            "incidence": self._rates[basis, _INCIDENCE, age],
            **{name: term(name) for name in ("interest", "beta", "gamma_paid_up")},
            "gamma": np.where(pays, term("gamma_paying"), term("gamma_free")),
            "gamma_claim": term("gamma_free"),
            **{"tariff": tariff, "age": age, "rates": basis * AGES + age, "waiting": waiting[of]},
            "years_left": term_age[of] - age,
            "premiums_left": np.maximum(premium_end_age[of] - age, 0),
            "onset": self._onsets[tariff],
            "last_claim_year": np.maximum(self._claim_years[tariff] - 1, -(-waiting[of] // YEAR)),
            **{"pays": pays, "single": pays & single[of], "covered": age < term_age[of]},
            **{"pays_annuity": age < annuity_end_age[of], "is_over": age == end_age[of]},
        }.items():
            years[name] = values
        units = np.zeros((known + len(years), *self.tables.units.shape[1:]))
        units[:known] = self.tables.units
        years = np.concatenate([self.tables.years, years], dtype=POLICY_YEAR)
        self.tables = self.tables._replace(years=years, units=units)
        tabulate(self.tables, known)
        return known + offsets
