"""The calls that check a spec, simulate data, and put a run to the test."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import pandas as pd

from . import _data, _engine, _folder, _spec, _tables
from ._cells import label, quote
from ._errors import InputError
from ._events import Event, Json
from ._options import PathLike, SensitivityOptions, SimulateOptions, flags, given
from ._result import Fit
from ._scratch import Scratch
from ._wording import Wording


@dataclass(frozen=True, repr=False, eq=False)
class _Printed:
    _text: str

    def __repr__(self) -> str:
        return self._text


def _text(events: Iterable[Event], wording: Wording) -> str:
    return wording.say("".join(event["text"] for event in events if event["event"] == "text")).strip()


@dataclass(frozen=True, repr=False, eq=False)
class Check(_Printed):
    """A valid spec: its data sets, its nodes, the moves that would run, and their settings."""

    data: pd.DataFrame
    nodes: pd.DataFrame
    moves: pd.DataFrame
    run: dict[str, Json]
    approximations: list[str]


def check(spec: _spec.Spec, data: _spec.SpecData | None = None, *, allow_plugins: bool = False) -> Check:
    """Validate a spec without sampling it. It takes a spec and data as `run` does."""
    with Scratch() as scratch:
        path = _spec.prepare(spec, data, scratch)
        events = _engine.call("check", [path], flags({"allow_plugins": allow_plugins}), wording=scratch.wording)
    plan = next(event for event in events if event["event"] == "check")
    tables = pd.DataFrame(plan["data"]), pd.DataFrame(plan["nodes"]), pd.DataFrame(plan["moves"])
    return Check(_text(events, scratch.wording), *tables, plan["run"], plan["approximations"])


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(_Printed):
    """Data from a known graph. `compare` takes it as the truth.

    Attributes:
        truth: The edges. Repeated measures also have `truth_between` and `truth_temporal`.
        latents: The normal rows behind counts.
    """

    folder: Path
    data: pd.DataFrame
    truth: pd.DataFrame
    truth_between: pd.DataFrame | None
    truth_temporal: pd.DataFrame | None
    latents: pd.DataFrame | None

    def __fspath__(self) -> str:
        return str(self.folder)


def simulate(**options: Unpack[SimulateOptions]) -> Simulation:
    """Make normal rows, counts or repeated measures from a known graph.

    The keywords are the flags of `engine simulate`, as in `graph="scale-free", variables=50, rows=300`.
    """
    chosen = given("simulate", SimulateOptions.__annotations__, options)
    folder = _folder.chosen(options.get("out"))
    _engine.call("simulate", [], flags(chosen | {"out": folder}))
    data, truth = _tables.read_inferred(folder / "data.csv"), _tables.read_table(folder / "truth.csv")
    repeated, counts = chosen.keys() & {"subjects", "times"}, chosen.get("layer") == "counts"
    return Simulation(
        f"Simulation: {len(data):,} rows of {data.shape[1]} columns in .data, and {len(truth):,} edges in .truth",
        folder,
        data,
        truth,
        _tables.read_table(folder / "truth_between.csv") if repeated else None,
        _tables.read_table(folder / "truth_temporal.csv") if repeated else None,
        _tables.read_inferred(folder / "latents.csv") if counts else None,
    )


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(_Printed):
    """A run beside the truth, or beside another run.

    Attributes:
        scores: A row for each network. Against the truth: AUC, F1, precision, recall and Brier score.
            Against a run: the edges above 0.5 in both and in one, and the correlation of the weights.
        calibration: Against the truth, the share of true edges in each band of probability.
        pairs: Against a run, each pair's probability and weight in both.
    """

    scores: pd.DataFrame
    calibration: pd.DataFrame | None
    pairs: pd.DataFrame | None


def compare(
    run: Fit | PathLike, other: Fit | Simulation | pd.DataFrame | PathLike, network: str | None = None
) -> Comparison:
    """Score a run against the true graph, or set it beside another run.

    Args:
        other: A run; a simulation; or the true edges, as a data frame or file with the columns from and to.
        network: One of the run's networks, where it has several.
    """
    first = Fit(run)
    chosen = {} if network is None else {"network": first._network(network).name}
    with Scratch() as scratch:
        if isinstance(other, str | os.PathLike):
            path = Path(other).expanduser().absolute()
        else:
            edges = _data.as_frame(other)
            if not {"from", "to"} <= set(edges.columns):
                raise InputError("the true edges lack the columns 'from' and 'to'", "give a row for each edge")
            path = scratch.file("edges", "the true edges")
            rows = [("from", "to"), *edges[["from", "to"]].itertuples(index=False)]
            path.write_bytes("".join(f"{quote(label(a))},{quote(label(b))}\n" for a, b in rows).encode())
        events = _engine.call("compare", [first.folder, path], flags(chosen), wording=scratch.wording)
    found = [event for event in events if event["event"] in ("score", "agreement")]
    scores = _frame(found).drop(columns=["event", "calibration", "pairs"], errors="ignore")
    calibration = [{"network": event["network"], **row} for event in found for row in event.get("calibration", [])]
    pairs = [{"network": event["network"], **row} for event in found for row in event.get("pairs", [])]
    return Comparison(
        _text(events, scratch.wording),
        scores,
        _frame(calibration) if calibration else None,
        _frame(pairs) if pairs else None,
    )


def _frame(rows: Iterable[Mapping[str, object]]) -> pd.DataFrame:
    return pd.DataFrame([{key: float("nan") if value is None else value for key, value in row.items()} for row in rows])


def sensitivity(run: Fit | PathLike, **options: Unpack[SensitivityOptions]) -> pd.DataFrame:
    """Refit a run under other priors, print which conclusions change, and return each pair under each prior.

    `edge_prior` and `scale` list the values to try, and `quiet=True` prints nothing. The table stays
    with the run, as `fit.sensitivity`.
    """
    chosen = given("sensitivity", SensitivityOptions.__annotations__, options)
    fit, quiet = Fit(run), options.get("quiet")
    events = _engine.call("sensitivity", [fit.folder], flags(chosen, ("edge_prior", "scale")), quiet=quiet)
    if not quiet:
        print(_text(events, Wording({str(fit.folder / "sensitivity.csv"): "fit.sensitivity"})))
    return fit.table("sensitivity")
