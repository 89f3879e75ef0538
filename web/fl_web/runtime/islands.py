"""A search on several solvers, with different seeds, that share their best layouts."""

import math
import pickle
import time
from dataclasses import dataclass
from typing import Any

from fl_web.runtime.jobs import Callbacks, Job, Member, Pool
from fl_web.runtime.solver import Message

REDRAW_SECONDS = 0.15
SHARE_SECONDS = 1.0
SEED_STRIDE = 1_000_003
"""Keeps the islands of one seed apart from those of the next."""
ENDS_ALL = ("time", "target", "zero cost")
"""When one island stops for such a reason, the others have nothing left to do."""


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
        self._islands = min(islands, pool.share())
        self._best: _Best | None = None
        self._drawn: _Best | None = None
        self._shared: _Best | None = None
        self._population: list[Message] = []
        self._reason: str | None = None
        self._redraw_due = False
        self._next_redraw = self._shared_at = -math.inf

    def _request_for(self, member: Member) -> Message:
        """A further island gets a seed of its own, and the time that is left when it joins."""
        number = self._members.index(member)
        stop = dict(self._request["stop"])
        request = self._request | {"islands": self._islands, "population": number == 0}
        if number == 0:
            return request
        if stop.get("seconds"):
            stop["seconds"] = max(stop["seconds"] - self._total("seconds"), REDRAW_SECONDS)
        seed = self._request["seed"]
        seed = None if seed is None else seed + number * SEED_STRIDE
        return request | {"stop": stop, "seed": seed}

    def _advance(self, member: Member, message: Message) -> None:
        member.progress = message["value"]
        self._population = member.progress["population"] or self._population
        if "result" in message and (self._best is None or message["rank"] <= self._best.rank):
            self._best = _Best(message["rank"], member.progress, message["result"])
        self._islands = message["islands"]
        while len(self._members) < self._islands and not self._stopping:
            self._members.append(Member(self._pool, "island", self._hear))
        self._share()
        if not self._redraw_due:
            self._redraw_due = True
            self._pool.later(max(0.0, self._next_redraw - time.monotonic()), self._redraw)

    def _share(self) -> None:
        now = time.monotonic()
        if self._best is None or self._best is self._shared or now - self._shared_at < SHARE_SECONDS:
            return
        self._shared_at = now
        if all(member.progress is not None or member.ended for member in self._members):
            self._shared = self._best  # otherwise an island is still starting, and needs it later
        best = self._best.progress
        for member in self._members:
            if member.progress is not None and member.progress["cost"] != best["cost"]:
                member.control({"kind": "offer", "layout": best["best"]})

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
        assert self._best is not None
        heard = [member for member in self._members if member.progress is not None]
        record = dict(next((member for member in heard if not member.ended), heard[0]).progress)
        record |= {key: self._best.progress[key] for key in ("best", "cost", "feasible", "violations")}
        record |= {key: self._total(key) for key in ("evaluations", "seconds")}
        record["improved"] = self._drawn is None or self._best.rank < self._drawn.rank
        record["population"] = self._population
        if "best_overall" in record["stats"]:
            lowest = min(member.progress["stats"].get("best_overall", math.inf) for member in heard)
            record["stats"] = record["stats"] | {"best_overall": lowest}
        self._drawn = self._best
        return record

    def _total(self, key: str) -> Any:
        """The `evaluations` of all islands together, or the `seconds` of the longest-running one."""
        records = [_result_of(member) or member.progress for member in self._members]
        values = [record[key] for record in records if record]
        return sum(values) if key == "evaluations" else max(values, default=0.0)

    def _end(self, member: Member, outcome: Message) -> None:
        member.end(outcome)
        result = _result_of(member)
        if result and not self._stopping:
            self._reason = result["stopped"]
        if self._all_ended:
            self._finish()
        elif result and result["stopped"] in ENDS_ALL:
            self.stop()

    def _answer(self) -> Any:
        """The best layout, even if its solver has died. An error counts only if no island got past it."""
        finished = [member.outcome for member in self._members if member.outcome and _result_of(member)]
        errors = [member for member in self._members if member.outcome and member.outcome["kind"] == "error"]
        if errors and not finished:
            return errors[0].failure
        if self._best is None:
            return self._members[0].failure
        winner = min(finished, key=lambda outcome: outcome["rank"], default=None)
        if winner and winner["rank"] <= self._best.rank:
            result = winner["value"]
        else:
            result = pickle.loads(self._best.pickled_result).to_dict()
        result |= {key: self._total(key) for key in ("evaluations", "seconds")}
        result["stopped"] = self._reason or ("interrupted" if self._stopping else "worker died")
        if self._islands > 1:
            budget = {key: value for key, value in self._request["stop"].items() if value is not None}
            result |= {"workers": self._islands, "budget": budget or result["budget"]}
            if self._request["seed"] is not None:
                result["seed"] = self._request["seed"]
        return result


def _result_of(member: Member) -> Message | None:
    return member.outcome.get("value") if member.outcome else None
