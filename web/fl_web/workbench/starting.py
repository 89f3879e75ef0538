"""A plain layout to look at, edit and compare against before any search; and a layout after an edit."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

import fl_core
from fl_core import Blocked, Department, Floor, InputError, Layout, Placement, Position, Problem, Result
from fl_core.files import Scene

Edges = tuple[float, float, float, float]
PLACES_TRIED = 4
"""For a new department on a floor that has no room for it as it is."""


def starting_layout(problem: Problem) -> Layout:
    """Where the departments stand now, if the problem says so, and otherwise in the order of its list."""
    departments = problem.departments
    if problem.sites:
        return fl_core.layout_from_sites(problem)
    if all(d.existing or d.pin for d in departments):
        return _packed(problem, {})
    if problem.aisles and not any(d.existing for d in departments):
        with suppress(InputError):  # What cannot fit is drawn all the same.
            return fl_core.solve(problem, fl_core.Stop(evaluations=1), seed=0, workers=1).layout
    tried = []
    for layout in _plain_layouts(problem):
        tried.append(judged(problem, layout))
        if not tried[-1].feasible and not any(d.existing for d in departments):
            tried.append(judged(problem, fl_core.refit(problem, layout)))
        if tried[-1].feasible:
            break
    return min(tried, key=lambda result: result.rank).layout.without_io()


def _plain_layouts(problem: Problem) -> Iterator[Layout]:
    """Bays, if all are given by area. Then corner by corner, ever more tightly, for a refit to loosen."""
    if not any(d.fixed_size or d.existing for d in problem.departments):
        yield _bays(problem)
    if problem.blocked or any(d.fixed_size or d.pin or d.existing for d in problem.departments):
        yield from (_packed(problem, {}, shrink) for shrink in (1, 0.92, 0.85, 0.78))


def carried_over(old: Problem, layout: Layout, new: Problem, mend: bool = True) -> Layout:
    """The same arrangement after an edit of the problem, refitted if sizes have changed.

    With `mend` it is also refitted if it breaks a rule that it did not break before.
    """
    if old == new:
        return layout
    layout = _rectangles_carried(old, layout, new, mend)
    return scored(new, layout).layout if new.aisles else layout


def scored(problem: Problem, layout: Layout) -> Result:
    """With fresh doors; and with its aisles, or new ones through its gaps if those are better."""
    layout = layout.without_io()
    ways = (layout, Layout(layout.departments)) if layout.aisles else (layout,)
    return min((fl_core.evaluate(problem, way) for way in ways), key=lambda result: result.rank)


def _rectangles_carried(old: Problem, layout: Layout, new: Problem, mend: bool) -> Layout:
    before = _earlier(old, layout, new)
    if new.sites:
        return _on_sites(new, {name: p.site for name, (_, p) in before.items() if p.site}, mend)
    if old.sites or 2 * len(before) < len(new.departments):
        return starting_layout(new)
    known = {d.name: _carried(d, before[d.name][1], new.doors) for d in new.departments if d.name in before}
    kept = replace(layout, departments=tuple(known.values()), aisles=layout.aisles if new.aisles else ())
    resized = any(d.name not in before or _size(d) != _size(before[d.name][0]) for d in new.departments)
    spaced = (old.clearance, old.row_aisle) != (new.clearance, new.row_aisle) and mend
    if (
        (resized or spaced)
        and _in_rows(old, layout)
        and (packed := _rows_packed(new, {name: p for name, (_, p) in before.items()}))
    ):
        return packed
    if len(known) < len(new.departments):
        return _with_newcomers(new, kept)
    if resized or (mend and len(judged(new, kept).violations) > len(judged(old, layout).violations)):
        return mended(new, kept)
    return kept


def judged(problem: Problem, layout: Layout) -> Result:
    """The rules that a layout's rectangles break, without the work of scoring its flows."""
    return fl_core.evaluate(replace(problem, flows=(), doors=False), layout.without_io())


def mended(problem: Problem, layout: Layout) -> Layout:
    """The layout refitted, if it breaks rules and that helps."""
    broken = judged(problem, layout)
    if broken.feasible:
        return layout
    better = judged(problem, fl_core.refit(problem, broken.layout))
    return better.layout if _severity(better) < _severity(broken) else layout


