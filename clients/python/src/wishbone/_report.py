"""Showing a run's page."""

from __future__ import annotations

import html
import webbrowser
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, repr=False)
class Report:
    """A run's page, which needs no network and no other file."""

    path: Path

    def open(self) -> bool:
        """Show the page in a browser, and return whether there is one."""
        return webbrowser.open(self.path.as_uri())

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"The report is {self.path}; .open() shows it in a browser."

    def _repr_html_(self) -> str:
        # The page goes in whole, so it shows on a remote server and stays in a saved notebook.
        # The frame keeps its styles and scripts apart from the notebook's.
        page = html.escape(self.path.read_text(encoding="utf-8"))
        return (
            '<div><iframe title="Wishbone report" sandbox="allow-scripts allow-downloads" allow="clipboard-write" '
            f'style="width:100%;height:800px;border:0" srcdoc="{page}"></iframe></div>'
        )
