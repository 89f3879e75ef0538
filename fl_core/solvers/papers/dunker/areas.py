"""Groups of departments in their areas, and the smaller problems that coevolution solves.

An area is one more department, with its group nested in it. Each smaller problem is then the whole one with
everything pinned but what is being evolved. Items are numbered: departments, areas, then blocked areas.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.model.layout import Layout, Placement, place
from fl_core.model.parts import Department, Flow, Position
from fl_core.model.poses import POSES
from fl_core.model.problem import Problem
from fl_core.solvers.papers.dunker.grouping import outermost
from fl_core.structures.free.scene import COMPOSE, INVERSE, Plan, Scene


class Areas:
    """The present state: `plan` for departments and areas, and each area's `sides` in its own frame."""

    def __init__(self, scene: Scene, groups: dict[str, list[str]]) -> None:
        self.scene, self.problem, self.labels = scene, scene.problem, list(groups)
        problem, self.count = scene.problem, scene.departments
        self.names = [d.name for d in problem.departments]
        for label in groups:
            while label in problem.index or label in self.names:
                label += "'"
            self.names.append(label)
        area_of = {name: self.count + k for k, names in enumerate(groups.values()) for name in names}
        parents = [
            problem.index[d.parent] if d.parent else area_of.get(d.name, -1) for d in problem.departments
        ]
        self.parent = np.array(parents + [-1] * len(groups))
        roots = [outermost(problem, d.name) for d in problem.departments]
        self.top = np.array([area_of.get(root, problem.index[root]) for root in roots])
        self.families = [np.flatnonzero(self.top == self.count + k) for k in range(len(groups))]
        self.loose = np.flatnonzero(self.top < self.count)
        self.sides = np.ones((len(groups), 2))
        self.plan = Plan(np.zeros((len(self.names), 2)), np.zeros(len(self.names), int))

    def adopt(self, plan: Plan, items: Array) -> None:
        """Take these items' positions from a plan of one of the nested problems."""
        self.plan.centre[items], self.plan.pose[items] = plan.centre[items], plan.pose[items]

    def extent(self, group: int) -> tuple[Array, Array]:
        """The centre of the rectangle around a group, and its sides in the area's frame."""
        family = self.families[group]
        centre, half = self.plan.centre[family], self.scene.half[family, self.plan.pose[family]]
        low, high = (centre - half).min(axis=0), (centre + half).max(axis=0)
        return (low + high) / 2, (high - low)[:: -1 if self.plan.pose[self.count + group] % 2 else 1]

    def fit(self, group: int, slack: float) -> None:
        """Put the area around its group, with each side longer by the share `slack`."""
        self.plan.centre[self.count + group], sides = self.extent(group)
        self.sides[group] = sides * (1 + slack)

    def carry(self, group: int, plan: Plan) -> Plan:
        """An earlier plan of a group, moved and turned as its area has been since."""
        area, family = self.count + group, self.families[group]
        turn = COMPOSE[self.plan.pose[area], INVERSE[plan.pose[area]]]
        moved = self.whole()
        moved.centre[family] = (plan.centre[family] - plan.centre[area]) @ POSES[turn].T + moved.centre[area]
        moved.pose[family] = COMPOSE[turn, plan.pose[family]]
        return moved

    def whole(self) -> Plan:
        """A copy of the plan, with the blocked areas added."""
        pin = self.scene.pin
        return Plan(
            np.vstack([self.plan.centre, pin.centre[self.count :]]),
            np.concatenate([self.plan.pose, pin.pose[self.count :]]),
        )

    def layout(self) -> tuple[Layout, tuple[Placement, ...]]:
        """The departments, and the areas under their groups' names."""
        departments = self._departments()
        centre = self.plan.centre
        half = (
            np.array(
                [d.sides[:: -1 if p % 2 else 1] for d, p in zip(departments, self.plan.pose, strict=True)]
            )
            / 2
        )
        corner = centre - half
        if self.scene.floating:
            corner -= corner[: self.count].min(axis=0)
        rows = zip(departments, corner.tolist(), self.plan.pose.tolist(), strict=True)
        placed = [place(d, x, y, pose) for d, (x, y), pose in rows]
        areas = zip(self.labels, placed[self.count :], strict=True)
        return Layout(tuple(placed[: self.count])), tuple(
            Placement(n, p.x, p.y, p.width, p.height) for n, p in areas
        )

    def _departments(self) -> list[Department]:
        areas = zip(self.names[self.count :], self.sides.tolist(), strict=True)
        return [*self.problem.departments, *(Department(n, length=a, width=b) for n, (a, b) in areas)]

    def alone(self, group: int) -> Problem:
        """A group by itself on an open floor. Its departments are numbered as in its family."""
        problem = self.problem
        members = [problem.departments[item] for item in self.families[group]]
        names = {d.name for d in members}
        return replace(
            problem,
            departments=tuple(replace(d, existing=None, move_cost=0.0) for d in members),
            flows=tuple(f for f in problem.flows if {f.source, f.target} <= names),
            apart=tuple(pair for pair in problem.apart if {pair.first, pair.second} <= names),
            floor=None,
            docks=(),
            blocked=(),
        )

    def inside(self, group: int) -> Problem:
        """A group free within its area, with all else where it is."""
        body = np.full(self.count, -1)
        body[self.families[group]] = self.families[group]
        return self._nested(self.families[group], body)

    def between(self, centres: bool) -> Problem:
        """The areas and the loose departments free. With `centres`, a group's flows start at its area's."""
        body = self.top.copy()
        body[self.loose] = self.loose
        problem = self._nested(np.concatenate([self.loose, np.arange(self.count, len(self.names))]), body)
        return replace(problem, flows=tuple(map(self._centred, problem.flows))) if centres else problem

    def _centred(self, flow: Flow) -> Flow:
        area = {self.names[k]: self.names[self.top[k]] for k in self._grouped(flow)}
        if flow.source in area:
            flow = replace(flow, source=area[flow.source], source_point=None)
        if flow.target in area:
            flow = replace(flow, target=area[flow.target], target_point=None)
        return flow

    def _grouped(self, flow: Flow) -> list[int]:
        ends = self.problem.index[flow.source], self.problem.index[flow.target]
        return [k for k in ends if k < self.count and self.top[k] >= self.count]

    def _nested(self, free: Array, body: Array) -> Problem:
        """Only the `free` items move. Flows and rules count between rigid bodies; -1 is the floor."""
        departments, problem = self._departments(), self.problem
        for item, d in enumerate(departments):
            parent = self.parent[item]
            d = replace(d, parent=None if parent < 0 else self.names[parent])
            if item not in free:
                pin = d.pin or self._pin(item, d, departments[parent])
                d = replace(d, pin=pin, existing=None, move_cost=0.0, wall=None, covers=None)
            departments[item] = d
        body_of = dict(zip(self.names, body.tolist(), strict=False))
        return replace(
            problem,
            departments=tuple(departments),
            flows=tuple(f for f in problem.flows if body_of.get(f.source, -1) != body_of.get(f.target, -1)),
            apart=tuple(pair for pair in problem.apart if body_of[pair.first] != body_of[pair.second]),
        )

    def _pin(self, item: int, department: Department, container: Department) -> Position:
        centre, pose, parent = self.plan.centre[item], self.plan.pose[item], self.parent[item]
        if parent >= 0:
            back = INVERSE[self.plan.pose[parent]]
            centre = POSES[back] @ (centre - self.plan.centre[parent]) + np.array(container.sides) / 2
            pose = COMPOSE[back, pose]
        x, y = (centre - np.array(department.sides[:: -1 if pose % 2 else 1]) / 2).tolist()
        return Position(x, y, pose=int(pose))
