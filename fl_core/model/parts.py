"""What a problem is made of. `model.problem` puts the parts together and checks them."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

Point = tuple[float, float]


@dataclass(frozen=True)
class Floor:
    """A rectangle with its lower left corner at the origin."""

    width: float
    height: float


@dataclass(frozen=True)
class Position:
    """Where a department stands, by its lower left corner.

    An area-based department needs `width` and `height`; a fixed-size one takes a `pose` (see `model.poses`).
    """

    x: float
    y: float
    width: float | None = None
    height: float | None = None
    pose: int = 0


@dataclass(frozen=True)
class NamedPoint:
    """An I/O point of a fixed-size department, as an offset from its centre along its length and width."""

    name: str
    offset: Point


@dataclass(frozen=True, kw_only=True)
class DoorRules:
    """Limits on a department's I/O points, for door placement.

    `count` is the most it may have (of each role, if input and output are `separate`); each one costs `cost`.
    `sides` lists the allowed sides, all if empty; `forbidden` takes sides away.
    """

    separate: bool = False
    count: int = 1
    cost: float = 0.0
    sides: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()


@dataclass(frozen=True)
class Department:
    """Either given by `area`, with shape limits, or of fixed size (`length` and `width`).

    `pin` fixes its rectangle; inside a `parent`, in the frame of the parent's lower left corner in pose 0.
    `covers` is a point that it must contain, and `wall` an outer wall that it must touch. Standing anywhere
    but at `existing`, or `existing_site`, costs `move_cost`. `group` is for coevolution.
    In a problem with sites it needs no size, and `sites` names those that it may take: all if empty.
    """

    name: str
    area: float | None = None
    _: KW_ONLY
    max_aspect: float | None = None
    min_side: float | None = None
    length: float | None = None
    width: float | None = None
    io: Point | None = None
    points: tuple[NamedPoint, ...] = ()
    parent: str | None = None
    pin: Position | None = None
    covers: Point | None = None
    wall: str | None = None
    existing: Position | None = None
    move_cost: float = 0.0
    group: str | None = None
    doors: DoorRules = DoorRules()
    sites: tuple[str, ...] = ()
    existing_site: str | None = None

    @property
    def fixed_size(self) -> bool:
        """Whether it has given sides, not an area."""
        return self.length is not None

    @property
    def footprint(self) -> float:
        """The floor area that it takes."""
        return self.area if self.area is not None else (self.length or 0.0) * (self.width or 0.0)

    @property
    def longest_side(self) -> float:
        """The most that a side may measure. Both shape limits come down to this."""
        if self.fixed_size:
            return max(self.sides)
        by_aspect = math.sqrt(self.footprint * self.max_aspect) if self.max_aspect else math.inf
        return min(by_aspect, self.footprint / self.min_side if self.min_side else math.inf)

    @property
    def sides(self) -> Point:
        """Length and width of a fixed-size department."""
        assert self.length is not None and self.width is not None
        return self.length, self.width

    @property
    def offsets(self) -> dict[str | None, Point]:
        """Its I/O points by name, in the order of a layout's `io`. `None` names the default point."""
        named: dict[str | None, Point] = {point.name: point.offset for point in self.points}
        return {None: self.io or (0.0, 0.0), **named}


@dataclass(frozen=True)
class HandlingSystem:
    """A way to move material, such as a forklift or a crane. It may need aisles of `aisle_width`."""

    name: str
    metric: str = "rectilinear"
    unit_cost: float = 1.0
    _: KW_ONLY
    aisle_width: float | None = None


@dataclass(frozen=True)
class Flow:
    """Material that moves from one department or dock to another.

    It costs `amount` x unit cost x distance + `fixed_cost`. Its own `metric` and `unit_cost` replace its
    `system`'s. `source_point` and `target_point` pick named I/O points of fixed-size departments.
    """

    source: str
    target: str
    amount: float
    _: KW_ONLY
    metric: str | None = None
    system: str | None = None
    unit_cost: float | None = None
    fixed_cost: float = 0.0
    source_point: str | None = None
    target_point: str | None = None


@dataclass(frozen=True)
class Dock:
    """A fixed point that flows can start or end at."""

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class Blocked:
    """A part of the floor that no department may use.

    A `pillar` may stand inside a department that is given by area, though in no machine and in no aisle.
    """

    name: str
    x: float
    y: float
    width: float
    height: float
    _: KW_ONLY
    pillar: bool = False

    @property
    def edges(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        return self.x, self.y, self.x + self.width, self.y + self.height


@dataclass(frozen=True)
class Apart:
    """Two departments that must not touch, and must keep a gap of `distance` in x or in y."""

    first: str
    second: str
    distance: float = 0.0


@dataclass(frozen=True)
class Reference:
    """A known cost, and the settings under which it holds; `None` stands for the problem's own."""

    cost: float
    label: str
    _: KW_ONLY
    published: bool = False
    max_aspect: float | None = None
    metric: str | None = None


@dataclass(frozen=True)
class Units:
    """What the numbers mean, such as "m", "EUR" and "year". Flows are amounts for each `period`."""

    length: str | None = None
    money: str | None = None
    period: str | None = None


@dataclass(frozen=True)
class Aisle:
    """A straight piece of aisle, by its centre line. `load` travels along it, in both directions together."""

    start: Point
    end: Point
    load: float = 0.0
    width: float = 0.0


@dataclass(frozen=True)
class AisleRules:
    """Contour flows travel along aisles at least `width` wide. Those in `existing` are there, and stay."""

    width: float
    existing: tuple[Aisle, ...] = ()


@dataclass(frozen=True)
class Site:
    """A given place for one department, which must fit its `area`."""

    name: str
    x: float | None = None
    y: float | None = None
    area: float | None = None


@dataclass(frozen=True)
class DrawingFrame:
    """Where the floor lies in its CAD drawing: at (`x`, `y`) + `scale` x floor coordinates, in `unit`.

    The floor is turned about that corner by `angle` degrees, anticlockwise.
    """

    x: float
    y: float
    scale: float = 1.0
    unit: str | None = None
    angle: float = 0.0


@dataclass(frozen=True)
class Statement:
    """The fields of a `Problem`, unchecked."""

    departments: tuple[Department, ...]
    flows: tuple[Flow, ...] = ()
    floor: Floor | None = None
    _: KW_ONLY
    metric: str = "rectilinear"
    name: str = "problem"
    source: str = ""
    notes: str = ""
    systems: tuple[HandlingSystem, ...] = ()
    docks: tuple[Dock, ...] = ()
    blocked: tuple[Blocked, ...] = ()
    apart: tuple[Apart, ...] = ()
    clearance: float = 0.0
    crane_rule: bool = True
    doors: bool = False
    references: tuple[Reference, ...] = ()
    units: Units = Units()
    aisles: AisleRules | None = None
    sites: tuple[Site, ...] = ()
    distances: tuple[tuple[float, ...], ...] = ()
    row_aisle: float = 0.0
    drawing: DrawingFrame | None = None

    @cached_property
    def ends(self) -> dict[str, int]:
        """The number of each end of a flow: departments first, then docks."""
        names = [d.name for d in self.departments] + [dock.name for dock in self.docks]
        return {name: number for number, name in enumerate(names)}
