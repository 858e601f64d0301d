"""The calls that make and reopen runs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

from . import _data, _engine, _folder, _spec
from ._options import FitOptions, PathLike, ResumeOptions, RunOptions, flags, given
from ._result import Fit
from ._scratch import Scratch


def fit(data: _data.Table | PathLike, **options: Unpack[FitOptions]) -> Fit:
    """Learn a network from a data frame, a matrix, or a file that the engine reads.

    Every flag of `engine fit` is a keyword, with _ for -. Unless `draws` is given, it samples until
    every edge's probability is precise to 0.01, for at most five minutes.

    Ordered categories are variables by their rank, and logicals as 0 and 1. NaN, None and NA are
    missing. The index is not data, unless an option names it. A matrix's columns are "0", "1", ...

    Args:
        columns, exclude: Names, ranges such as "q1:q20", or wildcards such as "PHQ*".
        where: The rows to keep, as {"site": "north"}.
        adjust, factor: Covariates to regress out. Those in `factor`, and categories, enter as indicators.
        group, shared_graph, contrast_threshold: A column whose values each get a network.
        subject, day, time, time_step, date_order, temporal_prior: Repeated measures.
        layer: "gaussian", "copula", "studentt", "counts" (with `offset`, `min_prevalence`) or "dpmixture".
        edge_prior: The prior probability of an edge, "learn" or "blocks".
        df, scale: The G-Wishart prior. `scale` may be "learn".
        communities: Your own, for the bridge measures, as {"mood": ["q1", "q2"]}.
        n: The data are the covariance or correlation matrix of this many rows.
        transform: "standardize", "rank-normal", "center" or "none".
        missing, na: "impute" or "drop", and further values that stand for a gap.
        levels: The order of answers in text, as ["Never", "Often"], or a list of such lists.
        accept: The codes of doubts about the data that you have considered.
        transpose: The variables are in rows.
        delimiter, decimal, encoding, header, skip, header_rows, sheet, literal: How to read a file.
        seed, chains, warmup, draws, thin, until_mcse, threads: How to sample.
        max_time, checkpoint_every: Seconds, a timedelta, or text such as "10m".
        out, force: The run folder, and whether to replace a run in it. The default lasts until Python exits.
        quiet: Hide the progress bar, or with False show it even outside a terminal or notebook.

    Raises:
        InputError: The data or an option cannot be used.
        EngineError: The run failed.
        Interrupted: Ctrl-C was pressed. Its `folder` can be resumed.
    """
    chosen = given("fit", FitOptions.__annotations__, options)
    with Scratch() as scratch:
        if isinstance(data, str | os.PathLike):
            path = Path(data).expanduser().absolute()
        else:
            path = scratch.file("data", "the data frame")
            chosen = _data.write(data, path, chosen)
        return _sample("fit", path, chosen, scratch, options)


def run(spec: _spec.Spec, data: _spec.SpecData | None = None, **options: Unpack[RunOptions]) -> Fit:
    """Sample the model in a spec.

    Args:
        spec: A TOML file, or a dict with the same tables, whose paths start from the working folder.
            In a dict, a data set or its "file" may be a data frame.
        data: Data frames by the names of the spec's data sets, in place of their files. If the spec
            reads only one table, the data frame alone will do.
        options: The flags of `engine run`, which override the spec's `run` table. See `fit`.
    """
    chosen = given("run", RunOptions.__annotations__, options)
    with Scratch() as scratch:
        return _sample("run", _spec.prepare(spec, data, scratch), chosen, scratch, options)


def _sample(command: str, source: Path, chosen: Mapping[str, object], scratch: Scratch, options: RunOptions) -> Fit:
    arguments = flags({key: value for key, value in chosen.items() if key != "out"})
    folder = _folder.chosen(options.get("out"))
    try:
        _engine.call(
            command, [source], [*arguments, f"--out={folder}"], quiet=options.get("quiet"), wording=scratch.wording
        )
    finally:
        scratch.leave_in(folder)
    return Fit(folder)


def load(folder: PathLike) -> Fit:
    """Reopen a run, whichever program made it.

    The tables of a run that is still going, or was killed, are first rebuilt from its checkpoints.
    """
    loaded = Fit(folder)
    if loaded.status != "complete":
        loaded._refresh()
    return loaded


def resume(run: Fit | PathLike, **options: Unpack[ResumeOptions]) -> Fit:
    """Finish the run in a folder, or extend it with `draws=` or `until_mcse=`."""
    return Fit(run).resume(**options)
