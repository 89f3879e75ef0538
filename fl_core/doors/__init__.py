"""Places the doors of a layout: Arapoglu, Norman & Smith, and the extensions that they leave open."""

from fl_core.doors.comparison import ComparisonRow, compare_methods
from fl_core.doors.placement import METHODS, candidate_points, place_io, relaxed_bound

__all__ = [
    "METHODS",
    "ComparisonRow",
    "candidate_points",
    "compare_methods",
    "place_io",
    "relaxed_bound",
]
