"""The three greedy methods, for `place_io`."""

from fl_core.solvers.papers.arapoglu.greedy import Params, version_a, version_b, version_c

__all__ = ["Params", "version_a", "version_b", "version_c"]
