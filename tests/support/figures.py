"""Compare results, and say which figure of which contract differs."""

import numpy as np
import pandas as pd

from zillmer.contracts.unit_linked.holdings import units_in


def assert_same(found, wanted, title="", noise=1e-6):
    """Rows are matched by contract, or else by tariff, unit and year, and then in their order.

    A column that a table lacks is as good as one that is empty or 0.
    """
    __tracebackhide__ = True
    if not len(found) and not len(wanted):
        return
    either = found if len(found) else wanted
    keys = ["contract", "figure"] if "contract" in either else ["tariff", "unit", "year"]
    keys = [key for key in keys if key in either]
    found, wanted = _keyed(found, keys), _keyed(wanted, keys)
    lone = found.index.symmetric_difference(wanted.index)
    assert lone.empty, f"{title}: only one side has the rows {list(lone)[:8]}"
    wanted, lines = wanted.loc[found.index], []
    for column in _doubtful_columns(found, wanted, noise):
        in_both = column in found and column in wanted
        ours, theirs = (_values(rows, column) for rows in (found, wanted))
        differing = [
            f"{column} of {key}: {own} in place of {other}"
            for key, own, other in zip(found.index, ours, theirs, strict=True)
            if own != other and not _is_close(own, other, in_both, noise)
        ]
        lines += differing[: 12 if column == "value" else 3]
    assert not lines, "\n".join([title, *lines])


def _doubtful_columns(found, wanted, noise):
    """All but those of numbers that agree, which are quicker to compare at once."""
    amounts = found.select_dtypes("float").columns.intersection(
        wanted.select_dtypes("float").columns
    )
    ours, theirs = (rows[amounts].to_numpy(float, na_value=np.nan) for rows in (found, wanted))
    agreeing = amounts[np.isclose(ours, theirs, equal_nan=True, rtol=1e-9, atol=noise).all(axis=0)]
    return found.columns.union(wanted.columns).difference(agreeing)


def _with_units_as_numbers(rows):
    if "fund_units" not in rows:
        return rows
    units = [units_in(it) if isinstance(it, str) else {} for it in rows["fund_units"]]
    columns = pd.DataFrame(units).add_prefix("units of ")
    return rows.drop(columns="fund_units").assign(**{k: it.to_numpy() for k, it in columns.items()})


def _keyed(rows, keys):
    rows = _with_units_as_numbers(rows)
    labels = [rows[key].astype(object).fillna("") if key in rows else [] for key in keys]
    places = rows.groupby(labels).cumcount() if keys and len(rows) else range(len(rows))
    return rows.set_axis(pd.MultiIndex.from_arrays([*labels, places]))


def _values(rows, column):
    if column not in rows:
        return [None] * len(rows)
    return rows[column].astype(object).where(rows[column].notna(), None).tolist()


def _is_close(own, other, in_both, noise):
    if not in_both:
        own, other = own or 0, other or 0
    return all(isinstance(it, int | float) for it in (own, other)) and np.isclose(
        own, other, rtol=1e-9, atol=noise
    )


def of_letters(letters, without=()):
    """One row for each figure, named by its path. `without` holds beginnings of paths."""
    rows = [
        (contract, path, value)
        for contract, letter in letters.items()
        for path, value in _leaves(letter["figures"] | {"status": letter["status"]})
        if not path.startswith(tuple(without))
    ]
    return pd.DataFrame(rows, columns=["contract", "figure", "value"], dtype=object)


def _leaves(value, path=""):
    if not isinstance(value, dict | list):
        yield path[:-1], value
        return
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _leaves(part, f"{path}{key}.")


def of_contracts(rows, ids):
    return rows[rows["contract"].isin(ids)]


def eventful_years(projection):
    """A tariff has a row for every year of the run, whether anything happens in it or not."""
    return projection[projection.drop(columns=["year", "tariff"]).abs().max(axis=1) > 1e-7]
