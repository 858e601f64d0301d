"""The few lines that a run prints as."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ._errors import InputError
from ._networks import Network
from ._wording import Wording

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd

    from ._result import Fit

_ROWS, _NETWORKS, _WARNINGS = 8, 6, 3


def describe(fit: Fit) -> str:
    try:
        manifest = fit._manifest
    except InputError:
        return f"Wishbone run whose folder is gone: {fit.folder}"
    draws = manifest.get("draws") or []
    verdict = "converged" if fit.converged else "NOT CONVERGED"
    if fit.status != "complete":
        verdict = "not finished" if fit.converged else "not finished and not yet reliable"
    lines = [f"Wishbone run: {_count(sum(draws), 'draw')} from {_count(len(draws), 'chain')}, {verdict}"]
    if not fit.tables:
        lines = ["Wishbone run with no results yet"]
    if fit.status != "complete":
        lines.append(f"PARTIAL: its status is {fit.status!r}; go on with fit.resume()")
    lines += _choices(fit.folder)
    lines += [f"APPROXIMATE: {text}" for text in fit.approximations]
    names = fit.networks
    for name in names[:_NETWORKS]:
        lines += ["", *_network(fit._network(name), _ROWS if len(names) == 1 else _ROWS // 2)]
    if len(names) > _NETWORKS:
        lines += ["", f"... and {len(names) - _NETWORKS} more in .networks"]
    if not names and "summary" in fit.tables:
        lines += ["", *_leading(fit.summary[["variable", "mean", "sd", "q5", "q95", "rhat"]], _ROWS, "summary")]
    warnings = fit.warnings
    lines += ["", *(f"Warning: {text}" for text in warnings[:_WARNINGS])]
    if len(warnings) > _WARNINGS:
        lines.append(f"... and {len(warnings) - _WARNINGS} more in .warnings")
    if fit.tables:
        lines.append("Tables: " + ", ".join(f".{name}" for name in [*fit.tables, "draws"] if name.isidentifier()))
    return "\n".join([*lines, f"Folder: {fit.folder}"])


def _count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _choices(folder: Path) -> list[str]:
    """List what `fit` guessed, which stands at the head of the spec that it wrote."""
    path = folder / "spec.toml"
    head = path.read_text(encoding="utf-8").partition("\n\n")[0] if path.is_file() else ""
    return ["  " + Wording().say(line) for line in re.findall(r"^# ([a-z][a-z -]*: .*)", head, re.MULTILINE)]


def _network(network: Network, rows: int) -> list[str]:
    found = network.pairs[network.pairs["probability"] > 0.5]
    size, edges = (
        _count(len(network.variables), "variable"),
        _count(len(found), "arrow" if network.directed else "edge"),
    )
    columns = ["from", "to", "probability"]
    if network.weighted:
        columns.append(network.weight)
    found = found.sort_values(columns[-1], key=abs, ascending=False, kind="stable")
    return [
        f"Network {network.name}: {size}, {edges} with probability above 0.5",
        *_leading(found[columns], rows, "temporal" if network.directed else "edges"),
    ]


def _leading(table: pd.DataFrame, rows: int, source: str) -> list[str]:
    if table.empty:
        return []
    lines = table.head(rows).to_string(index=False, float_format="{:.3f}".format, max_colwidth=40).split("\n")
    if len(table) > rows:
        lines.append(f"... and {len(table) - rows:,} more in .{source}")
    return ["  " + line for line in lines]
