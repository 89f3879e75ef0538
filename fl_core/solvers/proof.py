"""What the exact methods for sites and for rows share."""

from dataclasses import dataclass

from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.model.values import check_number
from fl_core.search.protocol import Context, Step

TOLERANCE = 1e-9  # a cost within this share of the bound is optimal


@dataclass(frozen=True)
class Params:
    """The `gap` that will do, as a share of the cost."""

    gap: float = 0.0

    def __post_init__(self) -> None:
        check_number("Parameter 'gap'", self.gap, 0)
        if self.gap >= 1:
            raise InputError(f"Parameter 'gap' is {self.gap:g}: give a share below 1, such as 0.05.")


def verdict(context: Context, bound: float, layout: Layout | None = None) -> Step:
    """A step with the bound so far. It ends the search if the best layout is near enough to that."""
    best = context.best
    if best is None or not best.feasible or layout is not None:
        return Step(layout, bound=max(0.0, min(bound, best.cost if best else 0.0)), optimal=False)
    optimal = bound >= best.cost * (1 - 100 * TOLERANCE)
    stopped = "optimal" if optimal else "gap" if bound >= best.cost * (1 - context.params.gap) else None
    return Step(bound=best.cost if optimal else max(0.0, bound), optimal=optimal, stopped=stopped)
