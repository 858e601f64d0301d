"""A covariance estimator in scikit-learn's manner."""

from __future__ import annotations

import tempfile
from numbers import Integral, Real
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

import wishbone

from ._optional import require

require("sklearn", "scikit-learn")

from joblib import effective_n_jobs  # noqa: E402
from sklearn.covariance import EmpiricalCovariance  # noqa: E402
from sklearn.utils import Tags, check_random_state  # noqa: E402
from sklearn.utils.validation import validate_data  # noqa: E402

__all__ = ["BayesianGraphicalModel"]


class BayesianGraphicalModel(EmpiricalCovariance):  # type: ignore[misc]  # scikit-learn has no types
    """A sparse precision matrix from a Gaussian graphical model, in place of `GraphicalLassoCV`.

    The posterior over graphs does the work of cross-validation, so there is no penalty to choose.
    The columns are standardised for sampling, and the results are on the data's own scale.

    Parameters:
        edge_prior: The prior probability of an edge, "learn" or "blocks". None expects 5 neighbours for each variable.
        df, scale: The G-Wishart prior, for standardised data.
        threshold: The edges with a probability above this make the graph, and `precision_` is the posterior
            mean given that graph, with exact zeros. None averages over all graphs, which leaves no zeros.
        assume_centered: Take the mean to be 0.
        draws: The draws of each chain. None samples until every edge is precise to 0.01, for at most 5 minutes.
        chains, warmup: The number of chains, and the iterations that each discards.
        n_jobs: The cores to use, where None is 1 and -1 is all. The results do not depend on it.
        verbose: Show a progress bar.
        random_state: A whole number is the engine's seed.

    Attributes:
        location_: The posterior mean of the columns' means.
        precision_: The posterior mean of the precision matrix.
        covariance_: Its inverse.
        edge_probabilities_: The posterior probability of each edge, as a square array.
        edges_: The table `Fit.edges`, with errors, Bayes factors and intervals.
        n_iter_: The draws of all chains together.
        converged_: Whether the chains passed the checks of convergence.
        approximations_: The approximate steps of the sampler, if any.
    """

    def __init__(
        self,
        *,
        edge_prior: float | Literal["learn", "blocks"] | None = None,
        df: float = 3,
        scale: float = 1,
        threshold: float | None = 0.5,
        assume_centered: bool = False,
        draws: int | None = None,
        chains: int = 4,
        warmup: int = 1000,
        n_jobs: int | None = None,
        verbose: bool = False,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        super().__init__(assume_centered=assume_centered)
        self.edge_prior = edge_prior
        self.df = df
        self.scale = scale
        self.threshold = threshold
        self.draws = draws
        self.chains = chains
        self.warmup = warmup
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.random_state = random_state

    def fit(self, X: ArrayLike | pd.DataFrame, y: object = None) -> Self:
        """Sample the posterior given the rows of X. NaN marks a missing cell, unless `assume_centered` is set."""
        if self.threshold is not None and not (isinstance(self.threshold, Real) and 0 <= self.threshold < 1):
            raise wishbone.InputError(f"threshold={self.threshold!r} is out of range", "give None, or 0 to below 1")
        finite = True if self.assume_centered else "allow-nan"
        rows = validate_data(
            self, X, dtype=np.float64, ensure_min_samples=2, ensure_min_features=2, ensure_all_finite=finite
        )
        names = list(getattr(self, "feature_names_in_", [f"x{j}" for j in range(rows.shape[1])]))
        frame, n, spread = self._standardize(rows, names)
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)

        with tempfile.TemporaryDirectory(prefix="wishbone-") as scratch:
            run = wishbone.fit(
                frame,
                n=n,
                columns=names,
                layer="gaussian",
                edge_prior=self.edge_prior,
                df=self.df,
                scale=self.scale,
                draws=self.draws,
                chains=self.chains,
                warmup=self.warmup,
                seed=int(seed),
                threads=effective_n_jobs(self.n_jobs),
                quiet=not self.verbose,
                out=Path(scratch) / "graphs",
            )
            self.edges_ = run.edges
            self.edge_probabilities_ = run.probabilities().to_numpy()
            self.n_iter_ = sum(run._manifest["draws"])
            self.converged_, self.approximations_ = run.converged, run.approximations
            if self.threshold is not None:
                graph = self.edge_probabilities_ > self.threshold
                run = self._given_graph(graph, frame, n, int(seed), Path(scratch) / "given")
                self.converged_ &= run.converged
            precision = run.table("precision/K").to_numpy()
            self.location_ = np.zeros(len(names)) if self.assume_centered else _mean(rows, names, run)

        # Inverting before rescaling keeps columns of very different sizes from spoiling the condition.
        covariance = np.linalg.inv(precision)
        self.covariance_ = (covariance + covariance.T) / 2 * np.outer(spread, spread)
        self.precision_ = precision / np.outer(spread, spread)
        return self

    def _standardize(
        self, rows: NDArray[np.float64], names: list[str]
    ) -> tuple[pd.DataFrame, int | None, NDArray[np.float64]]:
        """Return the engine's data, their `n` if they are a matrix, and the scale that it divides each column by."""
        frame = pd.DataFrame(rows, columns=names)
        flat = (frame == 0).all() if self.assume_centered else frame.nunique() < 2
        if flat.any():
            listed = ", ".join(map(repr, frame.columns[flat]))
            raise wishbone.InputError(f"these columns do not vary: {listed}", "drop them, as VarianceThreshold does")
        if not self.assume_centered:
            return frame, None, frame.std().to_numpy()
        # Integrating the mean out costs one row, so n + 1 rows with this cross-product stand for n with a known mean.
        moments = rows.T @ rows / len(rows)
        return pd.DataFrame(moments, index=names, columns=names), len(rows) + 1, np.sqrt(np.diag(moments))

    def _given_graph(
        self, graph: NDArray[np.bool_], frame: pd.DataFrame, n: int | None, seed: int, out: Path
    ) -> wishbone.Fit:
        """Sample K on a fixed graph. Zeroing entries of the average instead could leave it indefinite."""
        spec = {
            "run": {"seed": seed, "chains": self.chains, "warmup": self.warmup, "draws": self.draws or 1000},
            "data": {"data": {"file": frame, "transform": "standardize", **({"n": n} if n else {})}},
            "nodes": {
                "G": {"type": "graph", "edges": (np.argwhere(np.triu(graph)) + 1).tolist()},
                "K": {"type": "gwishart", "graph": "G", "df": self.df, "scale": self.scale},
                "Z": {"type": "gaussian", "precision": "K", "observed": "data"},
            },
        }
        return wishbone.run(spec, threads=effective_n_jobs(self.n_jobs), quiet=not self.verbose, out=out)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = not self.assume_centered
        return tags


def _mean(rows: NDArray[np.float64], names: list[str], run: wishbone.Fit) -> NDArray[np.float64]:
    """Average the rows with each gap at its posterior mean, which under a flat prior is the mean's own."""
    filled = rows.copy()
    if "imputed" in run.tables:
        gaps = run.imputed
        filled[gaps["row"] - 1, pd.Index(names).get_indexer(pd.Index(gaps["column"]))] = gaps["mean"]
    return np.asarray(np.nanmean(filled, axis=0))
