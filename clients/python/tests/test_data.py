"""A data frame must give what the command gives on the plain file that means the same."""

import datetime as dt
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from support import QUICK, chain, command_fit, same_draws

import wishbone
from wishbone import _floats

pytestmark = pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning")

NAMES = ["a,b", 'say "no"', "two\nlines", "q*", "x:y", "=1+1", " lead", "trail ", "1", "NA", "été 日本", "'-x", "--df"]


def variables(fit, network=None):
    return list(fit.probabilities(network).columns)


@pytest.mark.parametrize("rows", [80, 1500])
def test_the_same_seed_gives_the_commands_draws(rows, tmp_path):
    frame = chain(rows) * [1e-9, 1, 1e7, 1e30]
    frame.index = [f"row {i}" for i in range(rows)]
    assert same_draws(wishbone.fit(frame, **QUICK).folder, command_fit(frame, tmp_path))


def test_floats_keep_every_bit():
    random = np.random.default_rng(1)
    tens = 10.0 ** np.arange(-8, 19)
    x = np.concatenate(
        [
            random.normal(size=200_000) * 10 ** random.uniform(-8, 18, 200_000),
            np.frombuffer(random.bytes(80_000)),
            *(tens, np.nextafter(tens, 0), np.nextafter(tens, np.inf), 2.0 ** np.arange(-30, 60)),
            [0.0, -0.0, 5e-324, np.inf, -np.inf],
        ]
    )
    x = x[~np.isnan(x)]
    assert np.array([float(text) for text in _floats.texts(x)]).tobytes() == x.tobytes()


def test_each_ordered_column_has_its_own_order(tmp_path):
    ranks = chain().apply(lambda column: pd.qcut(column, 3, labels=False) + 1).astype(float)
    ranks.iloc[3, 0] = np.nan
    orders = {"a": ["low", "NA", "high"], "b": ["high", "low", "NA"], "c": [30, 10, 20], "d": ["Yes", "a, b", "No"]}
    frame = pd.DataFrame(
        {
            name: pd.Categorical.from_codes(ranks[name].fillna(0).astype(int) - 1, order, True)
            for name, order in orders.items()
        }
    )
    assert same_draws(wishbone.fit(frame, **QUICK).folder, command_fit(ranks, tmp_path))


def test_na_names_a_category():
    frame = chain().assign(q=pd.Categorical(["no", "refused", "yes", "yes"] * 20, ["no", "yes", "refused"], True))
    fit = wishbone.fit(frame, na="refused", **QUICK)
    assert fit.imputed["row"].tolist() == list(range(2, 81, 4))
    with pytest.raises(wishbone.InputError, match="count from 1"):
        wishbone.fit(frame, na=2)


@pytest.mark.parametrize("flag_type", ["boolean", object, "bool[pyarrow]"])
def test_logicals_and_every_kind_of_gap(flag_type, tmp_path):
    plain = chain().assign(a=lambda x: (x.a > 0) * 1.0, b=lambda x: (x.b * 9).round())
    plain["d"] = plain.d.astype("float32").astype(float)
    plain.iloc[[2, 5], :3] = np.nan
    frame = plain.astype({"b": "Int64", "c": object, "d": "float32"})
    frame["a"] = plain.a.astype("boolean").astype(flag_type)
    frame.loc[2, "c"], frame.loc[5, "c"] = None, pd.NA
    assert same_draws(wishbone.fit(frame, **QUICK).folder, command_fit(plain, tmp_path))


def test_any_name_comes_back():
    fit = wishbone.fit(chain(names=NAMES), **QUICK)
    assert variables(fit) == NAMES
    assert list(fit.nodes["variable"].unique()) == NAMES
    assert list(fit.table("precision/K").index) == NAMES


