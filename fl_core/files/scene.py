"""What a picture of a layout shows and what it means, for the page and the exported pictures alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from fl_core.files.arrows import Arrows, of_department, overview
from fl_core.files.colours import Colouring, by_cost, by_group, cost_shares
from fl_core.files.style import figure
from fl_core.model.parts import Point
from fl_core.model.result import Result
from fl_core.structures.editing import arrangement
from fl_core.structures.sites import site_boxes

Box = tuple[float, float, float, float]
"""Left, bottom, width and height."""


@dataclass(frozen=True)
class Load:
    """A piece of aisle that carries something, as a line so many pixels wide."""

    start: Point
    end: Point
    width: float
    label: str


@dataclass(frozen=True)
class SiteBox:
    name: str
    box: Box
    empty: bool


class Scene:
    """The parts of a result's picture. Places are on the floor, and line widths in pixels."""

    def __init__(self, result: Result) -> None:
        self.result, self.problem = result, result.problem
        self._arrows: dict[tuple[str, bool], Arrows] = {}

    def colouring(self, by: str = "", groups: Mapping[str, str] | None = None) -> Colouring:
        """By "cost", or else by group where there are any: the problem's own, or these."""
        groups = groups or {d.name: d.group for d in self.problem.departments if d.group}
        return by_group(self.result, groups) if groups and by != "cost" else self._by_cost

    @cached_property
    def _by_cost(self) -> Colouring:
        return by_cost(self.result)

    @cached_property
    def shares(self) -> list[float]:
        """Each department's share of the cost of the flows."""
        return cost_shares(self.result)

    def arrows(self, by: str = "cost", exact: bool = False) -> Arrows:
        """The flows that matter, by their "cost" or "amount"; with `exact`, along their very routes."""
        if (by, exact) not in self._arrows:
            self._arrows[by, exact] = overview(self.result, by, exact)
        return self._arrows[by, exact]

    def arrows_of(self, name: str) -> Arrows:
        """Every flow of one department or dock."""
        return of_department(self.result, name)

    @cached_property
    def arrangement(self) -> str:
        """What holds the departments in place: "cuts", "rows", "sites" or, if nothing does, "free"."""
        return arrangement(self.problem, self.result.layout)

    @cached_property
    def depths(self) -> list[int]:
        """In how many others each department is nested."""
        parents = {d.name: d.parent for d in self.problem.departments}

        def depth(parent: str | None) -> int:
            return 0 if parent is None else 1 + depth(parents[parent])

        return list(map(depth, parents.values()))

    @cached_property
    def points(self) -> list[tuple[Point, ...]]:
        """Each department's I/O points. The bare centre of a machine is not worth a mark."""
        return [
            () if len(p.io) == 1 and math.dist(p.io[0], p.centre) < 1e-6 * p.width else p.io
            for p in self.result.layout.departments
        ]

    @cached_property
    def strips(self) -> list[Box]:
        """The floor that aisles take."""
        return [(x0, y0, x1 - x0, y1 - y0) for x0, y0, x1, y1 in self.result.aisle_strips]

    @property
    def strip_title(self) -> str:
        return f"Aisles: {self.result.aisle_share:.0%} of the floor"

    @cached_property
    def loads(self) -> list[Load]:
        """The busiest first."""
        aisles = sorted((aisle for aisle in self.result.aisles if aisle.load > 0), key=lambda a: -a.load)
        widest = 7 if self.strips else 10
        return [Load(a.start, a.end, 2 + widest * a.load / aisles[0].load, figure(a.load)) for a in aisles]

    @cached_property
    def stubs(self) -> list[tuple[Point, ...]]:
        """The ways between the doors in use and the centre lines of aisles that have a width."""
        routes = [
            f.route for f in self.result.flows if f.metric == "contour" and f.amount > 0 and self.strips
        ]
        return sorted({leg for route in routes if len(route) > 2 for leg in (route[:2], route[:-3:-1])})

    @cached_property
    def sites(self) -> list[SiteBox]:
        """The given sites. The cells of a grid are only where the departments stand."""
        taken = {p.site for p in self.result.layout.departments}
        boxes = site_boxes(self.problem) if self.problem.sites else ()
        return [SiteBox(b.name, (b.x, b.y, b.width, b.height), b.name not in taken) for b in boxes]

    @property
    def to_scale(self) -> bool:
        """Whether lengths in the picture are true."""
        return all(site.x is not None for site in self.problem.sites)

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of all that stands on the floor."""
        problem = self.problem
        boxes = [(r.x, r.y, r.width, r.height) for r in self.result.layout.departments]
        boxes += [(b.x, b.y, b.width, b.height) for b in problem.blocked]
        boxes += [(dock.x, dock.y, 0, 0) for dock in problem.docks]
        boxes += [(x, y, 0, 0) for p in self.result.layout.departments for x, y in p.io]
        boxes += [*self.strips, *(site.box for site in self.sites)]
        if problem.floor:
            boxes.append((0, 0, problem.floor.width, problem.floor.height))
        left, bottom, right, top = zip(*((x, y, x + w, y + h) for x, y, w, h in boxes), strict=True)
        return min(left), min(bottom), max(right), max(top)

    def caption(self, name: str) -> str:
        """What is written on a blocked area: nothing where it only fills out a drawing's outline."""
        return "" if self.problem.drawing and name.startswith("Outside ") else name

    def length(self, value: float) -> str:
        """A length, with its unit if the problem has one."""
        return f"{figure(value)} {self.problem.units.length or ''}".rstrip()

    @property
    def amount_title(self) -> str:
        """What the width of a line stands for."""
        period = self.problem.units.period
        return f"Amount per {period}" if period else "Amount"

    @cached_property
    def remarks(self) -> list[str]:
        """What a reader of the picture must know."""
        remarks = []
        if not self.to_scale:
            remarks.append(
                "The sites have no coordinates: they are drawn from their distances, not to scale."
            )
        flows = [f for f in self.result.flows if f.amount > 0 and f.source != f.target]
        if still := sum(len(set(f.route)) < 2 for f in flows):
            remarks.append(f"Flows that have no distance to go: {still:,} of {len(flows):,}.")
        return remarks
