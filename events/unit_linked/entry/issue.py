"""A contract is checked and laid out as at its start, and then begins."""

import numpy as np

from ....contracts.arrays import Ints, Mask
from ....contracts.bases.mortality import AGES
from ....contracts.combinations import distinct
from ....contracts.life.cover import is_single_premium
from ....contracts.life.curves import LifeBases
from ....contracts.life.lives import Expectation, Person, rates_of
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ....contracts.sexes import UNSTATED
from ....contracts.unit_linked.annuity import current_factors
from ....contracts.unit_linked.charges import acquisition_costs
from ...inputs import rows_at, stated
from ...records import Kind
from ...stated_values import birth_years, given
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.choices import UNEVEN_WEIGHTS, choices_for
from ..state.columns import PRICED, State
from ..state.policies import Policies
from ..year.maturity import payout_tariffs


def lay_out(policies: Policies, objections: Objections) -> None:
    contracts = policies.contracts
    c = policies.rows[: policies.size]
    rows = np.arange(policies.size)
    for name in ("entry_age", "begins", "slot"):
        c[name] = contracts[name].to_numpy()
    c["tariff"], c["start"], c["month"] = policies.tariff_of, policies.starts, c["begins"]
    c["group"] = contracts["group_base"].to_numpy() + policies.tariff_of
    paths = policies.market.paths
    c["path"] = np.minimum(contracts["path"].to_numpy() - paths.start, len(paths) - 1)
    c["term"], c["sum_insured"] = given(contracts, "term", 0), given(contracts, "sum_insured", 0.0)
    c["premium_term"] = given(contracts, "premium_term", c["term"])
    single = is_single_premium(c["premium_term"], c["term"])
    c["frequency"] = np.where(single, 1, contracts["frequency"].to_numpy())
    policies.rows[policies.size :] = c[: len(policies.rows) - policies.size]
    policies.rows["paid_up"][policies.size :] = True

    c["weight"], premium = contracts["count"].to_numpy(), given(contracts, "premium", 0.0)
    c["paid_up"] = (stated(contracts, "status") == "paid_up").to_numpy()
    premium = np.where(premium > 0, premium, given(contracts, "former_premium", 0.0))
    policies.set_premium(rows, premium * (1 - c["paid_up"]))
    alpha = policies.terms["alpha"][policies.tariff_of]
    c["acquisition"] = acquisition_costs(alpha, c["premium"], c["premium_term"])

    _object_to_terms(policies, objections)
    _find_bases(policies, objections)
    texts = stated(contracts, "funds").array
    choices, is_uneven = choices_for(policies, rows, texts, objections)
    policies.books.warn(*UNEVEN_WEIGHTS, policies.numbers[is_uneven], "funds")
    policies.invest_in(rows[objections.accepted], choices[objections.accepted])
    _find_annuity_factors(policies, objections)


def _object_to_terms(policies: Policies, objections: Objections) -> None:
    contracts = policies.contracts
    c = policies.rows[: policies.size]
    rows = np.arange(policies.size)
    problem, remedy = "A unit-linked contract needs a term", "Give 1 year or more"
    objections.add(c["term"] < 1, "term", problem, remedy)
    problem, remedy = "The premium term is longer than the term", "Shorten it, or leave it empty"
    objections.add(c["premium_term"] > c["term"], "premium_term", problem, remedy)
    objections.add(
        (c["instalment"] <= 0) & (policies.has_premiums_to_come(rows) | (c["month"] == c["start"])),
        "premium",
        "A unit-linked contract needs its premium",
        "Give the yearly premium, or the single one",
    )
    costs = policies.terms["beta"][c["tariff"]] * c["premium"] + c["acquisition"][:, 0]
    objections.add(
        (costs >= c["premium"]) & (c["premium"] > 0),
        "premium_term",
        "The costs would take all of the first instalments",
        "Shorten the premium term, or check the tariff's alpha and beta",
    )
    for name in ("surcharge_of_sum", "surcharge_of_premium"):
        objections.add(
            contracts[name].to_numpy() > 0,
            name,
            "A unit-linked contract has no risk surcharge",
            "Leave it empty, and use a tariff whose mortality has a higher factor",
        )


