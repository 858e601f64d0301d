"""Interrupts, kills, and engines that do not suit."""

import json
import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest
from support import chain, same_draws

import wishbone

pytestmark = [
    pytest.mark.skipif(os.name == "nt", reason="uses signals and shell scripts"),
    pytest.mark.filterwarnings("ignore::wishbone.WishboneWarning"),
]

ENDLESS = {"seed": 1, "chains": 1, "warmup": 10, "thin": 20, "draws": 10**7, "checkpoint_every": 0.05}
SCRIPT = f"""
import wishbone
from support import chain
try:
    wishbone.fit(chain(), **{ENDLESS})
except wishbone.Interrupted as stop:
    print(stop.folder)
"""


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def engines_on(folder):
    listing = subprocess.run(["ps", "-A", "-ww", "-o", "args"], capture_output=True, text=True, check=True).stdout
    return [line for line in listing.splitlines() if f"--out={folder}" in line]


@pytest.fixture
def session(tmp_path):
    """A Python process that is sampling, and its temporary run folder."""
    path = os.pathsep.join([str(Path(__file__).parent), str(Path(wishbone.__file__).parents[1])])
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with subprocess.Popen(
        [sys.executable, "-c", start + SCRIPT],
        env=os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": path},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            wait_for(lambda: any(tmp_path.glob("*/checkpoints/chain-1.prev")))
            folder = next(tmp_path.glob("*/run.json")).parent.resolve()
            assert engines_on(folder)
            yield process, folder
        finally:
            process.kill()


def test_ctrl_c_leaves_a_run_that_resumes_and_no_process(session):
    process, folder = session
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=60)[0].strip() == str(folder)
    assert not engines_on(folder)
    stopped = wishbone.load(folder)
    assert stopped.status == "interrupted"
    assert "PARTIAL" in repr(stopped)
    assert "converged" not in repr(stopped).lower().partition("\n")[0]
    draws = len(stopped.draws) + 50
    assert same_draws(stopped.resume(draws=draws).folder, wishbone.fit(chain(), **ENDLESS | {"draws": draws}).folder)


def test_a_killed_python_leaves_no_process(session):
    process, folder = session
    process.kill()
    wait_for(lambda: not engines_on(folder))
    assert json.loads((folder / "run.json").read_bytes())["status"] == "interrupted"


def test_a_warning_that_is_raised_stops_the_engine(tmp_path):
    with warnings.catch_warnings(action="error"), pytest.raises(wishbone.DataWarning):
        wishbone.fit(chain().assign(total=lambda x: x.a + x.b), out=tmp_path, **ENDLESS)
    assert not engines_on(tmp_path)


def test_temporary_files_go_at_exit(tmp_path):
    script = "import wishbone; print(wishbone.fit(wishbone.simulate(variables=3).data, draws=20).folder)"
    env = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(Path(wishbone.__file__).parents[1])}
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True, check=True)
    assert Path(done.stdout.strip()).parent == tmp_path.resolve()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo 'unknown flag: --json' >&2; exit 2", "too old"),
        ("""echo '{"event":"start","protocol":0,"version":"v0"}'""", "too old"),
        ("""echo '{"event":"start","protocol":2,"version":"v9"}'; cat""", "version v9.*too new.*upgrade the package"),
        ("""echo '{"event":"start","protocol":1}'; kill -9 $$""", "killed by signal 9"),
    ],
)
def test_an_engine_that_does_not_suit(script, message, tmp_path, monkeypatch):
    (program := tmp_path / "engine").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("WISHBONE_ENGINE", str(program))
    with pytest.raises(wishbone.EngineError, match=message):
        wishbone.fit(chain())
