"""A batch of free placements. Lengths are in typical departments' sides, from the scene's middle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array, Batch
from fl_core.structures.free.scene import COMPOSE, Plan, Scene


@dataclass
class Placings(Batch):
    """Rows are the scene's items and then its ground."""

    shape: Array  # (x, y or stretch, row, layout)
    pose: Array  # (row, layout)
    stay: Array  # (row, layout): whether it keeps its existing position
    miss: Array  # (row, layout): the length by which it broke rules, when that was last measured


class Frame:
    """A scene in the units of `Placings`, and the way between the two."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.unit, self.origin = scene, scene.unit, scene.middle
        self.rows, self.ground = scene.items + 1, scene.items
        self.radius = _padded(scene.radius / self.unit)
        self.stretches = _padded(scene.stretches)
        self.own_stretch = _padded(scene.own_stretch)
        self.machine = _padded(~scene.by_area)
        self.pinned = _padded(scene.pinned & (scene.parent < 0), True)
        self.followers = [item for item in scene.nested if scene.pinned[item]]
        self.movable = np.flatnonzero(~self.pinned[:-1])
        self.move_cost = _padded(scene.move_cost * ~scene.pinned)
        self.may_stay = _padded(scene.may_stay)
        self.room = (scene.room - self.origin) / self.unit
        pin, was = self.placings(scene.pin), self.placings(scene.existing)
        self.home = np.where(self.pinned[:, None], pin.shape, was.shape)
        self.home_pose = np.where(self.pinned[:, None], pin.pose, was.pose)

    def placings(self, plan: Plan, dtype: type[np.floating] = np.float64) -> Placings:
        """A batch of one."""
        scene = self.scene
        shape = np.zeros((3, self.rows, 1), dtype)
        shape[:2, :-1, 0] = ((plan.centre - self.origin) / self.unit).T
        turned = scene.own_stretch * (1 - 2 * (plan.pose % 2))
        shape[2, :-1, 0] = turned if plan.stretch is None else np.where(scene.by_area, plan.stretch, turned)
        stay = np.zeros((self.rows, 1), bool)
        for item in np.flatnonzero(scene.may_stay).tolist():
            stay[item] = scene.stands(plan, item)
        return Placings(
            shape, _padded(plan.pose)[:, None].astype(np.int8), stay, np.zeros(stay.shape, np.float32)
        )

    def plan(self, placings: Placings, number: int = 0) -> Plan:
        """One layout of a batch, with whatever is held exactly in its place."""
        held = placings.stay[:, number] | self.pinned
        shape = np.where(held, self.home[..., 0], placings.shape[..., number])[:, :-1]
        return Plan(shape[:2].T * self.unit + self.origin, placings.pose[:-1, number].astype(int), shape[2])

    def hold(self, placings: Placings) -> Array:
        """Put in place what is pinned or stays, and say what that is. Machines get their poses' shapes."""
        held = placings.stay | self.pinned[:, None]
        np.copyto(placings.pose, self.home_pose, where=held)
        for item in self.followers:
            placings.pose[item] = COMPOSE[placings.pose[self.scene.parent[item]], self.scene.pin.pose[item]]
        stretch = placings.shape[2]
        turned = self.own_stretch[:, None] * (1 - 2 * (placings.pose & 1))
        stretch[:] = np.where(self.machine[:, None], turned, stretch.clip(*self.stretches[..., None]))
        np.copyto(placings.shape, self.home, where=held)
        return held

    def turn_to_stretch(self, placings: Placings) -> None:
        """Each machine takes a pose that lies the way that its stretch says."""
        wrong = placings.shape[2] * self.own_stretch[:, None] * (1 - 2 * (placings.pose & 1)) < 0
        placings.pose ^= wrong & self.machine[:, None]

    def half(self, shape: Array) -> Array:
        """Half of each row's extent, shaped (axis, row, layout)."""
        half = np.empty((2, *shape.shape[1:]), shape.dtype)
        radius = self.radius.astype(shape.dtype)[:, None]
        factor = np.exp(shape[2])
        np.multiply(radius, factor, out=half[0])
        np.divide(radius, factor, out=half[1])
        return half

    def edges(self, shape: Array) -> Array:
        """Left, bottom, right and top, shaped (4, row, layout)."""
        half = self.half(shape)
        return np.concatenate([shape[:2] - half, shape[:2] + half])


def _padded(values: Array, ground: float = 0) -> Array:
    """With a value for the ground after those of the items, on the last axis."""
    return np.concatenate([values, np.full((*values.shape[:-1], 1), ground, values.dtype)], axis=-1)
