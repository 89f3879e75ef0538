"""Child processes that talk through pipes, and can be ended at once.

They are fresh interpreters. Unlike `multiprocessing`, that neither forks a threaded program nor imports the
caller's script again, and a daemon process may start them.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any


def has_processes() -> bool:
    """The browser has none."""
    return sys.platform not in ("emscripten", "wasi") and bool(sys.executable)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Link:
    """Messages to and from another process. Threads do the waiting, so neither side ever blocks the other.

    `at_end` is called when the other side has gone.
    """

    def __init__(
        self, incoming: IO[bytes], outgoing: IO[bytes], at_end: Callable[[], object] = tuple
    ) -> None:
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(incoming, at_end), daemon=True)
        self._writer = threading.Thread(target=self._write, args=(outgoing,), daemon=True)
        self._reader.start()
        self._writer.start()

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def received(self) -> list[Any]:
        """The messages that have come so far."""
        return [self.inbox.get() for _ in range(self.inbox.qsize())]

    def has_ended(self, within: float | None = 0) -> bool:
        """Whether the other side hangs up within so many seconds; None waits until it does."""
        self._reader.join(within)
        return not self._reader.is_alive()

    def hang_up(self, wait: bool = False) -> None:
        """Close our side after the last message."""
        self._outbox.put(b"")
        if wait:
            self._writer.join()

    def _read(self, stream: IO[bytes], at_end: Callable[[], object]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            while True:
                self.inbox.put(pickle.load(stream))
        at_end()

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            while data := self._outbox.get():
                stream.write(data)
                stream.flush()


class Child(Link):
    """A process that runs `main`, a function of a module, which talks back through `link_to_parent`."""

    def __init__(self, main: Callable[[], None]) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {main.__module__} import {main.__name__} as main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent alone
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        super().__init__(self.process.stdout, self.process.stdin)

    def close(self) -> None:
        self.hang_up()
        self.process.kill()
        self.process.wait()


def link_to_parent(at_end: Callable[[], object] = tuple) -> Link:
    """A child's end of the pipes. Whatever else it prints is dropped: HiGHS may."""
    link = Link(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), at_end)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return link
