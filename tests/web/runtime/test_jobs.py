"""Jobs on real `Solver`s, driven in turn in this process, with a clock that the test controls."""

import heapq
import itertools
import pickle
from types import SimpleNamespace

import pytest
from fl_web.runtime import islands, solver
from fl_web.runtime.host import Host, Tab
from fl_web.runtime.solver import Solver

import fl_core
from fl_core.instances import load_instance

TURN_SECONDS = 0.1
VC10 = fl_core.problem_to_dict(load_instance("vc10"))
ENDLESS = {"evaluations": 10**9}


class Line:
    def __init__(self, listener):
        self.listener = listener
        self.outbox = [pickle.dumps({"kind": "ready"})]
        self.solver = Solver(self.outbox.append)
        self.requests, self.controls = [], []
        self.stuck = False
        self.reusable = None

    def begin(self, request):
        self.requests.append(pickle.loads(request))
        self.solver.begin(request)

    def control(self, message):
        self.controls.append(pickle.loads(message))
        self.solver.control(message)

    def close(self, reusable):
        self.reusable = reusable

    def die(self):
        self.listener({"kind": "died", "text": "out of memory"})


class Pool:
    cores = 2

    def __init__(self):
        self.lines, self.now, self._timers, self._order = [], 0.0, [], itertools.count()

    def open(self, listener, purpose):
        self.lines.append(Line(listener))
        return self.lines[-1]

    def share(self):
        return self.cores

    def later(self, seconds, callback):
        heapq.heappush(self._timers, (self.now + seconds, next(self._order), callback))

    def turn(self, times=1):
        for _ in range(times):
            self.now += TURN_SECONDS
            for line in [line for line in self.lines if line.reusable is None and not line.stuck]:
                if line.solver.busy:
                    line.solver.step()
                while line.outbox:
                    line.listener(pickle.loads(line.outbox.pop(0)))
            while self._timers and self._timers[0][0] <= self.now:
                heapq.heappop(self._timers)[2]()


@pytest.fixture
def home(monkeypatch):
    pool, told = Pool(), []
    for module in (islands, solver):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: pool.now))
    heard = {"progress": [], "result": [], "error": []}
    host = Host(Tab("http://127.0.0.1/a/?problem=vc10#x", {"work": "kept"}), pool, told.append, None)

    def finish(job):
        for _ in range(1000):
            pool.turn()
            if job.done:
                (answer,) = heard["result"] + heard["error"]
                return answer
        pytest.fail("the job did not end")

    callbacks = {f"on_{kind}": values.append for kind, values in heard.items()}
    return SimpleNamespace(pool=pool, host=host, told=told, callbacks=callbacks, finish=finish, **heard)


def test_one_island_repeats_the_library_s_run(home):
    result = home.finish(
        home.host.search(VC10, stop={"evaluations": 20_000}, seed=3, workers=1, **home.callbacks)
    )
    direct = fl_core.solve(
        load_instance("vc10"), fl_core.Stop(evaluations=20_000), seed=3, workers=1
    ).to_dict()
    assert result | {"seconds": 0} == direct | {"seconds": 0}


def test_islands_have_their_own_seeds_and_share_the_best(home):
    job = home.host.search(VC10, stop=ENDLESS, seed=3, **home.callbacks)
    home.pool.turn(14)
    job.stop()
    result = home.finish(job)
    assert len({line.requests[0]["seed"] for line in home.pool.lines}) == 2
    assert any(message["kind"] == "offer" for line in home.pool.lines for message in line.controls)
    assert (result["workers"], result["seed"], result["budget"], result["stopped"]) == (
        2,
        3,
        ENDLESS,
        "interrupted",
    )
    costs = [record["cost"] for record in home.progress if record["feasible"]]
    assert costs == sorted(costs, reverse=True)
    assert result["cost"] <= costs[-1]
    assert [line.reusable for line in home.pool.lines] == [True, True]


def test_a_method_without_islands_gets_one_solver_and_the_whole_budget(home):
    result = home.finish(
        home.host.search(VC10, stop={"evaluations": 2000}, method="tate-smith", **home.callbacks)
    )
    assert len(home.pool.lines) == result["workers"] == 1
    assert result["evaluations"] >= 2000


def test_the_search_outlives_an_island(home):
    job = home.host.search(VC10, stop=ENDLESS, **home.callbacks)
    home.pool.turn(4)
    home.pool.lines[0].die()
    before = home.progress[-1]["evaluations"]
    home.pool.turn(3)
    assert not job.done
    assert home.progress[-1]["evaluations"] > before
    home.pool.lines[1].die()
    assert home.finish(job)["stopped"] == "worker died"


def test_a_death_before_any_layout_is_an_error(home):
    job = home.host.search(VC10, stop=ENDLESS, **home.callbacks)
    home.pool.lines[0].die()
    failure = home.finish(job)
    assert (failure.message, failure.is_input_error) == ("out of memory", False)


def test_stop_terminates_a_deaf_solver_within_half_a_second_and_keeps_its_best(home):
    job = home.host.search(VC10, stop=ENDLESS, workers=1, **home.callbacks)
    home.pool.turn(3)
    home.pool.lines[0].stuck = True
    job.stop()
    home.pool.turn(4)
    (result,) = home.result
    assert fl_core.result_from_dict(result).cost == result["cost"] <= home.progress[-1]["cost"]
    assert home.pool.lines[0].reusable is False


def test_stop_before_the_start_gives_no_layout(home):
    job = home.host.search(VC10, stop=ENDLESS, **home.callbacks)
    job.stop()
    assert not home.result
    assert home.finish(job) is None


def test_pause_holds_the_search_and_stop_ends_a_paused_one(home):
    job = home.host.search(VC10, stop=ENDLESS, **home.callbacks)
    home.pool.turn(2)
    job.pause()
    home.pool.turn(3)
    held = home.progress[-1]["evaluations"]
    home.pool.turn(20)
    assert home.progress[-1]["evaluations"] == held
    job.resume()
    home.pool.turn(2)
    assert home.progress[-1]["evaluations"] > held
    job.pause()
    job.stop()
    assert home.finish(job)["stopped"] == "interrupted"
    assert all(line.reusable for line in home.pool.lines)


def test_a_generator_reports_its_yields_and_its_return(home):
    code = "(lambda: ((yield 1), (yield b'2'), 'end')[2])()"
    assert home.finish(home.host.call(eval, code, {}, **home.callbacks)) == "end"
    assert home.progress == [1, b"2"]


def test_bad_input_and_bugs_are_told_apart(home):
    assert home.finish(home.host.call(fl_core.problem_from_dict, [], **home.callbacks)).is_input_error
    home.error.clear()
    failure = home.finish(home.host.call(divmod, 1, 0, **home.callbacks))
    assert not failure.is_input_error
    assert "ZeroDivisionError" in failure.message


def test_storage_address_and_downloads(home):
    host = home.host
    assert (host.query, host.load("work"), host.load("other")) == ({"problem": "vc10"}, "kept", None)
    host.save("work", "new")
    host.set_query({"problem": "a&b"})
    host.download("plan.txt", "é")
    assert host.load("work") == "new"
    assert home.told == [
        {"kind": "save", "key": "work", "text": "new"},
        {"kind": "address", "url": "http://127.0.0.1/a/?problem=a%26b"},
        {"kind": "download", "filename": "plan.txt", "base64": "w6k="},
    ]
