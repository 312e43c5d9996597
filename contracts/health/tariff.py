"""A health tariff and its later versions. It holds its own rates and needs no file."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias

import numpy as np

from ..arrays import Numbers
from ..law.health import EXCESS_INTEREST_SHARE, MOST_CLAIMS_THRESHOLD
from ..months import first_day, month_of
from ..sexes import FEMALE, MALE, UNSTATED
from ..steps import Steps

Cover: TypeAlias = Literal["full", "supplementary", "daily_allowance", "care", "supplementary_care"]
Sex: TypeAlias = Literal["m", "f"]
Unit: TypeAlias = Literal["adults", "m", "f", "children", "youths"]
ByAge: TypeAlias = float | Steps
# Pairs of an age at the end, and the value from that age on by the age at the beginning.
ByBothAges: TypeAlias = tuple[tuple[int, ByAge], ...]

# Bases that go on to this age are meant for life, whatever their last rates.
_LIFELONG_FROM = 100


def at_age(value: ByAge | None, ages: Numbers) -> Numbers:
    """NaN for None."""
    if isinstance(value, Steps):
        return value.at(ages)
    return np.full(np.shape(ages), np.nan if value is None else value)


def at_ages(value: ByAge | ByBothAges, begins: Numbers, ends: Numbers) -> Numbers:
    """A simple step table goes by the age at the end. The first step holds for lower ages too."""
    if not isinstance(value, tuple):
        return at_age(value, ends)
    found = at_age(value[0][1], begins)
    for end, by_beginning in value[1:]:
        found = np.where(ends >= end, at_age(by_beginning, begins), found)
    return found


@dataclass(frozen=True)
class Bases:
    """Rechnungsgrundlagen of one sex, from `first_age` on. Cover ends with the last age."""

    first_age: int
    deaths: tuple[float, ...]  # q
    lapses: tuple[float, ...]  # w
    profile: tuple[float, ...]  # k; the claims per head (Kopfschaden) are K = G·k
    base_claim: float = 1.0  # G
    radix: float = 1_000_000.0  # l at the first age; it matters only where D is rounded
    insured: tuple[float, ...] = ()  # heads by age, which weight the claims of an age group

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.profile))

    @property
    def stops_early(self) -> bool:
        """The rates leave people alive after the last age, which is not a very high one."""
        if not self.ages or self.ages[-1] >= _LIFELONG_FROM:
            return False
        return self.deaths[-1] + self.lapses[-1] < 1 - 1e-9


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
    sex: Sex | None = None
    entry_ages: tuple[int, int] | None = None  # first and last
    years: int | None = None  # of the rebate, alike in all caps of a limit; None is for life


@dataclass(frozen=True)
class PersonLimit:
    """The most that all of a person's monthly premiums may rise together, after the tariffs' caps.

    The tables go by attained age. Below the first step there is no cap.
    """

    absolute: Steps | None = None
    percent: Steps | None = None  # of all the person's old premiums
    share: Literal["proportional", "largest_first"] = "proportional"
    years: int | None = None  # of the rebate; None is for life


@dataclass(frozen=True)
class Loadings:
    """Δ′ and Γ′ of one type of dormancy, or of the options. None leaves the common value."""

    proportional_loading: float | None = None
    unit_cost: float | None = None


@dataclass(frozen=True)
class Dormancy:
    """The terms of dormant cover (Anwartschaft). Its loadings serve the options too."""

    proportional_loading: float = 0.0  # Δ′
    unit_cost: float = 0.0  # Γ′
    health_surcharge: ByAge | ByBothAges = 0.0  # ρ a month
    # Flat shares, charged instead of the exact premium, by the age at which dormancy begins.
    large_share: ByAge | None = None
    small_share: ByAge | None = None
    # What they are shares of: the contract's full premium; its Z, then loaded with Δ′ and Γ′;
    # or the book premium, or its Z, of the age at which dormancy begins.
    large_share_of: Literal["premium", "net_premium"] = "premium"
    small_share_of: Literal["premium", "net_premium", "new_business", "new_business_net"] = (
        "premium"
    )
    large_share_by: Literal["age", "entry_age"] = "age"
    large: Loadings = field(default_factory=Loadings)
    small: Loadings = field(default_factory=Loadings)
    options: Loadings = field(default_factory=Loadings)

    def loadings(self, kind: str) -> tuple[float, float]:
        """Γ′ and Δ′ of "large", "small" or "options"."""
        own: Loadings = getattr(self, kind)
        cost, loading = own.unit_cost, own.proportional_loading
        return (
            self.unit_cost if cost is None else cost,
            self.proportional_loading if loading is None else loading,
        )


@dataclass(frozen=True)
class Option:
    """The right to move to `tariff` without a health check, `years` after entry."""

    tariff: str
    years: int  # μ
    health_surcharge: ByAge | ByBothAges  # ρ a month, from entry to the option's date
    probability: ByAge  # of exercise, by the age on that date
    trend: float = 1.0


@dataclass(frozen=True)
class AcquisitionLoading:
    """A share of the premium that meets acquisition costs in the first policy years."""

    share: float = 0.0  # σ
    years: int = 0  # m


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
    threshold: float = MOST_CLAIMS_THRESHOLD
    limit: tuple[Caps, ...] = ()
    dormancy: Dormancy = field(default_factory=Dormancy)
    options: tuple[Option, ...] = ()
    cover: Cover = "full"
    end_age: int | None = None  # cover expires on reaching it; the bases end at the age before
    age_rule: Literal["calendar_year", "nearest", "last_birthday"] = "calendar_year"  # at entry
    share_of_men: Steps | None = None  # by age, where its mortality is a blend
    excess_interest_share: float | None = None  # None: the law's
    acquisition_loading: AcquisitionLoading = field(default_factory=AcquisitionLoading)
    monotone: bool = False  # no adult's book premium is below that of a lower age
    mean_reserve: bool = False  # the balance sheet takes the year's mean reserve (KVAV § 18)
    youths_apart: bool = False  # the last age group is an observation unit of its own
    # No adjustment changes these, but `update` may. So they are read from the first version.
    standard_tariff: str | None = None  # stands for the Standardtarif
    cap_share: float = 1.0  # of the maximum premium
    open_to: tuple[str, ...] | None = None  # the tariffs whose holders may enter; None is all
    emergency_premium: Steps | None = None  # monthly, by calendar year
    tax_share: float | None = None  # None: see `deductible_share`

    line: Literal["health"] = "health"

    @property
    def named_tariffs(self) -> set[str]:
        return set(filter(None, (self.basis_tariff, *(it.tariff for it in self.options))))

    @property
    def needs_sex(self) -> bool:
        return self.male != self.female

    @property
    def has_transfer_value(self) -> bool:
        return self.cover in ("full", "care")

    @property
    def credited_share(self) -> float:
        """Of the excess interest. VAG § 150 (1) does not extend to daily sickness allowances."""
        if self.excess_interest_share is not None:
            return self.excess_interest_share
        return 0.0 if self.cover == "daily_allowance" else EXCESS_INTEREST_SHARE

    @property
    def deductible_share(self) -> float | None:
        """Of a premium, for income tax (EStG § 10 (1) no. 3). Full cover has no default."""
        if self.tax_share is not None or self.cover == "full":
            return self.tax_share
        return float(self.cover == "care")

    def ends_sooner(self, other: "HealthTariff", sex: int) -> bool:
        return self.expires(sex) and self.bases(sex).ages.stop < other.bases(sex).ages.stop

    def expires(self, sex: int) -> bool:
        """Whether those who live through the last age of the bases leave alive."""
        return self.end_age is not None or self.bases(sex).stops_early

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
class Trigger:
    """The trigger factors (auslösende Faktoren) that an adjustment states."""

    claims: float | None = None
    mortality: float | None = None


@dataclass(frozen=True)
class Revision:
    """The version of a tariff that holds from `date`, the first of a month, on.

    It is the version of its `units` only. Each unit has one a day, or one for each sex.
    """

    date: date
    tariff: HealthTariff
    version: int = 2  # the plan's own tariff is version 1
    limit: tuple[Caps, ...] = ()
    cause: Literal["scheduled", "review"] = "scheduled"
    # The level of claims against the version before, which assumed claims are measured against,
    # and the fields that changed ("bases" for new rates). For a notice see `triggers.causes`.
    claims_factor: float = 1.0
    changed: tuple[str, ...] = ()
    # Tally every contract's increase, for `limitation`.
    itemised: bool = False
    dated: "date | None" = None  # as the scenario gives it, where that is before `date`
    sex: Sex | None = None  # the only one whose bases change
    trigger: Trigger | None = None
    person_limit: PersonLimit | None = None  # the same in all revisions of a day
    units: tuple[Unit, ...] = ()  # empty where it holds for all

    @property
    def rebate_years(self) -> int | None:
        return self.limit[0].years if self.limit else None


def anniversary_from(day: date) -> date:
    """The first 1 January on or after a day: health insurance runs by calendar year."""
    return date(day.year + ((day.month, day.day) > (1, 1)), 1, 1)


def effective_from(day: date, timing: str) -> date:
    """The day on which an adjustment or a change takes effect under a run's timing."""
    if timing == "monthly":
        return first_day(month_of(day) + (day.day > 1))
    return anniversary_from(day)
