"""Puts the engine into the wheel, and its Go source into the source archive.

WISHBONE_RELEASE, such as v1.2.3, gives the version; the default comes from git's tags.
WISHBONE_WHEEL_ENGINE names a program, for any platform, to pack instead of building one.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

MODULE = "github.com/wishbone/wishbone"
GO_FOLDERS = ("cmd", "engine", "internal", "moves", "nodes", "plugins")

# The program is static, so it runs with any C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    ("linux", "amd64"): "manylinux_2_17_x86_64.manylinux2014_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux_2_17_aarch64.manylinux2014_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}


def go(*arguments: str | Path) -> str:
    """Run Go for this machine, whatever target the environment names."""
    program = shutil.which("go")
    if program is None:
        raise RuntimeError(
            "Building Wishbone from source needs Go on the PATH: https://go.dev/dl/. A release's wheel needs no Go."
        )
    environment = os.environ | {"CGO_ENABLED": "0", "GOOS": "", "GOARCH": "", "GOWORK": "off"}
    return subprocess.run([program, *arguments], env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def go_root(project: Path) -> Path:
    """Return the Go module's folder, in a source archive or a checkout."""
    for folder in (project / "go", project.parent.parent):
        if (folder / "go.mod").is_file() and (folder / "cmd" / "engine").is_dir():
            return folder
    raise RuntimeError(f"The engine's source is not beside {project}. Install from a whole clone of {MODULE}.")


def go_sources(root: Path) -> Iterator[Path]:
    """List the files that building the engine needs."""
    nested = (file for folder in GO_FOLDERS for file in (root / folder).rglob("*"))
    for file in (root / "go.mod", root / "go.sum", *root.glob("*.go"), *nested):
        if file.is_file() and not file.name.endswith("_test.go") and "testdata" not in file.relative_to(root).parts:
            yield file


def platform_tag(program: Path) -> str:
    """Read the target from the program itself, so that the tag cannot disagree with it."""
    settings = dict(re.findall(r"\b(GOOS|GOARCH)=(\w+)", go("version", "-m", program)))
    target = settings["GOOS"], settings["GOARCH"]
    if target in PLATFORM_TAGS:
        return PLATFORM_TAGS[target]
    if list(target) != go("env", "GOHOSTOS", "GOHOSTARCH").split():
        raise RuntimeError(f"No wheel tag is known for {'/'.join(target)}. Build the wheel on such a machine.")
    return re.sub(r"[-.]", "_", sysconfig.get_platform())


def checkout_version(project: Path) -> str:
    """Return the last tag, with the commits since then as a local version."""
    if shutil.which("git"):
        describe = ["git", "describe", "--tags", "--long", "--match=v[0-9]*"]
        described = subprocess.run(describe, cwd=project, check=False, capture_output=True, text=True).stdout
        if match := re.fullmatch(r"v(.+)-(\d+)-(g\w+)\n", described):
            tag, distance, commit = match.groups()
            return tag if distance == "0" else f"{tag}+{distance}.{commit}"
    return "0.0.0.dev0"


class Version(MetadataHookInterface):
    """Gives the package the engine's version."""

    def update(self, metadata: dict[str, Any]) -> None:
        """Set the version."""
        release = os.environ.get("WISHBONE_RELEASE")
        metadata["version"] = release.removeprefix("v") if release else checkout_version(Path(self.root))


class Engine(BuildHookInterface[BuilderConfig]):
    """Adds the engine to what is being built."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Add the source or the program. Hatch's version is "standard" or "editable"."""
        project = Path(self.root)
        self.scratch = tempfile.TemporaryDirectory()
        if self.target_name == "sdist":
            root = go_root(project)
            for file in go_sources(root):
                build_data["force_include"][str(file)] = f"go/{file.relative_to(root).as_posix()}"
        elif version == "editable":
            self.compile(project / "src" / "wishbone" / "bin")
        else:
            given = os.environ.get("WISHBONE_WHEEL_ENGINE")
            program = Path(given) if given else self.compile(Path(self.scratch.name))
            tag = platform_tag(program)
            name = "engine.exe" if tag.startswith("win") else "engine"
            build_data["force_include"][str(program)] = f"wishbone/bin/{name}"
            build_data.update(pure_python=False, tag=f"py3-none-{tag}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        """Remove the program, now that it is packed."""
        self.scratch.cleanup()

    def compile(self, folder: Path) -> Path:
        """Build the engine in a folder."""
        program = folder / ("engine.exe" if os.name == "nt" else "engine")
        link = f"-s -X {MODULE}/internal/base/version.release=v{self.metadata.version}"
        root = go_root(Path(self.root))
        go("build", "-C", root, "-trimpath", "-buildvcs=false", "-ldflags", link, "-o", program, "./cmd/engine")
        return program
