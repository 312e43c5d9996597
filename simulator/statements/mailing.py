"""Which contracts share a letter, and what the sender should know before posting it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.law.health import CHEAPER_TARIFFS_FROM
from ...contracts.line import Trait
from ...contracts.months import month_of
from ...events.inputs import stated, with_persons
from ..history import History, older_rules, standing
from ..history.as_of import refuse_before_issue
from ..history.stored import of_contracts
from .address import text_in
from .contract_on_day import NOTICE_MONTHS, CheaperTariff, Situation, cents
from .contracts_replayed import Replays, begun
from .families import by_person_and_holder
from .health.adjustment import adjustment
from .health.figures import noticed
from .letters import Letter, Sender, letter
from .sentences import Wording


@dataclass
class Mailing:
    """The letters of one day."""

    history: History
    as_of: date
    dated: date
    say: Wording
    sender: Sender
    _warnings: list[Fault] = field(default_factory=list)
    _has_address: Counter[bool] = field(default_factory=Counter)
    _first_without: str = ""

    @property
    def warnings(self) -> list[Fault]:
        """Missing addresses are warned of only if some are given: else nothing is to be posted."""
        if not (self._has_address[True] and self._has_address[False]):
            return self._warnings
        problem = (
            f"Letters without an address cannot be posted: {self._has_address[False]:,}, "
            f'the first to "{self._first_without}"'
        )
        remedy = "Give street, postcode and city in the portfolio, and `update` the history"
        return [*self._warnings, Fault(problem, remedy, self.history.name)]

    def of_contract(self, contract: str) -> Letter:
        own = self.history.contracts([contract])
        contracts = self._begun(own, f"the contract {contract}")
        return next(self._letters(contracts, contracts["id"] == own["id"].item()))[0]

    def of_person(self, person: str) -> Letter:
        """The letter on the contracts in force, or the closing letter on all if none is left."""
        contracts = self._begun(self.history.contracts_of(person), f"the person {person}")
        wanted = contracts["in_force"] | (not contracts["in_force"].any())
        made, _, is_shared = next(self._letters(contracts, wanted))
        if is_shared:
            problem = "This person's contracts have different policyholders, who share no letter"
            remedy = "Give --contract for each, or use --all"
            raise InputError(Fault(problem, remedy, self.history.name, None, "person", person))
        return made

    def of_all(self, block: pd.DataFrame) -> Iterator[tuple[Letter, int, bool]]:
        """Each letter, its first contract's number, and whether its person has another letter.

        A block of `family_blocks` gets a letter for each family.
        """
        contracts = begun(
            block, standing(self.history.journal(block["number"])), self.history.plan, self.as_of
        )
        wanted = contracts["in_force"]
        if "family" in contracts:
            wanted = wanted & (contracts["family"] >= 0)
        contracts = with_persons(contracts, wanted)
        if len(contracts):
            yield from self._letters(contracts, wanted[contracts.index])

    def _begun(self, own: pd.DataFrame, whose: str) -> pd.DataFrame:
        """These contracts and the others of their person, as far as their history has begun."""
        contracts = self.history.with_persons(own)
        journal = standing(self.history.journal(contracts["number"]))
        refuse_before_issue(self.history, of_contracts(journal, own["number"]), whose, self.as_of)
        return begun(contracts, journal, self.history.plan, self.as_of)

    def _letters(
        self, contracts: pd.DataFrame, wanted: pd.Series
    ) -> Iterator[tuple[Letter, int, bool]]:
        self._warnings += older_rules(self.history, contracts[wanted])
        replays = Replays(self.history, contracts, wanted, self.as_of, self.dated)
        names = self.history.plan.names_having(Trait.ADJUSTMENTS)
        numbers = contracts["number"][wanted & contracts["tariff"].isin(names)].tolist()
        # Life contracts have too many rows to be held all at once.
        health = {number: replays.situation(number) for number in numbers}
        for number, cheaper in self._prepare_notices(replays, health.values()).items():
            health[number] = replace(health[number], cheaper=tuple(cheaper))
        in_letters = contracts[wanted | contracts["in_force"] if "family" in contracts else wanted]
        held = stated(in_letters, "person").str.strip().value_counts()
        for numbers in _envelopes(contracts[wanted]):
            found = [health.get(number) or replays.situation(number) for number in numbers]
            made = letter(found, self.say, self.sender)
            self._note_address(found, made)
            person = made["insured"][0]["person"]
            here = sum(text_in([it.contract], "person") == person for it in found)
            yield made, numbers[0], bool(person) and held[person] > here

    def _note_address(self, found: list[Situation], made: Letter) -> None:
        has_address = bool(text_in([it.contract for it in found], "city"))
        self._has_address[has_address] += 1
        if not (has_address or self._first_without):
            self._first_without = made["person"] or made["contracts"][0]["contract"]

    def _prepare_notices(
        self, replays: Replays, health: Iterable[Situation]
    ) -> dict[int, list[CheaperTariff]]:
        """The cheaper tariffs of those who are old enough. All of one day are quoted together."""
        by_day: dict[date, list[int]] = defaultdict(list)
        for then in map(noticed, health):
            if (adjusted := adjustment(then)) and then.present:
                self._check_notice_period(adjusted.date)
                if then.present.age >= CHEAPER_TARIFFS_FROM:
                    by_day[adjusted.date].append(then.contract.number)
        cheaper: dict[int, list[CheaperTariff]] = defaultdict(list)
        for day, numbers in by_day.items():
            for row in replays.cheaper_tariffs(numbers, day).to_dict("records"):
                amounts = (
                    cents(row["instalment"]),
                    cents(row["instalment_due"]),
                    row["basis_tariff"],
                    row["standard_tariff"],
                )
                cheaper[row["contract"]].append(CheaperTariff(row["tariff"], *amounts))
        return cheaper

    def _check_notice_period(self, day: date) -> None:
        """A letter without a date of its own is a statement, and not meant as the first notice."""
        if self.dated != self.as_of and 0 < month_of(day) - month_of(self.dated) < NOTICE_MONTHS:
            problem = (
                f"This is too late for the notice of the adjustment of {day}, which holds only "
                "from the second month after its notice (VVG § 203 (5))"
            )
            remedy = "Date the letter earlier, or the adjustment later"
            late = Fault(problem, remedy, field="dated", value=str(self.dated))
            self._warnings += [late] * (late not in self._warnings)


def _envelopes(contracts: pd.DataFrame) -> list[list[int]]:
    """The contracts of each letter. A person's share one if they have the same policyholder."""
    contracts = contracts.sort_values("number")
    if "family" in contracts:
        return [own.tolist() for _, own in contracts.groupby("family")["number"]]
    return [[row.number for row in rows] for rows in by_person_and_holder(contracts)]
