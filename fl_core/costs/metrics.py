"""Distances between points, and the flows of a problem as arrays."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fl_core.arrays import Array
from fl_core.model.problem import Problem

# Each takes the absolute differences in x and in y, as arrays or as plain numbers.
POINT_METRICS: dict[str, Callable[[Any, Any], Any]] = {
    "rectilinear": operator.add,
    "euclidean": lambda dx, dy: (dx * dx + dy * dy) ** 0.5,
    "chebyshev": np.maximum,
}


@dataclass(frozen=True)
class Pairs:
    """Flows merged by their two ends, whatever the direction. Ends are numbered as in `Problem.index`."""

    first: Array
    second: Array
    weight: Array


def pairs_by_metric(problem: Problem, only: str | None = None) -> dict[str, Pairs]:
    """The flows that move something, merged, for each metric in use or for `only` one."""
    merged: dict[str, dict[tuple[int, int], float]] = {}
    for flow in problem.flows:
        metric = problem.metric_of(flow)
        if flow.amount > 0 and only in (None, metric):
            a, b = sorted((problem.index[flow.source], problem.index[flow.target]))
            weights = merged.setdefault(metric, {})
            weights[a, b] = weights.get((a, b), 0.0) + problem.weight_of(flow)
    pairs = {}
    for metric, weights in merged.items():
        first, second = np.array(list(weights)).T.copy()
        pairs[metric] = Pairs(first, second, np.array(list(weights.values())))
    return pairs


def crane_pairs(problem: Problem) -> Pairs | None:
    """The pairs that need a straight run."""
    return pairs_by_metric(problem, "chebyshev").get("chebyshev") if problem.crane_rule else None


def end_edges(problem: Problem, edges: Array) -> Array:
    """Add the docks, as rectangles of no size, to departments' edges shaped (4, department, ...)."""
    if not problem.docks:
        return edges
    docks = np.array([(dock.x, dock.y, dock.x, dock.y) for dock in problem.docks], dtype=edges.dtype).T
    docks = docks.reshape(docks.shape + (1,) * (edges.ndim - 2))
    return np.concatenate([edges, np.broadcast_to(docks, docks.shape[:2] + edges.shape[2:])], axis=1)


def gaps(a: Array, b: Array) -> Array:
    """The gap in x and in y between rectangles with edges (4, ...). Negative where their spans overlap."""
    return np.maximum(a[:2] - b[2:], b[:2] - a[2:])


def near_pairs(edges: Array, reach: float) -> tuple[Array, Array]:
    """The pairs a < b among rectangles (4, rectangle) whose gaps in x and in y are both below `reach`.

    A sweep along x finds them without comparing every pair.
    """
    order = np.argsort(edges[0], kind="stable")
    left, bottom, right, top = edges[:, order]
    after = np.arange(1, len(order) + 1)
    counts = np.maximum(left.searchsorted(right + reach) - after, 0)
    one = np.repeat(after - 1, counts)
    other = np.arange(len(one)) + np.repeat(after - counts.cumsum() + counts, counts)
    near = np.flatnonzero(np.maximum(bottom[one] - top[other], bottom[other] - top[one]) < reach)
    one, other = order[one[near]], order[other[near]]
    return np.minimum(one, other), np.maximum(one, other)
