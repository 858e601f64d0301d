import sys
from pathlib import Path

import pytest

from wishbone import _locate


def test_the_variable_wins(monkeypatch):
    monkeypatch.setenv("WISHBONE_ENGINE", sys.executable)
    assert _locate.engine_path() == Path(sys.executable)


def test_a_wrong_variable_is_not_passed_over(monkeypatch, tmp_path):
    monkeypatch.setenv("WISHBONE_ENGINE", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"WISHBONE_ENGINE is .* unset it"):
        _locate.engine_path()


def test_a_copy_without_an_engine_says_so(monkeypatch, tmp_path):
    monkeypatch.delenv("WISHBONE_ENGINE", raising=False)
    monkeypatch.setattr(_locate, "__file__", str(tmp_path / "_locate.py"))
    with pytest.raises(FileNotFoundError, match="holds no engine"):
        _locate.engine_path()
