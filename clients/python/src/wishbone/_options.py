"""The keywords of each call, and how they become the command's flags."""

from __future__ import annotations

import csv
import datetime as dt
import difflib
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias, TypedDict

import numpy as np
import pandas as pd

from ._cells import label, quote
from ._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Name: TypeAlias = str | int
Names: TypeAlias = Name | Iterable[Name]
Value: TypeAlias = str | float | dt.date | dt.time
# A number is seconds, and text is as "90s" or "10m".
Duration: TypeAlias = str | float | dt.timedelta


class _Sampling(TypedDict, total=False):
    draws: int | None
    until_mcse: float | None
    max_time: Duration | None
    threads: int | None
    quiet: bool | None
    allow_plugins: bool | None


class ResumeOptions(_Sampling, total=False):
    checkpoint_every: Duration | None


class RunOptions(ResumeOptions, total=False):
    out: PathLike | None
    force: bool | None
    seed: int | None
    chains: int | None
    warmup: int | None
    thin: int | None


class FitOptions(RunOptions, total=False):
    columns: Names | None
    exclude: Names | None
    where: Mapping[str, Value] | Mapping[int, Value] | None
    adjust: Names | None
    factor: Names | None
    subject: Name | None
    day: Name | None
    time: Name | None
    time_step: str | float | dt.timedelta | None
    date_order: str | None
    temporal_prior: float | None
    group: Name | None
    shared_graph: bool | None
    contrast_threshold: float | None
    layer: str | None
    offset: Name | None
    min_prevalence: float | None
    edge_prior: float | str | None
    df: float | None
    scale: float | str | None
    communities: Mapping[str, Names] | PathLike | Sequence[str] | None
    n: int | None
    transform: str | None
    missing: str | None
    na: Value | Iterable[Value] | None
    levels: str | Sequence[Value] | Sequence[Sequence[Value]] | None
    accept: str | Iterable[str] | None
    transpose: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: bool | None
    skip: int | None
    header_rows: int | None
    sheet: str | int | None
    literal: bool | None


class SensitivityOptions(_Sampling, total=False):
    edge_prior: float | str | Iterable[float | str] | None
    scale: float | str | Iterable[float | str] | None


class SimulateOptions(TypedDict, total=False):
    graph: str | None
    variables: int | None
    rows: int | None
    degree: float | None
    precision: str | None
    df: float | None
    scale: float | None
    layer: str | None
    mean_count: float | None
    depth_ratio: float | None
    subjects: int | None
    times: int | None
    seed: int | None
    out: PathLike | None
    force: bool | None


NAME_LISTS = ("columns", "exclude", "adjust", "factor")
ONE_NAME = ("group", "subject", "day", "time", "offset")
SWITCHES = frozenset({"shared_graph", "transpose", "header", "literal", "force", "quiet", "allow_plugins"})
KEYWORDS = frozenset({*FitOptions.__annotations__, *SimulateOptions.__annotations__, "network"})


def given(function: str, known: Collection[str], options: Mapping[str, object]) -> dict[str, object]:
    """Refuse an unknown keyword, as Python would, and drop those that are None."""
    for key in options:
        if key not in known:
            hint = "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(key, known, 1))
            raise TypeError(f"{function}() got an unexpected keyword argument {key!r}{hint}")
    return {key: value for key, value in options.items() if value is not None}


def flags(options: Mapping[str, object], lists: Collection[str] = ()) -> list[str]:
    """Write each option as one argument or more. `lists` are further options that take several values."""
    return [
        f"--{key.replace('_', '-')}={text}"
        for key, value in options.items()
        if key != "quiet"  # the progress is still sent, and only not shown
        for text in ([label(each) for each in listed(value)] if key in lists else _texts(key, value))
    ]


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def listed(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and is_list(value) else [value]


def names(value: object, columns: Collection[str] = ()) -> list[str]:
    """List column names. Lone text is cut at its commas, as on the command line, unless it is a column."""
    if isinstance(value, str) and value not in columns and "\n" not in value:
        return next(csv.reader([value]))
    return [label(name) for name in listed(value)]


def _joined(texts: Iterable[str]) -> str:
    return ",".join(map(quote, texts))


def _texts(key: str, value: object) -> list[str]:
    if key in (*NAME_LISTS, "ordinal"):
        chosen = names(value)
        if key == "columns" and not chosen:
            raise InputError("columns= names no column", "leave it out to use them all")
        return [_joined(chosen)] if chosen else []
    if key in SWITCHES:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{key}= takes True or False, not {value!r}")
        return [str(value).lower()]
    match key, value:
        case "where", Mapping() as conditions:
            return [f"{quote(label(name))}={quote(one(key, cell))}" for name, cell in conditions.items()]
        case "where", _:
            raise InputError(f"where= takes a dict, not {value!r}", "write where={'site': 'north'}")
        case "communities", Mapping() as members:
            return [f"{label(name)}={_joined(names(variables))}" for name, variables in members.items()]
        case "na" | "accept" | "communities", _:
            return [one(key, each) for each in listed(value)]
        case "levels", _:
            return orders(value)
        case "max_time" | "checkpoint_every" | "time_step", dt.timedelta() | np.timedelta64() as span:
            return [f"{_seconds(pd.Timedelta(span).total_seconds())}s"]
        case "max_time" | "checkpoint_every", int() | float() | np.integer() | np.floating() as seconds:
            return [f"{_seconds(float(seconds))}s"]
    return [one(key, value)]


def _seconds(seconds: float) -> str:
    return np.format_float_positional(seconds, trim="-")


def one(key: str, value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if is_list(value):
        raise InputError(f"{key}= takes one value here, not a {type(value).__name__}")
    return label(value)


def orders(levels: object) -> list[str]:
    """Write each order as the engine takes it. A flat list is one order, unless every entry has a comma."""
    entries = listed(levels)
    if not all(is_list(entry) or (isinstance(entry, str) and "," in entry) for entry in entries):
        entries = [entries] if is_list(levels) else entries
    return [_joined(map(label, listed(entry))) if is_list(entry) else label(entry) for entry in entries]
