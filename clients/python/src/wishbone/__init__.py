"""Bayesian networks of partial correlations, and other models, by MCMC.

    fit = wishbone.fit(frame, seed=1)
    fit.edges

The package passes data to Wishbone's engine, and reads the tables that it writes.
"""

from ._calls import fit, load, resume, run
from ._errors import DataWarning, EngineError, InputError, Interrupted, WishboneError, WishboneWarning
from ._result import Fit
from ._tools import check, compare, sensitivity, simulate

__all__ = [
    "DataWarning",
    "EngineError",
    "Fit",
    "InputError",
    "Interrupted",
    "WishboneError",
    "WishboneWarning",
    "check",
    "compare",
    "fit",
    "load",
    "resume",
    "run",
    "sensitivity",
    "simulate",
]
