"""Random halls like real ones, each with a feasible layout that was planted in it.

The hall is cut into cells, and each department is its cell, a little shrunk. Pins, walls and pairs to keep
apart are read off that layout, and the flows favour its neighbours. It is good, but not optimal.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fl_core import Apart, Blocked, Department, Dock, Floor, Flow, Layout, Placement, Position, Problem, place
from fl_core.costs.metrics import gaps
from fl_core.model.validation import SIDES

Box = tuple[float, float, float, float]
_ASPECT = 4.0
_PILLAR = 0.4


@dataclass(frozen=True)
class Kind:
    """A department takes the share `fill` of its cell. The counts are shares of the departments."""

    outline: str = "box"
    fill: float = 0.9
    machines: float = 0.0
    clearance: float = 0.0
    pins: float = 0.0
    walls: float = 0.1
    apart: float = 0.0
    pillars: float = 0.0
    marked: bool = False


KINDS = {
    "l-hall": Kind("L"),
    "u-hall": Kind("U", pins=0.1, apart=0.08),
    "rules": Kind(fill=0.92, walls=0.2, apart=0.13),
    "pinned": Kind(fill=0.97, pins=0.2),
    "pillars": Kind(fill=0.91, pillars=0.6),
    "machines": Kind("U", machines=1, clearance=1.2, pins=0.1, apart=0.07),
    "mixed": Kind("L", machines=0.4, clearance=1, pins=0.08, apart=0.06, pillars=0.15),
    "marked": Kind("L", machines=0.4, clearance=1, pins=0.08, pillars=0.6, marked=True),
}


def hall(name: str, count: int, seed: int = 0) -> tuple[Problem, Layout]:
    """A hall of one of the `KINDS` with `count` departments, and the planted layout."""
    kind, rng = KINDS[name], np.random.default_rng([seed, count, *name.encode()])
    height = round(math.sqrt(count * 110 / rng.uniform(1.3, 1.7)))
    floor = Floor(round(count * 110 / height), height)
    rooms, blocked = _building(kind, floor, count, rng)
    boxes = [_shrunk(cell, kind, floor, rng) for cell in _cells(rooms, count, kind.clearance, rng)]
    rng.shuffle(boxes)
    departments, placed = zip(
        *(_department(k, box, kind, floor, rng) for k, box in enumerate(boxes)), strict=True
    )
    layout = Layout(placed)
    gap = gaps(layout.edges()[:, :, None], layout.edges()[:, None]).max(axis=0)
    far = rng.permutation(np.argwhere(np.triu(gap > 8)))[: round(kind.apart * count)]
    docks = (
        Dock("In", 0, round(rng.uniform(0, floor.height), 1)),
        Dock("Out", round(rng.uniform(0, floor.width), 1), 0),
    )
    problem = Problem(
        departments,
        _flows(layout, docks, rng),
        floor,
        name=f"{name}-{count}-{seed}",
        docks=docks,
        blocked=tuple(blocked),
        apart=tuple(Apart(placed[a].name, placed[b].name, 8) for a, b in far),
        clearance=kind.clearance,
    )
    return problem, layout


def _building(
    kind: Kind, floor: Floor, count: int, rng: np.random.Generator
) -> tuple[list[Box], list[Blocked]]:
    """The rooms that hold no obstacle, and the obstacles."""
    w, h = floor.width, floor.height
    left, right = (0.6 * w, w) if kind.outline == "L" else (0.35 * w, 0.65 * w)
    left, low = round(left * rng.uniform(0.9, 1.1)), round(h * rng.uniform(0.5, 0.65))
    blocked = [] if kind.outline == "box" else [Blocked("Yard", left, low, right - left, h - low)]
    rooms: list[Box] = [(0, 0, w, h)] if kind.outline == "box" else [(0, 0, left, h), (left, 0, right, low)]
    rooms += [(right, 0, w, h)] * (kind.outline == "U")
    if not kind.pillars:
        return rooms, blocked
    spacing = math.sqrt(w * h / (kind.pillars * count)) * 0.8
    strips = []
    for x0, y0, x1, y1 in rooms:
        xs, ys = (np.linspace(a, b, max(1, round((b - a) / spacing)) + 1) for a, b in ((x0, x1), (y0, y1)))
        corners = [(x - _PILLAR / 2, y - _PILLAR / 2) for x in xs[1:-1].tolist() for y in ys[1:-1].tolist()]
        blocked += [
            Blocked(f"Pillar {x:.0f}/{y:.0f}", x, y, _PILLAR, _PILLAR, pillar=kind.marked) for x, y in corners
        ]
        strips += [
            (x0, a + (a > y0) * _PILLAR / 2, x1, b - (b < y1) * _PILLAR / 2) for a, b in pairwise(ys.tolist())
        ]
    return strips, blocked


def _cells(rooms: list[Box], count: int, clearance: float, rng: np.random.Generator) -> list[Box]:
    """Long cells are cut first, and then large ones."""
    cells = list(rooms)
    while len(cells) < count:
        sides = np.array([(x1 - x0, y1 - y0) for x0, y0, x1, y1 in cells]) - clearance
        long = sides.max(axis=1) > 0.9 * _ASPECT * sides.min(axis=1)
        k = int((sides.prod(axis=1) * rng.uniform(0.6, 1, len(cells)) * (1 + 9 * long)).argmax())
        axis, cell = int(sides[k].argmax()), cells.pop(k)
        first, second = list(cell), list(cell)
        first[axis + 2] = second[axis] = cell[axis] + (cell[axis + 2] - cell[axis]) * rng.uniform(0.35, 0.65)
        cells += [tuple(first), tuple(second)]  # type: ignore[list-item]
    return cells


def _shrunk(cell: Box, kind: Kind, floor: Floor, rng: np.random.Generator) -> Box:
    """It stays at an outer wall that its cell has."""
    low, high, far = np.array(cell[:2], float), np.array(cell[2:], float), (floor.width, floor.height)
    at_low, at_high = low == 0, np.isclose(high, far)
    low, high = low + ~at_low * kind.clearance / 2, high - ~at_high * kind.clearance / 2
    size = (high - low) * math.sqrt(kind.fill)
    size = np.minimum(size, _ASPECT * 0.999 * size.min())
    corner = low + (high - low - size) * np.where(at_low, 0, np.where(at_high, 1, rng.random(2)))
    (x, y), (width, height) = corner.tolist(), size.tolist()
    return x, y, x + width, y + height


def _department(
    k: int, box: Box, kind: Kind, floor: Floor, rng: np.random.Generator
) -> tuple[Department, Placement]:
    x, y, width, height = *box[:2], box[2] - box[0], box[3] - box[1]
    if rng.random() < kind.machines:
        d = Department(f"M{k + 1}", length=max(width, height), width=min(width, height))
        position = Position(x, y, pose=int(height > width))
        placed = place(d, x, y, position.pose)
    else:
        d = Department(f"A{k + 1}", width * height, max_aspect=_ASPECT)
        position, placed = Position(x, y, width, height), Placement(d.name, x, y, width, height)
    if (k + 1) * kind.pins // 1 > k * kind.pins // 1:
        return replace(d, pin=position), placed
    walls = [
        side for side, at in zip(SIDES, np.isclose(box, (0, 0, floor.width, floor.height)), strict=True) if at
    ]
    if walls and rng.random() < 2 * kind.walls:
        d = replace(d, wall=str(rng.choice([*walls, "any"])))
    return d, placed


def _flows(layout: Layout, docks: tuple[Dock, ...], rng: np.random.Generator) -> tuple[Flow, ...]:
    """Two heavy flows to departments nearby for each, light ones at random, and some to each dock."""
    names = [p.name for p in layout.departments]
    centres = np.array([p.centre for p in layout.departments] + [(dock.x, dock.y) for dock in docks])
    nearest = np.abs(centres[:, None] - centres[: len(names)]).sum(axis=2).argsort(axis=1)
    amounts = {}
    for a, name in enumerate(names + [dock.name for dock in docks]):
        for b in rng.choice(nearest[a, 1:6], 2):
            amounts[name, names[b]] = int(rng.integers(25, 101))
        if (b := rng.integers(len(names))) != a and rng.random() < 0.6:
            amounts[name, names[b]] = int(rng.integers(1, 10))
    return tuple(Flow(a, b, amount) for (a, b), amount in amounts.items())
