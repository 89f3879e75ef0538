"""A drawing as a problem's floor, with a statement of what was taken."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError, counted, suggest
from fl_core.files.building.figures import open_sheet
from fl_core.files.building.geometry import TangleError
from fl_core.files.building.scale import drawing_unit, everyday_unit, table_unit
from fl_core.files.building.survey import Survey, sketch, survey
from fl_core.model.layout import Layout
from fl_core.model.parts import Aisle, Blocked, DrawingFrame, Floor, Point
from fl_core.model.problem import Problem
from fl_core.model.units import METRES, factor, length_unit

Choices = dict[str, tuple[str, tuple[tuple[str, str], ...]]]
_WIDEST_PILLAR = 2.5  # in metres
_WALL, _PILLAR, _OBSTACLE = "Outside", "Pillar", "Obstacle"


@dataclass(frozen=True, eq=False)
class Building:
    """What was taken from a drawing, in `unit`, with the floor's lower left corner at the origin.

    `layers` counts the figures on each layer, and `lines` has the longest of them for a picture, by layer.
    `choices` has, for each option, the value in effect and the values to choose from with their labels.
    """

    name: str
    layers: Mapping[str, int]
    lines: tuple[tuple[str, Array], ...] = field(repr=False)
    floor: Floor | None = None
    blocked: tuple[Blocked, ...] = ()
    frame: DrawingFrame | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()
    choices: Choices = field(default_factory=dict)
    _survey: Survey | None = field(default=None, repr=False)
    _unread: int = field(default=0, repr=False)


class NoOutline(InputError):
    """No lines of a drawing enclose a floor. `building` has its layers and lines, to choose from."""

    def __init__(self, message: str, building: Building) -> None:
        super().__init__(message)
        self.building = building

    def __reduce__(self) -> tuple[Any, ...]:
        return NoOutline, (str(self), self.building)


def read_building(name: str, data: bytes | str, options: Mapping[str, str] | None = None) -> Building:
    """The hall in a DXF file, in metres, or in feet if it is drawn in feet or inches.

    The `options` are `layers` and `pillars` (layers, with commas between), `outline` and `drawing_unit`.
    """
    options = _checked(options)
    sheet = open_sheet(name, data)
    layers = dict(sorted(Counter(f.layer for f in sheet.figures).items()))
    try:
        found = survey(name, sheet, options)
    except TangleError:
        raise InputError(
            f"{name} has too many lines on top of each other: save only the layers of walls and columns."
        ) from None
    if found is None:
        choices: Choices = {key: (options.get(key, ""), ()) for key in ("layers", "pillars")}
        origin = sheet.figures[0].points[0] if sheet.figures else np.zeros(2)
        building = Building(name, layers, sketch(sheet, origin, 0), choices=choices)
        raise NoOutline(_no_outline(building, options), building)
    lines = sketch(sheet, found.origin, found.angle)
    unit = options.get("drawing_unit") or drawing_unit(found.clues)
    plain = Building(name, layers, lines, _survey=found, _unread=sheet.unread)
    return _in_units(plain, unit, everyday_unit(unit), options)


def with_building(
    problem: Problem, layout: Layout | None, building: Building, options: Mapping[str, str] | None = None
) -> tuple[Problem, Layout | None, Building]:
    """The problem and its layout in the building, and the building in the problem's unit."""
    assert building._survey is not None
    options, clues = _checked(options), building._survey.clues
    needed, stated = sum(d.footprint for d in problem.departments if d.parent is None), problem.units.length
    target = length_unit(stated)
    if stated and not target:
        raise InputError(
            f"The unit of length is {stated!r:.40}, into which {building.name} cannot be converted. "
            f"{suggest(stated, METRES)}"
        )
    unit = options.get("drawing_unit") or drawing_unit(
        clues, needed * METRES[target] ** 2 if target else None
    )
    building = _in_units(building, unit, target or table_unit(clues, unit, needed), options)
    notes = [] if target else [f"The departments have no unit, and are taken to be in {building.unit}."]
    if problem.drawing is None and _in_drawing_coordinates(problem, layout, building):
        problem, layout = _shifted(problem, layout, building)
        notes.append(
            "Positions were given in the drawing's coordinates, and now count from the floor's corner."
        )
    earlier = (_WALL, _PILLAR, _OBSTACLE) if problem.drawing else ()
    own = tuple(b for b in problem.blocked if b.name.rpartition(" ")[0] not in earlier)
    problem = replace(
        problem,
        floor=building.floor,
        blocked=(*own, *building.blocked),
        drawing=building.frame,
        units=replace(problem.units, length=stated or building.unit),
    )
    return problem, layout, replace(building, notes=(*building.notes, *notes))