def _severity(result: Result) -> tuple[int, float]:
    """A picture with wrong sizes is worse than any other."""
    violations = result.violations
    return sum(v.kind in ("area", "size") for v in violations), sum(1 + v.amount for v in violations)


def _size(d: Department) -> tuple[float | None, ...]:
    return d.area, d.length, d.width


def _earlier(old: Problem, layout: Layout, new: Problem) -> dict[str, tuple[Department, Placement]]:
    """What each department was, by its new name. A new name in the row of one that is gone is a renaming."""
    was = {d.name: (d, p) for d, p in zip(old.departments, layout.departments, strict=True)}
    names = [d.name for d in new.departments]
    if len(names) == len(was):
        for name, former in zip(names, list(was), strict=True):
            if name not in was and former not in names:
                was[name] = was[former]
    return {name: was[name] for name in names if name in was}


def _on_sites(problem: Problem, sites: Mapping[str, str], mend: bool) -> Layout:
    """Each keeps its site if that still exists and, with `mend`, if it may."""
    names = {site.name for site in problem.sites}
    kept = {name: site for name, site in sites.items() if site in names}
    layout = fl_core.layout_from_sites(problem, kept)
    broken = {name for v in judged(problem, layout).violations for name in v.departments}
    if not (mend and broken):
        return layout
    wanted = {site for d in problem.departments if d.name in broken for site in d.sites[:1]}
    rest = {name: site for name, site in kept.items() if name not in broken and site not in wanted}
    return min(
        (judged(problem, k) for k in (layout, fl_core.layout_from_sites(problem, rest))), key=_severity
    ).layout


def _in_rows(problem: Problem, layout: Layout) -> bool:
    return problem.fixed_size and Scene(judged(problem, layout)).arrangement == "rows"


def _rows_packed(problem: Problem, was: Mapping[str, Placement]) -> Layout | None:
    """Each machine in its row, and new ones at the end. None if they no longer make rows."""
    movable = [d.name for d in problem.departments if not d.pin]
    if not problem.fixed_size or not movable:
        return None
    last, middle = max(was.values(), key=lambda p: p.x), np.mean([p.centre[1] for p in was.values()])
    apart = problem.row_aisle + max(max(d.sides) for d in problem.departments)  # Packing closes this gap.
    placed = []
    for d in problem.departments:
        p = was.get(d.name) or replace(last, x=last.x + last.width, pose=0)
        y = p.centre[1] + apart * (p.centre[1] > middle + 1e-6 * p.height)
        placed.append(fl_core.place(d, p.x, y - d.sides[1] / 2, p.pose or 0))
    if not _in_rows(problem, Layout(tuple(placed))):
        return None
    return fl_core.swap_departments(problem, Layout(tuple(placed)), movable[0], movable[0], rows=True)


def _carried(d: Department, p: Placement, doors: bool) -> Placement:
    """A machine takes its size at once. An area keeps its rectangle, from which a refit reads its place."""
    if not d.fixed_size:
        return replace(p, name=d.name, pose=None)
    machine = fl_core.place(d, p.x, p.y, p.pose or 0)
    same = doors and (machine.width, machine.height) == (p.width, p.height)
    return replace(p, name=d.name) if same else replace(machine, site=p.site)


def _with_newcomers(problem: Problem, kept: Layout) -> Layout:
    """On free floor if there is some, or else in a part of one of the largest departments."""
    known = {p.name: p for p in kept.departments}
    new = [d for d in problem.departments if d.name not in known]
    tried = [judged(problem, mended(problem, replace(_packed(problem, known), aisles=kept.aisles)))]
    hosts = [known[d.name] for d in problem.departments if d.name in known and d.area and not d.pin]
    hosts.sort(key=lambda p: -p.width * p.height)
    for first in range(min(PLACES_TRIED, len(hosts) - len(new) + 1)):
        if tried[-1].feasible:
            break
        shared = dict(known)
        for d, host in zip(new, hosts[first:], strict=False):
            shared[host.name], part = _halves(host)
            shared[d.name] = _carried(d, part, doors=False)
        layout = replace(kept, departments=tuple(shared[d.name] for d in problem.departments))
        tried.append(judged(problem, mended(problem, layout)))
    return min(tried, key=_severity).layout


