"""Plain, slow geometry that shares no code with the product, and random problems to try it on."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog

from fl_core import Apart, Blocked, Department, Dock, Floor, Flow, NamedPoint, Position, Problem

NEAR = 1e-3


def turned(offset, pose):
    x, y = offset
    if pose >= 4:
        x = -x
    for _ in range(pose % 4):
        x, y = -y, x
    return x, y


def size(d, pose):
    return tuple(map(abs, turned((d.length, d.width), pose)))


def offset_of(d, point):
    return (d.io or (0, 0)) if point is None else next(p.offset for p in d.points if p.name == point)


def pose_within(outer, inner):
    return next(p for p in range(8) if turned((1, 2), p) == turned(turned((1, 2), inner), outer))


def pin_offset(d, parent, parent_pose):
    """From the parent's centre to a pinned child's."""
    w, h = size(d, d.pin.pose)
    return turned((d.pin.x + w / 2 - parent.length / 2, d.pin.y + h / 2 - parent.width / 2), parent_pose)


def gaps(a, b):
    return max(a.x - b.x - b.width, b.x - a.x - a.width), max(a.y - b.y - b.height, b.y - a.y - a.height)


def check(problem, result):
    """Assert that the layout keeps every rule, and that it costs what is reported."""
    assert result.feasible, result.violations
    at = {p.name: p for p in result.layout.departments}
    named = {d.name: d for d in problem.departments}
    cost = 0
    for d in problem.departments:
        check_place(problem, d, at, named)
        p = at[d.name]
        if d.existing and (
            p.pose != d.existing.pose or math.dist((p.x, p.y), (d.existing.x, d.existing.y)) > NEAR
        ):
            cost += d.move_cost
    for a, b in itertools.combinations(problem.departments, 2):
        if a.parent == b.parent:
            assert max(gaps(at[a.name], at[b.name])) >= (0 if a.pin and b.pin else problem.clearance) - NEAR
    for pair in problem.apart:
        assert max(gaps(at[pair.first], at[pair.second])) >= max(pair.distance - NEAR, 1e-6)

    def end(name, point):
        if name not in named:
            return next((dock.x, dock.y) for dock in problem.docks if dock.name == name)
        p, (dx, dy) = at[name], turned(offset_of(named[name], point), at[name].pose)
        return p.x + p.width / 2 + dx, p.y + p.height / 2 + dy

    for flow in problem.flows:
        dx, dy = np.abs(np.subtract(end(flow.source, flow.source_point), end(flow.target, flow.target_point)))
        metric = flow.metric or problem.metric
        distance = {"rectilinear": dx + dy, "euclidean": math.hypot(dx, dy), "chebyshev": max(dx, dy)}[metric]
        cost += flow.amount * (flow.unit_cost or 1) * distance + flow.fixed_cost
        if metric == "chebyshev" and problem.crane_rule and {flow.source, flow.target} <= set(at):
            assert min(gaps(at[flow.source], at[flow.target])) < 0
    assert math.isclose(result.cost, cost, rel_tol=1e-9, abs_tol=1e-9)


def check_place(problem, d, at, named):
    p, floor = at[d.name], problem.floor
    assert (p.width, p.height) == size(d, p.pose)
    assert all(max(gaps(p, area)) > -NEAR for area in problem.blocked)
    for box in (
        [at[d.parent]] if d.parent else [Blocked("", 0, 0, floor.width, floor.height)] if floor else []
    ):
        assert box.x - NEAR <= p.x <= box.x + box.width - p.width + NEAR
        assert box.y - NEAR <= p.y <= box.y + box.height - p.height + NEAR
    if d.wall:
        away = {
            "left": p.x,
            "bottom": p.y,
            "right": floor.width - p.x - p.width,
            "top": floor.height - p.y - p.height,
        }
        assert away.get(d.wall, min(away.values())) < NEAR
    if d.pin and d.parent:
        box = at[d.parent]
        assert math.dist(np.subtract(p.centre, box.centre), pin_offset(d, named[d.parent], box.pose)) < NEAR
        assert p.pose == pose_within(box.pose, d.pin.pose)
    elif d.pin:
        assert math.dist((p.x, p.y), (d.pin.x, d.pin.y)) < NEAR and p.pose == d.pin.pose


def enumerate_optimum(problem):
    """The least rectilinear cost over all poses, separations and sets of moved departments; inf if none fits.

    Each of those leaves one small linear program for each axis.
    """
    ds = problem.departments
    number = {d.name: k for k, d in enumerate(ds)}
    boxes = [*ds, *problem.blocked]
    pairs = [
        (a, b)
        for a, b in itertools.combinations(range(len(boxes)), 2)
        if a < len(ds) and ds[a].parent == getattr(boxes[b], "parent", None)
    ]
    parents = {d.parent for d in ds if d.pin}
    free = [range(8) if d.io or d.points or d.existing or d.name in parents else range(2) for d in ds]
    best, solved = math.inf, {}
    for poses in itertools.product(*([d.pin.pose] if d.pin else f for d, f in zip(ds, free, strict=True))):
        poses = [
            pose_within(poses[number[d.parent]], p) if d.pin and d.parent else p
            for d, p in zip(ds, poses, strict=True)
        ]
        stays = [
            (False, True) if d.existing and d.existing.pose == p else (False,)
            for d, p in zip(ds, poses, strict=True)
        ]
        for stay, sides in itertools.product(
            itertools.product(*stays), itertools.product(range(4), repeat=len(pairs))
        ):
            cost = sum(d.move_cost for d, s in zip(ds, stay, strict=True) if not s)
            for axis in range(2):
                before = [
                    pair[:: 1 if s % 2 else -1]
                    for pair, s in zip(pairs, sides, strict=True)
                    if s // 2 == axis
                ]
                key = _axis_problem(problem, number, axis, poses, stay, before)
                if key not in solved:
                    solved[key] = _solve_axis(len(ds) + 1, *key)
                cost += solved[key]
            best = min(best, cost)
    return best + sum(flow.fixed_cost for flow in problem.flows)


def _axis_problem(problem, number, axis, poses, stay, before):
    """Rules (a, b, c) for x[a] + c <= x[b], and terms (a, b, c, w) for w |x[a] + c - x[b]|. x[-1] is 0."""
    ds, rules, terms = problem.departments, [], []
    half = [size(d, p)[axis] / 2 for d, p in zip(ds, poses, strict=True)]
    spans = [(k, -h, h) for k, h in enumerate(half)]
    spans += [(-1, (b.x, b.y)[axis], (b.x + b.width, b.y + b.height)[axis]) for b in problem.blocked]
    for a, b in before:
        rules.append(
            (spans[a][0], spans[b][0], spans[a][2] - spans[b][1] + problem.clearance * (max(a, b) < len(ds)))
        )
    for k, d in enumerate(ds):
        parent = number.get(d.parent, -1)
        if d.parent:
            rules += [(parent, k, half[k] - half[parent]), (k, parent, half[k] - half[parent])]
        elif problem.floor:
            rules += [(-1, k, half[k]), (k, -1, half[k] - (problem.floor.width, problem.floor.height)[axis])]
        if d.pin and d.parent:
            c = pin_offset(d, ds[parent], poses[parent])[axis]
            rules += [(parent, k, c), (k, parent, -c)]
        elif place := d.pin or (stay[k] and d.existing):
            c = (place.x, place.y)[axis] + half[k]
            rules += [(-1, k, c), (k, -1, -c)]

    def end(name, point):
        if name not in number:
            return next((-1, (dock.x, dock.y)[axis]) for dock in problem.docks if dock.name == name)
        return number[name], turned(offset_of(ds[number[name]], point), poses[number[name]])[axis]

    for flow in problem.flows:
        (a, p), (b, q) = end(flow.source, flow.source_point), end(flow.target, flow.target_point)
        terms.append((a, b, p - q, flow.amount))
    return tuple(rules), tuple(terms)


def _solve_axis(count, rules, terms):
    unit = np.eye(count + len(terms))
    x = [*unit[: count - 1], 0 * unit[0]]
    rows = [(x[a] - x[b], -c) for a, b, c in rules]
    for k, (a, b, c, _) in enumerate(terms):
        rows += [(sign * (x[a] - x[b]) - unit[count + k], -sign * c) for sign in (1, -1)]
    found = linprog([0] * count + [t[3] for t in terms], *zip(*rows, strict=True), bounds=(None, None))
    return found.fun if found.status == 0 else math.inf


def plain(count, seed, **settings):
    """Rectangles with random sizes, points and flows."""
    rng = random.Random(seed)
    departments = [
        Department(f"d{k}", length=rng.randint(4, 9), width=rng.randint(2, 6), io=(rng.randint(-2, 2), k % 2))
        for k in range(count)
    ]
    ends = itertools.combinations([d.name for d in departments], 2)
    return Problem(
        departments, [Flow(a, b, rng.randint(1, 9)) for a, b in ends if rng.random() < 0.8], **settings
    )


def everything(seed, metric="rectilinear"):
    """A problem that uses every part of the model."""
    rng = random.Random(seed)
    departments = [
        Department("cell", length=10, width=7, io=(5, 1), points=(NamedPoint("out", (-5, 2)),)),
        Department("robot", length=3, width=2, io=(1, 0.5), parent="cell"),
        Department("lathe", length=4, width=2, io=(2, 0), parent="cell", pin=Position(0, 1, pose=5)),
        Department("press", length=6, width=4, io=(0, 2), existing=Position(20, 2, pose=3), move_cost=60),
        Department("oven", length=5, width=5, io=(2, 1), pin=Position(1, 18, pose=6)),
        Department("office", length=6, width=3, wall=rng.choice(["any", "top", "right"])),
        Department("store", length=7, width=4, io=(3, 0)),
        Department("paint", length=4, width=3),
    ]
    names = [d.name for d in departments] + ["gate"]
    flows = [Flow(*rng.sample(names, 2), rng.randint(1, 9)) for _ in range(9)]
    flows += [
        Flow("cell", "gate", 4, source_point="out", unit_cost=2.5, fixed_cost=11),
        Flow("store", "press", 3, metric="chebyshev"),
    ]
    return Problem(
        departments,
        flows,
        Floor(36, 26),
        metric=metric,
        docks=[Dock("gate", 0, 6)],
        blocked=[Blocked("pillar", 12, 10, 2, 2), Blocked("stairs", 13, 11, 3, 2)],
        apart=[Apart("paint", "oven", 6), Apart("robot", "office"), Apart("store", "paint")],
        clearance=0.5,
        crane_rule=True,
    )
