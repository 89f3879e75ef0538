"""The server's solver processes, shared by all visitors. Only the pipes are served off the event loop."""

import asyncio
import os
import pickle
import queue
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from fl_web.runtime.solver import Message

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
WAITING = "Waiting for a free solver"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Process:
    """One solver process, with a thread for each pipe so that the event loop never waits on it."""

    def __init__(self) -> None:
        self.listener: Callable[[Message], None] | None = None
        self.ready = self.dead = False
        self._loop = asyncio.get_running_loop()
        self._outbox: queue.SimpleQueue[tuple[str, bytes] | None] = queue.SimpleQueue()
        command = [sys.executable, "-P", "-m", "fl_web.runtime.solver_process"]
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ONE_THREAD
        )
        for work in (self._read, self._write):
            threading.Thread(target=work, daemon=True).start()

    def send(self, method: str, data: bytes) -> None:
        self._outbox.put((method, data))

    def kill(self) -> None:
        self._child.kill()

    def _write(self) -> None:
        assert self._child.stdin is not None
        with suppress(OSError), self._child.stdin as pipe:
            for item in iter(self._outbox.get, None):
                pickle.dump(item, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._child.stdout is not None
        try:
            with suppress(EOFError, pickle.UnpicklingError), self._child.stdout as pipe:
                while True:
                    self._deliver(pickle.loads(pickle.load(pipe)))
        finally:
            self._outbox.put(None)
            self._deliver(
                {"kind": "died", "text": f"The solver's process ended with status {self._child.wait()}."}
            )

    def _deliver(self, message: Message) -> None:
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(self._hear, message)

    def _hear(self, message: Message) -> None:
        self.ready, self.dead = True, message["kind"] == "died"
        if self.listener is not None:
            self.listener(message)


class ProcessLine:
    """A job's hold on a process, or its place in the queue for one: see `jobs.Line`."""

    def __init__(self, solvers: "Solvers", listener: Callable[[Message], None], purpose: str) -> None:
        self.listener, self.purpose = listener, purpose
        self.process: _Process | None = None
        self._solvers = solvers

    def begin(self, request: bytes) -> None:
        assert self.process is not None
        self.process.send("begin", request)

    def control(self, message: bytes) -> None:
        if self.process is not None:
            self.process.send("control", message)

    def close(self, reusable: bool) -> None:
        self._solvers.release(self, reusable)


class Solvers:
    """Runs at most `max_solves` searches at once, in the order asked, and they divide the cores.

    One-off calls, such as reading a workbook, have a queue of their own with the same bound, so that they
    never wait for a search.
    """

    def __init__(self, max_solves: int, cores: int) -> None:
        self.cores = cores
        self._max_solves = max_solves
        self._lines: list[ProcessLine] = []
        self._idle: list[_Process] = []

    def open(self, listener: Callable[[Message], None], purpose: str) -> ProcessLine:
        """The listener must only schedule its work: it may be called before this returns."""
        line = ProcessLine(self, listener, purpose)
        self._lines.append(line)
        self._admit()
        if line.process is None:
            listener({"kind": "status", "text": WAITING})
        return line

    def share(self) -> int:
        searches = sum(line.purpose == "search" for line in self._lines)
        return max(1, self.cores // max(1, searches))

    def release(self, line: ProcessLine, reusable: bool) -> None:
        if line not in self._lines:
            return
        self._lines.remove(line)
        process, line.process = line.process, None
        if process is not None:
            process.listener = None
            if reusable and len(self._idle) < self.cores:
                self._idle.append(process)
            else:
                process.kill()
        self._admit()

    def _admit(self) -> None:
        for line in self._lines:
            running = sum(
                other.purpose == line.purpose and other.process is not None for other in self._lines
            )
            if line.process is None and (line.purpose == "island" or running < self._max_solves):
                self._idle = [process for process in self._idle if not process.dead]
                line.process = process = self._idle.pop(0) if self._idle else _Process()
                process.listener = line.listener
                if process.ready:
                    line.listener({"kind": "ready"})


class VisitorPool:
    """One visitor's use of the shared solvers: see `jobs.Pool`.

    `schedule` runs a callback later, where that visitor's widgets may be changed.
    """

    def __init__(self, solvers: Solvers, schedule: Callable[[Callable[[], None]], None]) -> None:
        self.cores = solvers.cores
        self.share = solvers.share
        self._solvers, self._schedule = solvers, schedule
        self._lines: weakref.WeakSet[ProcessLine] = weakref.WeakSet()
        self._closed = False

    def open(self, listener: Callable[[Message], None], purpose: str) -> ProcessLine:
        line = self._solvers.open(lambda message: self._run(partial(listener, message)), purpose)
        self._lines.add(line)
        return line

    def later(self, seconds: float, callback: Callable[[], None]) -> None:
        asyncio.get_running_loop().call_later(seconds, self._run, callback)

    def end_work(self) -> None:
        """End this visitor's jobs. Should the tab reconnect, it finds the best that each had."""
        for line in sorted(self._lines, key=lambda line: line.process is not None):
            line.close(reusable=False)
            line.listener({"kind": "died", "text": "The connection to the server was lost."})
        self._lines.clear()

    def close(self) -> None:
        self._closed = True
        self.end_work()

    def _run(self, callback: Callable[[], None]) -> None:
        if not self._closed:
            self._schedule(lambda: None if self._closed else callback())
