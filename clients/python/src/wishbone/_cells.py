"""Writing values as the cells of a CSV file that the engine reads literally."""

from __future__ import annotations

import datetime as dt
import numbers
from decimal import Decimal

import numpy as np
import pandas as pd

MISSING = "NA"


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def label(value: object) -> str:
    """Write a value so that it reads alike as a name, a cell and an option. Numbers keep every bit."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    match value:
        case float() | np.floating():
            return repr(float(value)).removesuffix(".0")
        case dt.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
        case pd.Period() if value.freqstr.startswith("W"):
            return label(value.start_time)
        case bytes():
            return value.decode(errors="backslashreplace")
    return str(value)


def is_logical(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal)


def cell(value: object, *, as_label: bool) -> str:
    """Write a value that is not missing. A logical is 0 or 1, and a duration is seconds, unless they label rows."""
    if is_logical(value):
        return quote(str(value)) if as_label else "01"[bool(value)]
    if isinstance(value, dt.timedelta | np.timedelta64):
        return label(pd.Timedelta(value) / pd.Timedelta(seconds=1))
    return label(value) if is_number(value) else quote(label(value))
