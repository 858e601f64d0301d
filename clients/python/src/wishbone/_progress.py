"""The progress bar."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

    from ._events import Event


def _watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """One bar for all chains. Unless `quiet` is given, it shows in a terminal or a notebook."""

    def __init__(self, quiet: bool | None) -> None:
        self._shown = _watched() if quiet is None else not quiet
        self._bar: tqdm[NoReturn] | None = None
        self._chains: dict[int, Event] = {}

    def update(self, event: Event) -> None:
        if not self._shown:
            return
        if any(chain.get("refit") != event.get("refit") for chain in self._chains.values()):
            self._chains.clear()
            self.clear()
        self._chains[event["chain"]] = event
        done = sum(chain["iteration"] for chain in self._chains.values())
        total = event["chains"] * event["total"]
        phase = "warm-up" if any(chain.get("warmup") for chain in self._chains.values()) else "sampling"
        if event.get("refit"):
            phase = f"refit {event['refit']} of {event['refits']}, {phase}"
        if self._bar is None:
            # The text bar serves notebooks too, where the other kind would need ipywidgets.
            from tqdm import tqdm

            self._bar = tqdm(desc=phase, total=total, initial=done, leave=False, dynamic_ncols=True, miniters=0)
        self._bar.total = max(total, done)
        self._bar.set_description(phase, refresh=False)
        self._bar.update(done - self._bar.n)

    def clear(self) -> None:
        """Free the line, for a warning or for good."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None
