"""Packages that only some features need."""

import importlib
from types import ModuleType


def require(module: str, package: str | None = None) -> ModuleType:
    """Import a module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        name = package or module
        raise ModuleNotFoundError(f"this needs {name}; install it with pip install {name}", name=module) from None
