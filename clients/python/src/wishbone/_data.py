"""Handing a data frame to the engine, with its types."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from . import _floats
from ._cells import MISSING, cell, is_logical, label, quote
from ._errors import InputError, WishboneWarning, warn
from ._options import NAME_LISTS, ONE_NAME, listed, names, one

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Table: TypeAlias = "pd.DataFrame | ArrayLike | Mapping[str, ArrayLike]"

FILE_OPTIONS = ("delimiter", "decimal", "encoding", "header", "skip", "header_rows", "sheet", "literal")
_CELLS_AT_ONCE = 200_000
_SEEN_AS_ORDINAL = 10  # with more ranks than this, the engine must be told that they are categories


def as_frame(data: object) -> pd.DataFrame:
    """Take a data frame, a matrix, a dict of columns, or another library's table."""
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if hasattr(data, "to_pandas"):  # polars, pyarrow, xarray
            return pd.DataFrame(data.to_pandas())
        if hasattr(data, "toarray"):  # scipy.sparse
            return pd.DataFrame(data.toarray())
        if isinstance(data, np.ndarray | pd.Series | Mapping | Sequence):
            return pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"the data do not make a table ({error})", "give rows of equal length") from error
    raise TypeError(f"the data must be a data frame, a matrix or a file's path, not {type(data).__name__}")


def write(data: object, path: Path, options: Mapping[str, object], *, whole: bool = True) -> dict[str, object]:
    """Write the data as CSV, and return the options under which the engine reads them as they were meant.

    The options are the keywords of `fit`, or the keys of a spec's data set, which have the same names.
    `whole` says that the columns are all variables unless left out, and not only there for expressions to name.
    The result's "ordinal", if it has one, is a flag of `fit` and no key of a spec.
    """
    options = dict(options)
    for key in FILE_OPTIONS:
        if key in options:
            raise InputError(f"{key}= describes a file, and the data are a data frame", "leave it out")
    frame = as_frame(data)
    if options.pop("transpose", False):
        frame = _turned(frame)
    if "n" in options:
        frame = _square(frame)
    header = _header(frame.columns)
    for key in NAME_LISTS:
        if key in options:
            options[key] = names(options[key], header)
    if "na" in options:
        options["na"] = [label(mark) for mark in listed(options["na"])]
    roles = _Roles(options)
    columns = {name: frame.iloc[:, i] for i, name in enumerate(header)}
    for level, name in enumerate(frame.index.names):
        if name is not None and label(name) in roles.named and label(name) not in columns:
            columns[label(name)] = pd.Series(frame.index.get_level_values(level))
    if not columns or not len(frame):
        raise InputError(f"the data frame has {len(frame)} rows and {len(columns)} columns", "give one with data")
    _write_rows(path, {name: roles.prepare(name, column) for name, column in columns.items()}, roles.labels)
    return roles.settled(whole=whole)


def _turned(frame: pd.DataFrame) -> pd.DataFrame:
    """Put the variables in columns. The index names them, or else a first column of text."""
    if frame.shape[1] and isinstance(frame.index, pd.RangeIndex) and frame.dtypes.iloc[0].kind in "OU":
        frame = frame.set_index(frame.columns[0])
    return frame.T.infer_objects()


def _square(frame: pd.DataFrame) -> pd.DataFrame:
    """Order a covariance matrix's rows as its columns, if the index or a first column names them."""
    if frame.shape[1] == len(frame) + 1 and set(frame.iloc[:, 0]) == set(frame.columns[1:]):
        frame = frame.set_index(frame.columns[0])
    return frame.loc[frame.columns] if frame.index.is_unique and set(frame.index) == set(frame.columns) else frame


def _header(columns: pd.Index[str]) -> list[str]:
    if columns.nlevels > 1:
        raise InputError("the data frame has several levels of column names", "join them into one name for each column")
    header = [label(name) for name in columns]
    if repeated := [name for name, count in Counter(header).items() if count > 1]:
        raise InputError(f"the data frame has more than one column named {repeated[0]!r}", "give each its own name")
    return header


def _reads_as_number(value: object) -> bool:
    with suppress(ValueError):
        return bool(np.isfinite(float(label(value))))
    return False


