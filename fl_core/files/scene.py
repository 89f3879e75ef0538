"""What a picture of a layout shows and what it means, for the page and the exported pictures alike."""

from collections.abc import Mapping
from functools import cached_property

from fl_core.files.arrows import Arrows, of_department, overview
from fl_core.files.colours import Colouring, by_cost, by_group, cost_shares
from fl_core.model.result import Result


class Scene:
    """The parts of a result's picture. Places are on the floor, and line widths in pixels."""

    def __init__(self, result: Result) -> None:
        self.result, self.problem = result, result.problem

    def colouring(self, by: str = "", groups: Mapping[str, str] | None = None) -> Colouring:
        """By "cost", or else by group where there are any: the problem's own, or these."""
        groups = groups or {d.name: d.group for d in self.problem.departments if d.group}
        return by_group(self.result, groups) if groups and by != "cost" else self._by_cost

    @cached_property
    def _by_cost(self) -> Colouring:
        return by_cost(self.result)

    @cached_property
    def shares(self) -> list[float]:
        """Each department's share of the cost of the flows."""
        return cost_shares(self.result)

    def arrows(self, by: str = "cost", exact: bool = False) -> Arrows:
        """The flows that matter, by their "cost" or "amount"; with `exact`, along their very routes."""
        return overview(self.result, by, exact)

    def arrows_of(self, name: str) -> Arrows:
        """Every flow of one department or dock."""
        return of_department(self.result, name)