@pytest.mark.parametrize("name", [*NAMES, "a=b", 7])
def test_any_name_serves_in_an_option(name):
    frame = chain(names=[name, "q1", "x", "y"])
    assert variables(wishbone.fit(frame, columns=["y", name], **QUICK)) == ["y", str(name)]
    assert variables(wishbone.fit(frame, exclude=name, **QUICK)) == ["q1", "x", "y"]
    assert set(wishbone.fit(frame, adjust=name, **QUICK).coefficients["covariate"]) == {str(name)}
    bridged = wishbone.fit(frame, communities={"one": [name, "q1"], "two": ["x", "y"]}, **QUICK)
    assert json.loads((bridged.folder / "run.json").read_bytes())["spec"]["nodes"]["G"]["communities"]["one"][0] == str(
        name
    )
    frame[name] = ["NA", 'x,"y"'] * 40
    assert set(wishbone.fit(frame, group=name, **QUICK).contrasts[["first", "second"]].iloc[0]) == {"NA", 'x,"y"'}
    assert "40 rows" in repr(wishbone.fit(frame, where={name: 'x,"y"'}, **QUICK))


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([True, False], {"True", "False"}),
        ([1.0, 2.5], {"1", "2.5"}),
        (pd.Categorical(["low", "high"], ["low", "high"], True), {"low", "high"}),
        (pd.to_datetime(["2024-01-01", "2024-02-01"]), {"2024-01-01", "2024-02-01"}),
    ],
)
def test_groups_and_where_take_labels(values, labels):
    frame = chain().assign(g=pd.Series(values).repeat(40).array)
    fit = wishbone.fit(frame, group="g", **QUICK)
    assert set(fit.contrasts[["first", "second"]].iloc[0]) == labels
    assert variables(fit, values[0]) == list("abcd")
    part = wishbone.fit(frame, where={"g": values[1]}, **QUICK)
    assert same_draws(part.folder, wishbone.fit(chain()[40:], **QUICK).folder)


def test_a_long_ordered_scale_selects_the_copula():
    ratings = pd.Categorical(list(range(16)) * 5, ordered=True)
    frame = chain().assign(**{"0, to 15": ratings})
    assert "copula, because of 1 column of ordered categories" in str(wishbone.fit(frame, **QUICK))
    assert "layer: gaussian" in str(wishbone.fit(frame, exclude=["0, to 15"], **QUICK))


def test_categories_serve_a_spec_as_an_index():
    frame = pd.DataFrame({"y": [0.0, 10.0] * 8, "id": pd.Categorical([330, 308] * 8)})
    frame["scale"] = pd.Categorical(range(16), ordered=True)
    nodes = {
        "m": {"type": "flat", "size": 2},
        "y": {"type": "normal", "mean": "m[factor(d.id)]", "sd": 0.01, "observed": "d.y"},
    }
    with warnings.catch_warnings(action="error"):
        means = wishbone.run({"data": {"d": frame}, "nodes": nodes}, seed=1).summary["mean"]
    assert list(means[:2]) == pytest.approx([10, 0], abs=0.01)


def test_codes_with_no_order_stay_out_of_a_matrix():
    design = pd.DataFrame({"x": range(6), "region": pd.Categorical([1, 2, 3] * 2)})
    nodes = {
        "b": {"type": "normal", "mean": 0, "sd": 1, "size": 1},
        "y": {"type": "normal", "mean": "X %*% b", "sd": 1, "observed": "X.x"},
    }
    with pytest.warns(wishbone.WishboneWarning, match="no order: 'region'"):
        wishbone.run({"data": {"X": design}, "nodes": nodes}, seed=1)