class _Roles:
    """What the options ask of each column. A category is a rank as a variable, and a label otherwise."""

    def __init__(self, options: dict[str, object]) -> None:
        self._options = options
        self._lists = {key: names(options.get(key, [])) for key in NAME_LISTS}
        self._marks = set(names(options.get("na", [])))
        self._one = {key: one(key, options[key]) for key in ONE_NAME if key in options}
        where = options.get("where")
        self._where = {label(name): value for name, value in where.items()} if isinstance(where, Mapping) else {}
        labelling = {self._one[key] for key in ("group", "subject") if key in self._one}
        self.labels = labelling | {*self._lists["factor"]} | (self._where.keys() - self._lists["columns"])
        self.named = {*self._one.values(), *self._where, *(name for each in self._lists.values() for name in each)}
        self.named -= {*self._lists["exclude"]} - self.labels - {*self._one.values()}
        self._codes: list[str] = []
        self._long_scales: list[str] = []

    def prepare(self, name: str, column: pd.Series) -> pd.Series:
        if column.dtype.kind == "c":
            raise InputError(f"the column {name!r} has complex numbers", "drop it, or take its real part")
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = self._categories(name, column)
        if column.dtype.kind == "m" and name == self._one.get("time"):
            return column + pd.Timestamp(0)  # so that the step can be a duration
        if name in self._where and name not in self.labels and is_logical(self._where[name]):
            self._where[name] = int(self._where[name])
        return column

    def _categories(self, name: str, column: pd.Series) -> pd.Series:
        levels = [level for level in column.cat.categories if label(level) not in self._marks]
        if name in self._lists["adjust"] and name not in self._lists["factor"]:
            self._lists["adjust"].remove(name)
            self._lists["factor"].append(name)
            self.labels.add(name)
        if name in self.labels:
            return column
        if not column.cat.ordered and name in self._lists["columns"]:
            if len(levels) <= 2:  # either order gives the same network, but for the signs
                column = column.cat.as_ordered()
            elif any(map(_reads_as_number, levels)):
                raise InputError(
                    f"the categories of {name!r} have no order, so it cannot be a variable",
                    "give them one with .cat.as_ordered(), or name it in adjust= or group=",
                )
        if not column.cat.ordered or (name in self._one.values() and all(map(_reads_as_number, levels))):
            if name not in self.named and any(map(_reads_as_number, levels)) and name not in self._lists["exclude"]:
                self._codes.append(name)
            return column
        ranks = {level: rank for rank, level in enumerate(levels, 1)}
        if taken := self._marks & {*map(str, ranks.values())}:
            raise InputError(
                f"na={min(taken)} would also match an answer in {name!r}, whose ordered categories count from 1",
                "set the missing cells to NaN in the data frame, and leave out na=",
            )
        if len(ranks) > _SEEN_AS_ORDINAL:
            self._long_scales.append(name)
        if name in self._where:
            self._where[name] = ranks.get(self._where[name], 0)
        numbers = np.array([*(ranks.get(level, np.nan) for level in column.cat.categories), np.nan])
        return pd.Series(numbers[column.cat.codes])

    def settled(self, *, whole: bool) -> dict[str, object]:
        """Return the options as the columns that were prepared need them."""
        wanted = self._lists["columns"]
        codes = self._codes if whole else []
        if codes and (not wanted or any("*" in name or ":" in name for name in wanted)):
            warn(
                WishboneWarning(
                    f"left out the categories with no order: {', '.join(map(repr, codes))}. To adjust for one, "
                    "name it in factor=; to make it a variable, give it an order with .cat.as_ordered()"
                )
            )
        lists = self._lists | {"exclude": self._lists["exclude"] + codes, "ordinal": self._long_scales}
        options = {key: value for key, value in self._options.items() if key == "columns" or key not in lists}
        options |= {key: chosen for key, chosen in lists.items() if chosen}
        return options | ({"where": self._where} if self._where else {}) | self._one | {"literal": True}


def _cells(column: pd.Series, *, as_label: bool) -> Iterable[str]:
    if column.dtype.kind in "fiu" and not as_label:
        if column.dtype.kind == "f":
            cells = _floats.texts(column.to_numpy(np.float64, na_value=np.nan))
        else:
            cells = list(map(str, column.tolist()))
        for gap in np.flatnonzero(column.isna()):
            cells[gap] = MISSING
        return cells
    if column.dtype.kind == "M" and not as_label and (column.dt.normalize() != column)[column.notna()].any():
        # A column holds one kind of time, so midnight keeps its clock.
        return [MISSING if time is pd.NaT else quote(time.isoformat(" ")) for time in column]
    gaps = column.isna().tolist()
    return [MISSING if gap else cell(value, as_label=as_label) for value, gap in zip(column, gaps, strict=True)]


def _write_rows(path: Path, columns: dict[str, pd.Series], labels: set[str]) -> None:
    rows = len(next(iter(columns.values())))
    step = max(_CELLS_AT_ONCE // len(columns), 1000)
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.write(",".join(map(quote, columns)) + "\n")
        for start in range(0, rows, step):
            block = [_cells(each.iloc[start : start + step], as_label=name in labels) for name, each in columns.items()]
            file.write("\n".join(map(",".join, zip(*block, strict=True))) + "\n")
