"""The files that stand in for data frames and dicts during one call."""

from __future__ import annotations

import json
import re
import shutil
import tempfile
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Self

from ._errors import InputError
from ._folder import read_manifest
from ._wording import Wording


class Scratch:
    """Makes those files, has messages call them what the user gave, and deletes them at the end."""

    def __init__(self) -> None:
        self.wording = Wording()
        self._files: list[Path] = []

    @cached_property
    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="wishbone-input-")).resolve()

    def file(self, stem: str, title: str) -> Path:
        path = self.folder / (re.sub(r"\W", "_", str(stem), flags=re.ASCII) + ".csv")
        while any(path.name.lower() == other.name.lower() for other in self._files):
            path = path.with_stem(path.stem + "_")
        self.own(path, title)
        return path

    def own(self, path: Path, title: str) -> None:
        self._files.append(path)
        self.wording.titles[str(path)] = title

    def leave_in(self, run: Path) -> None:
        """Move into a run the data that were too large for the engine to copy, so that it stands alone."""
        with suppress(InputError):
            for entry in read_manifest(run).get("inputs") or []:
                original, copy = Path(entry.get("original", "")), run / entry["copy"]
                if original in self._files and not copy.exists():
                    copy.parent.mkdir(exist_ok=True)
                    shutil.move(original, copy)
                    if (spec := run / "spec.toml").is_file():
                        old, new = (json.dumps(name, ensure_ascii=False) for name in (entry["name"], entry["copy"]))
                        spec.write_text(spec.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for path in self._files:
            path.unlink(missing_ok=True)
        if "folder" in vars(self):
            shutil.rmtree(self.folder, ignore_errors=True)
