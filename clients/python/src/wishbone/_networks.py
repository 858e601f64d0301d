"""Choosing one network of a run, and laying its edges out as a matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._errors import InputError
from ._folder import Node

TEMPORAL, WITHIN, BETWEEN = "temporal", "within", "between"


@dataclass(frozen=True)
class Network:
    """One network's rows of the table of edges, or of lagged effects. `node` is its name in the tables."""

    name: str
    node: str
    directed: bool
    variables: list[str]
    pairs: pd.DataFrame

    @property
    def weight(self) -> str:
        return "coefficient" if self.directed else "partial_correlation"

    @property
    def weighted(self) -> bool:
        """A graph that groups share has probabilities alone."""
        return self.pairs.empty or bool(self.pairs[self.weight].notna().any())

    def matrix(self, column: str) -> pd.DataFrame:
        """Spread a column over a square. The pairs that are not listed are 0."""
        index = pd.Index(self.variables)
        rows, columns = (index.get_indexer(pd.Index(self.pairs[end])) for end in ("from", "to"))
        values = np.zeros((len(index), len(index)))
        values[rows, columns] = self.pairs[column]
        if not self.directed:
            values[columns, rows] = self.pairs[column]
        return pd.DataFrame(values, index=index, columns=index.copy())


def temporal(nodes: Sequence[str], taken: Sequence[str]) -> dict[str, str]:
    """Name the temporal network of each node, as the command does."""
    plain = len(nodes) == 1 and TEMPORAL not in taken
    return {TEMPORAL if plain else f"{TEMPORAL}_{node}": node for node in nodes}


def of_groups(nodes: dict[str, Node], names: Sequence[str]) -> dict[str, str]:
    """Find each group's network: its precision matrix under a shared graph, and else its graph."""
    found: dict[str, str] = {}
    for node in nodes.values():
        if node.get("type") == "contrast":
            for group, precision in zip(node.get("groups", []), node["precisions"], strict=False):
                name = precision if precision in names else nodes[precision].get("graph", "")
                if not name.startswith(BETWEEN):
                    found.setdefault(group, name)
    return found


def choose(names: Sequence[str], wanted: str | None, groups: dict[str, str]) -> str:
    """Find a network by its name, its group's value, or "within", as the command's --network does."""
    if not names:
        raise InputError("the run has no network", "its results are in .summary and .draws")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is not None and wanted in names:
        return wanted
    if wanted in groups and groups[wanted] in names:
        return groups[wanted]
    inner = [name for name in names if name not in (TEMPORAL, BETWEEN)]
    if wanted == WITHIN and len(inner) == 1 and len(names) > 1:
        return inner[0]
    listed = ", ".join(map(repr, names))
    if wanted is None:
        raise InputError(f"the run has the networks {listed}", f"choose one, as in network={names[0]!r}")
    raise InputError(f"the run has no network {wanted!r}", f"choose one of {listed}")


def variables(pairs: pd.DataFrame) -> list[str]:
    """List the variables in the data's order, which is that of their first appearance."""
    return list(pd.unique(pairs[["from", "to"]].to_numpy().ravel()))
