"""Finding the engine's program."""

import os
import shutil
from pathlib import Path


def engine_path() -> Path:
    """Return the program that WISHBONE_ENGINE names, or else the one inside this package.

    Raises:
        FileNotFoundError: There is no such program.
    """
    if named := os.environ.get("WISHBONE_ENGINE"):
        if found := shutil.which(os.path.expanduser(named)):
            return Path(found).absolute()
        raise FileNotFoundError(
            f"WISHBONE_ENGINE is {named!r}, which is not a program that can be run. "
            "Set it to the engine's file, or unset it to use the engine of this package."
        )
    bundled = Path(__file__).absolute().parent / "bin" / ("engine.exe" if os.name == "nt" else "engine")
    if bundled.is_file():
        return bundled
    raise FileNotFoundError(
        "This copy of wishbone holds no engine. Install it with pip, or set WISHBONE_ENGINE to the engine's file."
    )
