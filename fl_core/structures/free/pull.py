"""The flows as forces that draw departments together, in the units of `Placings`."""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import POINT_METRICS
from fl_core.structures.free.placings import Frame

_DEEP = 0.2  # what a contour flow still pulls with once its ends touch


@dataclass(frozen=True)
class _Links:
    """The flows of one metric: their two points, those points' rows, and their weights."""

    metric: str
    points: Array  # (end, link)
    rows: Array  # (end, link)
    weight: Array
    walls: Array | None  # (end, link, 1): whether a contour flow may leave anywhere on the wall


class Pull:
    """Costs are in units of `scale`: what it costs to move a typical department by its own size.

    A contour flow counts as rectilinear here, and mostly as the gap between the walls that it may leave from.
    """

    def __init__(self, frame: Frame) -> None:
        scene, self._rows = frame.scene, frame.rows
        total = sum(float(links.weight.sum()) for links in scene.links.values())
        self.scale = (total * frame.unit or float(scene.move_cost.sum())) / scene.departments or 1.0
        self._owner = scene.owner
        docks = scene.owner == frame.ground
        self._offset = ((scene.offset - frame.origin * docks[:, None, None]) / frame.unit).transpose(2, 0, 1)
        self.posed = bool(self._offset[:, ~docks].any())  # whether poses matter to the cost
        anywhere = [d.io is None and not scene.problem.doors for d in scene.problem.departments]
        walls = np.pad(np.array(anywhere, np.float32), (0, len(scene.owner) - len(anywhere)))
        self.links = []
        self.between = np.zeros((frame.rows, frame.rows), np.float32)  # the weight between two rows
        for metric, links in scene.links.items():
            points = np.array([links.first, links.second])
            rows, weight = scene.owner[points], links.weight * frame.unit / self.scale
            self.links.append(
                _Links(metric, points, rows, weight, walls[points, None] if metric == "contour" else None)
            )
            np.add.at(self.between, tuple(rows), weight)
        self.between += self.between.T
        np.fill_diagonal(self.between, 0)
        self.total = self.between.sum(axis=1)
        self.count = sum(len(links.weight) for links in self.links)
        self._scatter: dict[tuple[int, int], Array] = {}

    def offsets(self, pose: Array, dtype: np.dtype) -> list[Array]:
        """For each metric, what the I/O points add to the differences of centres: (axis, link, layout)."""
        pose = pose[self._owner] if self.posed else np.zeros((len(self._owner), 1), int)
        at = self._offset[:, np.arange(len(pose))[:, None], pose].astype(dtype)
        return [at[:, links.points[0]] - at[:, links.points[1]] for links in self.links]

    def _differences(self, centre: Array, links: _Links, offset: Array) -> Array:
        apart = centre.take(links.rows[0], axis=1)
        apart -= centre.take(links.rows[1], axis=1)
        apart += offset
        return apart

    def _inner(self, half: Array, links: _Links) -> Array:
        """The part of the way between two centres that a contour flow need not travel."""
        assert links.walls is not None
        return half[:, links.rows[0]] * links.walls[0] + half[:, links.rows[1]] * links.walls[1]

    def cost(self, centre: Array, half: Array, offsets: list[Array], contour: bool = True) -> Array:
        """Of each layout, with or without the `contour` flows."""
        total = np.zeros(centre.shape[2], centre.dtype)
        for links, offset in zip(self.links, offsets, strict=True):
            apart = np.abs(self._differences(centre, links, offset))
            if links.walls is None:
                distance = POINT_METRICS[links.metric](*apart)
            else:
                distance = (apart - (1 - _DEEP) * np.minimum(apart, self._inner(half, links))).sum(
                    axis=0
                ) * contour
            total += np.einsum("k,kl->l", links.weight.astype(centre.dtype), distance)
        return total

    def slope(self, centre: Array, half: Array, offsets: list[Array], blur: float) -> Array:
        """The cost's gradient, shaped like `centre`, with its kinks rounded off over the length `blur`."""
        total = np.zeros(centre.size, centre.dtype)
        for number, (links, offset) in enumerate(zip(self.links, offsets, strict=True)):
            apart = self._differences(centre, links, offset)
            if links.metric == "euclidean":
                apart *= blur / np.sqrt(np.square(apart[0]) + np.square(apart[1]) + blur * blur)
            elif links.metric == "chebyshev":  # half the rectilinear distance, turned by 45 degrees
                one, other = (apart[0] + apart[1]).clip(-blur, blur), (apart[0] - apart[1]).clip(-blur, blur)
                apart = np.stack([one + other, one - other]) / 2
            elif links.walls is not None and links.walls.any():
                outer = np.copysign(np.maximum(np.abs(apart) - self._inner(half, links) + blur, 0), apart)
                apart = _DEEP * apart.clip(-blur, blur) + (1 - _DEEP) * outer.clip(-blur, blur) * (
                    np.abs(apart) > blur
                )
            else:
                apart.clip(-blur, blur, out=apart)
            apart *= (links.weight / blur).astype(centre.dtype)[:, None]
            first, second = self._slots(number, centre.shape[2])
            force = apart.ravel().astype(float)
            total += np.bincount(first, force, centre.size) - np.bincount(second, force, centre.size)
        return total.reshape(centre.shape)

    def _slots(self, number: int, layouts: int) -> Array:
        """Where the two ends of each link stand in a flat array shaped (axis, row, layout)."""
        if (number, layouts) not in self._scatter:
            if len(self._scatter) > 8:
                self._scatter.clear()
            rows = self.links[number].rows[:, None] + self._rows * np.arange(2)[:, None]
            self._scatter[number, layouts] = (rows[..., None] * layouts + np.arange(layouts)).reshape(2, -1)
        return self._scatter[number, layouts]
