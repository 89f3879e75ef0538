"""The tables of the problem editor: which fields of the problem file each one shows."""

from dataclasses import dataclass
from typing import Any

from fl_core import METRICS


@dataclass(frozen=True)
class Column:
    """A field, by its dotted path in the problem file.

    Kinds: text, number, size (above 0), amount (0 or more), ratio (1 or more), whole, flag, words and sites
    (separated by commas), choice, and the name of a department, an end (department or dock), a system
    or a site. `only` names a trait that the problem must have: departments by "area" or of "fixed" size,
    "sites" or else a "floor", or "aisles". A cell that goes `together` is needed once another under the same
    key is filled, as a pin's y is with its x. `unit` is a template for what the number measures.
    """

    path: str
    label: str
    kind: str = "number"
    required: bool = False
    only: str = ""
    choices: tuple[str, ...] = ()
    together: bool = False
    unit: str = ""


@dataclass(frozen=True)
class Sheet:
    """A table over one list of the problem file. `noun` names a row, where rows can be added.

    A `chart` has a cell for each pair of names, with the amount of the row that runs from one to the other.
    """

    title: str
    rows: str
    noun: str
    hint: str
    columns: tuple[Column, ...]
    only: str = ""
    chart: bool = False


def _length(path: str, label: str, kind: str = "number", **traits: Any) -> Column:
    return Column(path, label, kind, unit="{length}", **traits)


def _position(key: str, label: str) -> tuple[Column, ...]:
    return (
        _length(f"{key}.x", f"{label} x", only="floor", together=True),
        _length(f"{key}.y", f"{label} y", only="floor", together=True),
        _length(f"{key}.width", f"{label} width", "size", only="area", together=True),
        _length(f"{key}.height", f"{label} height", "size", only="area", together=True),
        Column(f"{key}.pose", f"{label} pose", "whole", only="fixed"),
    )


_NAME = Column("name", "Name", "text", True)
_AREA = Column("area", "Area", "size", unit="{length}²")
_XY = (_length("x", "x", required=True), _length("y", "y", required=True))
_FLOW = (
    Column("from", "From", "end", True),
    Column("to", "To", "end", True),
    Column("amount", "Amount", "amount", True),
)

