"""A solver process of the server: `python -m fl_web.runtime.solver_process`.

It reads pickled `(method, bytes)` pairs from standard input, writes pickled bytes to standard output, and
ends when the server closes the pipe, so that it never outlives the server.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import BinaryIO

from fl_web.runtime.solver import Solver


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS may print

    def send(data: bytes) -> None:
        try:
            pickle.dump(data, output)
            output.flush()
        except OSError:  # the server has gone
            os._exit(0)

    inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_read, args=(sys.stdin.buffer, inbox), daemon=True).start()
    solver = Solver(send)
    send(pickle.dumps({"kind": "ready"}))
    while True:
        if solver.busy and inbox.empty():
            solver.step()
        else:
            method, data = inbox.get()
            getattr(solver, method)(data)


def _read(pipe: BinaryIO, inbox: queue.SimpleQueue[tuple[str, bytes]]) -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
