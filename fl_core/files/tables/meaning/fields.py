"""The columns that stand for fields of a problem file. The reader and the writer of workbooks share them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fl_core.errors import suggest
from fl_core.files.tables.headings import role_of
from fl_core.files.tables.labels import key_of
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing
from fl_core.model.validation import METRICS, WALLS
from fl_core.model.values import MAX_NUMBER, MIN_SIZE

METRIC_NAMES = {metric: metric for metric in METRICS} | {
    "manhattan": "rectilinear",
    "rectangular": "rectilinear",
    "straight line": "euclidean",
    "tchebychev": "chebyshev",
    "chebychev": "chebyshev",
}


def metric_in(cell: Cell) -> str | None:
    if cell.blank:
        return None
    if key_of(cell.text) not in METRIC_NAMES:
        raise cell.refusal(f", which is no metric. {suggest(cell.text, METRICS)}")
    return METRIC_NAMES[key_of(cell.text)]


def _size(cell: Cell) -> float:
    return cell.number(MIN_SIZE)


def _coordinate(cell: Cell) -> float:
    return cell.number(-MAX_NUMBER)


def _aspect(cell: Cell) -> float:
    """Also as a ratio, such as 3:1."""
    return (cell._replace(value=cell.text[:-2]) if cell.text.endswith(":1") else cell).number(1)


def _text(cell: Cell) -> str:
    return cell.text


def _prose(cell: Cell) -> str:
    return cell.value if isinstance(cell.value, str) else cell.text


def _wall(cell: Cell) -> str:
    if cell.text.casefold() not in WALLS:
        raise cell.refusal(f", which is no wall. {suggest(cell.text, WALLS)}")
    return cell.text.casefold()


def _names(cell: Cell) -> list[str]:
    return [name.strip() for name in cell.text.split(";" if ";" in cell.text else ",") if name.strip()]


def _words(cell: Cell) -> list[str]:
    return cell.text.casefold().replace(",", " ").split()


def flag_in(cell: Cell) -> bool:
    if cell.text.casefold() not in ("yes", "true", "1", "x", "no", "false", "0"):
        raise cell.refusal(": write yes or no.")
    return cell.text.casefold() in ("yes", "true", "1", "x")


class Field(NamedTuple):
    """A heading, the keys that lead to its value in a problem file, and how to read its cell."""

    heading: str
    path: tuple[str | int, ...]
    read: Callable[[Cell], Any]

    @property
    def role(self) -> str:
        return role_of(self.heading) or ""


_CORNER = Field("x", ("x",), _coordinate), Field("y", ("y",), _coordinate)
DEPARTMENT = (
    Field("Area", ("area",), _size),
    Field("Length", ("length",), _size),
    Field("Width", ("width",), _size),
    Field("Max aspect", ("max_aspect",), _aspect),
    Field("Min side", ("min_side",), Cell.number),
    Field("IO along length", ("io", 0), _coordinate),
    Field("IO along width", ("io", 1), _coordinate),
    Field("Parent", ("parent",), _text),
    Field("Wall", ("wall",), _wall),
    Field("Covers x", ("covers", 0), _coordinate),
    Field("Covers y", ("covers", 1), _coordinate),
    *(Field(f"Pin {key}", ("pin", key), _coordinate) for key in ("x", "y", "width", "height", "pose")),
    *(
        Field(f"Existing {key}", ("existing", key), _coordinate)
        for key in ("x", "y", "width", "height", "pose")
    ),
    Field("Allowed sites", ("sites",), _names),
    Field("Existing site", ("existing_site",), _text),
    Field("Move cost", ("move_cost",), Cell.number),
    Field("Group", ("group",), _text),
    Field("Separate doors", ("doors", "separate"), flag_in),
    Field("Door count", ("doors", "count"), Cell.number),
    Field("Door cost", ("doors", "cost"), Cell.number),
    Field("Door sides", ("doors", "sides"), _words),
    Field("Forbidden sides", ("doors", "forbidden"), _words),
)
POINT = (
    Field("Point name", ("name",), _text),
    Field("IO along length", ("offset", 0), _coordinate),
    Field("IO along width", ("offset", 1), _coordinate),
)
SITE = (*_CORNER, Field("Area", ("area",), _size))
# The lists of a problem file that need no more than their columns.
PLAIN_LISTS = {
    "docks": (Field("Dock", ("name",), _text), *_CORNER),
    "blocked": (
        Field("Blocked area", ("name",), _text),
        *_CORNER,
        Field("Width", ("width",), _size),
        Field("Height", ("height",), _size),
        Field("Pillar", ("pillar",), flag_in),
    ),
    "apart": (
        Field("Keep", ("first",), _text),
        Field("Apart from", ("second",), _text),
        Field("Distance", ("distance",), Cell.number),
    ),
    "references": (
        Field("Known cost", ("cost",), Cell.number),
        Field("Label", ("label",), _prose),
        Field("Published", ("published",), flag_in),
        Field("Max aspect", ("max_aspect",), _aspect),
        Field("Metric", ("metric",), metric_in),
    ),
}
SETTINGS = (
    Field("Format", ("format",), lambda cell: int(cell.number())),
    Field("Name", ("name",), _text),
    Field("Floor width", ("floor", "width"), _size),
    Field("Floor height", ("floor", "height"), _size),
    Field("Floor length", ("floor", "length"), _size),
    Field("Metric", ("metric",), metric_in),
    Field("Max aspect", ("max_aspect",), _aspect),
    Field("Clearance", ("clearance",), Cell.number),
    Field("Crane rule", ("crane_rule",), flag_in),
    Field("Doors", ("doors",), flag_in),
    Field("Length unit", ("units", "length"), _text),
    Field("Money", ("units", "money"), _text),
    Field("Period", ("units", "period"), _text),
    Field("Aisle width", ("aisles", "width"), _size),
    Field("Row aisle", ("row_aisle",), Cell.number),
    Field("Drawing x", ("drawing", "x"), _coordinate),
    Field("Drawing y", ("drawing", "y"), _coordinate),
    Field("Drawing scale", ("drawing", "scale"), _size),
    Field("Drawing angle", ("drawing", "angle"), _coordinate),
    Field("Drawing unit", ("drawing", "unit"), _text),
    Field("Source", ("source",), _prose),
    Field("Notes", ("notes",), _prose),
)


def put(entry: dict[str, Any], field: Field, cell: Cell) -> None:
    """Enter a cell's value. A second, different value for the same field is an error."""
    key, *inner = field.path
    value = field.read(cell)
    holder: Any = entry
    if inner:
        holder, key = entry.setdefault(str(key), [None, None] if isinstance(inner[0], int) else {}), inner[0]
    before = holder[key] if isinstance(key, int) else holder.get(key)
    if before not in (None, value):
        raise cell.refusal(f", but {field.heading} was given as {before!r:.40} before: make them agree.")
    holder[key] = value


def fill(
    entry: dict[str, Any], fields: tuple[Field, ...], table: Listing, record: dict[int, Cell]
) -> dict[str, Any]:
    """The entry, with the values of a record."""
    for field in fields:
        if not (cell := table.cell(record, field.role)).blank:
            put(entry, field, cell)
    return entry
