"""Fits a layout with aisles to a problem that has changed: each department stays on its side of its aisle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fl_core.costs.evaluation import evaluate
from fl_core.model.layout import Layout, Placement
from fl_core.model.problem import Problem
from fl_core.structures.aisles.encode import encode
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.plan import Plan


def along_aisles(problem: Problem, layout: Layout) -> Layout | None:
    """The first of a few ways that keeps every rule, or else the one that breaks the fewest.

    None if the layout has no aisles to go by, or if departments are nested.
    """
    if not (problem.aisles and layout.aisles) or any(d.parent for d in problem.departments):
        return None
    tried = []
    for option in _options(problem, layout):
        tried.append(evaluate(problem, option))
        if tried[-1].feasible:
            break
    sized = [r for r in tried if not any(v.kind in ("area", "size") for v in r.violations)]
    return min(sized or tried, key=lambda result: result.rank).layout.without_io()


def _options(problem: Problem, layout: Layout) -> Iterator[Layout]:
    """As it is; with new areas taken up in x or in y; and the same with the gaps closed."""
    yield layout
    hall = Hall(problem, len(layout.aisles))
    for closed in (False, True):
        for wider in (True, False):
            placed = zip(problem.departments, layout.departments, strict=True)
            sized = tuple(_stretched(p, d.area, wider) if d.area else p for d, p in placed)
            state = encode(hall, replace(layout, departments=sized))
            if closed:
                state.lead[:], state.yields[:] = 0, True
            fitted = Plan(hall, state, np.float64).layout().without_io()
            yield replace(fitted, departments=tuple(map(_posed_like, fitted.departments, sized)))


def _stretched(p: Placement, area: float, wider: bool) -> Placement:
    return replace(p, width=area / p.height) if wider else replace(p, height=area / p.width)


def _posed_like(p: Placement, was: Placement) -> Placement:
    """The encoding knows how a machine is turned, but not how it is mirrored."""
    return replace(p, pose=was.pose) if p.pose in (0, 1) and p.pose == (was.pose or 0) % 2 else p