SHEETS = {
    "departments": Sheet(
        "Departments",
        "departments",
        "department",
        "Give a room an area, and a machine a length and a width.",
        (
            _NAME,
            _AREA,
            Column("max_aspect", "Aspect limit", "ratio", only="area"),
            _length("min_side", "Shortest side", "amount", only="area"),
            _length("length", "Length", "size"),
            _length("width", "Width", "size"),
            _length("io.0", "I/O along length", only="fixed"),
            _length("io.1", "I/O along width", only="fixed"),
            Column("parent", "Inside", "department", only="fixed"),
            Column("sites", "Allowed sites", "sites", only="sites"),
            Column("group", "Group", "text"),
        ),
    ),
    "flows": Sheet(
        "Flows",
        "flows",
        "flow",
        "A flow costs amount × unit cost × distance, plus its fixed cost. Each row counts once.",
        (
            *_FLOW,
            Column("system", "System", "system"),
            Column("metric", "Own metric", "choice", choices=METRICS),
            Column("unit_cost", "Unit cost", "amount", unit="{money}/{length}"),
            Column("fixed_cost", "Fixed cost", "amount", unit="{money}"),
            Column("from_point", "From point", "text", only="fixed"),
            Column("to_point", "To point", "text", only="fixed"),
        ),
    ),
    "chart": Sheet(
        "From-to chart",
        "flows",
        "",
        "The same flows, from row to column. Each cell counts once, and an empty one has no flow.",
        _FLOW,
        chart=True,
    ),
    "sites": Sheet(
        "Sites",
        "sites",
        "site",
        "Give coordinates, or fill in “Distances”. A department must fit its site's area, if that is given.",
        (_NAME, _length("x", "x"), _length("y", "y"), _AREA),
        "sites",
    ),
    "distances": Sheet(
        "Distances",
        "distances",
        "",
        "From row to column. An empty cell takes the way back. With none filled, the coordinates count.",
        (
            Column("from", "From", "site", True),
            Column("to", "To", "site", True),
            Column("amount", "Distance", "amount", True),
        ),
        "sites",
        chart=True,
    ),
    "floor": Sheet(
        "Floor and units",
        "problem",
        "",
        "x runs to the right and y upward, from the lower left corner. Without a size, the floor is open for "
        "machines and grows with the areas. Units only label the numbers.",
        (
            Column("name", "Title", "text", True),
            _length("floor.width", "Floor width", "size", only="floor", together=True),
            _length("floor.height", "Floor height", "size", only="floor", together=True),
            Column("metric", "Usual metric", "choice", True, choices=METRICS),
            _length("clearance", "Usual clearance", "amount", only="floor"),
            _length("aisles.width", "Width of aisles", "size", only="floor"),
            _length("row_aisle", "Aisle between two rows", "amount", only="fixed"),
            Column("units.length", "Unit of length", "text"),
            Column("units.money", "Currency", "text"),
            Column("units.period", "Period of the flows", "text"),
        ),
    ),
    "systems": Sheet(
        "Handling systems",
        "systems",
        "system",
        "A forklift is rectilinear or follows the contour, a conveyor Euclidean, a crane Chebyshev.",
        (
            _NAME,
            Column("metric", "Measured as", "choice", choices=METRICS),
            Column("unit_cost", "Unit cost", "amount", unit="{money}/{length}"),
            _length("aisle_width", "Needs aisles of", "size", only="floor"),
        ),
    ),
    "places": Sheet(
        "Pins and walls",
        "departments",
        "",
        "Tie a department to a place or to an outer wall. To pin one where it stands, select it on the plan.",
        (
            _NAME,
            Column("wall", "Outer wall", "choice", choices=("any", "left", "right", "bottom", "top")),
            *_position("pin", "Pin"),
            _length("covers.0", "Covers x", together=True),
            _length("covers.1", "Covers y", together=True),
        ),
        "floor",
    ),
    "moving": Sheet(
        "Moving costs",
        "departments",
        "",
        "Where each stands today, and what moving it costs. Poses 0 to 3 turn; 4 to 7 also mirror.",
        (
            _NAME,
            *_position("existing", "Present"),
            Column("existing_site", "Present site", "site", only="sites"),
            Column("move_cost", "Cost of moving", "amount", unit="{money}"),
        ),
    ),
    "points": Sheet(
        "I/O points",
        "points",
        "point",
        "Further named points that flows can start or end at, as offsets from a machine's centre.",
        (
            Column("department", "Department", "department", True),
            _NAME,
            _length("offset.0", "Along length", required=True),
            _length("offset.1", "Along width", required=True),
        ),
        "fixed",
    ),
    "blocked": Sheet(
        "Blocked areas",
        "blocked",
        "blocked area",
        "Floor that nothing may use, such as stairs. A pillar may stand inside a department given by area.",
        (
            _NAME,
            *_XY,
            _length("width", "Width", "size", required=True),
            _length("height", "Height", "size", required=True),
            Column("pillar", "Pillar", "flag"),
        ),
        "floor",
    ),
    "docks": Sheet(
        "Docks", "docks", "dock", "Fixed points that flows can start or end at.", (_NAME, *_XY), "floor"
    ),
    "aisles": Sheet(
        "Existing aisles",
        "aisles",
        "aisle",
        "Aisles that are there today and stay, by their centre lines. Their width may be left out.",
        (
            _length("start.0", "From x", required=True),
            _length("start.1", "From y", required=True),
            _length("end.0", "To x", required=True),
            _length("end.1", "To y", required=True),
            _length("width", "Width", "size"),
        ),
        "aisles",
    ),
    "apart": Sheet(
        "Keep apart",
        "apart",
        "pair",
        "Pairs that must not touch, with the gap that they need, if any.",
        (
            Column("first", "First", "department", True),
            Column("second", "Second", "department", True),
            _length("distance", "Least gap", "amount"),
        ),
        "floor",
    ),
    "doors": Sheet(
        "Door rules",
        "departments",
        "",
        "For placing doors. Sides are left, right, bottom, top, long and short, with commas between.",
        (
            _NAME,
            Column("doors.separate", "Separate in and out", "flag"),
            Column("doors.count", "Most doors", "whole"),
            Column("doors.cost", "Cost of a door", "amount", unit="{money}"),
            Column("doors.sides", "Allowed sides", "words"),
            Column("doors.forbidden", "Forbidden sides", "words"),
        ),
        "floor",
    ),
}

COLUMNS = {
    rows: list(dict.fromkeys(c for other in SHEETS.values() if other.rows == rows for c in other.columns))
    for rows in (sheet.rows for sheet in SHEETS.values())
}
"""All the columns of each list."""
