"""A run as ArviZ's and networkx's own types."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import WishboneWarning, warn
from ._export import select
from ._optional import require

if TYPE_CHECKING:
    import networkx as nx
    import xarray as xr

    from ._result import Fit

_ELEMENT = re.compile(r"(.+)\[(\d+(?:,\d+)?)\]")
_STATISTICS = {
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}

Index = tuple[int, ...]


def to_networkx(fit: Fit, network: str | None, threshold: float | None, fdr: float | None) -> nx.Graph[str]:
    require("networkx")
    import networkx as nx

    selection = select(fit, network, threshold, fdr)
    graph: nx.Graph[str] = nx.DiGraph() if selection.network.directed else nx.Graph()
    graph.name = selection.network.name
    for name, (x, y) in selection.positions.items():
        graph.add_node(name, x=x, y=y)
    for name, community in selection.communities.items():
        graph.nodes[name]["community"] = community
    for edge in selection.edges.to_dict("records"):
        graph.add_edge(edge.pop("from"), edge.pop("to"), **{str(key): value for key, value in edge.items()})
    return graph


def to_arviz(fit: Fit) -> Any:  # noqa: ANN401 (the type depends on the version of ArviZ)
    arviz = require("arviz")
    import xarray as xr

    columns, values = _draws(fit)
    elements: dict[str, dict[Index, int]] = defaultdict(dict)
    for place, column in enumerate(columns):
        match = _ELEMENT.fullmatch(column)
        name, index = (match[1], tuple(map(int, match[2].split(",")))) if match else (column, ())
        elements[name][index] = place

    nodes = fit._manifest["spec"].get("nodes", {})
    groups: dict[str, dict[str, xr.DataArray]] = defaultdict(dict)
    for column, places in elements.items():
        group, name = _destination(column)
        gaps = "observed" in nodes.get(column, {})
        array = _array(name, list(places), values[..., list(places.values())], gaps=gaps)
        if nodes.get(column, {}).get("type") in ("gwishart", "graph") and array.ndim == 4:
            array = _name_variables(array, fit, column, nodes[column].get("graph", column))
        groups[group][name] = array.astype(bool) if column.endswith("divergent__") else array

    # With several gradient moves, ArviZ is to mark a draw in which any of them diverged.
    if flags := [array for name, array in groups.get("sample_stats", {}).items() if name.endswith(".diverging")]:
        groups["sample_stats"]["diverging"] = xr.concat(flags, "move").any("move")

    coords = {"chain": np.arange(values.shape[0]), "draw": np.arange(values.shape[1])}
    attrs = {"inference_library": "wishbone", "approximations": "\n".join(fit.approximations)}
    datasets = {group: xr.Dataset(arrays, coords, attrs) for group, arrays in groups.items()}
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**datasets)
    return xr.DataTree.from_dict(datasets)


def _draws(fit: Fit) -> tuple[list[str], NDArray[np.float64]]:
    """Return the columns' names, and their values by chain, draw and column."""
    draws = fit.draws
    chains = [chain.drop(columns=[".chain", ".iteration"]) for _, chain in draws.groupby(".chain")]
    length = min(map(len, chains))
    if any(len(chain) > length for chain in chains):
        warn(WishboneWarning(f"the chains differ in length, so each is cut to {length} draws; fit.resume() evens them"))
    return list(chains[0].columns), np.stack([chain.to_numpy(np.float64)[:length] for chain in chains])


def _destination(name: str) -> tuple[str, str]:
    """Return a variable's group, and its name there."""
    if name.endswith("__"):
        move, dot, statistic = name.rpartition(".")
        return "sample_stats", move + dot + _STATISTICS.get(statistic, statistic.removesuffix("__"))
    if name.endswith(".rep"):
        return "posterior_predictive", name.removesuffix(".rep")
    return "posterior", name


def _array(name: str, indices: Sequence[Index], values: NDArray[np.float64], *, gaps: bool) -> xr.DataArray:
    """Shape a variable's columns. Indices count from 1, so ArviZ's labels are those of the summary.

    Args:
        gaps: The columns may be only the missing cells of observed data, and are then listed as they are.
    """
    import xarray as xr

    places = np.array(indices, dtype=int) - 1
    shape = tuple(places.max(axis=0) + 1)
    whole = len(indices) == np.prod(shape)
    if not whole and not gaps and _is_triangle(places):
        size = max(shape)
        square = np.zeros((*values.shape[:2], size, size))
        square[..., places[:, 0], places[:, 1]] = square[..., places[:, 1], places[:, 0]] = values
        values, shape = square, (size, size)
    elif not whole:
        dim = f"{name}_dim_0"
        labels = [",".join(map(str, index)) for index in indices]
        return xr.DataArray(values, {dim: labels}, ["chain", "draw", dim])
    axes = {f"{name}_dim_{axis}": np.arange(1, size + 1) for axis, size in enumerate(shape)}
    return xr.DataArray(values.reshape(*values.shape[:2], *shape), axes, ["chain", "draw", *axes])


def _is_triangle(places: NDArray[np.int_]) -> bool:
    """Report whether these are all the cells above a diagonal, with or without it."""
    size = places.max() + 1
    return any(np.array_equal(places.T, np.triu_indices(size, offset)) for offset in (0, 1))


def _name_variables(array: xr.DataArray, fit: Fit, *networks: str) -> xr.DataArray:
    """Label both sides of a square with the variables of the first of these networks that the run has."""
    for network in networks:
        if network in fit.networks and array.shape[2:] == (len(names := fit._network(network).variables),) * 2:
            return array.assign_coords(dict.fromkeys(array.dims[2:], names))
    return array
