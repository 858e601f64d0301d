"""Calling the engine: its process, its events, and its end."""

from __future__ import annotations

import json
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, cast

from . import _folder
from ._errors import DataWarning, EngineError, InputError, Interrupted, WishboneError, WishboneWarning, warn
from ._events import PROTOCOL, Event
from ._locate import engine_path
from ._progress import Progress
from ._wording import Wording

# The seconds that an engine has to save its chains when the caller has failed, before it is killed.
_GRACE = 30
_INTERRUPTED = 130


class _Process:
    """The engine as a child, which stops when its standard input closes, and so also if Python is killed."""

    def __init__(self, arguments: list[str], errors: IO[bytes]) -> None:
        # In a group of its own the child misses the terminal's Ctrl-C, so it is told to stop only once.
        if sys.platform == "win32":
            creation = subprocess.CREATE_NO_WINDOW
        else:
            creation = 0
        try:
            self.program = engine_path()
            self._child = subprocess.Popen(
                [self.program, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,
                creationflags=creation,
            )
        except OSError as error:
            raise EngineError(f"the engine cannot be started: {error}") from error
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=[self._child.stdout], daemon=True)
        self._reader.start()

    def _read(self, output: IO[bytes]) -> None:
        with output:
            for line in output:
                self._lines.put(line)

    def events(self) -> Iterator[Event]:
        """Yield the events to the end. It never blocks for long, since Windows cannot interrupt a wait."""
        while self._reader.is_alive() or not self._lines.empty():
            with suppress(queue.Empty, ValueError):
                event = json.loads(self._lines.get(timeout=0.02))
                if isinstance(event, dict):
                    yield cast(Event, event)

    def stop(self) -> None:
        if self._child.stdin:
            self._child.stdin.close()

    def end(self, patience: float) -> int:
        """Leave no process, and return its status."""
        self.stop()
        try:
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(patience)
        finally:
            self._child.kill()
            self._child.wait()
        return self._child.returncode

    def wait(self) -> None:
        self._child.wait()


class _Listener:
    """Acts on the events as they come, and keeps those that are results."""

    def __init__(self, wording: Wording, quiet: bool | None, folder: Path | None) -> None:
        self.wording, self.progress, self.folder = wording, Progress(quiet), folder
        self.started, self.muted = False, False
        self.error: Event | None = None
        self.kept: list[Event] = []

    def hear(self, event: Event) -> None:
        match event.get("event"):
            case "start":
                _check_protocol(event)
                self.started = True
            case "folder":
                self.folder = Path(event["path"])
            case "progress":
                self.progress.update(event)
            case "warning" if not self.muted:
                self.progress.clear()
                warn(self._warning(event))
            case "error":
                self.error = event
            case _:
                self.kept.append(event)

    def _warning(self, event: Event) -> WishboneWarning:
        message = self.wording.say(event["message"])
        if not event.get("code"):
            return WishboneWarning(message)
        doubt = DataWarning(message)
        doubt.code, doubt.columns = event["code"], tuple(event.get("columns") or ())
        return doubt

    def failure(self, event: Event) -> WishboneError:
        def say(text: str) -> str:
            # A call that fails returns no fit.
            run = repr(str(self.folder)) if self.folder else "folder"
            return self.wording.say(text).replace("fit.resume()", f"wishbone.resume({run})")

        if self.folder and event.get("resumable"):
            _folder.keep(self.folder)
        kind = InputError if event.get("kind") in ("input", "usage") else EngineError
        error = kind(say(event["message"]))
        error.problem, error.cure = say(event.get("problem") or event["message"]), say(event.get("cure") or "")
        error.section, error.key = event.get("section") or None, event.get("key") or None
        error.row, error.column = event.get("row") or None, event.get("column") or None
        if not self.wording.hides(file := event.get("file") or ""):
            error.file, error.line = file or None, event.get("line") or None
        error.folder = self.folder
        return error


def _check_protocol(start: Event) -> None:
    if (protocol := start.get("protocol", 0)) == PROTOCOL:
        return
    age, cure = "old", "install a newer engine, or unset WISHBONE_ENGINE to use the package's own"
    if protocol > PROTOCOL:
        age, cure = "new", "upgrade the package wishbone-mcmc, or unset WISHBONE_ENGINE to use the package's own"
    raise EngineError(
        f"the engine {engine_path()} (version {start.get('version')}) is too {age}: "
        f"it speaks protocol {protocol}, and this package speaks {PROTOCOL}",
        cure,
    )


def _interrupted(folder: Path | None) -> Interrupted:
    if folder is None:
        return Interrupted("interrupted before there was a run to resume")
    _folder.keep(folder)
    stop = Interrupted(f"the run is saved; go on with wishbone.resume({str(folder)!r})")
    stop.folder = folder
    return stop


def call(
    command: str,
    arguments: Sequence[Path],
    flags: Sequence[str] = (),
    *,
    quiet: bool | None = None,
    wording: Wording | None = None,
    folder: Path | None = None,
) -> list[Event]:
    """Run a command, raise its warnings and its error, and return its other events.

    Args:
        folder: The run that an interrupt leaves to resume, if it exists already.
    """
    if unfit := [flag for flag in flags if "\0" in flag]:
        raise InputError(f"{unfit[0].partition('=')[0][2:].replace('-', '_')}= holds a NUL character", "take it out")
    listener = _Listener(wording or Wording(), quiet, folder)
    with tempfile.TemporaryFile() as errors:
        process = _Process([command, "--json", "--stop-with-input", *flags, "--", *map(str, arguments)], errors)
        patience = _GRACE
        try:
            for event in process.events():
                listener.hear(event)
            process.wait()
        except KeyboardInterrupt:
            listener.muted = True
            process.stop()
            with suppress(KeyboardInterrupt):  # a second one does not wait for the checkpoints
                for event in process.events():
                    listener.hear(event)
            patience = 0
            raise _interrupted(listener.folder) from None
        finally:
            status = process.end(patience)
            listener.progress.clear()
        errors.seek(0)
        last_words = errors.read(4000).decode(errors="replace").strip()
    if not listener.started:
        raise EngineError(
            f"{process.program} is too old for this package, or is not Wishbone's engine: "
            f"it did not answer in JSON, and ended with status {status} ({last_words.partition(chr(10))[0]!r})",
            "install a newer engine, or unset WISHBONE_ENGINE to use the package's own",
        )
    if status == _INTERRUPTED:
        raise _interrupted(listener.folder)
    if listener.error:
        raise listener.failure(listener.error)
    if status != 0:
        raise _crash(status, last_words, listener.folder)
    return listener.kept


def _crash(status: int, last_words: str, folder: Path | None) -> EngineError:
    problem = f"the engine ended with status {status}"
    if status < 0:
        problem = f"the engine was killed by signal {-status}, as happens when memory runs out"
    cure = ""
    if folder:
        _folder.keep(folder)
        cure = f"wishbone.resume({str(folder)!r}) goes on from the last checkpoint"
    error = EngineError(problem, cure)
    error.folder = folder
    if last_words:
        error.add_note(last_words)
    return error
