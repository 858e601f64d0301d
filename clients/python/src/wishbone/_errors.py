"""The exceptions and warnings of the package."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path


class WishboneError(Exception):
    """The base of the package's errors.

    Attributes:
        problem: What is wrong.
        cure: What to do about it, or "".
        file, line, section, key: The place in a file or a spec, as far as it is known; the rest are None.
        row, column: The place in the data. Rows count from 1.
        folder: The run folder, if one was made.
    """

    problem: str = ""
    cure: str = ""
    file: str | None = None
    line: int | None = None
    section: str | None = None
    key: str | None = None
    row: int | None = None
    column: str | None = None
    folder: Path | None = None

    def __init__(self, message: str, cure: str = "") -> None:
        super().__init__(f"{message}; {cure}" if cure else message)
        self.problem, self.cure = message, cure


class InputError(WishboneError, ValueError):
    """The data, an option or the spec cannot be used."""


class EngineError(WishboneError, RuntimeError):
    """The engine failed while running, or does not suit this package."""


class Interrupted(KeyboardInterrupt):
    """A call was interrupted. `wishbone.resume(error.folder)` goes on with its run.

    Attributes:
        folder: The run folder, or None if sampling had not begun. It outlives the Python process.
    """

    folder: Path | None = None


class WishboneWarning(UserWarning):
    """A warning or notice of the engine."""


class DataWarning(WishboneWarning):
    """A doubt about the data. `accept=[warning.code]` silences one that you have considered.

    Attributes:
        code: The kind of doubt, such as "missing-code".
        columns: The columns concerned.
    """

    code: str = ""
    columns: tuple[str, ...] = ()


# Tracebacks and pickles then name the classes as users do.
for _kind in (WishboneError, InputError, EngineError, Interrupted, WishboneWarning, DataWarning):
    _kind.__module__ = "wishbone"


def warn(warning: Warning) -> None:
    """Issue a warning at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
