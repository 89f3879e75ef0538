"""Reading users' spreadsheets and JSON files, and writing pictures, reports and problem files.

Each name is imported when it is first used, so that the page and the solvers start without the readers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fl_core.files.building import Building, NoOutline, read_building
    from fl_core.files.case_report import plot_alternatives
    from fl_core.files.choices import KINDS, Block, Choices
    from fl_core.files.formats import FORMATS
    from fl_core.files.limits import MAX_FILE_BYTES
    from fl_core.files.outcome import Grid, Reading, Survey
    from fl_core.files.outputs import export, save
    from fl_core.files.problem_workbook import template
    from fl_core.files.reader import load_layout, load_problem, read, read_layout, survey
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
_HOMES = {
    "building": "Building NoOutline read_building",
    "case_report": "plot_alternatives",
    "choices": "KINDS Block Choices",
    "formats": "FORMATS",
    "limits": "MAX_FILE_BYTES",
    "outcome": "Grid Reading Survey",
    "outputs": "export save",
    "problem_workbook": "template",
    "reader": "load_layout load_problem read read_layout survey",
    "remarks": "Ambiguity Offer Place Refusal Remark",
    "scene": "Scene",
    "style": "PALETTE flow_styles",
    "svg": "to_svg",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
