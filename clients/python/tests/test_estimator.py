import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import GraphicalLassoCV
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import wishbone
from wishbone.estimator import BayesianGraphicalModel

pytestmark = pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning")

CHAIN = np.eye(8) + 0.4 * (np.eye(8, k=1) + np.eye(8, k=-1))
UNITS = 10.0 ** np.arange(-4, 4)


def sample(rows, seed=1):
    return np.random.default_rng(seed).multivariate_normal(np.zeros(8), np.linalg.inv(CHAIN), rows)


def model(**options):
    return BayesianGraphicalModel(**{"draws": 500, "warmup": 200, "chains": 2, "random_state": 1, **options})


@parametrize_with_checks([model(draws=20, warmup=10, chains=1)])
def test_scikit_learn_accepts_it(estimator, check):
    check(estimator)


@pytest.mark.parametrize("centered", [False, True])
def test_the_complete_graph_has_the_wishart_mean(centered):
    rows = (sample(12)[:, :3] + 1) * UNITS[:3]
    fitted = model(threshold=0, draws=10_000, assume_centered=centered).fit(rows)
    n = len(rows) - (not centered)
    residuals = rows if centered else rows - rows.mean(axis=0)
    scatter = residuals.T @ residuals
    posterior = stats.wishart(3 + n + 2, np.linalg.inv(scatter + np.diag(np.diag(scatter)) / n))
    # One row more or less would move the diagonal by 25 of these errors.
    assert np.all(np.abs(fitted.precision_ - posterior.mean()) < 5 * np.sqrt(posterior.var() / 20_000))
    np.testing.assert_allclose(fitted.location_, 0 if centered else rows.mean(axis=0))


def test_it_recovers_a_sparse_matrix_in_the_units_of_the_data():
    fitted = model(edge_prior=0.1).fit((sample(2000) + 5) * UNITS)
    units = np.outer(UNITS, UNITS)
    np.testing.assert_array_equal(fitted.precision_ != 0, CHAIN != 0)
    np.testing.assert_allclose(fitted.precision_ * units, CHAIN, atol=4 * np.sqrt(2 / 2000))
    np.testing.assert_allclose((fitted.covariance_ / units) @ (fitted.precision_ * units), np.eye(8), atol=1e-10)
    assert fitted.n_iter_ == 1000


def test_it_stands_in_for_the_graphical_lasso():
    train, test = sample(150), sample(2000, seed=2)
    fitted, lasso = model().fit(train), GraphicalLassoCV().fit(train)
    truth = np.linalg.inv(CHAIN)
    assert fitted.score(test) == pytest.approx(
        stats.multivariate_normal(fitted.location_, fitted.covariance_).logpdf(test).mean()
    )
    assert fitted.score(test) > lasso.score(test) - 0.05
    assert fitted.error_norm(truth) == pytest.approx(((fitted.covariance_ - truth) ** 2).sum() / 8)
    residuals = test - fitted.location_
    np.testing.assert_allclose(fitted.mahalanobis(test), (residuals @ fitted.get_precision() * residuals).sum(axis=1))
    assert pickle.loads(pickle.dumps(fitted)).score(test) == fitted.score(test)


def test_the_average_over_graphs_is_that_of_fit():
    frame = pd.DataFrame(sample(80)[:, :4], columns=["id", "a,b", "q*", "=x"])
    frame["id"] = np.arange(80)
    fitted = model(threshold=None).fit(frame)
    run = wishbone.fit(frame, columns=list(frame), layer="gaussian", draws=500, warmup=200, chains=2, seed=1)
    pd.testing.assert_frame_equal(fitted.edges_, run.edges)
    np.testing.assert_allclose(fitted.precision_ * np.outer(frame.std(), frame.std()), run.table("precision/K"))


def test_a_graph_without_edges_gives_a_diagonal():
    fitted = model(threshold=0.999).fit(np.random.default_rng(1).normal(size=(50, 3)))
    np.testing.assert_array_equal(fitted.precision_ != 0, np.eye(3))


def test_gaps_that_depend_on_another_column_do_not_shift_the_location():
    rows = np.random.default_rng(1).multivariate_normal([0, 10], [[1, 0.9], [0.9, 1]], 1000)
    rows[rows[:, 0] > 0.5, 1] = np.nan
    assert np.nanmean(rows[:, 1]) < 9.7
    assert model().fit(rows).location_[1] == pytest.approx(10, abs=0.15)


def test_it_works_in_a_search_over_a_pipeline():
    grid = {"bayesiangraphicalmodel__edge_prior": [1e-200, 0.3]}
    search = GridSearchCV(make_pipeline(StandardScaler(), model(draws=100)), grid, cv=2, error_score="raise")
    assert search.fit(sample(200)).best_params_ == {"bayesiangraphicalmodel__edge_prior": 0.3}


def test_bad_input_is_named():
    rows = sample(30)
    with pytest.raises(ValueError, match="edge_prior"):
        model(edge_prior=2).fit(rows)
    with pytest.raises(ValueError, match="threshold=1 "):
        model(threshold=1).fit(rows)
    rows[:, 2] = 7
    with pytest.raises(ValueError, match="do not vary: 'x2'"):
        model().fit(rows)
