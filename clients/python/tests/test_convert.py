"""Conversions and plots, against the real ArviZ, networkx and matplotlib."""

import json
import sys

import arviz as az
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

import wishbone

pytestmark = pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning")

NAMES = ["=a", "NA", "$\\nonsense$", "<b> & c\x01", "1"]
SHORT = {"seed": 1, "chains": 2, "warmup": 200, "draws": 400}


@pytest.fixture(scope="module")
def chain_data():
    """=a, NA and the third form a chain with one edge of each sign. The rest stand alone."""
    rows = np.random.default_rng(1).normal(size=(400, 5))
    rows[:, 1] += rows[:, 0]
    rows[:, 2] -= rows[:, 1]
    return pd.DataFrame(rows, columns=NAMES)


@pytest.fixture(scope="module")
def chain_fit(chain_data):
    return wishbone.fit(chain_data, edge_prior=0.05, **SHORT)


@pytest.fixture(scope="module")
def lagged_fit():
    """a predicts itself and b."""
    rows = np.random.default_rng(1).normal(size=(20, 40, 3))
    for t in range(1, 40):
        rows[:, t, :2] += 0.5 * rows[:, t - 1, :1]
    rows += np.random.default_rng(2).normal(size=(20, 1, 3))
    frame = pd.DataFrame(rows.reshape(-1, 3), columns=list("abc"))
    frame = frame.assign(person=np.repeat(range(20), 40), beep=np.tile(range(40), 20))
    return wishbone.fit(frame, subject="person", time="beep", temporal_prior=0.05, **SHORT)


def test_arviz_finds_the_engines_diagnostics(chain_fit):
    data, summary = chain_fit.to_arviz(), chain_fit.summary.set_index("variable")
    precision = data.posterior["K"]
    assert precision.shape == (2, 400, 5, 5)
    assert list(precision["K_dim_0"].values) == NAMES
    np.testing.assert_allclose(precision.mean(("chain", "draw")), chain_fit.table("precision/K"), atol=1e-8)
    assert az.rhat(data, var_names="K")["K"].values[1, 0] == pytest.approx(summary.loc["K[1,2]", "rhat"], abs=1e-4)
    assert az.ess(data, var_names="K")["K"].values[1, 0] == pytest.approx(summary.loc["K[1,2]", "ess_bulk"], rel=0.02)


def test_arviz_gets_shapes_statistics_and_replicates(tmp_path):
    means = [[1, 2, 3], [4, 5, 6]]
    nodes = {
        "B": {"type": "normal", "size": [2, 3], "mean": means, "sd": 0.01},
        "mu": {"type": "normal", "mean": 0, "sd": 1},
        "y": {"type": "normal", "mean": "mu", "sd": 1, "observed": "d.y"},
    }
    moves = [{"type": "nuts", "targets": [name]} for name in ("B", "mu")]
    spec = {"run": {**SHORT, "predict": ["y"], "monitor": ["y"]}, "nodes": nodes, "moves": moves}
    fit = wishbone.run({**spec, "data": {"d": pd.DataFrame({"y": [0.5, np.nan, 1.5, np.nan], "x": [1, 2, 3, 4]})}})
    data = fit.to_arviz()
    np.testing.assert_allclose(data.posterior["B"].mean(("chain", "draw")), means, atol=0.01)
    assert list(data.posterior["y"]["y_dim_0"].values) == ["2", "4"]
    assert data.posterior_predictive["y"].shape == (2, 400, 4)
    assert data.sample_stats["diverging"].dtype == bool
    assert data.sample_stats["move1.tree_depth"].min() >= 1
    assert "B[2, 3]" in az.summary(data).index


def test_arviz_gets_even_chains(chain_fit, tmp_path):
    copy = chain_fit.save(tmp_path / "copy")
    manifest = copy.folder / "run.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"draws": [400, 250]}))
    with pytest.warns(wishbone.WishboneWarning, match="cut to 250"):
        assert copy.to_arviz().posterior.sizes["draw"] == 250


def test_networkx_gets_the_median_graph(chain_fit):
    graph = chain_fit.to_networkx()
    assert list(graph) == NAMES
    assert set(graph.edges) == {(NAMES[0], NAMES[1]), (NAMES[1], NAMES[2])}
    signed = nx.to_pandas_adjacency(graph, weight="partial_correlation")
    np.testing.assert_array_equal(signed, chain_fit.weights(threshold=0.5))
    np.testing.assert_allclose(nx.to_numpy_array(graph), signed.abs())
    assert graph.nodes["=a"]["community"] == graph.nodes["NA"]["community"]
    assert "bayes_factor" in "".join(nx.generate_graphml(graph))


@pytest.mark.parametrize("rate", [0.01, 0.4, 0.6])
def test_networkx_keeps_a_false_discovery_rate(chain_fit, rate):
    false = 1 - chain_fit.edges["probability"].sort_values(ascending=False)
    assert len(chain_fit.to_networkx(fdr=rate).edges) == (false.expanding().mean() <= rate).sum()


def test_networkx_gets_arrows(lagged_fit):
    graph = lagged_fit.to_networkx("temporal")
    assert graph.is_directed()
    assert set(graph.edges) == {("a", "a"), ("a", "b")}
    assert not lagged_fit.to_networkx("within").is_directed()


def test_groups_that_share_a_graph(chain_data):
    fit = wishbone.fit(chain_data.assign(site=["north", "south"] * 200), group="site", shared_graph=True, **SHORT)
    assert fit.to_networkx("north").edges["=a", "NA"]["partial_correlation"] > 0.3
    assert fit.to_networkx("G").edges["=a", "NA"]["weight"] > 0.99
    assert "probability" in fit.plot("G", ax=Figure().subplots()).get_legend().get_title().get_text()


def test_bad_choices_are_named(chain_fit):
    with pytest.raises(wishbone.InputError, match="only one"):
        chain_fit.to_networkx(threshold=0.5, fdr=0.1)
    with pytest.raises(wishbone.InputError, match="fdr=5 "):
        chain_fit.plot(fdr=5)


def test_a_missing_package_is_named(chain_fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="pip install networkx"):
        chain_fit.to_networkx()


def test_the_plot_shows_names_and_signs(chain_fit):
    ax = chain_fit.plot(ax=Figure().subplots())
    assert [text.get_text() for text in ax.texts] == NAMES
    lines = ax.collections[0]
    assert len(lines.get_segments()) == len({tuple(color) for color in lines.get_colors()}) == 2
    ax.texts[3].remove()  # no font has a control character
    ax.figure.draw_without_rendering()


def test_the_plot_shows_arrows_and_loops(lagged_fit):
    ax = lagged_fit.plot("temporal", ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert {type(patch) for patch in ax.patches} == {Circle, FancyArrowPatch}


def test_a_network_without_edges(chain_data):
    fit = wishbone.fit(chain_data.iloc[:, 3:], edge_prior=0.001, **SHORT)
    assert (len(fit.to_networkx()), len(fit.to_networkx().edges)) == (2, 0)
    assert len(fit.plot(ax=Figure().subplots()).texts) == 2
