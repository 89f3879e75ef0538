"""Sequence pairs (Murata, Fujiyoshi, Nakatake & Kajitani, 1996), and the moves that vary them.

Item a is left of b if it comes first in both sequences, and below b if it comes first only in the first.
The last axis of every array is the batch.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.model.poses import POSES
from fl_core.structures.free.scene import COMPOSE, INVERSE, Plan, Scene


@dataclass
class Genes:
    """A batch of encoded layouts. Poses and targets are in the frame of each item's parent."""

    key: Array  # (sequence, item, batch): sorts the items. Twice the rank, so that an odd key falls between.
    pose: Array  # (item, batch)
    target: Array  # (item, axis, batch): where the item would stand if it were alone
    stay: Array  # (item, batch): whether it keeps its existing position
    wall: Array  # (item, batch): which wall it touches, if any will do

    def take(self, columns: Array | list[int]) -> Genes:
        return Genes(*(array.take(columns, axis=-1) for array in vars(self).values()))

    def put(self, columns: Array | list[int], other: Genes) -> None:
        """Replace some layouts, and make their keys even again."""
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[..., columns] = theirs
        self.key[..., columns] = 2 * other.key.argsort(axis=1).argsort(axis=1)


def random_genes(scene: Scene, rng: np.random.Generator, batch: int) -> Genes:
    shape = (scene.items, batch)
    key = (2 * rng.random((2, *shape)).argsort(axis=1)).astype(np.int16)
    target = np.where(scene.parent[:, None] < 0, scene.middle, 0.0)[..., None].repeat(batch, axis=2)
    return Genes(key, rng.integers(8, size=shape), target, np.zeros(shape, bool), rng.integers(4, size=shape))


def in_parents(scene: Scene, plan: Plan) -> Plan:
    """A plan with each nested item in the frame of its parent."""
    centre, pose = plan.centre.copy(), plan.pose.copy()
    for item in scene.nested:
        parent = scene.parent[item]
        back = INVERSE[plan.pose[parent]]
        centre[item] = POSES[back] @ (plan.centre[item] - plan.centre[parent])
        pose[item] = COMPOSE[back, plan.pose[item]]
    return Plan(centre, pose)


def encode(scene: Scene, plan: Plan) -> Genes:
    """Genes that stand for this plan, or for one like it if its items overlap."""
    local = in_parents(scene, plan)
    gaps = scene.gaps_of(local)
    slack = np.maximum(gaps, gaps.transpose(1, 0, 2)).max(axis=2)
    before = gaps >= np.minimum(np.maximum(scene.gap, 0), slack)[..., None] - scene.near
    before &= np.isfinite(scene.gap)[..., None]
    left, below = before[..., 0], before[..., 1]
    x, y = local.centre.T
    key = np.stack([_ranks(left | below, x + y), _ranks(left | below.T, x - y)])
    shift = np.abs(plan.centre - scene.existing.centre).max(axis=1)
    stay = (scene.move_cost > 0) & (shift <= scene.near) & (plan.pose == scene.existing.pose)
    half = scene.half_of(plan.pose)
    wall = np.abs(np.hstack([plan.centre - half, plan.centre + half]) - scene.room.ravel()).argmin(axis=1)
    arrays = (2 * key).astype(np.int16), local.pose, local.centre, stay, wall
    return Genes(*(array[..., None] for array in arrays))


def _ranks(may_precede: Array, preference: Array) -> Array:
    """A topological order: a comes before b where it may and b may not."""
    must = may_precede & ~may_precede.T
    waiting = must.sum(axis=0) + preference.argsort().argsort() / len(must)
    ranks = np.zeros(len(must), int)
    for rank in range(len(must)):
        item = waiting.argmin()
        ranks[item], waiting[item] = rank, np.inf
        waiting -= must[item]
    return ranks


