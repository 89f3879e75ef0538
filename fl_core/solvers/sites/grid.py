"""The search for sites, on a grid of equal squares.

It accepts the parameters of the other structures that such a problem has, and needs none of them.
"""

from fl_core.solvers.default.method import Params
from fl_core.solvers.sites.method import run

__all__ = ["Params", "run"]
