"""Reading users' spreadsheets and JSON files, and writing pictures, reports and problem files."""

from fl_core.files.limits import MAX_FILE_BYTES
from fl_core.files.options import Ambiguity, Offer, Reading
from fl_core.files.outputs import FORMATS, export, save
from fl_core.files.problem_workbook import template
from fl_core.files.reader import load_layout, load_problem, read, read_layout
from fl_core.files.scene import Scene
from fl_core.files.style import PALETTE, flow_styles
from fl_core.files.svg import to_svg

__all__ = [
    "FORMATS",
    "MAX_FILE_BYTES",
    "PALETTE",
    "Ambiguity",
    "Offer",
    "Reading",
    "Scene",
    "export",
    "flow_styles",
    "load_layout",
    "load_problem",
    "read",
    "read_layout",
    "save",
    "template",
    "to_svg",
]
