"""What door placement has to decide, whatever the layout."""

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.model.parts import Department
from fl_core.model.problem import Problem
from fl_core.model.validation import SIDES


class Terminals:
    """A terminal is an end of flows: a department, the input or the output of one, or a dock.

    owner   (terminal,)           its department or dock, numbered as in `Problem.index`
    role    (terminal,)           "both", "in" or "out"
    limit   (terminal,)           the most doors that it may have; it needs at least one
    price   (terminal,)           the cost of each
    weight  (terminal, terminal)  the cost of a unit of distance, both directions together

    `busiest_first` lists each terminal with its partners.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        rules = [d.doors for d in problem.departments]
        rows = [
            (number, role, rule.count, rule.cost)
            for number, rule in enumerate(rules)
            for role in (("in", "out") if rule.separate else ("both",))
        ]
        rows += [(number, "both", 1, 0.0) for number in range(len(rules), len(problem.index))]
        self.owner, self.role, self.limit, self.price = (
            np.array(column) for column in zip(*rows, strict=True)
        )
        # The input of an owner is its first terminal, and the output its last.
        inputs = np.searchsorted(self.owner, np.arange(len(problem.index)))
        outputs = np.searchsorted(self.owner, np.arange(len(problem.index)), side="right") - 1
        weight = np.zeros((len(rows), len(rows)))
        for flow in problem.flows:
            ends = outputs[problem.index[flow.source]], inputs[problem.index[flow.target]]
            weight[ends] += problem.weight_of(flow)
        self.weight = weight + weight.T
        np.fill_diagonal(self.weight, 0)
        self.first, self.second = np.nonzero(np.triu(self.weight))
        order = np.argsort(-self.weight.sum(axis=1), kind="stable").tolist()
        self.busiest_first = [(terminal, np.flatnonzero(self.weight[terminal])) for terminal in order]
        self.open_sides = np.array([_open_sides(d) for d in problem.departments])  # (department, shape, side)
        self.restricted = not self.open_sides.all()

    def __len__(self) -> int:
        return len(self.owner)

    def on_open_side(self, edges: Array, points: Array, near: float, which: list[int] | None = None) -> Array:
        """Whether points (2, point, layout) may be doors of departments (4, department, layout).

        The result is shaped (department, point, layout). A corner belongs to both of its sides.
        `which` numbers the departments, if they are not all.
        """
        at = points[:, None]
        if not self.restricted:
            low, high = edges[:2, :, None], edges[2:, :, None]
            within = np.minimum(at - low, high - at)
            return np.asarray(np.abs(np.minimum(within[0], within[1])) <= near)
        inside = np.concatenate(
            [at - edges[:2, :, None], edges[2:, :, None] - at]
        )  # how far within each side
        on_side = inside <= near
        width, height = edges[2:] - edges[:2]
        shape = np.where(abs(width - height) <= 2 * near, 2, width < height)
        numbers = np.arange(len(shape)) if which is None else np.array(which)
        on_side &= np.moveaxis(self.open_sides[numbers[:, None], shape], 2, 0)[:, :, None]
        return np.asarray(on_side.any(axis=0) & (inside >= -near).all(axis=0))


def _open_sides(department: Department) -> list[list[bool]]:
    """Which of `SIDES` may have a door when it is wide, tall and square. A square's are long and short."""
    rules = department.doors
    wanted, forbidden = set(rules.sides or SIDES), set(rules.forbidden)
    wide, tall = (
        [
            bool({side, kind} & wanted) and not {side, kind} & forbidden
            for side, kind in zip(SIDES, kinds, strict=True)
        ]
        for kinds in (("short", "long") * 2, ("long", "short") * 2)
    )
    square = [a or b for a, b in zip(wide, tall, strict=True)]
    if not any(square):
        raise InputError(f"Department {department.name!r}: its door rules leave no side. Allow at least one.")
    return [wide, tall, square]
