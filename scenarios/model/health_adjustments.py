"""Premium adjustments, as a scenario file states them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import PlainValidator, model_validator

from ...contracts.faults import Findings, InputError
from ...contracts.health.claims import with_claims_factor
from ...contracts.health.tariff import Caps, HealthTariff, Revision, Sex, Trigger, Unit
from ...contracts.health.triggers import deaths_in
from ...contracts.health.units import UNITS, UnitVersions, overlap
from ...events.plan import Tariff, Timing
from . import health_checks as checks
from . import health_warnings as warnings
from .fields import Day, Interest, Section, Text, Unfit, number, suggestion
from .files import Files
from .health_bases import check_profile, period_table
from .health_limits import day_of_effect
from .health_tariff import Adjustable, BasesEntry, HealthTariffModel, bases_of, terms_of

_SUSPECT_FACTOR = 0.5
_BASES_KEYS = {"bases", "base_claim", "mortality"}
_KEYS_OF_SOME = {*_BASES_KEYS, "tariff", "date", "unit", "claims_factor", "limit", "trigger"}
_KEYS_OF_UNITS = _KEYS_OF_SOME | {"interest", "proportional_loading", "unit_cost"}
_KEYS_OF_UNITS |= {"zillmer_months", "conversion_months", "acquisition_loading"}
_FACTOR = number(0.05, 10)
# The keys that have so far stated the bases, by tariff, unit and sex.
_Stated: TypeAlias = dict[tuple[str, str, str], HealthTariffModel]


def _as_units(given: Any) -> tuple[Unit, ...]:
    named = given if isinstance(given, list) else [given]
    if not named:
        raise Unfit("This names no unit", "Leave it out to adjust the whole tariff")
    for name in (it for it in named if it not in UNITS):
        raise Unfit("There is no such observation unit", suggestion(str(name), UNITS))
    return tuple(named)


class TriggerModel(Section):
    claims: Annotated[float, _FACTOR] | None = None
    """Required over calculated claims, such as 1.14."""
    mortality: Annotated[float, _FACTOR] | None = None
    """Required over calculated mortality, as a ratio of present values, such as 1.06."""

    @model_validator(mode="after")
    def _names_a_factor(self) -> Self:
        if not self.model_fields_set:
            raise Unfit("This names no factor", "Write { claims = 1.14 } or { mortality = 1.06 }")
        return self


class AdjustmentModel(Adjustable):
    tariff: Text
    """The name of the health tariff."""
    date: Day
    """It takes effect on the next 1 January, or under monthly timing on the next first of a month.
    A tariff change or a dormancy dated before it comes first."""
    claims_factor: Annotated[float, _FACTOR] = 1.0
    """Multiplies the claims per head."""
    interest: Interest | None = None
    """The new technical interest."""
    bases: BasesEntry | None = None
    """New bases, with the same ages as the old ones."""
    sex: Sex | None = None
    """Where the bases differ by sex: only this sex's claims, mortality and caps change. Each sex
    may have its own adjustment on one day."""
    unit: Annotated[tuple[Unit, ...], PlainValidator(_as_units, Unit | list[Unit])] = ()
    """The observation unit, or a list of them, whose claims, bases, interest, costs, caps and
    trigger this states. `adults` also stands for `m` and `f`. Default: the whole tariff."""
    trigger: TriggerModel | None = None
    """The trigger factors that the notice quotes."""

    @model_validator(mode="after")
    def _one_sex_has_only_bases(self) -> Self:
        if self.unit:  # `build_adjustments` refuses the two together
            return self
        for key in sorted(self.model_fields_set - _KEYS_OF_SOME - {"sex"}) if self.sex else ():
            remedy = "Leave out sex, and give each sex its own bases if they differ"
            if key in _KEYS_OF_UNITS:
                remedy = f'Write unit = "{self.sex}" in place of sex'
            raise Unfit(f"Both sexes have the same {key}", remedy)
        return self


@dataclass(frozen=True)
class Adjustment:
    """A scheduled adjustment. It applies to whichever version is in force by its date."""

    tariff: str
    date: date  # of effect
    claims_factor: float
    limit: tuple[Caps, ...] | None  # None: the tariff's
    changes: dict[str, Any]  # fields of HealthTariff
    bases: dict[Unit, dict[str, Any]]  # further fields for each unit; empty without new bases
    keeps_base_claim: bool  # it has new decrements only
    dated: "date | None" = None  # as given, where that is earlier
    sex: Sex | None = None
    trigger: Trigger | None = None
    units: tuple[Unit, ...] = ()  # empty for the whole tariff

    def applied_to(self, version: HealthTariff, unit: Unit) -> HealthTariff:
        new = replace(version, **self.changes, **self.bases.get(unit, {}))
        if self.keeps_base_claim:
            male = replace(new.male, base_claim=version.male.base_claim)
            new = replace(
                new, male=male, female=replace(new.female, base_claim=version.female.base_claim)
            )
        return with_claims_factor(new, self.claims_factor, self.sex)


def build_adjustments(
    models: Sequence[AdjustmentModel],
    tariff_models: dict[str, HealthTariffModel],
    tariffs: Mapping[str, Tariff],
    files: Files,
    timing: Timing = "anniversary",
    settled: Sequence[Revision] = (),
) -> tuple[Adjustment, ...]:
    """In the order of their dates. What health tariffs say about each other is checked here too."""
    versions = {name: t for name, t in tariffs.items() if isinstance(t, HealthTariff)}
    findings = Findings()
    stated: _Stated = {
        (name, unit, sex): model
        for name, model in tariff_models.items()
        for unit in UNITS
        for sex in "mf"
    }
    by_unit = {name: UnitVersions(tariff, settled) for name, tariff in versions.items()}
    checks.check_references(versions, files, findings)
    for name, tariff_model in tariff_models.items():
        own = [tariff_model, *(model for model in models if model.tariff == name)]
        if not any("statutory_surcharge" in model.model_fields_set for model in own):
            warnings.of_missing_surcharge(versions[name], files)
    built: list[Adjustment] = []
    for number_, model in sorted(enumerate(models, 1), key=lambda entry: entry[1].date):
        key = f"adjustments[{number_}]"
        try:
            checks.check_named(model.tariff, versions, f"{key}.tariff", files)
            own = by_unit[model.tariff]
            _check_scope(model, own.first, key, files)
            adjustment = _adjustment(model, own, stated, timing, key, files)
            _refuse_second(adjustment, built, key, files)
            revised = [
                (own[units[0]], _revision(adjustment, own, units))
                for units in own.sharing(adjustment.units)
            ]
            for former, revision in revised:
                checks.check_successor(former, revision.tariff, key, files)
            _warn(model, revised, key, files)
            for _, revision in revised:
                own.enter(revision.units, revision.tariff)
            built.append(adjustment)
        except InputError as error:
            findings.absorb(error)
    findings.raise_faults()
    return tuple(built)


def _check_scope(model: AdjustmentModel, tariff: HealthTariff, key: str, files: Files) -> None:
    for name in sorted(model.model_fields_set - _KEYS_OF_UNITS) if model.unit else ():
        problem = "This holds for all observation units of a tariff alike"
        remedy = "State it in an adjustment without unit"
        if name == "sex":
            problem = "An adjustment names either a unit or a sex"
            remedy = 'Leave out sex; the units of the adults by sex are "m" and "f"'
        raise InputError(files.fault(f"{key}.{name}", problem, remedy))
    checks.check_sex(tariff, model.sex, key, files)


def _revision(adjustment: Adjustment, versions: UnitVersions, units: tuple[Unit, ...]) -> Revision:
    """As far as the checks need it. The units share a version."""
    new = adjustment.applied_to(versions[units[0]], units[0])
    return Revision(adjustment.date, new, trigger=adjustment.trigger, units=units)


def _refuse_second(new: Adjustment, built: list[Adjustment], key: str, files: Files) -> None:
    for other in built:
        if (other.tariff, other.date) == (new.tariff, new.date) and overlap(other, new):
            problem = f"{new.tariff} has another adjustment that takes effect on {new.date}"
            remedy = "Make them one, or give each a unit of its own"
            raise InputError(files.fault(f"{key}.date", problem, remedy))


def _warn(
    model: AdjustmentModel, revised: list[tuple[HealthTariff, Revision]], key: str, files: Files
) -> None:
    loadings = model.proportional_loading.components
    for _, revision in revised:
        warnings.of_terms(revision.tariff, model.model_fields_set, loadings, key, files)
    warnings.of_triggers(revised, bool(model.unit), key, files)
    if model.claims_factor < _SUSPECT_FACTOR:
        problem = f"This lowers the claims to {model.claims_factor:.0%} of what they were"
        files.warn(f"{key}.claims_factor", problem, "For a rise of 12 % write 1.12")
    claims = model.trigger and model.trigger.claims
    if claims and claims >= _SUSPECT_FACTOR and (claims - 1) * (model.claims_factor - 1) < 0:
        problem = "This points one way and claims_factor the other, and the notices will quote it"
        files.warn(f"{key}.trigger.claims", problem, "Give it as required over calculated claims")
    for name, factor in model.trigger.stated().items() if model.trigger else ():
        if factor < _SUSPECT_FACTOR:
            problem = f"This says that {factor:.0%} of what was calculated is needed"
            files.warn(f"{key}.trigger.{name}", problem, "For 14 % more write 1.14")


def _adjustment(
    model: AdjustmentModel,
    versions: UnitVersions,
    stated: _Stated,
    timing: Timing,
    key: str,
    files: Files,
) -> Adjustment:
    day = day_of_effect(model.date, timing, f"{key}.date", files)
    units = checks.checked_units(versions.first, model.unit, key, files)
    changes = terms_of(model.stated())
    limit, new_bases = changes.pop("limit", None), _BASES_KEYS & model.model_fields_set
    only = units[0] if units in (("m",), ("f",)) else model.sex
    bases: dict[Unit, dict[str, Any]] = {}
    for group in versions.sharing(units) if new_bases else ():
        changed: dict[str, Any] = {}
        for sex, field in (("m", "male"), ("f", "female")):
            if only in (None, sex):
                fields = _new_bases(model, versions[group[0]], stated, group, sex, key, files)
                changed |= {name: fields[name] for name in (field, "share_of_men")}
        bases |= dict.fromkeys(group, changed)
    return Adjustment(
        model.tariff,
        day,
        model.claims_factor,
        limit,
        changes,
        bases,
        keeps_base_claim=new_bases == {"mortality"},
        dated=model.date if model.date < day else None,
        sex=model.sex,
        trigger=model.trigger and Trigger(**model.trigger.stated()),
        units=units,
    )


def _new_bases(
    model: AdjustmentModel,
    former: HealthTariff,
    stated: _Stated,
    units: tuple[Unit, ...],
    sex: str,
    key: str,
    files: Files,
) -> dict[str, Any]:
    """The adjustment's keys replace those that have so far stated these units' bases of a sex."""
    given = {name: getattr(model, name) for name in _BASES_KEYS & model.model_fields_set}
    source = stated.get((model.tariff, units[0], sex))
    if source is None and not model.bases:
        return _of_stored_tariff(model, former, key, files)
    source = source or HealthTariffModel.model_construct(end_age=former.end_age)
    own = source.model_copy(update=given)
    stated |= {(model.tariff, unit, sex): own for unit in units}
    if model.base_claim and not model.bases:
        check_profile(own.bases, key, files)
    return bases_of(own, key, files)


def _of_stored_tariff(
    model: AdjustmentModel, former: HealthTariff, key: str, files: Files
) -> dict[str, Any]:
    """A history has a tariff's rates, but not the files that they came from."""
    if model.base_claim or not model.mortality:
        problem = f"{former.name} comes from the history, which does not have its files of bases"
        remedy = "Give claims_factor instead, or bases too"
        raise InputError(files.fault(f"{key}.base_claim", problem, remedy))
    table, key = period_table(model.mortality, f"{key}.mortality", files), f"{key}.mortality"
    if table.needs_sex and not former.needs_sex and former.share_of_men is None:
        raise InputError(files.fault(key, "A unisex tariff stays unisex", "Add share_of_men"))
    fields = {"male": former.male, "female": former.female, "share_of_men": former.share_of_men}
    for sex in former.sexes:
        bases, deaths = former.bases(sex), deaths_in(table, former, sex)
        if (wrong := np.flatnonzero(~(deaths < 1)[:-1] | (deaths + bases.lapses >= 1)[:-1])).size:
            problem = f"The table has no survivors or no rate at age {bases.ages[wrong[0]]}"
            raise InputError(files.fault(key, problem, "Give it the ages of the tariff's bases"))
        last = min(np.nan_to_num(deaths[-1], nan=1.0), 1 - bases.lapses[-1])
        fields[("male", "female")[sex]] = replace(
            bases, deaths=(*deaths[:-1].tolist(), float(last))
        )
    return fields
