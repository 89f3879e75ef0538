"""What runs inside a solver: a Web Worker on the static site, a process on the server.

Messages are pickled dictionaries with a `kind`. They pass only between two parts of this package.

    to the solver     search, call, offer, pause, resume, stop
    from the solver   progress, then result or error
"""

import importlib
import inspect
import math
import pickle
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import Any

import fl_core

Message = dict[str, Any]

PROGRESS_SECONDS = 0.05
POPULATION_SECONDS = 0.4
SCIPY_PARTS = ("sparse", "linalg", "sparse.linalg", "special", "fft", "spatial", "optimize")
"""What a linear program imports, each part before those that need it."""
IMPORT_SECONDS = 0.2
"""How long a search runs between two of those parts."""


class Solver:
    """Runs one request at a time, in slices, so that its caller can pass in messages between them.

    `absent` names the modules that the browser fetches on demand. When a request needs one, the solver lists
    it in `wanted` and waits for `installed`. Those that a search can begin without go into `wished`, for
    the caller to take.
    """

    def __init__(self, send: Callable[[bytes], object], absent: Sequence[str] = ()) -> None:
        self._send = send
        self._absent = set(absent)
        self.wanted: list[str] = []
        self.wished: list[str] = []
        self._unimported = list(SCIPY_PARTS) if "scipy" in self._absent else []
        self._imported_at = -math.inf
        self._request = b""
        self._slices: Generator[None, None, None] | None = None
        self._search: fl_core.Search | None = None
        self._paused = self._stopping = False

    @property
    def busy(self) -> bool:
        """Whether `step` has work to do."""
        return self._slices is not None and not self._paused and not self.wanted

    def begin(self, request: bytes) -> None:
        """Take on a search or a call."""
        self._request, self._slices = request, self._run(request)
        self._paused = self._stopping = False

    def control(self, data: bytes) -> None:
        """Steer the running request. A message that comes after its end is dropped."""
        message = pickle.loads(data)
        kind = message["kind"]
        self._paused = kind == "pause" or (self._paused and kind == "offer")
        self._stopping |= kind == "stop"
        if self._search is None:
            return
        if kind == "pause":
            self._search.pause()
        elif kind == "offer":
            self._search.offer(fl_core.layout_from_dict(message["layout"]))

    def installed(self, modules: Sequence[str]) -> None:
        """These modules are there now. A request that has waited for them starts again."""
        self._absent -= set(modules)
        if self.wanted and self._absent.isdisjoint(self.wanted):
            self.wanted = []
            self._slices = self._run(self._request)

    def step(self) -> None:
        """Do one slice of work."""
        assert self._slices is not None
        try:
            next(self._slices)
            return
        except StopIteration:
            pass
        except Exception as error:
            self.wanted = sorted(self._absent.intersection(_missing_modules(error)))
            if not self.wanted:
                self._fail(error)
        self._slices = self._search = None

    def _run(self, data: bytes) -> Generator[None, None, None]:
        request = pickle.loads(data)
        yield from self._run_search(request) if request["kind"] == "search" else self._run_call(request)

    def _run_search(self, request: Message) -> Iterator[None]:
        problem = fl_core.problem_from_dict(request["problem"])
        method = fl_core.methods(problem).get(request["options"].get("method", "default"))
        self._require(["scipy"] if method and method.needs_scipy else [])
        initial = request["initial"] and fl_core.layout_from_dict(request["initial"])
        stop = fl_core.Stop(**request["stop"])
        islands = request["islands"] if method and method.islands else 1
        stop = fl_core.Islands(islands, stop, None).stop(request["island"], request["elapsed"])
        search = fl_core.Search(problem, stop, seed=request["seed"], initial=initial, **request["options"])
        self._search = search
        uses_scipy = method is not None and (
            method.uses_scipy or request["options"].get("structure") == "free"
        )
        if uses_scipy and "scipy" in self._absent:
            self.wished.append("scipy")
        report = _Reporter(search, request["population"])
        with closing(search):
            for progress in search:
                if message := report(progress):
                    self._post(message | {"islands": islands})
                yield
                if self._stopping:
                    break
                if uses_scipy:
                    self._import_some_scipy(search)
        result = search.result()
        self._post({"kind": "result", "value": result.to_dict(), "rank": result.rank})

    def _import_some_scipy(self, search: fl_core.Search) -> None:
        """In the browser the import takes seconds. So it is done in parts, and off the search's clock."""
        due = time.monotonic() - self._imported_at >= IMPORT_SECONDS
        if self._unimported and due and "scipy" not in self._absent:
            search.pause()
            importlib.import_module(f"scipy.{self._unimported.pop(0)}")
            self._imported_at = time.monotonic()

    def _run_call(self, request: Message) -> Iterator[None]:
        self._require(request["needs"])
        value = request["function"](*request["args"], **request["kwargs"])
        if inspect.isgenerator(value):
            with closing(value) as steps:
                value = yield from self._follow(steps)
        self._post({"kind": "result", "value": value})

    def _follow(self, steps: Generator[Any, Any, Any]) -> Generator[None, None, Any]:
        value = None
        while not self._stopping:
            try:
                value = next(steps)
            except StopIteration as end:
                return end.value
            self._post({"kind": "progress", "value": value})
            yield
        return value

    def _require(self, modules: Sequence[str]) -> None:
        for module in self._absent.intersection(modules):
            raise ModuleNotFoundError(name=module)

    def _fail(self, error: Exception) -> None:
        is_input_error = isinstance(error, fl_core.InputError)
        if not is_input_error:
            traceback.print_exception(error)
        text = str(error) if is_input_error else f"The solver failed. {type(error).__name__}: {error}"
        self._post({"kind": "error", "text": text, "is_input_error": is_input_error})

    def _post(self, message: Message) -> None:
        self._send(pickle.dumps(message))


class _Reporter:
    """Decides which progress is worth a message.

    Each improvement is, with the whole result: the next slice may be a long call that Stop has to cut short.
    A better bound waits for the next regular message.
    The result stays pickled, because its reader seldom needs it.
    """

    def __init__(self, search: fl_core.Search, population: bool) -> None:
        self._search = search
        self._sent_at = -math.inf
        self._population_at = -math.inf if population else math.inf
        self._state: tuple[object, object] = (None, None)

    def __call__(self, progress: fl_core.Progress) -> Message | None:
        now = time.monotonic()
        if progress.best.rank == self._state[0] and now - self._sent_at < PROGRESS_SECONDS:
            return None
        state = progress.best.rank, progress.bound
        changed, self._state, self._sent_at = state != self._state, state, now
        population = now - self._population_at >= POPULATION_SECONDS
        if population:
            self._population_at = now
        message = {
            "kind": "progress",
            "value": progress.to_dict(population=population),
            "rank": progress.best.rank,
        }
        return message | ({"result": pickle.dumps(self._search.result())} if changed else {})


def _missing_modules(error: BaseException | None) -> Iterator[str]:
    """The top-level modules whose absence led to this error."""
    while error is not None:
        if isinstance(error, ModuleNotFoundError) and error.name:
            yield error.name.partition(".")[0]
        error = error.__cause__ or error.__context__
