"""Facility layout: where each department goes, where its doors are, and where material travels.

The public API is what `__all__` lists here and in `fl_core.doors`, `.files`, `.fixed`, `.instances`,
`.papers` and `.studies`.
"""

from fl_core.costs.evaluation import cost_by_metric, evaluate
from fl_core.errors import InputError
from fl_core.files.layout_json import layout_from_dict, layout_to_dict, result_from_dict
from fl_core.files.problem_json import problem_from_dict, problem_to_dict
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout, Placement, place, place_at
from fl_core.model.problem import (
    Apart,
    Blocked,
    Department,
    Dock,
    DoorRules,
    Floor,
    Flow,
    HandlingSystem,
    NamedPoint,
    Position,
    Problem,
    Reference,
)
from fl_core.model.result import Aisle, FlowCost, Result, Run, Violation
from fl_core.model.validation import METRICS
from fl_core.search.registry import Method, methods
from fl_core.search.search import Progress, Search
from fl_core.search.solve import solve
from fl_core.search.stop import Stop
from fl_core.structures.editing import move_department, swap_departments
from fl_core.structures.notation import bay_notation, layout_from_bays
from fl_core.version import __version__

__all__ = [
    "METRICS",
    "Aisle",
    "Apart",
    "Blocked",
    "Department",
    "Dock",
    "DoorRules",
    "Floor",
    "Flow",
    "FlowCost",
    "HandlingSystem",
    "InputError",
    "Layout",
    "Method",
    "NamedPoint",
    "Placement",
    "Position",
    "Problem",
    "Progress",
    "Reference",
    "Result",
    "Run",
    "Search",
    "Stop",
    "Violation",
    "__version__",
    "bay_notation",
    "check_fit",
    "cost_by_metric",
    "evaluate",
    "layout_from_bays",
    "layout_from_dict",
    "layout_to_dict",
    "methods",
    "move_department",
    "place",
    "place_at",
    "problem_from_dict",
    "problem_to_dict",
    "result_from_dict",
    "solve",
    "swap_departments",
]
