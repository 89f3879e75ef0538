"""Runs functions in a child process that can be ended at once, which a call into HiGHS cannot.

Unlike `multiprocessing`, it does not import the caller's script again, and a daemon process may use it.
"""

import os
import pickle
import queue
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

_START = "import sys, pickle; sys.path[:] = pickle.load(sys.stdin.buffer); import {0}; {0}.serve()"


def can_fork() -> bool:
    """Whether this platform has processes. The browser has none."""
    return sys.platform not in ("emscripten", "wasi") and bool(sys.executable)


class Worker:
    """Takes calls with `submit`, and gives their results in order. Call `close` when done."""

    def __init__(self) -> None:
        import subprocess

        self._process = subprocess.Popen(
            [sys.executable, "-c", _START.format(__name__)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        assert self._process.stdin and self._process.stdout
        self._calls = self._process.stdin
        self._results = _read_in_background(self._process.stdout, lambda: None)
        _write(self._calls, sys.path)

    def submit(self, function: Callable[..., object], *arguments: object) -> None:
        _write(self._calls, (function, arguments))

    def result(self, seconds: float) -> Any:
        """The next result, or `None` if it takes longer than this. Raises what the call raised."""
        try:
            found = self._results.get(timeout=seconds)
        except queue.Empty:
            return None
        if isinstance(found, Exception):
            raise found
        return found

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._calls.close()


def _write(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _read_in_background(stream: IO[bytes], at_end: Callable[[], None]) -> queue.Queue[Any]:
    import threading

    messages: queue.Queue[Any] = queue.Queue()

    def read() -> None:
        with stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(stream))
        at_end()
        messages.put(RuntimeError("The solver's process ended unexpectedly; it may have run out of memory."))

    threading.Thread(target=read, daemon=True).start()
    return messages


def serve() -> None:
    """The child's loop. It ends with its parent, even in the middle of a call."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS may print
    calls = _read_in_background(sys.stdin.buffer, lambda: os._exit(0))
    while True:
        function, arguments = calls.get()
        try:
            found = function(*arguments)
        except Exception as error:
            found = error
        _write(results, found)
