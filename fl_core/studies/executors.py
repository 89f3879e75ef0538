"""Where runs are carried out. Each executor yields every job with its outcome, as soon as it has one."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Sequence

from fl_core.errors import InputError
from fl_core.search.worker import Worker, WorkerDiedError
from fl_core.studies.orders import Outcome, execute, failure
from fl_core.studies.plan import Job

Outcomes = Generator[tuple[Job, Outcome], None, None]
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02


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
    """Dask repeats the runs of a worker that dies on the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install distributed.") from None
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
