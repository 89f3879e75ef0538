"""Where runs are carried out. Each executor yields every job with its outcome, as soon as it has one."""

from __future__ import annotations

import os
import signal
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from fl_core.errors import InputError
from fl_core.studies.plan import Job
from fl_core.studies.worker import Outcome, execute, failure

Outcomes = Generator[tuple[Job, Outcome], None, None]
_CONNECT_SECONDS = 10


def in_process(jobs: Sequence[Job]) -> Outcomes:
    for job in jobs:
        yield job, execute(job.order())


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends its workers
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(execute(pipe.recv()))


def on_processes(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Unlike in the standard pools, a process that dies takes only its own run with it."""
    import multiprocessing
    from multiprocessing.connection import wait

    spawner = multiprocessing.get_context("spawn")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    waiting = deque(jobs)
    processes: dict[Any, Any] = {}  # by pipe
    busy: dict[Any, Job] = {}
    pipe: Any
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                pipe = next((pipe for pipe in processes if pipe not in busy), None)
                if pipe is None:
                    pipe, far_end = spawner.Pipe()
                    process = spawner.Process(target=_serve, args=(far_end,), daemon=True)
                    process.start()
                    far_end.close()
                    processes[pipe] = process
                busy[pipe] = waiting.popleft()
                with suppress(ConnectionError):  # a dead process shows when its pipe is read
                    pipe.send(busy[pipe].order())
            pipe = wait(list(busy))[0]
            try:
                outcome = pipe.recv()
            except (EOFError, OSError):
                status = _end(pipe, processes.pop(pipe))
                outcome = {"error": f"Its process died with status {status}, perhaps for lack of memory."}
            yield busy.pop(pipe), outcome
    finally:
        for pipe, process in processes.items():
            _end(pipe, process)


def _end(pipe: Any, process: Any) -> int:
    process.kill()
    process.join()
    pipe.close()
    return int(process.exitcode)


def on_cluster(jobs: Sequence[Job], scheduler: str) -> Outcomes:
    """Dask repeats the runs of a worker that dies on the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "facility-layout[dask]".') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}): start one, or check the address."
        ) from None
    with client:
        futures = {
            client.submit(execute, job.order(), pure=False, priority=-number): job
            for number, job in enumerate(jobs)
        }
        for future in as_completed(list(futures), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # such as a run that killed every worker it was tried on
                outcome = failure(error)
            yield futures.pop(future), outcome
