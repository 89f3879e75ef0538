"""Ctrl-C while the command is still importing."""

import os
import subprocess
import sys

import pytest

from tests.terminal import as_in_a_terminal

# Stands in for NumPy, and presses Ctrl-C as it is imported.
INTERRUPTING = "import signal\nsignal.raise_signal(signal.SIGINT)\n"


@pytest.mark.parametrize(
    ("how", "quiet"), [("-m fl_core --version", True), ("-c __import__('fl_core')", False)]
)
def test_only_the_command_ends_quietly(how, quiet, tmp_path):
    (tmp_path / "numpy.py").write_text(INTERRUPTING)
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, *how.split()]
    env = os.environ | {"PYTHONPATH": path}
    done = subprocess.run(command, env=env, capture_output=True, text=True, preexec_fn=as_in_a_terminal)
    assert (done.returncode, done.stderr) == (130, "") if quiet else "KeyboardInterrupt" in done.stderr
