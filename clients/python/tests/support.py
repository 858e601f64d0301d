"""What the tests of the calls share. They run the real engine."""

import subprocess

import numpy as np
import pandas as pd

from wishbone._locate import engine_path

QUICK = {"seed": 1, "chains": 2, "warmup": 30, "draws": 40}


def chain(rows=80, names="abcd", seed=1):
    """Normal rows in which each column depends on the one before."""
    values = np.random.default_rng(seed).normal(size=(rows, len(names))).cumsum(axis=1)
    return pd.DataFrame(values, columns=list(names))


def engine(*arguments):
    return subprocess.run([engine_path(), *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def command_fit(frame, folder, *flags):
    """Fit the frame as a user of the command would, and return the run folder."""
    frame.to_csv(folder / "plain.csv", index=False)
    engine("fit", folder / "plain.csv", "--out", folder / "run", *(f"--{k}={v}" for k, v in QUICK.items()), *flags)
    return folder / "run"


def same_draws(first, second):
    return all(
        (first / name).read_bytes() == (second / name).read_bytes() for name in ("draws/chain-1.csv", "edges.csv")
    )


def network_spec(data):
    return {
        "data": {"d": data},
        "nodes": {
            "G": {"type": "graph"},
            "K": {"type": "gwishart", "graph": "G"},
            "Z": {"type": "gaussian", "precision": "K", "observed": "d"},
        },
    }
