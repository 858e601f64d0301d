"""The results of a run, read from its folder."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from . import _convert, _engine, _folder, _networks, _plot, _summary, _tables
from ._cells import label
from ._errors import InputError, WishboneError, WishboneWarning, warn
from ._options import PathLike, ResumeOptions, flags, given
from ._report import Report
from ._wording import Wording

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes


class _Table:
    """Makes a table an attribute, which is absent if the run has no such table."""

    def __init__(self, name: str, about: str) -> None:
        self._name, self.__doc__ = name, about

    def __get__(self, fit: Fit, owner: type[Fit]) -> pd.DataFrame:
        return self if fit is None else fit.__getattr__(self._name)


class Fit:
    """A run. `fit`, `run`, `load` and `resume` return one.

    Every table in `tables` is an attribute, and a data frame with the columns of its CSV file. The
    folder is the only state, so a Fit shows the run as it now is, also after it was resumed.
    """

    edges = _Table("edges", "Each pair's probability, Bayes factor and partial correlation.")
    summary = _Table("summary", "The mean, quantiles, R-hat and effective size of each column of the draws.")
    nodes = _Table("nodes", "Each variable's centralities and predictability, with intervals.")
    communities = _Table("communities", "The variables that cluster together.")
    contrasts = _Table("contrasts", "The differences between groups' partial correlations.")
    temporal = _Table("temporal", "The lagged effects of repeated measures.")
    coefficients = _Table("coefficients", "The effect of each covariate on each variable.")
    imputed = _Table("imputed", "The posterior of each missing cell. `row` counts from 1.")

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder).expanduser().resolve()
        self._cache: dict[str, tuple[tuple[int, int, int], pd.DataFrame]] = {}
        _folder.read_manifest(self._folder)

    @property
    def folder(self) -> Path:
        """The run folder. Without `out=` it is deleted when Python exits: see `save`."""
        return self._folder

    @property
    def _manifest(self) -> _folder.Manifest:
        return _folder.read_manifest(self._folder)

    @property
    def status(self) -> str:
        """One of complete, stopped (at the time limit), interrupted, failed and running."""
        return self._manifest["status"]

    @property
    def converged(self) -> bool:
        """Whether R-hat, the effective sample sizes and the edges' errors all pass."""
        return bool(self._manifest.get("converged"))

    @property
    def approximations(self) -> list[str]:
        """The approximate steps of the run. It is empty if every move is exact."""
        return self._manifest.get("approximations") or []

    @property
    def warnings(self) -> list[str]:
        """The run's doubts about its data, and its warnings about the draws."""
        manifest = self._manifest
        doubts = [doubt["message"] for doubt in manifest.get("data_warnings") or []]
        return [Wording().say(text) for text in dict.fromkeys(doubts + (manifest.get("warnings") or []))]

    @property
    def tables(self) -> list[str]:
        """The names of the run's tables."""
        files = [*(self._manifest.get("files") or []), "sensitivity.csv"]
        names = [file.removesuffix(".csv") for file in files if file.endswith(".csv") and ".." not in file]
        return [name for name in dict.fromkeys(names) if (self._folder / f"{name}.csv").is_file()]

    def table(self, name: str) -> pd.DataFrame:
        """Return a table by its name, such as "edges" or "precision/K"."""
        return self._shared(name.removesuffix(".csv")).copy()

    def _shared(self, name: str) -> pd.DataFrame:
        if name not in (tables := self.tables):
            cure = f"it has {', '.join(tables)}" if tables else "it has no draws yet, so go on with fit.resume()"
            raise InputError(f"the run has no table {name!r}", cure)
        path = self._folder / f"{name}.csv"
        stat = path.stat()
        stamp = (stat.st_ino, stat.st_mtime_ns, stat.st_size)
        if name not in self._cache or self._cache[name][0] != stamp:
            read = _tables.read_matrix if name.startswith("precision/") else _tables.read_table
            self._cache[name] = (stamp, read(path))
        return self._cache[name][1]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self.table(name)
        except InputError as error:
            raise AttributeError(str(error)) from None

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *filter(str.isidentifier, self.tables)})

    @property
    def draws(self) -> pd.DataFrame:
        """The draws of all chains, with the columns `.chain` and `.iteration`, which count from 1."""
        # A file may go on past its checkpoint, even to half a line, so only the counted draws are read.
        chains = [
            _tables.read_numbers(self._folder / "draws" / f"chain-{chain}.csv", count)
            for chain, count in enumerate(self._manifest.get("draws") or [], 1)
            if count
        ]
        if not chains:
            raise InputError("the run has no draws yet", "go on with fit.resume()")
        return pd.concat(chains, ignore_index=True).astype({".chain": "int64", ".iteration": "int64"})

    def _nodes_in(self, table: str) -> list[str]:
        return list(self._shared(table)["node"].unique()) if table in self.tables else []

    def _undirected(self) -> list[str]:
        return list(dict.fromkeys([*self._nodes_in("edges"), *self._manifest.get("edges_only", {})]))

    def _directed(self) -> dict[str, str]:
        return _networks.temporal(self._nodes_in("temporal"), self._undirected())

    @property
    def networks(self) -> list[str]:
        """The names that `network=` takes. It also takes a group's value, and "within"."""
        return [*self._undirected(), *self._directed()]

    def _network(self, network: str | None) -> _networks.Network:
        names, manifest = self.networks, self._manifest
        if not self.tables:
            raise InputError("the run has no draws yet", "go on with fit.resume()")
        groups = _networks.of_groups(manifest["spec"].get("nodes", {}), names)
        name = _networks.choose(names, None if network is None else label(network), groups)
        directed = self._directed()
        node = directed.get(name, name)
        table = self._shared("temporal" if name in directed else "edges")
        pairs = table[table["node"] == node]
        variables = manifest.get("edges_only", {}).get(name) or _networks.variables(pairs)
        return _networks.Network(name, node, name in directed, variables, pairs)

    def probabilities(self, network: str | None = None) -> pd.DataFrame:
        """Return the edge probabilities as a square with the variables' names.

        In a temporal network a row predicts a column. In the others the diagonal is 0.
        """
        return self._network(network).matrix("probability")

    def weights(self, network: str | None = None, threshold: float | None = None) -> pd.DataFrame:
        """Return the posterior mean partial correlations, or temporal coefficients, as a named square.

        Args:
            network: One of `networks`, where the run has several.
            threshold: Give 0 to the pairs whose probability is not above this. 0.5 is the median graph.
        """
        chosen = self._network(network)
        if not chosen.weighted:
            others = [name for name in self.networks if self._network(name).weighted]
            cure = f"choose one of {', '.join(map(repr, others))}" if others else "see fit.probabilities()"
            raise InputError(f"the graph {chosen.name!r} has no weights of its own", cure)
        weights = chosen.matrix(chosen.weight)
        if threshold is None:
            return weights
        if not 0 <= threshold < 1:
            raise InputError(f"threshold={threshold!r} is no probability below 1", "try threshold=0.5")
        return weights.where(chosen.matrix("probability") > threshold, 0.0)

    def plot(
        self,
        network: str | None = None,
        threshold: float | None = None,
        *,
        fdr: float | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a network with matplotlib, in the report's layout. The edges are chosen as in `to_networkx`."""
        return _plot.plot(self, network, threshold, fdr, ax)

    def to_networkx(
        self, network: str | None = None, threshold: float | None = None, *, fdr: float | None = None
    ) -> networkx.Graph[str]:
        """Return the edges with a probability above `threshold` (0.5), or those within a false discovery rate.

        An edge has the columns of its table, and their absolute strength as `weight`. A node has `x`, `y`
        and `community`. A temporal network is a DiGraph.
        """
        return _convert.to_networkx(self, network, threshold, fdr)

    def to_arviz(self) -> Any:  # noqa: ANN401 (the type depends on the version of ArviZ)
        """Return the draws as InferenceData, or from ArviZ 1.0 as a DataTree."""
        return _convert.to_arviz(self)

    def report(self) -> Report:
        """Return the run's page. A notebook shows it inline, and its `open()` starts a browser."""
        path = self._folder / "report.html"
        if not path.is_file():
            _engine.call("report", [self._folder], quiet=True)
        return Report(path)

    def _refresh(self) -> None:
        """Have the engine write the tables of an unfinished run, as of its last checkpoints."""
        try:
            _engine.call("summary", [self._folder], quiet=True)
        except WishboneError as error:
            warn(WishboneWarning(f"the run is not complete, and its tables were not brought up to date: {error}"))

    def resume(self, **options: Unpack[ResumeOptions]) -> Fit:
        """Finish the run, or extend it with `draws=` or `until_mcse=`, and return it.

        It ends with the same draws as a run that was never stopped.
        """
        arguments = flags(given("resume", ResumeOptions.__annotations__, options))
        _engine.call("resume", [self._folder], arguments, quiet=options.get("quiet"), folder=self._folder)
        return self

    def save(self, folder: PathLike) -> Fit:
        """Copy the run to a new or empty folder, and return the copy."""
        target = Path(folder).expanduser().resolve()
        if target.is_relative_to(self._folder):
            raise InputError(f"{folder} is within the run's own folder", "choose another")
        if target.exists() and (not target.is_dir() or os.listdir(target)):
            raise InputError(f"{folder} exists, and is not an empty folder", "choose another")
        shutil.copytree(self._folder, target, symlinks=True, dirs_exist_ok=True)
        return Fit(target)

    def __fspath__(self) -> str:
        return str(self._folder)

    def __reduce__(self) -> tuple[type[Fit], tuple[Path]]:
        # A pickle is opened by another process, perhaps after this one has ended.
        _folder.keep(self._folder)
        return Fit, (self._folder,)

    def __repr__(self) -> str:
        return _summary.describe(self)

    def _repr_html_(self) -> str | None:
        path = self._folder / "report.html"
        return Report(path)._repr_html_() if path.is_file() else None
