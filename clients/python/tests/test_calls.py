import datetime as dt
import html
import io
import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from support import QUICK, chain, engine, network_spec, same_draws

import wishbone
from wishbone import _options

pytestmark = pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning")

SPEC = """
[data.d]
file = "rows.csv"
transform = "standardize"
[nodes.G]
type = "graph"
[nodes.K]
type = "gwishart"
graph = "G"
[nodes.Z]
type = "gaussian"
precision = "K"
observed = "d"
"""


@pytest.fixture(scope="module")
def fit():
    return wishbone.fit(chain(200), **QUICK)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("fit", _options.FitOptions),
        ("run", _options.RunOptions),
        ("resume", _options.ResumeOptions),
        ("sensitivity", _options.SensitivityOptions),
        ("simulate", _options.SimulateOptions),
    ],
)
def test_every_flag_is_a_keyword(command, options):
    events = map(json.loads, engine("version", "--json").splitlines())
    flags = next(event for event in events if event["event"] == "flags")["commands"][command]
    names = {flag["name"].replace("-", "_") for flag in flags}
    assert names - {"help", "json", "stop_with_input", "allow_plugins", "chain"} == options.__annotations__.keys() - {
        "allow_plugins"
    }


def test_an_unknown_keyword():
    with pytest.raises(TypeError, match="did you mean 'edge_prior'"):
        wishbone.fit(chain(), edgeprior=0.2)


def test_options_take_pythons_values():
    fit = wishbone.fit(
        chain(),
        edge_prior=np.float64(0.2),
        thin=np.int64(2),
        max_time=dt.timedelta(hours=1),
        checkpoint_every=0.5,
        df=None,
        **QUICK,
    )
    spec = json.loads((fit.folder / "run.json").read_bytes())["spec"]
    assert (spec["nodes"]["G"]["edge_prior"], spec["run"]["thin"]) == (0.2, 2)


def test_tables_are_the_files(fit):
    for name in ("edges", "summary", "nodes", "communities", "strength"):
        file = pd.read_csv(fit.folder / f"{name}.csv", dtype=str)
        file = file.astype(dict.fromkeys(file.columns.difference(["node", "from", "to", "variable", "measure"]), float))
        pd.testing.assert_frame_equal(getattr(fit, name), file, check_dtype=False, check_exact=True)
    last = (fit.folder / "draws/chain-2.csv").read_text().splitlines()[-1]
    assert fit.draws.iloc[-1].tolist() == [float(cell) for cell in last.split(",")]
    edges = fit.edges
    edges["probability"] = -1.0
    assert fit.edges["probability"].min() >= 0
    with pytest.raises(AttributeError, match="no table 'temporal'; it has summary, edges"):
        _ = fit.temporal


def test_matrices_are_those_that_the_command_exports():
    diary = wishbone.simulate(variables=4, subjects=15, times=20)
    fit = wishbone.fit(diary.data, subject="id", time="time", **QUICK)
    for network in ("within", "between", "temporal"):
        exported = engine("export", fit.folder, "--format=matrix", "--network", network)
        wanted = pd.read_csv(io.StringIO(exported), index_col=0).astype(float)
        pd.testing.assert_frame_equal(fit.weights(network, threshold=0.5), wanted, check_names=False, rtol=1e-5)
    arrow = fit.temporal.iloc[1]
    assert fit.probabilities("temporal").loc[arrow["from"], arrow["to"]] == arrow["probability"]
    assert len(wishbone.compare(fit, diary).scores) == 3
    with pytest.raises(wishbone.InputError, match="choose one, as in network='G'"):
        fit.weights()


def test_a_shared_graph_has_weights_for_each_group():
    fit = wishbone.fit(chain().assign(g=["x", "y"] * 40), group="g", shared_graph=True, **QUICK)
    pd.testing.assert_frame_equal(fit.weights("x"), fit.weights("K_x"))
    with pytest.raises(wishbone.InputError, match="no weights of its own; choose one of 'K_x', 'K_y'"):
        fit.weights("G")


@pytest.mark.parametrize(
    "options", [{"layer": "dpmixture"}, {"edge_prior": "blocks", "scale": "learn"}, {"layer": "studentt"}]
)
def test_every_table_of_other_models_opens(options):
    fit = wishbone.fit(chain(), **options, **QUICK)
    for name in fit.tables:
        file = pd.read_csv(fit.folder / f"{name}.csv", index_col=0 if "/" in name else None)
        pd.testing.assert_frame_equal(fit.table(name), file, check_dtype=False)
    assert "Network" in repr(fit)


