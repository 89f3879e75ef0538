"""The best poses for a few machines with I/O points, by a small mixed-integer program.

Such layouts differ by less than the springs give way, so annealing alone cannot tell which is best.
"""

from collections.abc import Callable, Iterator

from fl_core.model.layout import Layout
from fl_core.solvers.exact.reduced import Reduced
from fl_core.structures.free.scene import Plan, Scene

_MOST_MACHINES = 16
_POOL = 24


class Posing:
    """Collects the best distinct layouts of a round, and finds the best poses for the relations of each."""

    def __init__(self, scene: Scene, seconds_left: Callable[[], float | None]) -> None:
        self._scene, self._seconds_left = scene, seconds_left
        self._pool: dict[str, tuple[float, Plan]] = {}

    @staticmethod
    def suits(scene: Scene) -> bool:
        linear = set(scene.links) <= {"rectilinear", "chebyshev"}
        return linear and scene.problem.fixed_size and scene.departments <= _MOST_MACHINES

    def collect(self, cost: float, plan: Plan) -> None:
        self._pool[f"{cost:.4g}"] = cost, plan
        if len(self._pool) > _POOL:
            del self._pool[max(self._pool, key=lambda key: self._pool[key][0])]

    def layouts(self) -> Iterator[Layout]:
        reduced = Reduced(self._scene, self._seconds_left)
        pool, self._pool = sorted(self._pool.values(), key=lambda entry: entry[0]), {}
        for _, plan in pool if reduced.small else ():
            for solution in reduced.polish(plan, reduced.solve_exactly):
                yield self._scene.layout(solution.plan)