def _halves(p: Placement) -> tuple[Placement, Placement]:
    width, height = (p.width / 2, p.height) if p.width > p.height else (p.width, p.height / 2)
    corners = (p.x, p.y), (p.x + p.width - width, p.y + p.height - height)
    first, second = (Placement(p.name, x, y, width, height) for x, y in corners)
    return first, second


def _bays(problem: Problem) -> Layout:
    """Of a few ways to split the list into bays, the one that breaks the fewest rules."""
    assert problem.floor is not None
    order = problem.departments
    areas = np.array([d.footprint for d in order])
    middles = (areas.cumsum() - areas / 2) / areas.sum()
    rules = replace(problem, flows=(), doors=False)
    try:
        fl_core.check_fit(problem)
    except InputError:
        # What cannot fit is drawn all the same, without its rules and past the end of the floor.
        width = max(problem.floor.width, float(areas.sum()) / problem.floor.height)
        bare = tuple(Department(d.name, d.area) for d in problem.departments)
        rules = Problem(bare, floor=Floor(width, problem.floor.height))
    square = math.sqrt(len(order) * problem.floor.width / problem.floor.height)
    tried = []
    for more, turned in itertools.product((0, 1, -1), (False, True)):
        bays = max(1, round(len(order) / square if turned else square) + more)
        breakpoints = (np.flatnonzero(np.diff((middles * bays).astype(int))) + 1).tolist()
        layout = fl_core.layout_from_bays(rules, [d.name for d in order], breakpoints, turned)
        tried.append(fl_core.evaluate(rules, layout))
        if tried[-1].feasible:
            break
    return min(tried, key=lambda result: result.rank).layout


def _packed(problem: Problem, known: Mapping[str, Placement], shrink: float = 1) -> Layout:
    """Each department without a place takes the lowest corner that is free for `shrink` times its sides.

    An area is a square.
    """
    gap = problem.clearance
    placed: dict[str, Placement] = {}
    for d in problem.departments:
        if d.name in known:
            placed[d.name] = known[d.name]
        elif position := d.pin or d.existing:
            placed[d.name] = fl_core.place_at(d, position)
        elif d.parent is not None:
            placed[d.name] = fl_core.place(d, 0, 0)
    standing = [placed[d.name] for d in problem.departments if d.name in placed and d.parent is None]
    obstacles: list[Placement | Blocked] = [
        *standing,
        *(b for b in problem.blocked if problem.fixed_size or not b.pillar),
    ]
    room = 1.3 * math.sqrt(sum(math.prod(side + gap for side in _sides(d)) for d in problem.departments))
    taken = [(r.x, r.y, r.x + r.width + gap, r.y + r.height + gap) for r in obstacles]
    for d in problem.departments:
        if d.name not in placed:
            length, width = _sides(d)
            along, across = shrink * length, shrink * width
            most_x = (problem.floor.width if problem.floor else room) - along
            x, y = _free_corner(taken, along + gap, across + gap, max(0, most_x))
            taken.append((x, y, x + along + gap, y + across + gap))
            box = x - (length - along) / 2, y - (width - across) / 2, length, width
            placed[d.name] = _carried(d, Placement(d.name, *box), doors=False)

    def on_floor(d: Department) -> Placement:
        """A nested department's position counts from its parent's corner."""
        own = placed[d.name]
        if d.parent is None or d.name in known:
            return own
        parent = on_floor(problem.departments[problem.index[d.parent]])
        return fl_core.place_at(d, Position(own.x, own.y, pose=own.pose or 0), parent)

    return Layout(tuple(map(on_floor, problem.departments)))


def _sides(d: Department) -> tuple[float, float]:
    return d.sides if d.fixed_size else (math.sqrt(d.footprint), math.sqrt(d.footprint))


def _free_corner(taken: list[Edges], length: float, width: float, most_x: float) -> tuple[float, float]:
    """Among the corners beside or above the rectangles `taken` (left, bottom, right, top)."""
    left, bottom, right, top = np.array([(0, 0, 0, 0), *taken], dtype=float).T
    x, y = np.concatenate([right, left, 0 * top])[:, None], np.concatenate([bottom, top, top])[:, None]
    hits = (x < right) & (x + length > left) & (y < top) & (y + width > bottom)  # (corner, rectangle)
    free = ~hits.any(axis=1) & (x[:, 0] <= most_x)
    lowest, leftmost = min(zip(y[free, 0].tolist(), x[free, 0].tolist(), strict=True))
    return leftmost, lowest
