"""Reading users' spreadsheets and JSON files, and writing pictures, reports and problem files."""

from fl_core.files.building import Building, NoOutline, read_building
from fl_core.files.case_report import plot_alternatives
from fl_core.files.choices import KINDS, Block, Choices
from fl_core.files.limits import MAX_FILE_BYTES
from fl_core.files.outputs import FORMATS, export, save
from fl_core.files.problem_workbook import template
from fl_core.files.reader import Grid, Reading, Survey, load_layout, load_problem, read, read_layout, survey
from fl_core.files.remarks import Ambiguity, Offer, Place, Refusal, Remark
from fl_core.files.scene import Scene
from fl_core.files.style import PALETTE, flow_styles
from fl_core.files.svg import to_svg

__all__ = [
    "FORMATS",
    "KINDS",
    "MAX_FILE_BYTES",
    "PALETTE",
    "Ambiguity",
    "Block",
    "Building",
    "Choices",
    "Grid",
    "NoOutline",
    "Offer",
    "Place",
    "Reading",
    "Refusal",
    "Remark",
    "Scene",
    "Survey",
    "export",
    "flow_styles",
    "load_layout",
    "load_problem",
    "plot_alternatives",
    "read",
    "read_building",
    "read_layout",
    "save",
    "survey",
    "template",
    "to_svg",
]
