"""Invents drawings of halls as draughtsmen make them, each with its true floor and columns."""

import io
import itertools
import math
import random
from dataclasses import dataclass

import ezdxf
import numpy as np

UNITS = {"mm": (1000, 4), "cm": (100, 5), "m": (1, 6), "in": (1 / 0.0254, 1), "ft": (1 / 0.3048, 2)}
# Layers of walls, columns, doors, axes, the frame, and contents.
LAYERS = {
    "zero": ["0"] * 6,
    "english": ["A-WALL", "S-COLS", "A-DOOR", "S-GRID", "TITLE", "EQUIPMENT"],
    "german": ["Außenwände", "Stützen", "Türen", "Achsen", "Planrahmen", "Maschinen"],
    "chinese": ["墙体", "柱子", "门窗", "轴线", "图框", "设备"],
    "numbered": ["L1", "L2", "L3", "L4", "L5", "L6"],
}
# The first value of each is the plain case.
KINDS = {
    "shape": ["box", "L", "U", "T", "Z", "slanted", "wedge", "rounded", "apse"],
    "walls": ["polyline", "lines", "double", "double", "jambs", "jambs", "rings", "wide", "panels"],
    "doors": [None, "gaps", "gaps", "swings", "blocks", "corner"],
    "columns": [None, "squares", "circles", "blocks", "lines", "hatches", "profiles", "array", "mixed"],
    "layers": list(LAYERS),
    "unit": ["m", "mm", "mm", "cm", "in", "ft"],
    "header": ["right", "right", "wrong", "none"],
    "origin": [(0, 0), (-35.5, 12.25), (4_512_300, 5_403_200)],
    "sheet": [None, "title", "frame", "margins", "plot"],
    "extras": [None, "axes", "dimensions", "office", "machines", "stray", "partition", "shed"],
    "sloppy": [False, False, True],
    "wrapped": [False, False, False, True],
    "angle": [0] * 5 + [23.5],
    "version": ["R2010", "R2000", "R2018", "binary"],
}


@dataclass
class Hall:
    """`floor` is the inner face of the walls and `columns` are centres and sizes, all in metres."""

    kinds: dict
    data: bytes
    floor: np.ndarray
    columns: list


def invent(seed, plain=False, **given):
    """A drawing of the `given` kinds. The other kinds are drawn at random, or are `plain`."""
    rng = random.Random(seed)
    kinds = {key: values[0] if plain else rng.choice(values) for key, values in KINDS.items()} | given
    return _Draughtsman(rng, kinds).hall()


def contains(polygon, x, y):
    crossings = 0
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        if y0 != y1:
            crossings = crossings + (((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)))
    return crossings % 2 == 1


def offset(polygon, by):
    """The polygon, moved outward."""
    way = np.roll(polygon, -1, axis=0) - polygon
    normal = way[:, ::-1] * (1, -1) / np.hypot(*way.T)[:, None]
    before = np.roll(normal, 1, axis=0)
    return polygon + by * (normal + before) / (1 + (normal * before).sum(axis=1))[:, None]


def _shape(rng, kind, w, h):
    a, b, c = (round(rng.uniform(0.22, 0.38) * side) for side in (w, h, w))
    arc = [(math.cos(t), math.sin(t)) for t in np.linspace(0, math.pi / 2, 13)]
    half = [(math.sin(t), -math.cos(t)) for t in np.linspace(0, math.pi, 25)]
    corners = {
        "box": [(w, 0), (w, h), (0, h)],
        "L": [(w, 0), (w, h - b), (w - a, h - b), (w - a, h), (0, h)],
        "U": [(w, 0), (w, h), (w - a, h), (w - a, h - b), (c, h - b), (c, h), (0, h)],
        "T": [(w, 0), (w, h - b), (w - a, h - b), (w - a, h), (c, h), (c, h - b), (0, h - b)],
        "Z": [(w - a, 0), (w - a, b), (w, b), (w, h), (c, h), (c, h - b), (0, h - b)],
        "slanted": [(w, 0), (w, h - b), (w - a, h), (0, h)],
        "wedge": [(w, 0), (w - a / 2, h), (0, h)],
        "rounded": [(w, 0), *((w - b + b * x, h - b + b * y) for x, y in arc), (0, h)],
        "apse": [*((w - a + a * x, h / 2 + h / 2 * y) for x, y in half), (0, h)],
    }[kind]
    polygon = np.array([(0, 0), *corners], float)
    for axis, size in enumerate((w, h)):
        if rng.random() < 0.5:
            polygon[:, axis] = size - polygon[:, axis]
            polygon = polygon[::-1].copy()
    return polygon