class Moves:
    """Makes one random change to each layout of a batch."""

    def __init__(self, scene: Scene, rng: np.random.Generator) -> None:
        self.scene, self.rng = scene, rng
        self.free = np.flatnonzero(~scene.pinned) if not scene.pinned.all() else np.arange(scene.items)
        self.stayers = np.flatnonzero(scene.move_cost > 0)
        self.wallers = np.array([item for item, wall in scene.walls.items() if wall == "any"])
        self.upright = scene.half[:, 0, 0] < scene.half[:, 0, 1]
        sides = np.sort(scene.half[:, 0], axis=1)
        unlike = np.abs(sides[:, None] - sides).sum(axis=2) + np.diag(np.full(scene.items, np.inf))
        self.similar = unlike.argsort(axis=1)  # (item, from the most to the least like it in size)
        # Targets make every layout reachable, but many free departments pack best without them.
        aimed = scene.anchored or bool(scene.nested or scene.cranes)
        shares = (
            (self._exchange, 3.0),
            (self._swap, 1.5),
            (self._shift, 2.0),
            (self._join, 1.5),
            (self._turn, 1.0),
            (self._aim, max(1.0 * aimed, min(2.0, (12 / scene.items) ** 2))),
            (self._drift, 0.7 * scene.anchored),
            (self._stay, 1.0 * bool(len(self.stayers))),
            (self._wall, 0.3 * bool(len(self.wallers))),
        )
        self.kinds = [kind for kind, share in shares if share]
        self.shares = np.array([share for _, share in shares if share])
        self.shares /= self.shares.sum()

    def vary(self, genes: Genes) -> None:
        """Change the genes in place."""
        batch = genes.pose.shape[1]
        columns, items = self.rng.permutation(batch), self._pick(self.free, batch)
        ends = self.rng.multinomial(batch, self.shares).cumsum().tolist()
        for kind, start, end in zip(self.kinds, [0, *ends], ends, strict=False):
            if end > start:
                kind(genes, items[start:end], columns[start:end])

    def _below(self, limit: int, count: int) -> Array:
        return (self.rng.random(count) * limit).astype(int)

    def _pick(self, choices: Array, count: int) -> Array:
        return choices[self._below(len(choices), count)]

    def _step(self, count: int) -> Array:
        """A signed number of places in a sequence, mostly small."""
        draw = 2 * self.rng.random(count) - 1
        return np.copysign(self.scene.items ** np.abs(draw), draw).astype(int)

    def _exchange(self, genes: Genes, a: Array, at: Array) -> None:
        """Two items, often alike in size, trade places; each mostly lies the way that the other did."""
        b = self.similar[a, np.abs(self._step(len(a))) - 1]
        genes.key[:, a, at], genes.key[:, b, at] = genes.key[:, b, at], genes.key[:, a, at]
        same = self.scene.parent[a] == self.scene.parent[b]
        i, j, k = a[same], b[same], at[same]
        genes.target[i, :, k], genes.target[j, :, k] = genes.target[j, :, k], genes.target[i, :, k]
        turn = self.upright[a] ^ self.upright[b]
        genes.pose[a, at], genes.pose[b, at] = genes.pose[b, at] ^ turn, genes.pose[a, at] ^ turn
        self._release(genes, a, at)
        self._release(genes, b, at)

    def _swap(self, genes: Genes, a: Array, at: Array) -> None:
        """Two items trade places in one sequence."""
        sequence = self._below(2, len(a))
        mine = genes.key[sequence, a, at]
        theirs = (mine + 2 * self._step(len(a))) % (2 * self.scene.items)
        b = (genes.key[sequence, :, at] == theirs[:, None]).argmax(axis=1)
        genes.key[sequence, a, at], genes.key[sequence, b, at] = theirs, mine

    def _shift(self, genes: Genes, a: Array, at: Array) -> None:
        """An item moves along one sequence."""
        step = self._step(len(a))
        genes.key[self._below(2, len(a)), a, at] += (2 * step + np.sign(step)).astype(np.int16)

    def _join(self, genes: Genes, a: Array, at: Array) -> None:
        """An item moves to one side of another."""
        b = self._below(self.scene.items, len(a))
        genes.key[:, a, at] = genes.key[:, b, at] + 2 * self._below(2, 2 * len(a)).reshape(2, -1) - 1
        same = self.scene.parent[a] == self.scene.parent[b]
        genes.target[a[same], :, at[same]] = genes.target[b[same], :, at[same]]
        self._turn(genes, a, at)

    def _turn(self, genes: Genes, a: Array, at: Array) -> None:
        genes.pose[a, at] ^= 1 + self._below(7, len(a))
        genes.stay[a, at] = False

    def _release(self, genes: Genes, a: Array, at: Array) -> None:
        genes.stay[a, at] = False
        genes.pose[a, at] ^= self._below(8, len(a)) * (self.rng.random(len(a)) < 0.25)

    def _jump(self, count: int) -> Array:
        """Displacements, shaped (count, axis), on every scale up to the layout's."""
        scale = self.scene.unit * self.scene.items**0.5 * 100 ** -self.rng.random((count, 1))
        return self.rng.normal(size=(count, 2)) * scale * (self.rng.random((count, 2)) < 0.7)

    def _aim(self, genes: Genes, a: Array, at: Array) -> None:
        parent = self.scene.parent[a, None]
        inner = self.scene.half[parent[:, 0], 0]
        low, high = np.where(parent < 0, self.scene.room[:, None], [-inner, inner])
        genes.target[a, :, at] = np.clip(genes.target[a, :, at] + self._jump(len(a)), low, high)

    def _drift(self, genes: Genes, a: Array, at: Array) -> None:
        """All targets on the floor move together, and half of the time they gather at one of them."""
        top = np.flatnonzero(self.scene.parent < 0)[:, None]
        targets = genes.target[top, :, at]  # (item, move, axis)
        gather = self.rng.random((len(a), 1)) < 0.5
        targets = np.where(gather, genes.target[self.scene.root[a], :, at], targets) + self._jump(len(a))
        genes.target[top, :, at] = np.clip(targets, *self.scene.room)

    def _stay(self, genes: Genes, a: Array, at: Array) -> None:
        genes.stay[self._pick(self.stayers, len(a)), at] ^= True

    def _wall(self, genes: Genes, a: Array, at: Array) -> None:
        genes.wall[self._pick(self.wallers, len(a)), at] = self._below(4, len(a))
