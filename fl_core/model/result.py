"""A scored layout, and the record of the run that found it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fl_core.model.fit import spare_area
from fl_core.model.layout import Layout
from fl_core.model.parts import Aisle, Point
from fl_core.model.problem import Problem
from fl_core.version import __version__


@dataclass(frozen=True)
class Violation:
    """A rule that a layout breaks. `amount` says how badly, relative to the departments' size."""

    kind: str
    departments: tuple[str, ...]
    message: str
    amount: float


@dataclass(frozen=True)
class FlowCost:
    """One flow's share of the cost, and the points that its route passes."""

    source: str
    target: str
    amount: float
    system: str | None
    metric: str
    distance: float
    cost: float
    route: tuple[Point, ...]


@dataclass(frozen=True)
class Run:
    """What repeats a search, and why it stopped.

    `steps` lists the start and each exchange of pairwise exchange, with the cost after it.
    """

    method: str
    seed: int | None = None
    structure: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    budget: Mapping[str, float] = field(default_factory=dict)
    workers: int = 1
    evaluations: int = 0
    seconds: float = 0.0
    stopped: str = "finished"
    version: str = __version__
    steps: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Result:
    """A layout with its true cost in double precision, never a penalized one.

    `cost` is the sum over `flows` plus `other_costs` (moving departments, building doors).
    Exact methods add a lower `bound`, and whether the layout is proven `optimal`.
    Aisles with a width take the rectangles `aisle_strips` (left, bottom, right, top): `aisle_area` in all.
    """

    problem: Problem = field(repr=False)
    layout: Layout = field(repr=False)
    cost: float
    violations: tuple[Violation, ...] = ()
    flows: tuple[FlowCost, ...] = field(default=(), repr=False)
    other_costs: Mapping[str, float] = field(default_factory=dict)
    aisles: tuple[Aisle, ...] = field(default=(), repr=False)
    run: Run | None = None
    bound: float | None = None
    optimal: bool | None = None
    aisle_strips: tuple[tuple[float, float, float, float], ...] = field(default=(), repr=False)
    aisle_area: float = field(default=0.0, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def aisle_share(self) -> float:
        """The share of the floor, without its blocked areas, that aisles take."""
        if not self.aisle_area:
            return 0.0
        departments = sum(d.footprint for d in self.problem.departments if d.parent is None)
        return self.aisle_area / max(spare_area(self.problem) + departments, self.aisle_area)

    @property
    def gap(self) -> float | None:
        """How far the cost may be above the optimum, as a share of the cost."""
        if self.bound is None or not self.feasible:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    @property
    def rank(self) -> tuple[int, float, float]:
        """Sorts results from best to worst: by how many rules they break, then how badly, then by cost."""
        return len(self.violations), sum(v.amount for v in self.violations), self.cost

    def cost_by_system(self) -> dict[str, float]:
        """The cost of each handling system; flows without one count under their metric."""
        totals: dict[str, float] = {}
        for flow in self.flows:
            key = flow.system or flow.metric
            totals[key] = totals.get(key, 0.0) + flow.cost
        return totals

    if TYPE_CHECKING:  # `files.attached` supplies it

        def to_dict(self) -> dict[str, Any]: ...