def _find_bases(policies: Policies, objections: Objections) -> None:
    plan, c, sexes = policies.plan, policies.rows[: policies.size], policies.contracts["sex"]
    born = birth_years(policies.contracts)
    assumed = {n: plan.assumptions_for(n) for n in policies.tariffs}

    def any_table(quality: str) -> Mask:
        found = np.zeros(len(policies.terms), bool)
        for place, tariff in policies.tariffs.items():
            expected = assumed[place].mortality if plan.mode != "scripted" else None
            found[place] = any(getattr(it, quality) for it in (tariff.mortality, expected) if it)
        return found[policies.tariff_of]

    problem = "The tariff's mortality differs by sex"
    remedy = "Give m or f, or make the table unisex with share_of_men"
    objections.add(any_table("needs_sex") & (sexes == UNSTATED).to_numpy(), "sex", problem, remedy)
    lives = (
        sexes.to_numpy(),
        born * any_table("is_generational"),
        c["entry_age"] * any_table("is_select"),
    )
    firsts, which = distinct(policies.tariff_of, *lives)
    policies.q = np.empty((len(firsts), AGES, 2))
    for basis, row in enumerate(firsts.tolist()):
        place = int(policies.tariff_of[row])
        expectation = Expectation(assumed[place].mortality, assumed[place].mortality_factor)
        life = Person(*(int(it[row]) for it in lives))
        rates = rates_of(policies.tariffs[place].mortality, None, expectation, life)
        policies.q[basis] = np.column_stack([rates.q, rates.assumed_q])
    policies.rows["basis"] = np.resize(which, len(policies.rows))

    # A table's closing rate of 1 is no price for a risk.
    lacking = np.cumsum(np.insert(~(policies.q[:, :, PRICED] < 1), 0, False, axis=1), axis=1)
    first = c["entry_age"] + (c["begins"] - c["start"]) // YEAR
    stop = c["entry_age"].astype(int) + c["term"]
    objections.add(
        lacking[which, np.minimum(stop, AGES)] > lacking[which, np.minimum(first, AGES)],
        "term",
        lambda i: f"The tariff's table lacks a rate for the ages {first[i]} to {stop[i] - 1}",
        "Correct the age, the sex or the term, or extend the table",
    )


def _find_annuity_factors(policies: Policies, objections: Objections) -> None:
    plan, c, payouts = policies.plan, policies.rows, payout_tariffs(policies)
    converts = np.isin(policies.tariff_of, list(payouts))
    objections.add(
        ~converts & (stated(policies.contracts, "annuity_factor") > 0).to_numpy(),
        "annuity_factor",
        "The tariff has no payout_tariff, so no annuity follows",
        "Leave it empty, or name an annuity tariff there",
    )
    if not len(rows := np.flatnonzero(converts & objections.accepted)):
        return
    places = np.zeros(len(plan.tariffs), np.int64)
    places[list(payouts)] = [plan.tariff_names.index(it.name) for it in payouts.values()]
    terms = (c[name][rows] for name in ("tariff", "entry_age", "term"))
    lives = policies.contracts["sex"].to_numpy()[rows], birth_years(policies.contracts)[rows]
    firsts, which = distinct(*terms, *lives, policies.starts[rows] // YEAR)
    sample = rows[firsts]
    expected = [Expectation(it.mortality) for it in plan.assumptions if plan.mode != "scripted"]
    factors, found = current_factors(
        LifeBases(plan.tariffs, expected),
        rows_at(
            policies.contracts,
            sample,
            begins=policies.ends[sample],
            premium_term=1.0 * c["term"][sample],
        ),
        places[policies.tariff_of[sample]],
    )
    guaranteed = given(policies.contracts, "annuity_factor", 0.0, rows)
    policies.annuity_factors[rows] = np.maximum(guaranteed, factors[which])
    policies.books.warn(
        "The annuity factor is more than three times that of the payout tariff",
        "Check it: it is the monthly annuity for each 10,000",
        policies.numbers[rows[(guaranteed > 3 * factors[which]) & (factors[which] > 0)]],
        "annuity_factor",
    )
    for at, field, problem, remedy in found.raised:
        theirs = np.isin(np.arange(policies.size), rows[which == at])
        objections.add(theirs, field, f"The payout tariff cannot take it. {problem}", remedy)


def issue(policies: Policies, rows: Ints) -> None:
    """A contract that is rescinded counts in no total."""
    is_rescinded = np.isin(rows, policies.rescissions["row"])
    policies.rows["weight"][rows[is_rescinded]] = 0.0
    change = Alteration(policies, rows)
    policies.states[rows] = State.IN_FORCE
    change.done(Move.NEW, Total.ROLL_CHANGES)
    change.record(Kind.ISSUE)
