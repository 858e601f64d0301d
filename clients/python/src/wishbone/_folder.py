"""A run folder's description, and the folders that the package makes for itself."""

from __future__ import annotations

import atexit
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import TypedDict

from ._errors import EngineError, InputError

FORMAT = 2


class Input(TypedDict, total=False):
    name: str
    original: str
    copy: str


class Size(TypedDict):
    rows: int
    columns: int
    missing: int


class Doubt(TypedDict):
    code: str
    columns: list[str]
    message: str


class Node(TypedDict, total=False):
    type: str
    graph: str
    groups: list[str]
    precisions: list[str]


class Spec(TypedDict, total=False):
    nodes: dict[str, Node]


class Manifest(TypedDict, total=False):
    """The keys of run.json that the package reads."""

    format: int
    spec: Spec
    status: str
    exact: bool
    approximations: list[str]
    converged: bool | None
    warnings: list[str]
    data_warnings: list[Doubt]
    draws: list[int]
    files: list[str]
    data: dict[str, Size]
    inputs: list[Input]
    edges_only: dict[str, list[str]]


def read_manifest(folder: Path) -> Manifest:
    path = folder / "run.json"
    try:
        manifest: Manifest = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} holds no run", "give the folder that has run.json") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error})", "restore it from a backup") from None
    if not isinstance(manifest, dict) or not isinstance(manifest.get("format"), int):
        raise InputError(f"{path} does not describe a run", "give the folder of a Wishbone run")
    if manifest["format"] > FORMAT:
        raise EngineError(
            f"{folder} has format {manifest['format']}, and this package reads up to {FORMAT}",
            "upgrade the package wishbone-mcmc",
        )
    return manifest


# Each temporary folder with the process that made it, so that a forked child deletes none of its parent's.
_temporary: dict[Path, int] = {}


def chosen(out: str | os.PathLike[str] | None) -> Path:
    """Return the user's folder, or else make one that lasts until Python exits."""
    if out is not None:
        return Path(out).expanduser().resolve()
    folder = Path(tempfile.mkdtemp(prefix="wishbone-")).resolve()
    _temporary[folder] = os.getpid()
    return folder


def keep(folder: Path) -> None:
    """Let a temporary folder outlive the process."""
    _temporary.pop(folder, None)


@atexit.register
def _delete_temporary() -> None:
    for folder, owner in list(_temporary.items()):
        if owner == os.getpid():
            shutil.rmtree(folder, ignore_errors=True)
