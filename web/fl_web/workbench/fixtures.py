"""What stands on the floor besides the departments: blocked areas, pillars, docks and points to cover."""

import itertools
from dataclasses import dataclass, replace
from typing import Any

from fl_core import Blocked, Dock, InputError, Problem
from fl_web.workbench.hand import Box, with_department


@dataclass(frozen=True)
class Fixture:
    """`key` is its `kind` (blocked, dock or covers) and its number in the problem's list, as in "dock 2"."""

    key: str
    kind: str
    title: str
    name: str
    box: Box
    pillar: bool = False


def listed(problem: Problem) -> list[Fixture]:
    """In the order in which they are drawn."""
    blocked = [
        Fixture(f"blocked {k}", "blocked", _title(b.pillar), b.name, (b.x, b.y, b.width, b.height), b.pillar)
        for k, b in enumerate(problem.blocked)
    ]
    docks = [
        Fixture(f"dock {k}", "dock", "Dock", d.name, (d.x, d.y, 0, 0)) for k, d in enumerate(problem.docks)
    ]
    points = [
        Fixture(f"covers {k}", "covers", "The point covered by", d.name, (*d.covers, 0, 0))
        for k, d in enumerate(problem.departments)
        if d.covers
    ]
    return [*sorted(blocked, key=lambda f: f.pillar), *docks, *points]


def find(problem: Problem, key: str) -> Fixture:
    for fixture in listed(problem):
        if fixture.key == key:
            return fixture
    raise InputError("That is no longer on the plan.")


def added(problem: Problem, tool: str, box: Box) -> Problem:
    """With a further "blocked" area, "pillar" or "dock", under a name that is free."""
    title = "Dock" if tool == "dock" else _title(tool == "pillar")
    taken = {*problem.index, *(b.name for b in problem.blocked)}
    name = next(name for k in itertools.count(1) if (name := f"{title} {k}") not in taken)
    x, y, width, height = map(_tidy, box)
    if tool == "dock":
        return replace(problem, docks=(*problem.docks, Dock(name, x, y)))
    return replace(
        problem, blocked=(*problem.blocked, Blocked(name, x, y, width, height, pillar=tool == "pillar"))
    )


def changed(problem: Problem, key: str, **changes: Any) -> Problem:
    """With other fields of a `Fixture`. A dock's flows take up its new name."""
    old = find(problem, key)
    new, number = replace(old, **changes), int(key.split()[1])
    x, y, width, height = map(_tidy, new.box)
    if new.kind == "covers":
        return with_department(problem, replace(problem.departments[number], covers=(x, y)))
    if new.kind == "blocked":
        area = Blocked(new.name, x, y, width, height, pillar=new.pillar)
        return replace(problem, blocked=_spliced(problem.blocked, number, area))
    names = {old.name: new.name}
    flows = tuple(
        replace(f, source=names.get(f.source, f.source), target=names.get(f.target, f.target))
        for f in problem.flows
    )
    return replace(problem, docks=_spliced(problem.docks, number, Dock(new.name, x, y)), flows=flows)


def removed(problem: Problem, key: str) -> Problem:
    """Without it, and without a dock's flows."""
    old, number = find(problem, key), int(key.split()[1])
    if old.kind == "covers":
        return with_department(problem, replace(problem.departments[number], covers=None))
    if old.kind == "blocked":
        return replace(problem, blocked=_spliced(problem.blocked, number))
    flows = tuple(flow for flow in problem.flows if old.name not in (flow.source, flow.target))
    return replace(problem, docks=_spliced(problem.docks, number), flows=flows)


def _title(pillar: bool) -> str:
    return "Pillar" if pillar else "Blocked area"


def _tidy(length: float) -> float:
    """Without the noise of arithmetic, since it appears in the tables."""
    return float(f"{round(length, 9):.10g}")


def _spliced(items: tuple[Any, ...], number: int, *new: Any) -> tuple[Any, ...]:
    return *items[:number], *new, *items[number + 1 :]
