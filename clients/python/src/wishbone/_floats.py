"""Writing many floats to the last bit. `repr` would take most of the time that a call adds to the command."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# Those up to 10^22 are exact as floats.
_POWERS = np.array([float(10**k) for k in range(23)])
_EXPONENTS = np.array([f"e{16 - k:+03}" for k in range(len(_POWERS))]).view(np.uint32).reshape(-1, 4)
_QUADS = (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint32)


def texts(x: NDArray[np.float64]) -> list[str]:
    """Write each number so that it reads back the same."""
    if len(x) < 500 or max(len(repr(value)) for value in x[:: len(x) // 16].tolist()) < 13:
        return list(map(repr, x.tolist()))  # short decimals are quick, and easier to read as they are
    digits, k, exact = _significands(np.abs(x))
    chars = np.zeros((len(x), 24), np.uint32)
    chars[:, 0], chars[:, 2], chars[:, 19:23] = ord("-"), ord("."), _EXPONENTS[k]
    for at in (15, 11, 7, 3):
        digits, quad = np.divmod(digits, 10_000)
        chars[:, at : at + 4] = _QUADS[quad]
    chars[:, 1] = digits + ord("0")
    unsigned = np.flatnonzero(x > 0)
    chars[unsigned, :-1] = chars[unsigned, 1:]
    cells: list[str] = chars.view("U24").ravel().tolist()
    for i, value in zip(np.flatnonzero(~exact).tolist(), x[~exact].tolist(), strict=True):
        cells[i] = repr(value)
    return cells


def _significands(x: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.bool_]]:
    """Return round(x 10^k) with 17 digits, which identify a float; k; and where that could be done.

    Dekker's product gives x 10^k exactly, as high + low. Being above 2^53, high is whole.
    """
    within = (x >= 1e-6) & (x < 1e16)
    x = np.where(within, x, 1.0)
    k = np.clip(16 - np.floor(np.log10(x)).astype(np.int64), 0, len(_POWERS) - 1)
    high = x * _POWERS[k]
    (a, b), (c, d) = _halves(x), _halves(_POWERS[k])
    low = (a * c - high) + a * d + b * c + b * d
    digits = high.astype(np.int64) + np.rint(low).astype(np.int64)
    return digits, k, within & (digits >= 10**16) & (digits < 10**17)


def _halves(x: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Split x into two parts of 26 bits, whose products are exact."""
    spread = x * (2**27 + 1)
    top = spread - (spread - x)
    return top, x - top
