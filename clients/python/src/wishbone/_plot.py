"""A network drawn with matplotlib, in the layout and colours of the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._export import Selection, select
from ._optional import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._result import Fit

# Okabe and Ito's palette stays apart under every common colour blindness.
_POSITIVE, _NEGATIVE, _UNSIGNED = "#0072B2", "#D55E00", "#555555"
_COMMUNITIES = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#CC79A7", _POSITIVE, _NEGATIVE)


def plot(fit: Fit, network: str | None, threshold: float | None, fdr: float | None, ax: Axes | None) -> Axes:
    require("matplotlib")
    selection = select(fit, network, threshold, fdr)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(7, 6), layout="constrained")
    # In points. Nodes shrink as they grow in number, and on small axes.
    side = min(ax.bbox.width, ax.bbox.height) * 72 / ax.figure.dpi
    radius = float(np.clip(0.12 * side / np.sqrt(len(selection.positions)), 1.5, 11))
    _draw_edges(ax, selection, radius)
    _draw_nodes(ax, selection, radius)
    ax.set_title(selection.rule, fontsize="medium", parse_math=False)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.12)
    ax.set_axis_off()
    return ax


def _draw_edges(ax: Axes, selection: Selection, radius: float) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    network, at = selection.network, selection.positions
    edges = selection.edges.sort_values("weight")
    if edges.empty:
        return
    heaviest = edges["weight"].max()
    widths = (0.4 + (1 + radius / 3) * edges["weight"] / (heaviest or 1)).tolist()
    colors = [_POSITIVE if value > 0 else _NEGATIVE if value < 0 else _UNSIGNED for value in edges[network.weight]]
    ends = [(at[start], at[end]) for start, end in zip(edges["from"], edges["to"], strict=True)]
    if network.directed:
        for (start, end), color, width in zip(ends, colors, widths, strict=True):
            _draw_arrow(ax, start, end, color, 0.7 * width, radius)
    else:
        ax.add_collection(LineCollection(ends, colors=colors, linewidths=widths, alpha=0.85, zorder=1))

    measure = network.weight.replace("_", " ") if network.weighted else "probability"
    signs = {_POSITIVE: "positive", _NEGATIVE: "negative", _UNSIGNED: "edge"}
    ax.legend(
        handles=[Line2D([], [], color=color, linewidth=2, label=signs[color]) for color in signs if color in colors],
        title=f"width: {measure}, up to {heaviest:.2f}",
        loc="upper center",
        bbox_to_anchor=(0.5, 0.02),
        ncols=2,
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )


def _draw_arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], color: str, width: float, radius: float
) -> None:
    from matplotlib.patches import Circle, FancyArrowPatch
    from matplotlib.transforms import Affine2D, ScaledTranslation

    if start == end:
        node = ScaledTranslation(*start, ax.transData)  # type: ignore[arg-type]  # linear axes are affine
        points = Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans + node
        ax.add_artist(Circle((0, 1.3 * radius), 0.8 * radius, transform=points, fill=False, color=color, lw=width))
        return
    # The bend keeps apart the two arrows between a pair.
    arrow = FancyArrowPatch(start, end, arrowstyle="-|>", connectionstyle="arc3,rad=0.12", color=color, lw=width)
    arrow.set_mutation_scale(6 + radius)
    arrow.shrinkA = arrow.shrinkB = radius + 1
    ax.add_patch(arrow)


def _draw_nodes(ax: Axes, selection: Selection, radius: float) -> None:
    from matplotlib.patheffects import withStroke

    communities = list(selection.communities.values())
    ranked = sorted(set(communities), key=lambda community: (-communities.count(community), community))
    paint = dict(zip((c for c in ranked if communities.count(c) > 1), _COMMUNITIES, strict=False))
    colors = [paint.get(selection.communities.get(name, -1), "white") for name in selection.positions]
    x, y = zip(*selection.positions.values(), strict=True)
    ax.scatter(x, y, s=(2 * radius) ** 2, c=colors, edgecolors=_UNSIGNED, linewidths=0.6, zorder=2)
    for name, position in selection.positions.items():
        ax.annotate(
            name,
            position,
            xytext=(0, -radius - 2),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=min(3 + 0.7 * radius, 10),
            parse_math=False,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
