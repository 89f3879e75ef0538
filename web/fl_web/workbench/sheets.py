"""The tables of the problem editor: which fields of the problem file each one shows."""

from dataclasses import dataclass

from fl_core import METRICS


@dataclass(frozen=True)
class Column:
    """A field, by its dotted path in the problem file.

    Kinds: text, number, size (above 0), amount (0 or more), ratio (1 or more), whole, flag,
    words (separated by commas), choice, and the name of a department, an end (department or dock)
    or a system. `only` limits it to problems by "area" or of "fixed" size.
    """

    path: str
    label: str
    kind: str = "number"
    required: bool = False
    only: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """A table over one list of the problem file. `noun` names a row, where rows can be added."""

    title: str
    rows: str
    noun: str
    hint: str
    columns: tuple[Column, ...]
    only: str = ""

    def shown(self, fixed_size: bool) -> list[Column]:
        return [c for c in self.columns if c.only in ("", "fixed" if fixed_size else "area")]


_NAME = Column("name", "Name", "text", True)
_XY = (Column("x", "x", required=True), Column("y", "y", required=True))

SHEETS = {
    "departments": Sheet(
        "Departments",
        "departments",
        "department",
        "Give each a name and a size. The other cells may stay empty.",
        (
            _NAME,
            Column("area", "Area", "size", True, "area"),
            Column("max_aspect", "Aspect limit", "ratio", only="area"),
            Column("min_side", "Shortest side", "amount", only="area"),
            Column("length", "Length", "size", True, "fixed"),
            Column("width", "Width", "size", True, "fixed"),
            Column("io.0", "I/O along length", only="fixed"),
            Column("io.1", "I/O along width", only="fixed"),
            Column("parent", "Inside", "department", only="fixed"),
            Column("group", "Group", "text", only="fixed"),
        ),
    ),
    "flows": Sheet(
        "Flows",
        "flows",
        "flow",
        "A flow costs amount × unit cost × distance, plus its fixed cost. Each row counts once.",
        (
            Column("from", "From", "end", True),
            Column("to", "To", "end", True),
            Column("amount", "Amount", "amount", True),
            Column("system", "System", "system"),
            Column("metric", "Own metric", "choice", choices=METRICS),
            Column("unit_cost", "Unit cost", "amount"),
            Column("fixed_cost", "Fixed cost", "amount"),
            Column("from_point", "From point", "text", only="fixed"),
            Column("to_point", "To point", "text", only="fixed"),
        ),
    ),
    "floor": Sheet(
        "Floor",
        "problem",
        "",
        "x runs to the right and y upward, from the lower left corner. Fixed-size departments need no floor.",
        (
            Column("name", "Title", "text", True),
            Column("floor.width", "Floor width", "size"),
            Column("floor.height", "Floor height", "size"),
            Column("metric", "Usual metric", "choice", True, choices=METRICS),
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
            Column("unit_cost", "Unit cost", "amount"),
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
            Column("pin.x", "Pin x"),
            Column("pin.y", "Pin y"),
            Column("pin.width", "Pin width", "size", only="area"),
            Column("pin.height", "Pin height", "size", only="area"),
            Column("pin.pose", "Pin pose", "whole", only="fixed"),
            Column("covers.0", "Covers x", only="area"),
            Column("covers.1", "Covers y", only="area"),
        ),
    ),
    "moving": Sheet(
        "Moving costs",
        "departments",
        "",
        "Where each stands today, and what moving it costs. Poses 0 to 3 turn; 4 to 7 also mirror.",
        (
            _NAME,
            Column("existing.x", "Present x"),
            Column("existing.y", "Present y"),
            Column("existing.pose", "Present pose", "whole"),
            Column("move_cost", "Cost of moving", "amount"),
        ),
        "fixed",
    ),
    "points": Sheet(
        "I/O points",
        "points",
        "point",
        "Further named points that flows can start or end at, as offsets from a department's centre.",
        (
            Column("department", "Department", "department", True),
            _NAME,
            Column("offset.0", "Along length", required=True),
            Column("offset.1", "Along width", required=True),
        ),
        "fixed",
    ),
    "blocked": Sheet(
        "Blocked areas",
        "blocked",
        "blocked area",
        "Floor that nothing may use: stairs, columns, or the missing corner of an L-shaped building.",
        (_NAME, *_XY, Column("width", "Width", "size", True), Column("height", "Height", "size", True)),
    ),
    "docks": Sheet("Docks", "docks", "dock", "Fixed points that flows can start or end at.", (_NAME, *_XY)),
    "apart": Sheet(
        "Keep apart",
        "apart",
        "pair",
        "Pairs that must not touch, with the gap that they need, if any.",
        (
            Column("first", "First", "department", True),
            Column("second", "Second", "department", True),
            Column("distance", "Least gap", "amount"),
        ),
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
            Column("doors.cost", "Cost of a door", "amount"),
            Column("doors.sides", "Allowed sides", "words"),
            Column("doors.forbidden", "Forbidden sides", "words"),
        ),
    ),
}
