"""Writing a spec that was given as a dict, or whose data are data frames."""

from __future__ import annotations

import json
import os
import re
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from . import _data
from ._cells import is_logical, is_number, label
from ._errors import InputError
from ._options import PathLike, is_list, listed, orders
from ._scratch import Scratch

Spec: TypeAlias = PathLike | Mapping[str, object]
SpecData: TypeAlias = "pd.DataFrame | Mapping[str, _data.Table | PathLike]"


def prepare(spec: Spec, data: SpecData | None, scratch: Scratch) -> Path:
    """Return the spec's file, which is the user's own if nothing in it has to change."""
    if isinstance(spec, Mapping):
        base, tables = Path.cwd(), dict(spec)
    elif not isinstance(spec, str | os.PathLike):
        raise TypeError(f"a spec is a file's path or a dict, not {type(spec).__name__}; for a table, call fit()")
    elif data is None:
        return Path(spec).expanduser().absolute()
    else:
        path = Path(spec).expanduser().absolute()
        base, tables = path.parent, _read(path)
    if sets := _data_sets(_section(tables.get("data", {}), "data"), data):
        nodes = _section(tables.get("nodes") or {}, "nodes")
        tables["data"] = {
            name: _settled(name, keys, base, scratch, whole=_read_whole(name, nodes)) for name, keys in sets.items()
        }
    for name in tables.keys() & {"nodes", "moves"}:
        tables[name] = _anchored(tables[name], base)
    # A plugin's command runs in the spec's folder, also when the run is resumed.
    beside = "plugins" in tables and any(
        isinstance(keys, Mapping) and "command" in keys for keys in _section(tables["plugins"], "plugins").values()
    )
    text = toml(tables)
    handle, name = tempfile.mkstemp(".toml", ".wishbone-", base if beside else scratch.folder)
    scratch.own(Path(name), "the spec")
    with open(handle, "w", encoding="utf-8") as file:
        file.write(text)
    return Path(name)


def _read(path: Path) -> dict[str, object]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the spec {path}: {error}") from error


def _section(value: object, place: str) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise InputError(
            f"the spec's {place!r} is a {type(value).__name__}", "make it a dict with an entry for each name"
        )
    return dict(value)


def _data_sets(sets: dict[str, object], data: SpecData | None) -> dict[str, dict[str, object]]:
    """Give every data set as its keys, with its table or path under "file"."""
    found = {name: dict(keys) if isinstance(keys, Mapping) else {"file": keys} for name, keys in sets.items()}
    if data is None:
        return found
    if not isinstance(data, Mapping):
        if len({str(keys.get("file")) for keys in found.values()}) != 1:
            raise InputError(
                "the spec does not read exactly one table", "say which is meant, as in data={'name': frame}"
            )
        data = dict.fromkeys(found, data)
    for name, table in data.items():
        keys = found.get(name, {})
        if isinstance(table, str | os.PathLike):
            table = Path(table).expanduser().absolute()
        else:
            keys = {key: value for key, value in keys.items() if key not in _data.FILE_OPTIONS}
        found[name] = keys | {"file": table}
    return found


def _read_whole(name: str, nodes: Mapping[str, object]) -> bool:
    """Tell whether a node names the data set without a column, as `observed = "d"` and `"d %*% b"` do."""
    bare = re.compile(rf"(?<![\w.]){re.escape(str(name))}(?![\w.])")
    values = (value for node in nodes.values() if isinstance(node, Mapping) for value in node.values())
    return any(isinstance(value, str) and bare.search(value) for value in values)


def _settled(name: str, keys: dict[str, object], base: Path, scratch: Scratch, *, whole: bool) -> dict[str, object]:
    keys = {key: value for key, value in keys.items() if value is not None}
    source = keys.pop("file", None)
    if isinstance(source, str | os.PathLike):
        keys["file"] = base / Path(source).expanduser()
    elif source is not None:
        path = scratch.file(name, f"the data frame {name!r}")
        keys = _data.write(source, path, keys, whole=whole) | {"file": path, "ordinal": None}
    if isinstance(where := keys.get("where"), Mapping):
        keys["where"] = {label(column): label(value) for column, value in where.items()}
    if "levels" in keys:
        keys["levels"] = orders(keys["levels"])
    return keys


def _anchored(value: object, base: Path) -> object:
    """Make the paths of matrices and edge lists absolute, since the spec is written elsewhere."""
    if isinstance(value, Mapping):
        return {key: _anchored(each, base) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_anchored(each, base) if isinstance(each, Mapping) else each for each in value]
    if isinstance(value, os.PathLike):
        return base / value
    is_file = isinstance(value, str) and not value.isidentifier() and os.path.isfile(base / value)
    return base / str(value) if is_file else value


def toml(tables: Mapping[str, object]) -> str:
    """Write a spec with a header for each table, which the engine's errors then name."""
    loose, headed = [], []
    for name, table in tables.items():
        if name == "moves" and is_list(table) and not isinstance(table, Mapping):
            headed += [f"[[moves]]\n{_pairs(_section(move, name), name)}" for move in listed(table)]
        elif name in ("data", "nodes", "plugins") and table is not None:
            for entry, keys in _section(table, name).items():
                place = f"{name}.{_key(entry)}"
                headed.append(f"[{place}]\n{_pairs(_section(keys, place), place)}")
        elif table is not None:
            loose.append(f"{_key(name)} = {_value(table, name)}")
    return "\n".join(loose + headed) + "\n"


def _pairs(table: Mapping[str, object], place: str, between: str = "\n") -> str:
    return between.join(f"{_key(k)} = {_value(v, f'{place}.{k}')}" for k, v in table.items() if v is not None)


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _text(str(key))


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: object, place: str) -> str:
    if isinstance(value, pd.DataFrame | np.ndarray):
        value = np.asarray(value).tolist()
    if isinstance(value, str | os.PathLike):
        return _text(os.fsdecode(value))
    if is_logical(value):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return repr(float(value))
    if is_number(value):
        return str(value)
    if isinstance(value, Mapping):
        return "{" + _pairs(value, place, ", ") + "}"
    if is_list(value):
        return "[" + ", ".join(_value(each, place) for each in listed(value)) + "]"
    raise InputError(f"the spec's {place} holds {value!r}", "give text, a number, a bool, a list or a dict")