def _checked(options: Mapping[str, str] | None) -> dict[str, str]:
    given = {key: str(value).strip() for key, value in (options or {}).items() if value}
    if text := given.get("drawing_unit"):
        if (unit := length_unit(text)) is None:
            raise InputError(f"The drawing's unit cannot be {text!r:.40}. {suggest(text, METRES)}")
        given["drawing_unit"] = unit
    return given


def _no_outline(building: Building, options: Mapping[str, str]) -> str:
    if not building.layers:
        return (
            f"{building.name} has no lines in its model space. Bind external references, explode the walls "
            "to lines, and save it again."
        )
    where = f"on {options['layers']:.80} " if "layers" in options else ""
    return (
        f"No lines {where}in {building.name} enclose a floor. Choose the layers of the walls "
        f"({_listed(building.layers)}), or draw the floor as one closed polyline."
    )


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(name[:40] for name in names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12)


def _in_units(building: Building, unit: str, target: str, options: Mapping[str, str]) -> Building:
    """The survey, taken to be drawn in `unit`, converted to `target`."""
    found, scale = building._survey, factor(unit, target)
    assert found is not None
    size = found.corners.max(axis=0)
    digits = 6 - int(np.floor(np.log10(size.max() * scale)))

    def box(kind: str, number: int, corners: Array) -> Blocked:
        low, high = (np.clip(corners, 0, size) * scale).round(digits)
        (x, y), (width, height) = low.tolist(), (high - low).round(digits).tolist()
        return Blocked(f"{kind} {number}", x, y, width, height, pillar=kind == _PILLAR)

    widest = _WIDEST_PILLAR / METRES[unit]
    boxes = {
        _WALL: list(found.blocked),
        _PILLAR: [m.box for m in found.columns if m.size <= widest],
        _OBSTACLE: [m.box for m in found.columns if m.size > widest],
    }
    blocked = (box(kind, k, corners) for kind in boxes for k, corners in enumerate(boxes[kind], 1))
    x, y = (float(f"{value:.14g}") for value in found.origin.round(9))
    redraw = scale * (building.frame.scale if building.frame else 1)
    outlines = tuple(
        (str(k), f"{k}: {_figure(w * scale)} x {_figure(h * scale)} {target}, on {_listed(layers)}")
        for k, (w, h, layers) in enumerate(found.others, 1)
    )
    pillars = ",".join(sorted({m.layer for m in found.columns})) or "none"
    building = replace(
        building,
        lines=tuple((layer, points * redraw) for layer, points in building.lines),
        floor=Floor(*(size * scale).round(digits).tolist()),
        blocked=tuple(b for b in blocked if b.width > 0 and b.height > 0),
        frame=DrawingFrame(x, y, factor(target, unit), unit, found.angle),
        unit=target,
        choices={
            "layers": (options.get("layers") or ",".join(found.outline.layers), ()),
            "pillars": (options.get("pillars") or pillars, ()),
            "outline": (str(found.number), outlines),
            "drawing_unit": (unit, tuple((key, key) for key in METRES if key != "km" or key == unit)),
        },
    )
    return replace(building, notes=tuple(_statement(building, found, "drawing_unit" in options)))


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"


