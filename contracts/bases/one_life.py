"""The rates of one life from whatever a caller has: a table, its name, or plain rates."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from ..arrays import Floats
from ..faults import Fault, InputError
from ..sexes import FEMALE, MALE, SEXES
from .catalog import published
from .mortality import AGES, Mortality, Table


def mortality_of(given: Mortality | str | Iterable[float], first_age: int | None) -> Mortality:
    if not isinstance(given, Mortality | str):
        table = _plain_table(given, first_age)
        return Mortality("the given rates", table, table)
    if first_age is not None:
        raise refusal("first_age", first_age, "This table has ages of its own", "Leave it out")
    try:
        return published(given) if isinstance(given, str) else given
    except ValueError as error:
        raise InputError(Fault(str(error), field="mortality")) from None


def rates_of(
    mortality: Mortality, sex: str | None, birth_year: int | None, entry_age: int | None
) -> Floats:
    """Closed rates by age. Whatever the table depends on must be given."""
    name = mortality.name
    if sex not in (None, *SEXES):
        raise refusal("sex", sex, "This is not a known sex", 'Give "m", "f" or "d"')
    if mortality.needs_sex and sex not in (SEXES[MALE], SEXES[FEMALE]):
        remedy = 'Give "m" or "f", or blend them with `share_of_men`'
        raise refusal("sex", sex, f"{name} has rates for men and for women", remedy)
    needs = (
        ("birth_year", birth_year, mortality.is_generational),
        ("entry_age", entry_age, mortality.is_select),
    )
    for field, value, needed in needs:
        if needed and not isinstance(value, Integral):
            raise refusal(field, value, f"The rates of {name} depend on it", "Give a whole number")
    q = mortality.rates(SEXES.index(sex or SEXES[MALE]), birth_year or 0, entry_age or 0)
    if np.isnan(q).all():
        life = " and ".join(f"{field} {value}" for field, value, needed in needs if needed)
        raise InputError(Fault(f"{name} has no rates for {life or 'this life'}"))
    return q


def refusal(argument: str, value: object, problem: str, remedy: str) -> InputError:
    shown = None if value is None else str(value)
    return InputError(Fault(problem, remedy, field=argument, value=shown))


def _plain_table(given: Any, first_age: int | None) -> Table:
    try:
        q = np.array(list(given.values() if isinstance(given, dict) else given), float)
    except (TypeError, ValueError):
        q = np.zeros(0)
    if q.ndim != 1 or not q.size:
        raise refusal("mortality", None, "These are no rates", "Give one number for each age")
    # A pandas Series or a dict names its ages.
    labels = list(given.keys()) if first_age is None and hasattr(given, "keys") else []
    first: Any = labels[0] if labels else first_age or 0
    if not (isinstance(first, Integral) and 0 <= int(first) < AGES - 1):
        raise refusal("first_age", first, "This is no age", f"Give one from 0 to {AGES - 2}")
    first = int(first)
    if labels and labels != list(range(first, first + len(q))):
        raise refusal("mortality", None, "The ages are not consecutive", "Give every age in order")
    if (wrong := np.flatnonzero(~((q >= 0) & (q <= 1)))).size:
        problem = f"The rate at age {first + wrong[0]} is no probability"
        raise refusal("mortality", q[wrong[0]], problem, "Give fractions from 0 to 1")
    return Table(first, tuple(q.tolist()))
