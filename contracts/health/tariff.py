"""A health tariff and its later versions. It holds its own rates and needs no file."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from ..sexes import FEMALE, MALE, UNSTATED
from ..steps import Steps


@dataclass(frozen=True)
class Bases:
    """Rechnungsgrundlagen of one sex, from `first_age` on. Nobody outlives the last age."""

    first_age: int
    deaths: tuple[float, ...]  # q
    lapses: tuple[float, ...]  # w
    profile: tuple[float, ...]  # k; the claims per head (Kopfschaden) are K = G·k
    base_claim: float = 1.0  # G
    radix: float = 1_000_000.0  # l at the first age; it matters only where D is rounded

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.profile))


NO_BASES = Bases(0, (), (), ())


@dataclass(frozen=True)
class Rounding:
    """The decimal places of an insurer's tariff book. None leaves a value as it is."""

    discount: int | None = None  # v, then each power of it
    commutation: int | None = None  # D and D·K
    present_values: int | None = None  # a and A
    net_premium: int | None = None  # P
    survival_discount: int | None = None  # v·(1 − q − w)
    each_step: int | None = None  # a and A/G at each backward step


@dataclass(frozen=True)
class Caps:
    """The most that a monthly premium may rise, in euros and as a share of the old premium.

    Below the first step of a table there is no cap. Where several caps apply, the lowest holds.
    """

    absolute: Steps | None = None
    percent: Steps | None = None
    by: Literal["age", "entry_age"] = "age"
    sex: Literal["m", "f"] | None = None
    entry_ages: tuple[int, int] | None = None  # first and last


@dataclass(frozen=True)
class Dormancy:
    """The terms of dormant cover (Anwartschaft). Its loadings serve the options too."""

    proportional_loading: float = 0.0  # Δ′
    unit_cost: float = 0.0  # Γ′
    health_surcharge: float = 0.0  # ρ, a month
    # Flat shares of the full premium, charged instead of the exact premium.
    large_share: float | None = None
    small_share: float | None = None


@dataclass(frozen=True)
class Option:
    """The right to move to `tariff` without a health check, `years` after entry."""

    tariff: str
    years: int  # μ
    health_surcharge: float  # ρ, a month
    probability: float  # of exercise
    trend: float = 1.0


@dataclass(frozen=True)
class HealthTariff:
    name: str
    interest: float
    # A unisex tariff has the same bases twice.
    male: Bases
    female: Bases
    proportional_loading: Steps = field(default_factory=Steps)  # Δ
    unit_cost: Steps = field(default_factory=Steps)  # Γ
    zillmer_months: Steps = field(default_factory=Steps)  # α
    conversion_months: float = 0.0  # α′
    rounding: Rounding | None = None
    # The ages at which children move up. From the last one on, the premium builds a reserve.
    age_groups: tuple[int, ...] = ()
    entry_age_floor: bool = False
    statutory_surcharge: bool = False
    basis_tariff: str | None = None  # stands for the Basistarif; it caps the transfer value
    # The yearly review: the deviation of claims that starts an adjustment, and its caps.
    threshold: float = 0.10
    limit: tuple[Caps, ...] = ()
    dormancy: Dormancy = field(default_factory=Dormancy)
    options: tuple[Option, ...] = ()

    line: Literal["health"] = "health"

    @property
    def needs_sex(self) -> bool:
        return self.male != self.female

    @property
    def adult_age(self) -> int:
        return self.age_groups[-1] if self.age_groups else 0

    @property
    def entry_ages(self) -> range:
        """The ages at which adults of either sex can enter."""
        ages = [self.bases(sex).ages for sex in self.sexes]
        return range(max(self.adult_age, *(a.start for a in ages)), min(a.stop for a in ages))

    @property
    def sexes(self) -> tuple[int, ...]:
        return tuple(sex for sex in (MALE, FEMALE) if self.bases(sex).ages)

    def bases(self, sex: int) -> Bases:
        if sex == UNSTATED and self.needs_sex:
            return NO_BASES
        return self.female if sex == FEMALE else self.male


@dataclass(frozen=True)
class Revision:
    """The version of a tariff that holds from `date`, a 1 January, on."""

    date: date
    tariff: HealthTariff
    version: int = 2  # the plan's own tariff is version 1
    limit: tuple[Caps, ...] = ()
    cause: Literal["scheduled", "review"] = "scheduled"
    # For the customer's notice: claims per head against the version before, and the other
    # fields of the tariff that changed ("bases" for new rates).
    claims_factor: float = 1.0
    changed: tuple[str, ...] = ()
    # Tally every contract's increase, for `limitation`.
    itemised: bool = False


def anniversary_from(day: date) -> date:
    """The first 1 January on or after a day: health insurance runs by calendar year."""
    return date(day.year + ((day.month, day.day) > (1, 1)), 1, 1)
