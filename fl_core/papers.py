"""The genetic algorithms that `solve` runs on area-based problems, and their papers' experiments."""

from fl_core.solvers.papers.experiments import (
    AspectBound,
    FeasibleShare,
    Surrogate,
    compare_metrics,
    feasible_shares,
    smallest_aspect,
)

__all__ = [
    "AspectBound",
    "FeasibleShare",
    "Surrogate",
    "compare_metrics",
    "feasible_shares",
    "smallest_aspect",
]
