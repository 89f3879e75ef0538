"""The methods `exact` and `paper-ip`, for `place_io`."""

from fl_core.solvers.papers.arapoglu.programs import Params, exact, paper_program

__all__ = ["Params", "exact", "paper_program"]
