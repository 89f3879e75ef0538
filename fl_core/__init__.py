"""Facility layout: where each department goes, where its doors are, and where material travels.

The public API is what `__all__` lists here and in `fl_core.doors`, `.files`, `.fixed`, `.instances`,
`.papers` and `.studies`.
"""

import fl_core.startup  # noqa: F401  (before anything slow)
from fl_core.costs.evaluation import cost_by_metric, evaluate
from fl_core.errors import InputError
from fl_core.files.attached import attach as _attach
from fl_core.files.layout_json import layout_from_dict, layout_to_dict, result_from_dict
from fl_core.files.problem_json import problem_from_dict, problem_to_dict
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout, Placement, place, place_at
from fl_core.model.parts import (
    Aisle,
    AisleRules,
    Apart,
    Blocked,
    Department,
    Dock,
    DoorRules,
    DrawingFrame,
    Floor,
    Flow,
    HandlingSystem,
    NamedPoint,
    Position,
    Reference,
    Site,
    Units,
)
from fl_core.model.problem import Problem
from fl_core.model.result import FlowCost, Result, Run, Violation
from fl_core.model.validation import METRICS
from fl_core.search.islands import Islands
from fl_core.search.loop import Progress
from fl_core.search.method import Method
from fl_core.search.stop import Stop
from fl_core.solvers.registry import methods
from fl_core.solvers.solve import Search, solve
from fl_core.structures.editing import move_department, swap_departments
from fl_core.structures.notation import bay_notation, layout_from_bays
from fl_core.structures.refit import refit
from fl_core.structures.sites import layout_from_sites, site_boxes
from fl_core.version import __version__

_attach()

__all__ = [
    "METRICS",
    "Aisle",
    "AisleRules",
    "Apart",
    "Blocked",
    "Department",
    "Dock",
    "DoorRules",
    "DrawingFrame",
    "Floor",
    "Flow",
    "FlowCost",
    "HandlingSystem",
    "InputError",
    "Islands",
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
    "Site",
    "Stop",
    "Units",
    "Violation",
    "__version__",
    "bay_notation",
    "check_fit",
    "cost_by_metric",
    "evaluate",
    "layout_from_bays",
    "layout_from_dict",
    "layout_from_sites",
    "layout_to_dict",
    "methods",
    "move_department",
    "place",
    "place_at",
    "problem_from_dict",
    "problem_to_dict",
    "refit",
    "result_from_dict",
    "site_boxes",
    "solve",
    "swap_departments",
]
