"""How a scenario names a health tariff's bases, and how those of the sexes are blended."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from ...contracts.arrays import Floats
from ...contracts.bases.mortality import Mortality
from ...contracts.faults import InputError
from ...contracts.health.claims import claims_per_head, maternity_per_head, unisex
from ...contracts.health.tariff import NO_BASES, Bases
from ...contracts.sexes import FEMALE, MALE
from .fields import Age, Section, ShareSteps, Text, Unfit, short_for
from .files import Files, FileSettings
from .health_bases_file import BasesColumns, BasesFile, BasesTable
from .mortality import MortalityModel, build_mortality


class MaternitySharing(Section):
    """Without keys, maternity costs are pooled by single age."""

    groups: tuple[Age, ...] | None = None
    """The first ages of the groups within which the costs are pooled."""
    evenly: tuple[Age, Age] | None = None
    """The first and last age over which the costs of all ages are spread evenly."""

    @model_validator(mode="after")
    def _is_one_way(self) -> Self:
        if self.groups is not None and self.evenly is not None:
            raise Unfit("These are two ways of sharing", "Give groups or evenly")
        if list(ages := self.groups or self.evenly or ()) != sorted(ages):
            raise Unfit("The ages must rise")
        return self


def _by_age(given: Any) -> Any:
    return {} if given == "age" else given


class BasesModel(FileSettings, BasesColumns):
    file: Text | None = None
    """One file for everyone, with a row for each age. With a column sex it may hold both sexes."""
    male: Annotated[BasesFile, BeforeValidator(short_for("file"))] | None = None
    """The men's file."""
    female: Annotated[BasesFile, BeforeValidator(short_for("file"))] | None = None
    """The women's file."""
    share_maternity: Annotated[MaternitySharing, BeforeValidator(_by_age)] | None = None
    """Shares maternity costs between the sexes (KVAV § 27). "age" pools them by single age."""
    share_of_men: ShareSteps | None = None
    """Makes the tariff unisex by blending K, q and w with this share of men, by age."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.file) == bool(self.male or self.female):
            raise Unfit("This needs exactly one source", "Give file, or male and female")
        stated = self.model_fields_set
        for key in sorted(stated & set(BasesFile.model_fields)) if not self.file else ():
            raise Unfit(f"{key} belongs to a file", "Put it inside male or female")
        if "share_maternity" in stated and not (self.file or (self.male and self.female)):
            raise Unfit("Sharing maternity costs needs both sexes", "Give male and female")
        if "share_of_men" in stated and not (self.file or (self.male and self.female)):
            raise Unfit("A unisex blend needs both sexes", "Give male and female")
        return self


def period_table(model: MortalityModel, key: str, files: Files) -> Mortality:
    mortality = build_mortality(model, key, files)
    if mortality.is_select or mortality.is_generational:
        problem = "A health tariff's mortality depends on age and sex alone"
        raise InputError(files.fault(key, problem, "Use a period table"))
    return mortality


def build_bases(
    model: BasesModel, base_claim: float | None, mortality: Mortality | None, key: str, files: Files
) -> tuple[Bases, Bases]:
    """Of men and of women. `mortality` stands in for the files' q."""
    tables = _tables(model, key, files)
    men, women = (
        table.bases(base_claim, mortality.rates(sex) if mortality else None) if table else NO_BASES
        for table, sex in zip(tables, (MALE, FEMALE), strict=True)
    )
    if (model.share_maternity or model.share_of_men is not None) and men.ages != women.ages:
        problem = f"The men's ages are {_span(men)}, but the women's {_span(women)}"
        raise InputError(files.fault(key, problem, "Give both sexes the same ages"))
    if model.share_maternity and tables[0] and tables[1]:
        if model.file and not tables[0].is_by_sex:
            problem = "Sharing maternity costs needs both sexes"
            raise InputError(files.fault(key, problem, "Give male and female, or a column sex"))
        shared = _shared_maternity(
            model.share_maternity, tables[0], tables[1], men.ages, key, files
        )
        men, women = (
            _with_claims(bases, claims_per_head(bases) + shared) for bases in (men, women)
        )
    elif tables[1] and "maternity" in tables[1].frame:
        problem = "The women's bases have maternity claims, but no way of sharing them"
        raise InputError(files.fault(key, problem, 'Add share_maternity = "age", or add them to K'))
    if model.share_of_men is not None:
        men = women = _blended(men, women, model.share_of_men.at(men.ages))
    elif men != women and replace(men, insured=()) == replace(women, insured=()):
        # Head counts alone do not make rates differ by sex.
        men = women = replace(men, insured=_heads(men, women))
    return men, women


def _tables(model: BasesModel, key: str, files: Files) -> list[BasesTable | None]:
    references = (model.male, model.female)
    if model.file:
        references = (
            BasesFile.model_construct(**{n: getattr(model, n) for n in BasesFile.model_fields}),
        ) * 2
    sexes = ("male", "female")
    return [
        ref and BasesTable(ref, sex, key, files) for ref, sex in zip(references, sexes, strict=True)
    ]


def check_profile(model: BasesModel, key: str, files: Files) -> None:
    """A new base claim moves the claims only where the bases give them as a profile."""
    if any(table and "k" not in table.frame for table in _tables(model, key, files)):
        problem = "The bases give the claims K in euros, so a base claim would change nothing"
        raise InputError(files.fault(f"{key}.base_claim", problem, "Give claims_factor instead"))


def _span(bases: Bases) -> str:
    return f"{bases.ages[0]} to {bases.ages[-1]}"


def _with_claims(bases: Bases, claims: Floats) -> Bases:
    return replace(bases, profile=tuple((claims / bases.base_claim).tolist()))


def _heads(men: Bases, women: Bases) -> tuple[float, ...]:
    if men == women or not (men.insured and women.insured):
        return men.insured or women.insured
    return tuple(np.add(men.insured, women.insured).tolist())


def _blended(men: Bases, women: Bases, share: Floats) -> Bases:
    deaths = unisex(men.deaths, women.deaths, share).tolist()
    lapses = unisex(men.lapses, women.lapses, share).tolist()
    blend = replace(men, deaths=tuple(deaths), lapses=tuple(lapses), insured=_heads(men, women))
    return _with_claims(blend, unisex(claims_per_head(men), claims_per_head(women), share))


def _shared_maternity(
    how: MaternitySharing, men: BasesTable, women: BasesTable, ages: range, key: str, files: Files
) -> Floats:
    mothers, others = (table.column("insured")[: len(ages)] for table in (women, men))
    claims = mothers * women.column("maternity", empty=0.0)[: len(ages)]
    try:
        return maternity_per_head(
            np.array(ages), claims, mothers + others, groups=how.groups, evenly=how.evenly
        )
    except ValueError as error:
        raise InputError(files.fault(key, str(error), "Pool other ages")) from None
