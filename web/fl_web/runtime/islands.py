"""A search on several solvers. `fl_core.Islands` decides; this carries the messages and paces the redraws."""

import math
import pickle
import time
from dataclasses import dataclass
from typing import Any

from fl_core import Islands, Stop
from fl_web.runtime.jobs import Callbacks, Job, Member, Pool
from fl_web.runtime.solver import Message

REDRAW_SECONDS = 0.15


@dataclass(frozen=True)
class _Best:
    """The best layout that any island has reported. It outlives that island."""

    rank: tuple[float, ...]
    progress: Message
    pickled_result: bytes


class SearchJob(Job):
    """A search. Further islands join once the first has shown that the settings are sound."""

    def __init__(self, pool: Pool, callbacks: Callbacks, request: Message, islands: int) -> None:
        super().__init__(pool, callbacks, request)
        self._count = min(islands, pool.share())
        self._islands: Islands | None = None
        self._best: _Best | None = None
        self._drawn: _Best | None = None
        self._population: list[Message] = []
        self._reason: str | None = None
        self._redraw_due = False
        self._next_redraw = -math.inf

    def _request_for(self, member: Member) -> Message:
        number = self._members.index(member)
        request = self._request | {"islands": self._count, "island": number, "population": number == 0}
        if self._islands is None:
            return request | {"elapsed": 0.0}
        return request | {"seed": self._islands.seed(number), "elapsed": self._islands.totals()["seconds"]}

    def _advance(self, member: Member, message: Message) -> None:
        if self._islands is None:
            self._count = message["islands"]
            self._islands = Islands(self._count, Stop(**self._request["stop"]), self._request["seed"])
        progress = member.progress = message["value"]
        self._population = progress["population"] or self._population
        layout = progress["best"] if "result" in message else None
        number = self._members.index(member)
        if self._islands.hear(number, progress["evaluations"], progress["seconds"], message["rank"], layout):
            self._best = _Best(message["rank"], progress, message["result"])
        while len(self._members) < self._count and not self._stopping:
            self._members.append(Member(self._pool, "island", self._hear))
        for number, layout in self._islands.offers(time.monotonic()):
            self._members[number].control({"kind": "offer", "layout": layout})
        if not self._redraw_due:
            self._redraw_due = True
            self._pool.later(max(0.0, self._next_redraw - time.monotonic()), self._redraw)

    def _redraw(self) -> None:
        """Report progress. After a slow redraw, wait as long again, so that clicks get their turn."""
        self._redraw_due = False
        if self.done or self._stopping:
            return
        started = time.monotonic()
        self._callbacks.progress(self._progress())
        self._next_redraw = started + max(REDRAW_SECONDS, 2 * (time.monotonic() - started))

    def _progress(self) -> Message:
        """The state of the first island still at work, with the best layout of them all."""
        assert self._best is not None and self._islands is not None
        heard = [member for member in self._members if member.progress is not None]
        record = dict(next((member for member in heard if not member.ended), heard[0]).progress)
        record |= {key: self._best.progress[key] for key in ("best", "cost", "feasible", "violations")}
        record |= self._islands.totals()
        record["improved"] = self._drawn is None or self._best.rank < self._drawn.rank
        record["population"] = self._population
        if "best_overall" in record["stats"]:
            lowest = min(member.progress["stats"].get("best_overall", math.inf) for member in heard)
            record["stats"] = record["stats"] | {"best_overall": lowest}
        self._drawn = self._best
        return record

    def _end(self, member: Member, outcome: Message) -> None:
        member.end(outcome)
        result = _result_of(member)
        number, ends_all = self._members.index(member), False
        if result and self._islands is not None:
            self._islands.hear(number, result["evaluations"], result["seconds"], outcome["rank"], None)
            ends_all = self._islands.ends_all(number, result["stopped"])
        if result and not self._stopping:
            self._reason = result["stopped"]
        if self._all_ended:
            self._finish()
        elif ends_all:
            self.stop()

    def _answer(self) -> Any:
        """The best layout, even if its solver has died. An error counts only if no island got past it."""
        finished = [member.outcome for member in self._members if member.outcome and _result_of(member)]
        errors = [member for member in self._members if member.outcome and member.outcome["kind"] == "error"]
        if errors and not finished:
            return errors[0].failure
        if self._best is None or self._islands is None:
            return self._members[0].failure
        winner = min(finished, key=lambda outcome: outcome["rank"], default=None)
        if winner and winner["rank"] <= self._best.rank:
            result = winner["value"]
        else:
            result = pickle.loads(self._best.pickled_result).to_dict()
        result |= self._islands.totals()
        result["stopped"] = self._reason or ("interrupted" if self._stopping else "worker died")
        if self._count > 1:
            budget = {key: value for key, value in self._request["stop"].items() if value is not None}
            result |= {"workers": self._count, "budget": budget or result["budget"]}
            if self._request["seed"] is not None:
                result["seed"] = self._request["seed"]
        return result


def _result_of(member: Member) -> Message | None:
    return member.outcome.get("value") if member.outcome else None