def _statement(building: Building, found: Survey, unit_chosen: bool) -> Iterator[str]:
    floor, frame, unit, outline = building.floor, building.frame, building.unit, found.outline
    assert floor is not None and frame is not None
    outside = [b for b in building.blocked if b.name.startswith(_WALL)]
    free = floor.width * floor.height - sum(b.width * b.height for b in outside)
    face = "inner face of the double walls" if outline.double > 0.5 else "outline"
    yield (
        f"{building.name}: the floor is {_figure(floor.width)} x {_figure(floor.height)} {unit}, with "
        f"{_figure(free)} {unit}² inside the walls. It is the {face} on layer {_listed(outline.layers)}"
        + f", closed across {counted(len(outline.doors), 'gap')}" * bool(len(outline.doors))
        + "."
        + f" What lies outside the walls is blocked, in {counted(len(outside), 'part')}." * bool(outside)
    )
    yield _unit_note(found.clues.header, frame, unit, unit_chosen)
    if found.lost:
        lost = _figure(float(f"{found.lost / frame.scale**2:.3g}"))
        yield f"Slanted or curved walls are stepped inward, which gives up {lost} {unit}²."
    if found.columns:
        sizes = sorted(m.size / frame.scale for m in found.columns)
        across = " to ".join(dict.fromkeys(f"{size:.3g}" for size in (sizes[0], sizes[-1])))
        pillars = sum(b.pillar for b in building.blocked)
        larger = f" and {counted(len(sizes) - pillars, 'obstacle')}" * (len(sizes) > pillars)
        layers = _listed(sorted({m.layer for m in found.columns}))
        yield f"Took {counted(pillars, 'pillar')}{larger}, {across} {unit} across, from layer {layers}."
    else:
        yield "No columns were taken."
    turn = f", and the hall is turned by {found.angle:.4g} degrees" * bool(found.angle)
    yield f"The floor's lower left corner is at ({frame.x:.12g}, {frame.y:.12g}) in the drawing{turn}."
    if found.inner:
        yield f"Not taken: {counted(found.inner, 'line')} inside the hall, such as inner walls or machines."
    if unused := set(building.layers) - set(outline.layers) - {m.layer for m in found.columns}:
        yield f"Layers not taken: {_listed(sorted(unused))}."
    if building._unread:
        yield f"Not read: {counted(building._unread, 'damaged or external object')} in the drawing."


def _unit_note(header: str | None, frame: DrawingFrame, target: str | None, chosen: bool) -> str:
    converted = f", and converted to {target}." if frame.unit != target else "."
    if chosen or header == frame.unit:
        return (
            f"The drawing is read in {frame.unit}, as {'chosen' if chosen else 'its header says'}{converted}"
        )
    doubt = f"says {header}, which does not suit the sizes in it" if header else "names no unit"
    return (
        f"The drawing's header {doubt}. It is read in {frame.unit}{converted} "
        "Check the floor's size, and choose the drawing's unit if it is wrong."
    )


def _shift(building: Building) -> Callable[[Point], Point]:
    frame = building.frame
    assert frame is not None
    x, y = frame.x / frame.scale, frame.y / frame.scale
    return lambda point: (round(point[0] - x, 7), round(point[1] - y, 7))


def _in_drawing_coordinates(problem: Problem, layout: Layout | None, building: Building) -> bool:
    """Whether all given positions lie on the floor if they count as in the drawing, and most do not else."""
    positions = [p for d in problem.departments if d.parent is None for p in (d.pin, d.existing) if p]
    things: tuple[Any, ...] = (
        *positions,
        *problem.docks,
        *problem.blocked,
        *(layout.departments if layout else ()),
    )
    points = [(thing.x, thing.y) for thing in things]
    assert building.floor is not None and building.frame is not None
    size = np.array([building.floor.width, building.floor.height])

    def on_floor(places: Iterable[Point]) -> float:
        return float((np.abs(np.array(list(places)) - size / 2) < 0.52 * size).all(axis=1).mean())

    if not points or building.frame.angle:
        return False
    return on_floor(points) < 0.75 and on_floor(map(_shift(building), points)) == 1


def _shifted(problem: Problem, layout: Layout | None, building: Building) -> tuple[Problem, Layout | None]:
    shift = _shift(building)

    def moved(thing: Any) -> Any:
        if thing is None or thing.x is None:
            return thing
        x, y = shift((thing.x, thing.y))
        return replace(thing, x=x, y=y)

    def strips(aisles: Iterable[Aisle]) -> tuple[Aisle, ...]:
        return tuple(replace(a, start=shift(a.start), end=shift(a.end)) for a in aisles)

    departments = tuple(
        replace(
            d,
            pin=d.pin if d.parent else moved(d.pin),
            existing=moved(d.existing),
            covers=d.covers and shift(d.covers),
        )
        for d in problem.departments
    )
    lists = {key: tuple(map(moved, getattr(problem, key))) for key in ("docks", "blocked", "sites")}
    aisles = problem.aisles and replace(problem.aisles, existing=strips(problem.aisles.existing))
    if layout is not None:
        placed = tuple(replace(moved(p), io=tuple(map(shift, p.io))) for p in layout.departments)
        layout = Layout(placed, strips(layout.aisles))
    return replace(problem, departments=departments, aisles=aisles, **lists), layout  # type: ignore[arg-type]
