"""Reads an existing layout from a table of rectangles."""

import re

from fl_core.errors import InputError
from fl_core.files.tables.labels import Names
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing
from fl_core.model.layout import Layout, Placement
from fl_core.model.values import MAX_NUMBER, MIN_SIZE

_FIGURE = r"(-?\d{1,20}(?:\.\d{0,30})?(?:e[-+]?\d{1,2})?)"
_POINT = re.compile(rf"(in|out|both)?\({_FIGURE} {_FIGURE}\)")


def has_rectangles(table: Listing) -> bool:
    roles = set(table.roles)
    return table.kind == "departments" and ({"x", "y"} <= roles or {"centre_x", "centre_y"} <= roles)


def layout_in(table: Listing, names: Names) -> Layout:
    """A rectangle is two corners, or a corner or a centre with two sides, of which a length runs along x."""
    placed: dict[str, Placement] = {}
    for number, record in enumerate(table.records, 1):
        if len(record) == 1 and not any(key in record for key in table.roles.get("x", ())):
            continue
        label = table.label(record)
        name = names.resolve(label) if label else str(number)
        if label and name in placed:
            raise label.cell.refusal(" a second time: give each department one rectangle.")
        pose, points = table.cell(record, "pose"), _points(table.cell(record, "io_points"))
        roles = tuple(role or "both" for role, _, _ in points) if any(role for role, _, _ in points) else ()
        if not pose.blank and pose.number() not in range(8):
            raise pose.refusal(": give a pose from 0 to 7.")
        io = tuple((float(x), float(y)) for _, x, y in points)
        placed[name] = Placement(
            name, *rectangle(table, record), io, roles, None if pose.blank else int(pose.number())
        )
    return Layout(tuple(placed.values()))


def rectangle(table: Listing, record: dict[int, Cell]) -> tuple[float, float, float, float]:
    """Its lower left corner, width and height."""

    def figure(role: str, least: float = -MAX_NUMBER) -> float:
        if (cell := table.cell(record, role)).value is None:
            raise cell.refusal(f": give the rectangle's {role.replace('_', ' ')}.")
        return cell.number(least)

    sides = [role for role in ("length", "width", "height") if role in table.roles][:2]
    if len(sides) == 2:
        width, height = (figure(side, MIN_SIZE) for side in sides)
        if "x" in table.roles:
            return figure("x"), figure("y"), width, height
        return figure("centre_x") - width / 2, figure("centre_y") - height / 2, width, height
    if not {"x", "y", "right", "top"} <= set(table.roles):
        raise InputError(
            f"The table at {table.corner.place} has x and y, but no sides: add Width and Height."
        )
    x, y = figure("x"), figure("y")
    return x, y, figure("right", x + MIN_SIZE) - x, figure("top", y + MIN_SIZE) - y


def _points(cell: Cell) -> list[tuple[str, str, str]]:
    if not cell.blank and _POINT.sub("", cell.text).strip():
        raise cell.refusal(": write each I/O point as (x y), in(x y) or out(x y).")
    return _POINT.findall(cell.text)
