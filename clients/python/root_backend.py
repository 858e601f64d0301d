"""The build backend of the repository's root: it builds the package in this folder."""

import contextlib
import os
from collections.abc import Mapping

from hatchling import build

PROJECT = os.path.dirname(os.path.abspath(__file__))
Settings = Mapping[str, object] | None


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    """Build a wheel, and return its name."""
    folder = os.path.abspath(wheel_directory)
    with contextlib.chdir(PROJECT):
        return build.build_wheel(folder)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """Build a source archive, and return its name."""
    folder = os.path.abspath(sdist_directory)
    with contextlib.chdir(PROJECT):
        return build.build_sdist(folder)
