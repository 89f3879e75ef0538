"""Runs functions in a child process that can be ended at once, which a call into HiGHS cannot."""

import os
import queue
from collections.abc import Callable
from typing import Any

from fl_core.search.processes import Child, link_to_parent


class WorkerDiedError(RuntimeError):
    """The process ended before it had an answer."""


class Worker(Child):
    """Takes calls with `submit`, and gives their results in order. Call `close` when done."""

    def __init__(self) -> None:
        super().__init__(serve)

    def submit(self, function: Callable[..., object], *arguments: object) -> None:
        self.send((function, arguments))

    def result(self, seconds: float) -> Any:
        """The next result, or `None` if it takes longer than this. Raises what the call raised."""
        ended = self.has_ended()
        try:
            found = self.inbox.get(timeout=0 if ended else seconds)
        except queue.Empty:
            if ended:
                status = self.process.wait()
                raise WorkerDiedError(
                    f"The solver's process ended with status {status}, perhaps for lack of memory."
                ) from None
            return None
        if isinstance(found, Exception):
            raise found
        return found


def serve() -> None:
    """The child's loop. It ends with its parent, even in the middle of a call."""
    parent = link_to_parent(at_end=lambda: os._exit(0))
    while True:
        function, arguments = parent.inbox.get()
        try:
            found = function(*arguments)
        except Exception as error:
            found = error
        parent.send(found)
