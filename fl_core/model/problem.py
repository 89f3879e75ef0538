"""The problem: departments, the flows between them, and the floor they share."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

from fl_core.model.validation import validate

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
    """Either area-based (`area`, with shape limits) or of fixed size (`length` and `width`).

    `pin` fixes its rectangle; inside a `parent`, in the frame of the parent's lower left corner in pose 0.
    `covers` is a point that an area-based one must contain, and `wall` an outer wall that it must touch.
    A fixed-size one that stands anywhere but at `existing` costs `move_cost`. `group` is for coevolution.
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

    @property
    def footprint(self) -> float:
        """The floor area that it takes."""
        return self.area if self.area is not None else (self.length or 0.0) * (self.width or 0.0)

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
    """A way to move material, such as a forklift or a crane."""

    name: str
    metric: str = "rectilinear"
    unit_cost: float = 1.0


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
    """A part of the floor that no department may use."""

    name: str
    x: float
    y: float
    width: float
    height: float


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
class Problem:
    """What to lay out. It is checked when made, and raises `InputError` if it is inconsistent.

    With `crane_rule`, the two ends of a Chebyshev flow need a straight run. With `doors`, every flow follows
    the aisles between the doors that the layout names. `clearance` is the gap between fixed-size departments.
    """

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

    def __post_init__(self) -> None:
        for field in ("departments", "flows", "systems", "docks", "blocked", "apart", "references"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        validate(self)

    @property
    def fixed_size(self) -> bool:
        """Whether the departments have given sides, not areas."""
        return self.departments[0].area is None

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each end of a flow: departments first, then docks."""
        names = [d.name for d in self.departments] + [dock.name for dock in self.docks]
        return {name: number for number, name in enumerate(names)}

    @cached_property
    def _systems(self) -> dict[str | None, HandlingSystem]:
        return {None: HandlingSystem("", self.metric), **{system.name: system for system in self.systems}}

    def metric_of(self, flow: Flow) -> str:
        """The metric that measures this flow."""
        return "contour" if self.doors else flow.metric or self._systems[flow.system].metric

    def weight_of(self, flow: Flow) -> float:
        """This flow's cost for each unit of distance."""
        unit_cost = self._systems[flow.system].unit_cost if flow.unit_cost is None else flow.unit_cost
        return flow.amount * unit_cost

    def known_costs(self) -> tuple[Reference, ...]:
        """The references that hold under the present settings, lowest first."""
        if self.doors or not self.crane_rule or self.clearance:
            return ()
        return tuple(sorted(filter(self._has_settings, self.references), key=lambda r: r.cost))

    def _has_settings(self, reference: Reference) -> bool:
        aspect, metric = reference.max_aspect, reference.metric
        return (aspect is None or all(d.max_aspect == aspect for d in self.departments)) and (
            metric is None or all(self.metric_of(flow) == metric for flow in self.flows)
        )

    def with_settings(
        self,
        *,
        metric: str | None = None,
        max_aspect: float | None = None,
        crane_rule: bool | None = None,
        doors: bool | None = None,
        clearance: float | None = None,
    ) -> Problem:
        """A copy in which `metric` holds for every flow and `max_aspect` for every department."""
        departments, flows, systems, references = self.departments, self.flows, self.systems, self.references
        if max_aspect is not None and any(d.max_aspect != max_aspect for d in departments):
            departments = tuple(replace(d, max_aspect=max_aspect) for d in departments)
            references = tuple(r for r in references if r.max_aspect is not None)
        if metric is not None and any(self.metric_of(flow) != metric for flow in flows):
            flows = tuple(replace(flow, metric=None) for flow in flows)
            systems = tuple(replace(system, metric=metric) for system in systems)
            references = tuple(r for r in references if r.metric is not None)
        return replace(
            self,
            departments=departments,
            flows=flows,
            systems=systems,
            references=references,
            metric=self.metric if metric is None else metric,
            crane_rule=self.crane_rule if crane_rule is None else crane_rule,
            doors=self.doors if doors is None else doors,
            clearance=self.clearance if clearance is None else clearance,
        )
