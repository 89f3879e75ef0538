"""A slow judge of layout files with aisles, which shares no code with the product."""

import itertools
import math

TOLERANCE = 1e-6


def centre(aisle):
    (xa, ya), (xb, yb) = aisle["start"], aisle["end"]
    return min(xa, xb), min(ya, yb), max(xa, xb), max(ya, yb)


def strip(aisle, square_ends):
    left, bottom, right, top = centre(aisle)
    half = aisle["width"] / 2
    dx = half if square_ends or right - left < top - bottom else 0
    dy = half if square_ends or right - left >= top - bottom else 0
    return left - dx, bottom - dy, right + dx, top + dy


def box(item):
    return item["x"], item["y"], item["x"] + item["width"], item["y"] + item["height"]


def depth(a, b):
    return min(a[2] - b[0], b[2] - a[0], a[3] - b[1], b[3] - a[1])


def foot(point, line):
    return min(max(point[0], line[0]), line[2]), min(max(point[1], line[1]), line[3])


def door_distances(aisles, doors):
    """Floyd-Warshall through every point of interest on the centre lines, but never through a door."""
    lines = [centre(aisle) for aisle in aisles]
    points = {point for line in lines for point in (line[:2], line[2:])}
    points |= {foot(foot(a[:2], b), a) for a in lines for b in lines if depth(a, b) > -TOLERANCE}
    legs = {
        door: [
            foot(door, line)
            for aisle, line in zip(aisles, lines, strict=True)
            if math.dist(door, foot(door, line)) <= aisle["width"] / 2 + TOLERANCE
        ]
        for door in doors
    }
    points = sorted(points.union(*legs.values()))
    between = {a: dict.fromkeys(points, math.inf) for a in points}
    for line in lines:
        on_line = [point for point in points if math.dist(point, foot(point, line)) < TOLERANCE]
        for a, b in itertools.product(on_line, repeat=2):
            between[a][b] = math.dist(a, b)
    for via, a in itertools.product(points, repeat=2):
        if between[a][via] < math.inf:
            for b in points:
                between[a][b] = min(between[a][b], between[a][via] + between[via][b])

    def distance(a, b):
        ways = itertools.product(legs[a], legs[b])
        return min((math.dist(a, p) + between[p][q] + math.dist(q, b) for p, q in ways), default=math.inf)

    return distance, all(math.inf not in row.values() for row in between.values())


def judge(data, square_ends=False):
    """The faults of a result's aisles, and the length of each contour flow."""
    problem, aisles, faults = data["problem"], data["aisles"], []
    floor = problem["floor"]
    for aisle in aisles:
        edges = strip(aisle, square_ends)
        if max(-edges[0], -edges[1], edges[2] - floor["width"], edges[3] - floor["height"]) > 1e-3:
            faults.append(("floor", aisle))
        things = data["departments"] + problem.get("blocked", [])
        faults += [("on", thing["name"]) for thing in things if depth(edges, box(thing)) > 1e-3]
    doors = {dock["name"]: [((dock["x"], dock["y"]), "both")] for dock in problem.get("docks", [])}
    needed = set(doors) | {flow[end] for flow in data["flows"] for end in ("from", "to")}
    for d in data["departments"]:
        io = [tuple(door) for door in d.get("io", [])]
        doors[d["name"]] = list(zip(io, d.get("io_roles", ["both"] * len(io)), strict=True))
        faults += [("wall", d["name"]) for door in io if abs(depth(door * 2, box(d))) > TOLERANCE]
    every = [door for own in doors.values() for door, _ in own]
    needs = {s["name"]: s.get("aisle_width", 0) for s in problem.get("systems", [])}
    needs = {name: max(width, problem["aisles"]["width"]) for name, width in {None: 0, **needs}.items()}
    maps = {w: door_distances([a for a in aisles if a["width"] >= w], every) for w in set(needs.values())}
    distance, connected = maps[needs[None]]
    faults += [] if connected else [("apart",)]
    faults += [("reach", n) for n in sorted(needed) if all(distance(d, d) == math.inf for d, _ in doors[n])]
    lengths = [
        min(
            (
                maps[needs[flow["system"]]][0](a, b)
                for (a, first), (b, second) in itertools.product(doors[flow["from"]], doors[flow["to"]])
                if first != "in" and second != "out"
            ),
            default=math.inf,
        )
        for flow in data["flows"]
        if flow["metric"] == "contour"
    ]
    return faults + [("cut off",)] * (math.inf in lengths), lengths
