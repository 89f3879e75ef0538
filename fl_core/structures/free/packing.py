"""Turns a batch of sequence pairs into positions, and scores them.

Positions that keep a sequence pair's relations stay so under averaging, `minimum` and `maximum`. So the items
are pushed from their targets up the axes and down the axes; the mean of the two is a centred packing, which
is then clipped between the lowest and the highest packing that the floor and the pins allow. Last, each item
slides within its free space towards its partners.

Positions are shaped (item, axis, batch), and poses (item, batch).
"""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import POINT_METRICS
from fl_core.model.poses import POSES
from fl_core.model.validation import SIDES
from fl_core.structures.free.scene import COMPOSE, Plan, Scene
from fl_core.structures.free.sequence_pair import Genes, in_parents

# Sliding heeds this many of an item's heaviest flows. It is left out if they carry under 80% of all flow.
_PARTNERS = 12


@dataclass(frozen=True)
class _Pull:
    """The flows that draw one item: its own points, the points at their other ends, and their weights."""

    item: int
    own: Array
    other: Array
    weight: Array


class Packer:
    """Decodes and scores in the given precision."""

    def __init__(self, scene: Scene, slides: int, dtype: type[np.floating]) -> None:
        self.scene, self.dtype = scene, dtype
        self.items = np.arange(scene.items)[:, None]
        self.half = scene.half.astype(dtype)
        self.offset = scene.offset.astype(dtype)
        self.gap = np.where(scene.parent[:, None] == scene.parent, scene.gap, -np.inf).astype(dtype)
        between = self.gap[~np.eye(scene.items, dtype=bool)]
        uniform = len(between) == 0 or between.min() == between.max() >= 0
        self.common_gap = float(between.max(initial=0)) if uniform else None
        self.strangers = np.argwhere(np.triu(scene.gap > self.gap))  # kept apart, but not siblings
        inner = scene.half[scene.parent, 0]
        self.room = np.where(scene.parent[:, None] < 0, scene.room[:, None], [-inner, inner]).astype(dtype)
        self.bounded = not scene.floating or bool(scene.nested)
        pinned_top = scene.pinned & (scene.parent < 0)
        was = Plan(
            np.where(pinned_top[:, None], scene.pin.centre, scene.existing.centre),
            np.where(pinned_top, scene.pin.pose, scene.existing.pose),
        )
        home = in_parents(scene, was)
        self.home = np.where(scene.pinned[:, None], scene.pin.centre, home.centre).astype(dtype)[..., None]
        self.home_pose = np.where(scene.pinned, scene.pin.pose, home.pose)[:, None]
        self.pulls = self._pulls() * slides
        weights = {metric: links.weight.sum() for metric, links in scene.links.items()}
        self.euclidean = 2 * weights.get("euclidean", 0) > sum(weights.values())

    def _pulls(self) -> list[_Pull]:
        scene, links = self.scene, self.scene.links.values()
        if not links:
            return []
        own = np.concatenate([end for link in links for end in (link.first, link.second)])
        other = np.concatenate([end for link in links for end in (link.second, link.first)])
        weight = np.concatenate([link.weight for link in links for _ in range(2)])
        root = scene.root[scene.owner]
        pulls, total = [], 0.0
        for item in np.flatnonzero((scene.parent < 0) & ~scene.pinned):
            mine = np.flatnonzero((root[own] == item) & (root[other] != item) & (weight > 0))
            total += weight[mine].sum()
            mine = mine[np.argsort(-weight[mine], kind="stable")[:_PARTNERS]]
            if len(mine):
                pulls.append(_Pull(int(item), own[mine], other[mine], weight[mine].astype(self.dtype)))
        pulls.sort(key=lambda pull: -pull.weight.sum())
        return pulls if sum(pull.weight.sum() for pull in pulls) >= 0.8 * total else []

    def plan(self, genes: Genes) -> Plan:
        """The first layout of a batch."""
        centre, pose, _ = self.decode(genes)
        return Plan(centre[:-1, :, 0], pose[:-1, 0])

    def decode(self, genes: Genes) -> tuple[Array, Array, Array]:
        """Centres and poses on the floor, the ground's included, and each layout's misfit as a length."""
        scene = self.scene
        held = genes.stay | scene.pinned[:, None]
        pose = np.where(held, self.home_pose, genes.pose)
        half = _posed(self.half, pose)
        target = genes.target.astype(self.dtype)
        misfit = np.zeros(pose.shape[1])
        if self.bounded:
            low, high = self._limits(genes, half, held)
            up, down = self._push(genes.key, half, np.hstack([target, low]), np.hstack([target, high]))
            centre = np.maximum(np.minimum((up[:, :2] + down[:, :2]) / 2, down[:, 2:]), up[:, 2:])
            misfit += self._excess(centre - high).sum(axis=(0, 1))
        else:
            low, high = np.full_like(half, -np.inf), np.full_like(half, np.inf)
            up, down = self._push(genes.key, half, target, target)
            centre = (up + down) / 2
        centre, pose = (np.concatenate([array, np.zeros_like(array[:1])]) for array in (centre, pose))
        for item in scene.nested:  # for now, centres relative to the outermost ancestor
            parent = scene.parent[item]
            centre[item] = np.einsum("bxy,yb->xb", POSES[pose[parent]], centre[item])
            centre[item] += centre[parent] * (scene.parent[parent] >= 0)
            pose[item] = COMPOSE[pose[parent], pose[item]]
        if self.pulls:
            self._slide(genes.key, centre, pose, half, low, high)
        centre[scene.nested] += centre[scene.root[scene.nested]]
        return centre, pose, misfit

    def _excess(self, length: Array) -> Array:
        return length * (length > self.scene.near / 2)

    def _limits(self, genes: Genes, half: Array, held: Array) -> tuple[Array, Array]:
        """The lowest and highest centre of each item on its own."""
        low, high = self.room[0, :, :, None] + half, self.room[1, :, :, None] - half
        for item, wall in self.scene.walls.items():
            if self.scene.parent[item] < 0:
                side = genes.wall[item] if wall == "any" else SIDES.index(wall)
                touches = np.arange(4)[:, None] == side
                low[item], high[item] = (
                    np.where(touches[2:], np.maximum(low[item], high[item]), low[item]),
                    np.where(touches[:2], np.minimum(low[item], high[item]), high[item]),
                )
        pinned, held = self.scene.pinned[:, None, None], held[:, None]
        low = np.where(pinned, self.home, np.where(held, np.maximum(low, self.home), low))
        return low, np.where(pinned, self.home, np.where(held, np.minimum(high, self.home), high))

    def _push(self, key: Array, half: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """The lowest packing above `low` and the highest below `high`, by longest paths.

        Both run in one loop over the first sequence, the second one mirrored. A *lane* is an axis of either.
        """
        items, lanes, batch = low.shape
        order = key[0].argsort(axis=0, kind="stable")
        cell = order * batch + np.arange(batch)
        flat = (order * (lanes * batch))[:, None] + np.arange(lanes * batch).reshape(lanes, batch)
        rank = key[1].take(cell)
        rank = np.stack([rank, -rank] * (lanes // 2), axis=1)
        rank = np.hstack([rank, -rank[::-1]])
        size = np.hstack([half] * (lanes // 2)).take(flat) + (self.common_gap or 0) / 2
        size = np.hstack([size, size[::-1]])
        end = np.hstack([low.take(flat), -high.take(flat)[::-1]]) + size
        base = (end - 2 * size).min() - max(self.gap.max(), 0)  # so that a masked end, 0, never binds
        end -= base
        if self.common_gap is None:
            both = np.stack([order, order[::-1]], axis=1)
        for k in range(1, items):
            ends = end[:k]
            if self.common_gap is None:
                gap = np.maximum(self.gap[both[:k], both[k]], -1e30)
                ends = (ends.reshape(k, 2, lanes, batch) + gap[:, :, None]).reshape(ends.shape)
            np.maximum(end[k], (ends * (rank[:k] < rank[k])).max(axis=0) + 2 * size[k], out=end[k])
        end += base - size
        up, down = np.empty(low.shape, self.dtype), np.empty(low.shape, self.dtype)
        up.ravel()[flat], down.ravel()[flat] = end[:, :lanes], -end[::-1, lanes:]
        return up, down

    def _slide(self, key: Array, centre: Array, pose: Array, half: Array, low: Array, high: Array) -> None:
        """Move one item after another as near to its best place as its neighbours let it."""
        scene, root = self.scene, self.scene.root[self.scene.owner]
        offset = _posed(self.offset, pose[scene.owner])
        if scene.nested:
            offset += centre[scene.owner] * (root != scene.owner)[:, None, None]
        rank = np.stack([key[1], -key[1]], axis=1)
        far = self.dtype(1e30)
        for pull in self.pulls:
            item = pull.item
            wanted = centre[root[pull.other]] + offset[pull.other] - offset[pull.own]
            best = (_weiszfeld if self.euclidean else _median)(wanted, pull.weight, centre[item])
            earlier, lower = (key[0] < key[0, item])[:, None], rank < rank[item]
            reach = half + self.gap[item, :, None, None]
            first = (centre[:-1] + reach - far * ~(earlier & lower)).max(axis=0) + half[item]
            last = (centre[:-1] - reach + far * (earlier | lower)).min(axis=0) - half[item]
            centre[item] = np.maximum(
                np.minimum(best, np.minimum(last, high[item])), np.maximum(first, low[item])
            )

    def score(self, genes: Genes) -> tuple[Array, Array]:
        """Each layout's cost, without fixed costs, and the length by which it breaks the rules."""
        centre, pose, misfit = self.decode(genes)
        return self.cost(centre, pose), misfit + self.breaches(centre, pose)

    def cost(self, centre: Array, pose: Array) -> Array:
        """What flows and moves cost."""
        scene = self.scene
        points = centre[scene.owner] + _posed(self.offset, pose[scene.owner])
        cost = np.zeros(pose.shape[1])
        for metric, links in scene.links.items():
            apart = points.take(links.first, axis=0)
            apart -= points.take(links.second, axis=0)
            np.abs(apart, out=apart)
            cost += links.weight.astype(self.dtype) @ POINT_METRICS[metric](apart[:, 0], apart[:, 1])
        if scene.move_cost.any():
            shift = np.abs(centre[:-1] - scene.existing.centre[..., None]).max(axis=1)
            cost += scene.move_cost @ ((shift > scene.near) | (pose[:-1] != scene.existing.pose[:, None]))
        return cost

    def breaches(self, centre: Array, pose: Array) -> Array | float:
        """The rules that packing does not see to: cranes, and walls and distances for nested items."""
        scene = self.scene
        inner_walls = [(item, wall) for item, wall in scene.walls.items() if scene.parent[item] >= 0]
        if not (scene.cranes or len(self.strangers) or inner_walls):
            return 0.0
        half = _posed(self.half, pose[:-1])
        a, b = self.strangers.T
        gap = (np.abs(centre[a] - centre[b]) - half[a] - half[b]).max(axis=1)
        total = self._excess(scene.gap[a, b, None] - gap).sum(axis=0)
        for item, wall in inner_walls:
            edges = np.vstack([centre[item] - half[item], centre[item] + half[item]])
            away = np.abs(edges - scene.room.reshape(4, 1))
            total += self._excess(away.min(axis=0) if wall == "any" else away[SIDES.index(wall)])
        if scene.cranes:
            docks = (scene.owner == scene.items)[:, None]
            middle = centre[scene.owner] + (scene.offset[:, 0] * docks)[..., None]
            reach = np.concatenate([half, np.zeros_like(half[:1])])[scene.owner]
            a, b = np.array(scene.cranes).T
            offset = (np.abs(middle[a] - middle[b]) - reach[a] - reach[b]).min(axis=1)
            offset += 2 * scene.near * ~(docks[a] | docks[b])
            total += ((offset + scene.unit / 10) * (offset > scene.near / 2)).sum(axis=0)
        return total


def _posed(table: Array, pose: Array) -> Array:
    """Look up a table shaped (row, pose, axis) for poses shaped (row, batch)."""
    return table.take((16 * np.arange(len(table))[:, None] + 2 * pose)[:, None] + np.arange(2)[:, None])


def _median(wanted: Array, weight: Array, now: Array) -> Array:
    """The weighted median of places shaped (place, axis, batch): the best one under rectilinear distance."""
    below = (weight @ (wanted[:, None] <= wanted).reshape(len(weight), -1)).reshape(wanted.shape)
    return (wanted + now.dtype.type(1e30) * (below < weight.sum() * 0.4999)).min(axis=0)


def _weiszfeld(wanted: Array, weight: Array, now: Array) -> Array:
    """One step from `now` towards the best place under Euclidean distance."""
    pull = weight[:, None, None] / (np.sqrt(np.square(wanted - now).sum(axis=1, keepdims=True)) + 1e-9)
    return (pull * wanted).sum(axis=0) / pull.sum(axis=0)
