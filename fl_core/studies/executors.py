"""Where runs are carried out. Each executor yields every job with its outcome, as soon as it has one."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from fl_core.errors import InputError
from fl_core.search.worker import Worker, WorkerDiedError
from fl_core.studies.orders import Outcome, execute, failure
from fl_core.studies.plan import Job

Outcomes = Generator[tuple[Job, Outcome], None, None]
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02
_DEADLY = "Each Dask worker that took this run died, perhaps for lack of memory: see the workers' logs."


def in_process(jobs: Sequence[Job]) -> Outcomes:
    for job in jobs:
        yield job, execute(job.order())


def on_processes(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Unlike in the standard pools, a process that dies takes only its own run with it."""
    waiting = deque(jobs)
    idle: list[Worker] = []
    busy: dict[Worker, Job] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = idle.pop() if idle else Worker()
                busy[worker] = waiting.popleft()
                worker.submit(execute, busy[worker].order())
            for worker in list(busy):
                try:
                    if (outcome := worker.result(_POLL_SECONDS / len(busy))) is None:
                        continue
                    idle.append(worker)
                except WorkerDiedError as error:
                    worker.close()
                    outcome = {"error": str(error)}
                yield busy.pop(worker), outcome
    finally:
        for worker in (*idle, *busy):
            worker.close()


def on_cluster(jobs: Sequence[Job], scheduler: str) -> Outcomes:
    """Dask repeats the runs of a worker that dies, until a run has seen too many deaths.

    It blames every run that was assigned to the worker, begun or not, and its `retries` do not cover deaths.
    So a run that it gives up is tried again at the end, alone: then only the guilty one fails.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install distributed.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}): start one, or check the address."
        ) from None
    with client:
        suspects = []
        for job, outcome in _submit(client, jobs, scheduler):
            if outcome is None:
                suspects.append(job)
            else:
                yield job, outcome
        for suspect in suspects:
            for job, outcome in _submit(client, [suspect], scheduler):
                yield job, outcome or {"error": _DEADLY}


def _submit(client: Any, jobs: Sequence[Job], scheduler: str) -> Iterator[tuple[Job, Outcome | None]]:
    """The outcome is `None` if Dask gave up the run because workers died."""
    from distributed import KilledWorker, as_completed

    futures = {
        client.submit(execute, job.order(), pure=False, priority=-number): job
        for number, job in enumerate(jobs)
    }
    for future in as_completed(list(futures), loop=client.loop):
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = None
        except CancelledError:  # Dask cancels every future when it loses the scheduler, which keeps nothing
            raise InputError(
                f"The Dask scheduler at {scheduler} has gone, or has dropped the runs. "
                "Those that ended are stored: start it again, then the study."
            ) from None
        except Exception as error:  # such as a worker that lacks this package
            outcome = failure(error)
        yield futures.pop(future), outcome
