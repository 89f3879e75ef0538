"""Random layouts, and contour distances found the plain way: by walking the unit grid."""

from collections import deque
from itertools import combinations, product

from fl_core import Blocked, Department, Dock, Floor, Flow, Layout, Placement, Problem


def random_rectangles(rng, count, width, height, *, gaps):
    """Whole-numbered (x, y, width, height): a slicing of the floor, or separate rectangles dropped on it."""
    if gaps:
        found = []
        while len(found) < count:
            w, h = rng.integers(1, 2 + max(width, height) // 2, 2).tolist()
            x, y = int(rng.integers(max(1, width - w + 1))), int(rng.integers(max(1, height - h + 1)))
            apart = all(x >= a + c or a >= x + w or y >= b + d or b >= y + h for a, b, c, d in found)
            if apart and x + w <= width and y + h <= height:
                found.append((x, y, w, h))
        return found
    found = [(0, 0, width, height)]
    while len(found) < count:
        x, y, w, h = found.pop(int(rng.integers(len(found))))
        cut = int(rng.integers(1, max(2, w + h - 1)))
        if cut < w:
            found += [(x, y, cut, h), (x + cut, y, w - cut, h)]
        elif (cut := cut - w + 1) < h:
            found += [(x, y, w, cut), (x, y + cut, w, h - cut)]
        else:
            found.append((x, y, w, h))
    return found


def random_case(rng, count, *, size=(12, 9), gaps=False, blocked=0, docks=0):
    """A contour problem with a flow between every two ends, and its layout. Docks are on the outer wall."""
    boxes = random_rectangles(rng, count + blocked, *size, gaps=gaps)
    placed = [Placement(f"D{k}", *box) for k, box in enumerate(boxes[:count])]
    rim = [
        p for p in product(range(size[0] + 1), range(size[1] + 1)) if p[0] % size[0] * (p[1] % size[1]) == 0
    ]
    rim = [p for p in rim if not any(p in wall_points(Placement("", *box)) for box in boxes[count:])]
    at = [Dock(f"K{k}", *rim[rng.integers(len(rim))]) for k in range(docks)]
    pairs = [pair[:: rng.choice([1, -1])] for pair in combinations([end.name for end in placed + at], 2)]
    problem = Problem(
        [Department(p.name, p.width * p.height) for p in placed],
        [Flow(a, b, int(rng.integers(1, 10))) for a, b in pairs],
        Floor(*size),
        metric="contour",
        docks=at,
        blocked=[Blocked(f"B{k}", *box) for k, box in enumerate(boxes[count:])],
    )
    return problem, Layout(placed)


def wall_points(p):
    xs, ys = range(int(p.x), int(p.x + p.width) + 1), range(int(p.y), int(p.y + p.height) + 1)
    return [(x, y) for x, y in product(xs, ys) if x in (xs[0], xs[-1]) or y in (ys[0], ys[-1])]


class Walker:
    """A unit step is open unless both cells beside it are one department, or both are not usable floor."""

    def __init__(self, problem, layout):
        self.cell = dict.fromkeys(product(range(problem.floor.width), range(problem.floor.height)), "empty")
        for box in (*layout.departments, *problem.blocked):
            for cell in product(range(box.x, box.x + box.width), range(box.y, box.y + box.height)):
                self.cell[cell] = None if isinstance(box, Blocked) else box.name
        self.points = {p.name: wall_points(p) for p in layout.departments}
        self.points |= {dock.name: [(dock.x, dock.y)] for dock in problem.docks}

    def is_open(self, a, b):
        x, y = min(a, b)
        one, other = self.cell.get((x, y)), self.cell.get((x - 1, y) if a[0] == b[0] else (x, y - 1))
        return one != other or one == "empty"

    def distances(self, starts):
        found, queue = dict.fromkeys(starts, 0), deque(starts)
        while queue:
            x, y = here = queue.popleft()
            for there in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
                if there not in found and self.is_open(here, there):
                    found[there] = found[here] + 1
                    queue.append(there)
        return found

    def between(self, source, target):
        found = self.distances(self.points[source])
        return min(found.get(point, float("inf")) for point in self.points[target])
