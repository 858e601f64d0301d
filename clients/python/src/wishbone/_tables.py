"""Reading the CSV files of a run folder."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection
from pathlib import Path
from typing import Literal, TypedDict

import numpy as np
import pandas as pd

# Columns of names, which stay text even if they read "NA" or "1".
_NAMES = frozenset(
    {"node", "from", "to", "variable", "measure", "column", "covariate", "first", "second"}
    | {"edges", "edge_prior", "scale", "change"}
)
# Columns that count. Other numbers are floats even if all are whole, so no type depends on a result.
_COUNTS = frozenset(
    {"row", "rows", "rank", "size", "points", "community", "block"}
    | {"cluster", "clusters", "chain", "draw", ".chain", ".iteration"}
)
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_GUARDED = re.compile(r"'[ ']*[-=+@\t\r\n]")


class _Precision(TypedDict, total=False):
    float_precision: Literal["round_trip"]


# Before 3.1 pandas may miss the last bit unless asked, and from then on it warns if it is.
_EXACTLY: _Precision = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def unguard(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a name as a formula."""
    return cell[1:] if _GUARDED.match(cell) else cell


def _header(path: Path) -> list[str]:
    with path.open(encoding="utf-8", newline="") as file:
        return [unguard(name) for name in next(csv.reader(file))]


def _body(path: Path, width: int, text: Collection[int], rows: int | None = None) -> pd.DataFrame:
    """Read the rows below the header, with columns numbered from 0."""
    places = [str(i) for i in range(width)]
    frame = pd.read_csv(
        path,
        header=0,
        names=places,
        nrows=rows,
        dtype={places[i]: str for i in text},
        keep_default_na=False,
        na_values={places[i]: ["NA"] for i in range(width) if i not in text},
        low_memory=False,
        **_EXACTLY,
    ).set_axis(range(width), axis=1)
    for i, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            guarded = {cell for cell in frame[i].dropna().unique() if _GUARDED.match(str(cell))}
            if guarded:
                frame[i] = frame[i].map(unguard, na_action="ignore")
    return frame


def read_table(path: Path) -> pd.DataFrame:
    """Read a table of results."""
    names = _header(path)
    counts = _COUNTS | ({"from", "to"} if path.stem == "block_edges" else set())
    frame = _body(path, len(names), {i for i, name in enumerate(names) if name in _NAMES - counts})
    whole = [i for i, dtype in enumerate(frame.dtypes) if dtype.kind == "i" and names[i] not in counts]
    return frame.astype(dict.fromkeys(whole, np.float64)).set_axis(names, axis=1)


def read_inferred(path: Path) -> pd.DataFrame:
    """Read a table of data, in which no heading has a meaning."""
    names = _header(path)
    return _body(path, len(names), ()).set_axis(names, axis=1)


def read_numbers(path: Path, rows: int) -> pd.DataFrame:
    """Read the first rows of a table of draws."""
    names = _header(path)
    return pd.DataFrame(_body(path, len(names), (), rows).to_numpy(np.float64), columns=names)


def read_matrix(path: Path) -> pd.DataFrame:
    """Read a square table with the same names on both sides."""
    names = _header(path)[1:]
    values = _body(path, len(names) + 1, {0}).iloc[:, 1:].to_numpy(np.float64)
    return pd.DataFrame(values, index=names, columns=names)
