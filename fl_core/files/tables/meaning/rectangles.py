"""Reads tables of rectangles: an existing layout with its aisles, blocked areas and pillars."""

import math
import re
from typing import Any

from fl_core.files.records import to_json
from fl_core.files.tables.labels import Names
from fl_core.files.tables.meaning.fields import flag_in
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing, Record, Table, lists_of
from fl_core.model.layout import Layout, Placement
from fl_core.model.parts import Aisle
from fl_core.model.values import MAX_NUMBER, MIN_SIZE

POSITIONS = ("x", "y", "centre_x", "centre_y", "right", "top", "pose", "io_points")
LAYOUT_ROLES = ("name", "code", "description", "length", "width", "height", "site", *POSITIONS)
_SIDES: tuple[str, ...] = ("length", "width", "height", "diameter")
_FIGURE = r"(-?\d{1,20}(?:\.\d{0,30})?(?:e[-+]?\d{1,2})?)"
_POINT = re.compile(rf"(in|out|both)?\({_FIGURE} {_FIGURE}\)")


def has_rectangles(table: Listing) -> bool:
    roles = set(table.roles)
    return table.kind == "departments" and ({"x", "y"} <= roles or {"centre_x", "centre_y"} <= roles)


def has_sides(table: Listing) -> bool:
    return len({"length", "width", "height"} & set(table.roles)) > 1 or {"right", "top"} <= set(table.roles)


def layout_tables(tables: list[Table]) -> list[Listing]:
    """Those with rectangles, or else with each department's site."""
    lists = lists_of(tables, "departments")
    return [t for t in lists if has_rectangles(t)] or [
        t for t in lists if {"site", "existing_site"} & set(t.roles)
    ]


def layout_in(table: Listing, names: Names, aisles: list[Listing]) -> Layout:
    """A rectangle is two corners, or a corner or a centre with two sides, of which a length runs along x."""
    table.rename("existing_site", "site")
    sited = "site" in table.roles and not (has_rectangles(table) and has_sides(table))
    table.claim(LAYOUT_ROLES)
    placed: dict[str, Placement] = {}
    for number, record in enumerate(table.records, 1):
        if len(record) == 1 and not any(key in record for key in table.roles.get("x", ())):
            continue
        label = table.label(record)
        name = names.resolve(label) if label else str(number)
        if label and name in placed:
            raise label.cell.refusal(" a second time: give each department one rectangle.")
        pose, points = table.cell(record, "pose"), _points(cell := table.cell(record, "io_points"))
        roles = tuple(role or "both" for role, _, _ in points) if any(role for role, _, _ in points) else ()
        if not pose.blank and pose.number() not in range(8):
            raise pose.refusal(": give a pose from 0 to 7.")
        x0, y0, width, height = (0, 0, 1, 1) if sited else rectangle(table, record)
        placed[name] = Placement(
            name,
            x0,
            y0,
            width,
            height,
            tuple((float(x) * cell.scale, float(y) * cell.scale) for _, x, y in points),
            roles,
            None if pose.blank else int(pose.number()),
            table.cell(record, "site").text or None,
        )
    return Layout(tuple(placed.values()), tuple(aisle for t in aisles for aisle in _aisles_in(t)))


def present(
    tables: list[Table], names: Names, entries: dict[str, dict[str, Any]], data: dict[str, Any]
) -> Layout | None:
    """The existing layout. Departments that cost something to move learn where they stand."""
    strips = lists_of(tables, "aisles")
    if "aisles" in data:
        data["aisles"]["existing"] = to_json([aisle for table in strips for aisle in _aisles_in(table)])
    table = next((t for t in lists_of(tables) if has_rectangles(t) and t.records), None)
    if table is None:
        return None
    table.corner.note(f"The table at {table.corner.place} is an existing layout.")
    layout = layout_in(table, names, strips if "aisles" in data else [])
    for p in layout.departments:
        entry = entries.get(p.name, {})
        if entry.get("move_cost") and "existing" not in entry:
            turned = "length" in entry and not math.isclose(p.width, entry["length"], rel_tol=1e-3)
            pose = int(turned) if p.pose is None else p.pose
            entry["existing"] = {"x": p.x, "y": p.y} | (
                {"width": p.width, "height": p.height} if "area" in entry else {"pose": pose}
            )
    return layout


def _figure(table: Listing, record: Record, role: str, least: float = -MAX_NUMBER) -> float:
    if (cell := table.cell(record, role)).value is None:
        raise cell.refusal(f": give the {role.replace('_', ' ')}.")
    return cell.number(least)


def rectangle(table: Listing, record: Record) -> tuple[float, float, float, float]:
    """Its lower left corner, width and height."""
    sides: list[str] = [role for role in _SIDES if role in table.roles][:2]
    if table.kind == "blocked" and len(sides) == 1:
        sides *= 2  # a square or a round pillar
    if len(sides) == 2:
        width, height = (_figure(table, record, side, MIN_SIZE) for side in sides)
        if "x" in table.roles:
            return _figure(table, record, "x"), _figure(table, record, "y"), width, height
        x, y = _figure(table, record, "centre_x"), _figure(table, record, "centre_y")
        return x - width / 2, y - height / 2, width, height
    if not {"x", "y", "right", "top"} <= set(table.roles):
        raise table.corner.error(
            f"The table at {table.corner.place} has x and y, but no sides: add Width and Height."
        )
    x, y, right, top = (_figure(table, record, role) for role in ("x", "y", "right", "top"))
    if right <= x or top <= y:
        raise table.cell(record, "right" if right <= x else "top").refusal(
            ": give more than for the first corner."
        )
    return x, y, right - x, top - y


def blocked_in(table: Listing, before: int) -> list[dict[str, Any]]:
    """A column Pillar names pillars; beside the names of blocked areas, it says which of them are pillars."""
    entries = []
    for number, record in enumerate(table.records, before + 1):
        name, mark = table.cell(record, "blocked"), table.cell(record, "pillar")
        pillar = "pillar" in table.roles and (
            "blocked" not in table.roles or (not mark.blank and flag_in(mark))
        )
        text = (
            name if "blocked" in table.roles else mark
        ).text or f"{'Pillar' if pillar else 'Blocked'} {number}"
        sides = dict(zip(("x", "y", "width", "height"), rectangle(table, record), strict=True))
        entries.append({"name": text, "pillar": pillar} | sides)
    return entries


def _aisles_in(table: Listing) -> list[Aisle]:
    """By their centre lines. Loads are worked out afresh."""
    table.drop("load")
    table.claim()
    aisles = []
    for record in table.records:
        x0, y0, x1, y1 = (_figure(table, record, role) for role in ("start_x", "start_y", "end_x", "end_y"))
        aisles.append(Aisle((x0, y0), (x1, y1), width=table.cell(record, "width").number()))
    return aisles


def _points(cell: Cell) -> list[tuple[str, str, str]]:
    if not cell.blank and _POINT.sub("", cell.text).strip():
        raise cell.refusal(": write each I/O point as (x y), in(x y) or out(x y).")
    return _POINT.findall(cell.text)
