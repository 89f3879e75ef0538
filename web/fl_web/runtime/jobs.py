"""Work that runs in a solver, as the app sees it."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from fl_web.runtime.solver import Message

STOP_SECONDS = 0.15
"""How long a solver gets to answer Stop before it is terminated."""


class Line(Protocol):
    """A job's hold on one solver.

    Besides the solver's own messages it delivers `status` (with a `text`), `ready` once the solver can
    `begin`, and `died` (with a `text`).
    """

    def begin(self, request: bytes) -> None: ...

    def control(self, message: bytes) -> None: ...

    def close(self, reusable: bool) -> None:
        """Give the solver back, or terminate it. No message is delivered after this."""


class Pool(Protocol):
    """A home's solvers and its event loop."""

    cores: int

    def open(self, listener: Callable[[Message], None], purpose: str) -> Line:
        """Ask for a solver, for a `call`, a `search` or a search's further `island`."""

    def share(self) -> int:
        """How many islands one search may have just now."""

    def later(self, seconds: float, callback: Callable[[], None]) -> None: ...


@dataclass(frozen=True)
class Failure:
    """Why a job has no result. Bad input is the user's to mend; anything else is a fault of ours."""

    message: str
    is_input_error: bool = False


@dataclass(frozen=True)
class Callbacks:
    progress: Callable[[Any], None]
    result: Callable[[Any], None]
    error: Callable[[Failure], None]
    status: Callable[[str], None]


class Member:
    """One solver at work for a job, and the last that was heard from it."""

    def __init__(self, pool: Pool, purpose: str, listener: Callable[["Member", Message], None]) -> None:
        self.begun = self.ended = False
        self.progress: Any = None
        self.outcome: Message | None = None
        self.line = pool.open(lambda message: listener(self, message), purpose)

    def control(self, message: Message) -> None:
        if self.begun and not self.ended:
            self.line.control(pickle.dumps(message))

    def end(self, outcome: Message | None) -> None:
        """Let the solver go. Without an outcome it is cut short."""
        if not self.ended:
            self.ended, self.outcome = True, outcome
            self.line.close(reusable=outcome["kind"] != "died" if outcome else not self.begun)

    @property
    def failure(self) -> Failure | None:
        if self.outcome is None or self.outcome["kind"] == "result":
            return None
        return Failure(self.outcome["text"], self.outcome.get("is_input_error", False))


class Job:
    """A function running in a solver. `done` turns true just before its result or error is delivered."""

    def __init__(self, pool: Pool, callbacks: Callbacks, request: Message) -> None:
        self.done = False
        self._pool, self._callbacks, self._request = pool, callbacks, request
        self._paused = self._stopping = self._has_status = False
        self._members = [Member(pool, request["kind"], self._hear)]

    def pause(self) -> None:
        """Hold the work, and its clock, after the present slice."""
        if not self._stopping:
            self._paused = True
            self._broadcast("pause")

    def resume(self) -> None:
        self._paused = False
        self._broadcast("resume")

    def stop(self) -> None:
        """End the job with the best so far, whatever the solver is in the middle of."""
        if self.done or self._stopping:
            return
        self._stopping = True
        self._broadcast("stop")
        for member in self._members:
            if not member.begun:
                member.end(None)
        self._pool.later(0 if self._all_ended else STOP_SECONDS, self._finish)

    @property
    def _all_ended(self) -> bool:
        return all(member.ended for member in self._members)

    def _broadcast(self, kind: str) -> None:
        for member in self._members:
            member.control({"kind": kind})

    def _hear(self, member: Member, message: Message) -> None:
        if member.ended:
            return
        kind = message["kind"]
        if member is self._members[0]:
            self._show_status(message["text"] if kind == "status" else "")
        if member.ended:
            return
        if kind == "ready":
            self._begin(member)
        elif kind == "progress":
            self._advance(member, message)
        elif kind != "status":
            self._end(member, message)

    def _show_status(self, text: str) -> None:
        if text or self._has_status:
            self._has_status = bool(text)
            self._callbacks.status(text)

    def _begin(self, member: Member) -> None:
        try:
            request = pickle.dumps(self._request_for(member))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            self._end(member, {"kind": "error", "text": f"This work cannot be sent to a solver: {error}"})
            return
        member.begun = True
        member.line.begin(request)
        if self._paused:
            member.control({"kind": "pause"})

    def _request_for(self, member: Member) -> Message:
        return self._request

    def _advance(self, member: Member, message: Message) -> None:
        member.progress = message["value"]
        self._callbacks.progress(member.progress)

    def _end(self, member: Member, outcome: Message) -> None:
        member.end(outcome)
        if self._all_ended:
            self._finish()

    def _finish(self) -> None:
        if self.done:
            return
        self.done = True
        for member in self._members:
            member.end(None)
        self._show_status("")
        answer = self._answer()
        if isinstance(answer, Failure):
            self._callbacks.error(answer)
        else:
            self._callbacks.result(answer)

    def _answer(self) -> Any:
        (member,) = self._members
        return member.failure or (member.outcome["value"] if member.outcome else member.progress)