class _Draughtsman:
    def __init__(self, rng, kinds):
        self.rng, self.kinds = rng, kinds
        self.w = rng.randrange(24, 130)
        self.h = round(self.w * rng.uniform(0.4, 0.9))
        self.w, self.h = kinds.get("size", (self.w, self.h))
        self.floor = _shape(rng, kinds["shape"], self.w, self.h)
        self.thick = rng.choice([0.2, 0.24, 0.3, 0.365, 0.5])
        self.scale, code = UNITS[kinds["unit"]]
        # Nothing in a drawing tells inches from centimetres, or feet from metres, but its header.
        wrong = {"m": [4, 1], "mm": [6, 1], "cm": [6]}.get(kinds["unit"], [code])
        code = {"right": code, "wrong": rng.choice(wrong), "none": 0 if code > 2 else code}[kinds["header"]]
        self.document = ezdxf.new(kinds["version"].replace("binary", "R2013"), units=code)
        self.space = self.document.blocks.new("PLAN") if kinds["wrapped"] else self.document.modelspace()
        self.wall, self.column, self.door, self.axis, self.frame, self.content = LAYERS[kinds["layers"]]

    def at(self, point):
        cos, sin = math.cos(math.radians(self.kinds["angle"])), math.sin(math.radians(self.kinds["angle"]))
        (x, y), (x0, y0) = point, self.kinds["origin"]
        return float(x0 + x * cos - y * sin) * self.scale, float(y0 + x * sin + y * cos) * self.scale

    def line(self, layer, a, b):
        self.space.add_line(self.at(a), self.at(b), dxfattribs={"layer": layer})

    def ring(self, layer, points, **more):
        self.space.add_lwpolyline(map(self.at, points), close=True, dxfattribs={"layer": layer, **more})

    def box(self, layer, x, y, w, h):
        self.ring(layer, [(x, y), (x + w, y), (x + w, y + h), (x, y + h)])

    def text(self, layer, text, at):
        self.space.add_text(text, height=0.5 * self.scale, dxfattribs={"layer": layer, "insert": self.at(at)})

    def insert(self, layer, name, at, scale=1, angle=0):
        placing = {"layer": layer, "rotation": self.kinds["angle"] + angle}
        return self.space.add_blockref(name, self.at(at), dxfattribs=placing).set_scale(scale * self.scale)

    def hall(self):
        self.walls()
        columns = self.columns()
        self.sheet()
        self.extras(columns)
        if self.kinds["wrapped"]:
            self.document.modelspace().add_blockref("PLAN", (0, 0))
        if self.kinds["version"] == "binary":
            self.document.write(stream := io.BytesIO(), fmt="bin")
            return Hall(self.kinds, stream.getvalue(), self.floor, columns)
        self.document.write(stream := io.StringIO())
        return Hall(self.kinds, self.document.encode(stream.getvalue()), self.floor, columns)

    def walls(self):
        kind, inner, outer = self.kinds["walls"], self.floor, offset(self.floor, self.thick)
        if kind == "wide":
            return self.ring(self.wall, offset(inner, self.thick / 2), const_width=self.thick * self.scale)
        if kind in ("polyline", "rings"):
            return [self.ring(self.wall, face) for face in (inner, outer)[: 1 + (kind == "rings")]]
        for k in range(len(inner)):
            a, b, c, d = inner[k - 1], inner[k], outer[k - 1], outer[k]
            length = math.dist(a, b)
            way = (b - a) / length
            out = self.thick * way[::-1] * (1, -1)
            cuts = self.doorways(length, k)
            for start, end in zip(cuts[1:-1:2], cuts[2::2], strict=True):
                self.leaf(a + start * way, way, end - start)
            for start, end in zip(cuts[::2], cuts[1::2], strict=True):
                if start == end:
                    continue
                p, q = a + start * way, a + end * way
                r, s = c if start == 0 else p + out, d if end == length else q + out
                if kind == "panels":
                    self.ring(self.wall, [p, q, s, r])
                    continue
                for one, other in ((p, q), (r, s))[: 1 + (kind != "lines")]:
                    slips = [self.rng.uniform(-0.04, 0.04) * self.kinds["sloppy"] for _ in "ab"]
                    self.line(self.wall, *self.rng.sample([one + slips[0] * way, other + slips[1] * way], 2))
                for one, other, cut in ((p, r, start > 0), (q, s, end < length)):
                    if cut and kind == "jambs":
                        self.line(self.wall, one, other)

    def doorways(self, length, number):
        """Where each piece of a wall starts and ends."""
        cuts, rng = [0.0], self.rng
        if self.kinds["doors"] and length > 12:
            if self.kinds["doors"] == "corner" and number % 2:
                cuts += [0.0, rng.choice([1, 3])]
            while (start := cuts[-1] + rng.uniform(2, 0.7 * length)) < length - 7:
                cuts += [start, start + rng.choice([1, 1, 2, 3.5, 5])]
        return [*cuts, length]

    def leaf(self, hinge, way, width):
        angle, side = math.degrees(math.atan2(way[1], way[0])), self.rng.choice([-1, 1])
        if self.kinds["doors"] == "swings" and width < 2.5:
            start = angle + self.kinds["angle"] - 90 * (side < 0)
            self.space.add_arc(
                self.at(hinge), width * self.scale, start, start + 90, dxfattribs={"layer": self.door}
            )
            self.line(self.door, hinge, hinge + side * width * way[::-1] * (-1, 1))
        elif self.kinds["doors"] == "blocks" and width < 2.5:
            if "B7" not in self.document.blocks:
                block = self.document.blocks.new("B7")
                block.add_arc((0, 0), 1, 0, 90)
                block.add_line((0, 0), (0, 1))
            self.insert(self.door, "B7", hinge, width, angle)

    def clear(self, x, y, margin):
        return all(
            contains(self.floor, x + dx, y + dy) for dx in (-margin, margin) for dy in (-margin, margin)
        )

    def columns(self):
        rng, kind = self.rng, self.kinds["columns"]
        dx, dy = (max(side / 7, rng.choice([6, 7.5, 12])) for side in (self.w, self.h))
        self.grid = np.arange(dx, self.w - 2, dx), np.arange(dy, self.h - 2, dy)
        if kind is None:
            return []
        size = rng.choice([0.3, 0.4, 0.5, 0.6, 0.8])
        square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2
        block = self.document.blocks.new("B1", base_point=(3, 3))
        block.add_lwpolyline((square + 3).tolist(), close=True)
        block.add_line((2.5, 2.5), (3.5, 3.5))
        flange = [(0.5, -0.5), (0.5, -0.4), (0.05, -0.4), (0.05, 0.4), (0.5, 0.4), (0.5, 0.5)]
        profile = np.array([*flange, *((-x, -y) for x, y in flange)])
        places = [(x, y) for x in self.grid[0] for y in self.grid[1] if self.clear(x, y, 1.5)]
        if kind == "array" and places and len(places) == len(self.grid[0]) * len(self.grid[1]):
            counts = len(self.grid[1]), len(self.grid[0])
            self.insert(self.column, "B1", places[0], size).grid(counts, (dy * self.scale, dx * self.scale))
            return [(*place, size) for place in places]
        for place in places:
            style = rng.choice(KINDS["columns"][1:7]) if kind == "mixed" else kind
            corners = place + size * square
            if style == "circles":
                self.space.add_circle(
                    self.at(place), size / 2 * self.scale, dxfattribs={"layer": self.column}
                )
            elif style in ("blocks", "array"):
                self.insert(self.column, "B1", place, size, rng.choice([0, 90]))
            elif style == "lines":
                for k in range(4):
                    self.line(self.column, corners[k - 1], corners[k])
            elif style == "hatches":
                hatch = self.space.add_hatch(dxfattribs={"layer": self.column})
                hatch.paths.add_polyline_path([self.at(corner) for corner in corners])
            else:
                self.ring(self.column, place + size * profile if style == "profiles" else corners)
        return [(*place, size) for place in places]

    def sheet(self):
        kind, w, h = self.kinds["sheet"], self.w, self.h
        self.text(self.content, "Hall 2", (w / 2, h / 2))
        if kind is None:
            return
        margin = self.rng.uniform(0.15, 0.4) * w + 4
        x, y, width, height = -margin, -margin - 0.2 * h, 1.35 * w + 2 * margin, 1.2 * h + 2 * margin
        if kind == "plot":
            self.ring(
                self.frame, [(x, y), (x + width + 9, y - 5), (x + width, y + height), (x - 7, y + height + 4)]
            )
        elif kind != "title":
            self.box(self.frame, x, y, width, height)
        if kind == "margins":
            self.box(self.frame, x - 0.02 * w, y - 0.01 * w, width + 0.03 * w, height + 0.02 * w)
        left = x + width - 0.4 * w
        self.box(self.frame, left, y, 0.4 * w, 0.18 * h)
        for k, words in enumerate(("Ground floor", "Scale 1:200", "Drawn by nobody")):
            self.line(self.frame, (left, y + 0.06 * h * k), (x + width, y + 0.06 * h * k))
            self.text(self.frame, words, (left + 0.5, y + 0.06 * h * (k + 0.3)))
        self.space.add_circle(self.at((w + 3, h + 3)), 0.6 * self.scale, dxfattribs={"layer": self.frame})

    def extras(self, columns):
        kind, w, h, rng = self.kinds["extras"], self.w, self.h, self.rng
        if kind == "axes":
            axes = [((x, -3), (x, h + 3)) for x in (0, *self.grid[0], w)]
            for a, b in axes + [((-3, y), (w + 3, y)) for y in (0, *self.grid[1], h)]:
                self.line(self.axis, a, b)
                self.space.add_circle(self.at(a), 0.5 * self.scale, dxfattribs={"layer": self.axis})
        elif kind == "dimensions":
            self.line(self.axis, (0, -3), (w, -3))
            self.line(self.axis, (-3, 0), (-3, h))
            for x, y in ((0, 0), (w, h)):
                self.line(self.axis, (x, -0.8), (x, -3.3))
                self.line(self.axis, (-0.8, y), (-3.3, y))
        elif kind == "office" and self.clear(4, 3, 2.9) and self.clear(5, 3, 2.9):
            for gap in (0, 0.12):
                for a, b in itertools.pairwise([(0, 4 + gap), (5 + gap, 4 + gap), (5 + gap, 2.5)]):
                    self.line(self.wall, a, b)
                self.line(self.wall, (5 + gap, 1.5), (5 + gap, 0))
        elif kind == "machines":
            for _ in range(12):
                x, y = rng.uniform(0, w), rng.uniform(0, h)
                if self.clear(x, y, 4) and all(math.dist((x, y), c[:2]) > 4 for c in columns):
                    self.box(self.content, x - 2, y - 1, rng.uniform(3, 4), 2.2)
                    self.space.add_circle(
                        self.at((x, y)), 0.3 * self.scale, dxfattribs={"layer": self.content}
                    )
        elif kind == "stray":
            self.line("0", (-90_000, -70_000), (-90_002, -70_001))
        elif (
            kind == "partition"
            and contains(self.floor, 0.01, h / 2)
            and contains(self.floor, w - 0.01, h / 2)
        ):
            self.line(self.wall, (0, h / 2), (w / 3, h / 2))
            self.line(self.wall, (w / 3 + 3, h / 2), (w, h / 2))
        elif kind == "shed":
            self.box(self.wall, w + 4, 1, 0.15 * w, 0.3 * h)


