"""The edges that the engine selects from a network, and where it places the variables."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import pandas as pd

from . import _engine
from ._errors import InputError
from ._networks import Network

if TYPE_CHECKING:
    from ._result import Fit


@dataclass(frozen=True)
class Selection:
    """A network's chosen edges. Their `weight` is never negative, and positions have y upwards."""

    network: Network
    rule: str
    edges: pd.DataFrame
    positions: dict[str, tuple[float, float]]
    communities: dict[str, int]


def select(fit: Fit, network: str | None, threshold: float | None, fdr: float | None) -> Selection:
    """Keep the edges above a probability, 0.5 by default, or those within a false discovery rate."""
    if threshold is not None and fdr is not None:
        raise InputError("threshold= and fdr= are two ways to choose the edges", "give only one")
    key, limit = ("fdr", fdr) if fdr is not None else ("threshold", 0.5 if threshold is None else threshold)
    if not 0 <= limit < 1:
        raise InputError(f"{key}={limit!r} is out of range", "give a proportion from 0 to below 1")
    chosen = fit._network(network)
    with tempfile.TemporaryDirectory(prefix="wishbone-") as scratch:
        file = Path(scratch) / "network.graphml"
        flags = [f"--network={chosen.name}", f"--{key}={float(limit)!r}", f"--out={file}"]
        _engine.call("export", [fit.folder], flags, quiet=True)
        graphml = ElementTree.parse(file)

    # XML cannot hold every character, so the names come from the tables, which have the same order.
    nodes = dict(zip(chosen.variables, graphml.iterfind(".//{*}node"), strict=True))
    names = {node.get("id"): name for name, node in nodes.items()}
    kept = [
        (names[edge.get("source")], names[edge.get("target")], _number(edge, "weight"))
        for edge in graphml.iterfind(".//{*}edge")
    ]
    edges = pd.DataFrame(kept, columns=["from", "to", "weight"])
    return Selection(
        network=chosen,
        rule=graphml.findtext(".//{*}desc", ""),
        edges=edges.merge(chosen.pairs.drop(columns="node"), on=["from", "to"], how="left"),
        positions={name: (_number(node, "x"), -_number(node, "y")) for name, node in nodes.items()},
        communities=_communities(fit, chosen),
    )


def _number(element: ElementTree.Element, key: str) -> float:
    return float(element.findtext(f"{{*}}data[@key='{key}']", "nan"))


def _communities(fit: Fit, network: Network) -> dict[str, int]:
    if network.directed or "communities" not in fit.tables:
        return {}
    table = fit.communities
    rows = table[table["node"] == network.node]
    return dict(zip(rows["variable"], rows["community"].tolist(), strict=True))
