"""The server's solver processes."""

import asyncio
import os
import time

import psutil
from fl_web.runtime.host import Host, Tab
from fl_web.runtime.processes import WAITING, Solvers, VisitorPool

import fl_core
from fl_core.instances import load_instance


def visitor(solvers):
    pool = VisitorPool(solvers, asyncio.get_running_loop().call_soon)
    return Host(Tab("http://127.0.0.1/", {}), pool, print, None), pool


class Heard(dict):
    def __init__(self):
        self.queues = {kind: asyncio.Queue() for kind in ("progress", "status", "result", "error")}
        super().__init__({f"on_{kind}": queue.put_nowait for kind, queue in self.queues.items()})

    async def next(self, kind):
        return await asyncio.wait_for(self.queues[kind].get(), 60)


async def scenario():
    solvers = Solvers(max_solves=1, cores=1)
    (anna, annas_pool), (ben, bens_pool) = visitor(solvers), visitor(solvers)
    problem = fl_core.problem_to_dict(load_instance("vc10"))
    first, second, call = Heard(), Heard(), Heard()
    try:
        anna.search(problem, stop={"seconds": 600}, **first).pause()
        ben.search(problem, stop={"seconds": 600}, **second)
        assert await second.next("status") == WAITING

        ben.call(os.getpid, **call)  # does not wait for the searches
        process = psutil.Process(await call.next("result"))
        assert process.ppid() == os.getpid()
        assert second.queues["progress"].empty()

        annas_pool.close()
        seen = await second.next("progress")
        process.kill()  # the idle process went to Ben's search
        result = await second.next("result")
        assert result["stopped"] == "worker died"
        assert result["evaluations"] >= seen["evaluations"]

        ben.call(print, "noise on standard output", **call)
        assert await call.next("result") is None
        job = ben.call(time.sleep, 600, **call)
        await asyncio.sleep(0.1)
        job.stop()
        assert await call.next("result") is None
    finally:
        annas_pool.close()
        bens_pool.close()


def test_searches_queue_and_calls_do_not_and_a_killed_process_loses_nothing():
    asyncio.run(scenario())