def test_the_summary_and_the_report(fit):
    assert "Network G: 4 variables, 3 edges" in repr(fit)
    assert len(repr(fit).splitlines()) < 20
    assert html.escape(fit.report().path.read_text(encoding="utf-8")) in fit._repr_html_()


def test_a_folder_stands_alone_and_extends(tmp_path):
    first = wishbone.fit(chain(), out=tmp_path / "first", **QUICK)
    first.save(tmp_path / "moved")
    shutil.rmtree(first.folder)
    longer = wishbone.resume(tmp_path / "moved", draws=60)
    assert same_draws(longer.folder, wishbone.fit(chain(), **QUICK | {"draws": 60}).folder)
    assert same_draws(longer.folder, wishbone.run(longer.folder / "spec.toml", draws=60).folder)
    assert len(pickle.loads(pickle.dumps(wishbone.load(longer.folder))).draws) == 120


def test_data_too_large_for_the_engine_to_copy_are_moved_in(tmp_path):
    from wishbone._scratch import Scratch

    with Scratch() as scratch:
        chain().to_csv(path := scratch.file("data", "the data frame"), index=False)
        fit = wishbone.fit(path, out=tmp_path, **QUICK)
        (tmp_path / "inputs/data.csv").unlink()
        scratch.leave_in(tmp_path)
    assert len(fit.resume(draws=50).draws) == 100


def test_load_refuses_other_folders(fit, tmp_path):
    with pytest.raises(wishbone.InputError, match="holds no run"):
        wishbone.load(tmp_path)
    (tmp_path / "run.json").write_text('{"format": 99}')
    with pytest.raises(wishbone.EngineError, match="upgrade"):
        wishbone.load(tmp_path)


def test_a_spec_as_a_file_or_a_dict(tmp_path, monkeypatch):
    frame = chain()
    frame.to_csv(tmp_path / "rows.csv", index=False)
    (tmp_path / "model.toml").write_text(SPEC)
    wanted = wishbone.run(tmp_path / "model.toml", **QUICK).folder
    monkeypatch.chdir(tmp_path)
    for source in (frame, "rows.csv"):
        spec = network_spec({"file": source, "transform": "standardize"}) | {"run": QUICK}
        assert same_draws(wishbone.run(spec).folder, wanted)
    (tmp_path / "rows.csv").unlink()
    for data in (frame, {"d": frame}):
        assert same_draws(wishbone.run("model.toml", data, **QUICK).folder, wanted)


def test_a_dicts_matrices_are_arrays_or_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scale = np.eye(4) + 0.1
    np.savetxt("scale.csv", scale, delimiter=",")
    runs = []
    for value in (scale, "scale.csv"):
        spec = network_spec(chain()) | {"moves": [{"type": "nodewise", "target": "G"}]}
        spec["nodes"]["K"]["scale"] = value
        runs.append(wishbone.run(spec, **QUICK).folder)
    assert same_draws(*runs)


def test_a_general_model_has_its_closed_form():
    y = chain(50)[["a"]]
    nodes = {
        "mu": {"type": "normal", "mean": 0, "sd": 1},
        "y": {"type": "normal", "mean": "mu", "sd": 1, "observed": "d.a"},
    }
    mu = wishbone.run({"data": {"d": y}, "nodes": nodes}, seed=1, draws=1000).summary.set_index("variable").loc["mu"]
    assert abs(mu["mean"] - y.a.sum() / 51) < 4 * mu["mcse"]


def test_check():
    plan = wishbone.check(network_spec(chain()))
    assert plan.data[["rows", "columns"]].iloc[0].tolist() == [80, 4]
    assert plan.moves["type"].tolist() == ["nodewise"]
    assert "gwishart" in repr(plan)


def test_compare_with_the_truth_and_with_a_run():
    names = ["=a", "b,c", "NA", "1"]
    fit = wishbone.fit(chain(300, names), **QUICK)
    truth = pd.DataFrame({"from": names[:-1], "to": names[1:]})
    kept = (fit.edges["probability"] > 0.5).sum()
    assert wishbone.compare(fit, truth).scores[["found", "false", "missed"]].iloc[0].tolist() == [3, kept - 3, 0]
    itself = wishbone.compare(fit, fit)
    assert itself.scores["both"].tolist() == [kept]
    assert itself.pairs["first_probability"].tolist() == fit.edges["probability"].tolist()


def test_sensitivity(fit, capsys):
    table = wishbone.sensitivity(fit, edge_prior=[0.1, 0.3], scale="learn", draws=20)
    assert set(table["edge_prior"]) == {"0.5", "0.1", "0.3"}
    assert "hold under every prior" in capsys.readouterr().out
    pd.testing.assert_frame_equal(fit.sensitivity, table)
