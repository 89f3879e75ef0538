"""The method `ga` and its parameters, for `place_io`."""

from fl_core.solvers.papers.arapoglu.genetic import Params, evolve

__all__ = ["Params", "evolve"]
