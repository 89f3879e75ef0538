"""Several searches in processes of their own, which share their best layouts.

Island 0 runs in the calling process, so the death of any other loses nothing that it has reported.
The others are fresh interpreters that talk through pipes: unlike `multiprocessing`, that neither forks a
threaded program nor imports the caller's script again.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import numpy as np

from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.search import Progress, Search
from fl_core.search.stop import Stop

_LAST_WORDS = 0.5  # seconds to wait for an island's last report when the time is up


class _Link:
    """Messages to and from another process. Threads do the waiting, so neither side ever blocks the other."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.reader = threading.Thread(target=self._read, args=(incoming,), daemon=True)
        self.writer = threading.Thread(target=self._write, args=(outgoing,), daemon=True)
        self.reader.start()
        self.writer.start()

    def send(self, message: Any) -> None:
        """None ends the conversation."""
        self._outbox.put(message)

    def received(self) -> list[Any]:
        return [self._inbox.get() for _ in range(self._inbox.qsize())]

    def _read(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            while True:
                self._inbox.put(pickle.load(stream))

    def _write(self, stream: IO[bytes]) -> None:
        with suppress(OSError), stream:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, stream)
                stream.flush()


class Islands:
    """Stands in for a `Search`. A budget in evaluations is shared out; the other limits hold for island 0."""

    def __init__(self, problem: Problem, stop: Stop, workers: int, **settings: Any) -> None:
        share = replace(stop, evaluations=stop.evaluations and -(-stop.evaluations // workers))
        self._home = Search(problem, share, **settings)
        self._stop, self._workers = stop, workers
        self._counts = [0] * (workers - 1)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._links: list[_Link] = []
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        for seed in np.random.SeedSequence(self._home.seed).generate_state(workers - 1).tolist():
            try:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=environment,
                    start_new_session=True,  # Ctrl-C is for the caller alone
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            except OSError:
                break
            assert process.stdin is not None and process.stdout is not None
            self._processes.append(process)
            self._links.append(_Link(process.stdout, process.stdin))
            self._links[-1].send(
                (problem, replace(share, stagnation=share.stagnation and 2**40), settings | {"seed": seed})
            )

    def __iter__(self) -> Islands:
        return self

    def __next__(self) -> Progress:
        improved = self._collect()
        progress = next(self._home)
        if improved or progress.improved:
            for link in self._links:
                link.send(progress.best.layout)
        return replace(
            progress,
            improved=improved or progress.improved,
            evaluations=progress.evaluations + sum(self._counts),
        )

    def _collect(self) -> bool:
        improved = False
        for number, link in enumerate(self._links):
            for self._counts[number], layout in link.received():
                improved |= layout is not None and self._home.offer(layout)
        return improved

    def close(self) -> None:
        """End the other islands, and take their last reports."""
        try:
            with suppress(KeyboardInterrupt):
                for link in self._links:
                    if self._home.stopped == "evaluations":
                        link.reader.join()
                    link.send(None)
                for link in self._links:
                    link.reader.join(_LAST_WORDS if self._home.stopped == "time" else 0)
        finally:
            for process, link in zip(self._processes, self._links, strict=True):
                link.send(None)
                process.kill()
                process.wait()
        self._collect()
        self._home.close()

    def result(self) -> Result:
        result = self._home.result()
        assert result.run is not None
        run = replace(
            result.run,
            workers=self._workers,
            evaluations=result.run.evaluations + sum(self._counts),
            budget={**result.run.budget, **self._stop.limits()},
        )
        return replace(result, run=run)


def serve() -> None:
    """An island's own process: it searches until its limits, or until the caller's end of the pipe closes."""
    incoming = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    try:
        problem, stop, settings = pickle.load(incoming)
    except EOFError:
        return
    link = _Link(incoming, os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    search = Search(problem, stop, **settings)
    for progress in search:
        link.send((progress.evaluations, progress.best.layout if progress.improved else None))
        layouts: list[Layout] = link.received()
        if layouts:
            search.offer(layouts[-1])
        if not link.reader.is_alive():
            break
    link.send(None)
    link.writer.join()
