"""The method `annealing` and its parameters, for `place_io`."""

from fl_core.solvers.papers.arapoglu.annealing import Params, anneal

__all__ = ["Params", "anneal"]