def faults(hall, building):
    """What is wrong with a reading, in words. Slanted walls may cost a little floor, but never add any."""
    from fl_core.model.units import METRES

    metres, (w, h) = METRES[building.unit], hall.floor.max(axis=0)
    if building.frame.unit != hall.kinds["unit"]:
        return f"unit {building.frame.unit}"
    if math.dist((building.floor.width * metres, building.floor.height * metres), (w, h)) > 0.06:
        return f"floor {building.floor}, not {w} x {h}"
    corner = np.array([building.frame.x, building.frame.y]) * METRES[building.frame.unit]
    if (
        math.dist(corner, hall.kinds["origin"]) > 0.06
        or abs(building.frame.angle - hall.kinds["angle"]) > 0.01
    ):
        return f"frame {building.frame}"
    x, y = np.meshgrid(np.linspace(0.11, w - 0.11, 150), np.linspace(0.11, h - 0.11, 150))
    free, pillars = np.ones(x.shape, bool), []
    for b in building.blocked:
        left, bottom, right, top = np.array(b.edges) * metres
        if b.pillar:
            pillars.append(((left + right) / 2, (bottom + top) / 2, right - left))
        else:
            free &= ~((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
    if (free & ~contains(offset(hall.floor, 0.06), x, y)).any():
        return "floor outside the walls"
    stepped = hall.kinds["shape"] in KINDS["shape"][5:]
    if (lost := (~free & contains(offset(hall.floor, -0.06), x, y)).mean()) > 0.025 * stepped:
        return f"{lost:.1%} of the floor lost"
    missed = [c for c in hall.columns if not any(math.dist(c, p) < 0.07 for p in pillars)]
    if missed or len(pillars) != len(hall.columns):
        return f"{len(pillars)} pillars, not {len(hall.columns)}; {len(missed)} missed"
    return None