def test_codes_with_no_order_are_no_variable():
    frame = chain().assign(region=pd.Categorical([1, 2, 3, 4] * 20))
    with pytest.warns(wishbone.WishboneWarning, match="no order: 'region'"):
        assert variables(wishbone.fit(frame, **QUICK)) == list("abcd")
    assert wishbone.fit(frame, adjust="region", **QUICK).coefficients["covariate"].nunique() == 3
    with pytest.warns(wishbone.WishboneWarning, match="no order: 'region'"):
        wishbone.fit(frame, columns="a:region", **QUICK)
    with pytest.raises(wishbone.InputError, match="have no order"):
        wishbone.fit(frame, columns=["a", "region"])
    frame["arm"] = pd.Categorical(["drug", "placebo"] * 40)
    assert variables(wishbone.fit(frame, columns=["a", "arm"], **QUICK)) == ["a", "arm"]


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2024-01-30", periods=20),
        pd.date_range("2024-01-30", periods=20, freq="6h"),
        pd.date_range("2024-01-30", periods=20, freq="500ms"),
        pd.date_range("2024-03-30", periods=20, freq="3h", tz="Europe/Paris"),
        pd.period_range("2023-11", periods=20, freq="M"),
        pd.period_range("2023-11", periods=20, freq="W"),
        pd.timedelta_range("0h", periods=20, freq="3h"),
        pd.Categorical(list("tsrqponmlkjihgfedcba"), list("tsrqponmlkjihgfedcba"), True),
        [dt.date(2024, 3, day) for day in range(1, 21)],
        [dt.datetime(2024, 3, 1, hour) for hour in range(20)],
        [dt.time(hour) for hour in range(20)],
    ],
)
def test_times_order_the_rows(times):
    rows = chain(120, "abc").assign(id=np.repeat(range(6), 20))
    timed = rows.assign(t=pd.concat([pd.Series(times)] * 6, ignore_index=True))
    fit = wishbone.fit(timed.set_index(["id", "t"]), subject="id", time="t", **QUICK)
    counted = wishbone.fit(rows.assign(t=list(range(20)) * 6), subject="id", time="t", **QUICK)
    pd.testing.assert_frame_equal(fit.temporal, counted.temporal)


def test_matrices_and_other_tables():
    import pyarrow

    frame = chain(names="0123")
    wanted = wishbone.fit(frame, **QUICK).folder
    for data in (frame.to_numpy(), frame.to_numpy().tolist(), frame.to_dict("list"), pyarrow.table(frame)):
        assert same_draws(wishbone.fit(data, **QUICK).folder, wanted)
    assert same_draws(wishbone.fit(frame.T, transpose=True, **QUICK).folder, wanted)


def test_a_covariance_matrix(tmp_path):
    covariance = chain().cov()
    wanted = command_fit(covariance, tmp_path, "--n=80")
    for data in (covariance, covariance[::-1], covariance.reset_index()):
        assert same_draws(wishbone.fit(data, n=80, **QUICK).folder, wanted)


def test_levels_order_text(tmp_path):
    ranks = chain().assign(a=[1, 2, 3, 2] * 20)
    frame = ranks.assign(a=ranks.a.map({1: "red", 2: "blue, dark", 3: "green"}))
    fit = wishbone.fit(frame, levels=["red", "blue, dark", "green"], **QUICK)
    assert same_draws(fit.folder, command_fit(ranks, tmp_path))


def test_a_stata_file_through_pandas(tmp_path):
    ranks = chain().assign(a=[1, 2, 3, 2] * 20)
    ranks.to_stata(tmp_path / "x.dta", write_index=False, value_labels={"a": {1: "z", 2: "m", 3: "b"}})
    assert same_draws(wishbone.fit(pd.read_stata(tmp_path / "x.dta"), **QUICK).folder, command_fit(ranks, tmp_path))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (chain(names=["1", 1, "b"]), {}, "more than one column named '1'"),
        (chain().set_axis(pd.MultiIndex.from_product([["a", "b"], ["x", "y"]]), axis=1), {}, "levels"),
        (chain()[:0], {}, "0 rows"),
        (chain() * 1j, {}, "complex"),
        (np.zeros((2, 2, 2)), {}, "do not make a table"),
        (chain(), {"delimiter": ";"}, "describes a file"),
        (chain(), {"columns": []}, "names no column"),
        (chain(), {"group": ["a", "b"]}, "takes one value"),
        (chain(), {"force": "no"}, "True or False"),
        (chain(), {"layer": "a\0"}, "NUL"),
    ],
)
def test_what_is_refused(data, options, message):
    with pytest.raises(wishbone.InputError, match=message):
        wishbone.fit(data, **options)
