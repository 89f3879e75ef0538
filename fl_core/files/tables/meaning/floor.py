"""The floor: that of the user's option, of a drawing or of the files; or else a proposal."""

import math
from typing import Any

from fl_core.errors import InputError
from fl_core.files.options import Context
from fl_core.files.tables.headings import floor_setting, words_of
from fl_core.files.tables.labels import key_of, keys_of
from fl_core.files.tables.meaning.charts import ends_in_totals
from fl_core.files.tables.meaning.departments import Entries, footprint, sizes_of
from fl_core.files.tables.meaning.needed import by_order
from fl_core.files.tables.meaning.rectangles import has_rectangles, rectangle
from fl_core.files.tables.numbers import SIDES, rough
from fl_core.files.tables.table import Chart, Listing, Record, Table, disuse, mentions, use
from fl_core.files.tables.units import length_in
from fl_core.model.layout import Layout
from fl_core.model.parts import Floor
from fl_core.model.units import factor, length_unit

_WHOLE = {
    "facility",
    "factory",
    "workshop",
    "layout",
    "available",
    "overall",
    "whole",
    "werk",
    "fabrik",
    "usine",
}
_ROOM_TO_SPARE = 1.4  # rectangles of fixed sizes and aisles do not pack without gaps


def floor_option(context: Context, unit: str | None = None) -> Floor | None:
    """The floor that the user's option gives, in the problem's `unit`."""
    if (text := context.options.get("floor")) is None:
        return None
    size = SIDES.fullmatch(text[:100])
    sides = [side for side in map(rough, size.groups() if size else ()) if side > 0]
    if len(sides) != 2:
        raise InputError(f"The floor {text!r:.40} cannot be read: write its width and height, such as 30x20.")
    if (own := length_in(text)) and (unit := length_unit(unit)) and own != unit:
        context.note(f"The floor is converted from {own} to {unit}.")
        sides = [float(f"{side * factor(own, unit):.12g}") for side in sides]
    return Floor(*sides)


def take_whole(sized: list[Listing], sources: list[Table], given: Floor | None) -> list[float]:
    """Take away a row that stands for the whole building, and return its sides, if it has any.

    Such a row is at least as large as all the others together, and has no flows.
    """
    rows = [
        (t, r, _key(t, r), area)
        for t in sized
        for r in t.records
        if (by_order(t) or t.label(r)) and (area := footprint(sizes_of(t, r)))
    ]
    areas = {key: area for _, _, key, area in rows}
    if len(areas) < 3:
        return []
    table, record, key, area = max(rows, key=lambda row: row[3])
    others = sum(areas.values()) - areas[key]
    if area < others * 0.999:
        return []
    label, cell = table.label(record), next(iter(record.values()))
    what = f"{label.texts[0][:60]!r} in {cell.place}" if label else f"The size in {cell.place}"
    what += " is as large as all the other departments together"
    if _has_flows(label.texts if label else (), sources, len(areas), alone=len(table.records) == 1):
        if len(areas) > 3:
            cell.assume(f"{what}. It has flows, so it is taken for a department.")
        return []
    sides = _sides(table, record)
    words = set(words_of(label.texts[0][:80])) if label else set()
    named = bool(words & _WHOLE) or floor_setting(" ".join(words)) == "floor"
    at_edge = record is table.records[0] or record is table.records[-1]
    is_sum = math.isclose(area, others, rel_tol=1e-3)
    fits = given is not None and given.width * given.height >= 0.999 * (area + others)
    likely = not fits and (named or (at_edge and len(areas) > 3 and (bool(sides or given) or is_sum)))
    if cell.sheet.context.choose("largest", "whole" if likely else "department") != "whole":
        cell.assume(f"{what}, and has no flows. It is taken for a department.", "largest")
        return []
    taken, kind = ("the floor", "assumed") if sides and not given else ("the whole, and not used", "unused")
    cell.sheet.context.note(
        f"{what}, and has no flows. It is taken for {taken}.", cell.place, "largest", kind
    )
    for other, twin, name, _ in rows:
        if name == key:
            other.records = [r for r in other.records if r is not twin]
            other.used = other.used or bool(sides and not given)
            disuse(twin.values())
    if sides and not given:
        roles = ("name", "length", "width", "height", "dimensions", "area")
        use(table.cell(record, role) for role in roles if role in table.roles)
        use(table.heads.values() if not table.records else ())
    return sides


def _key(table: Listing, record: Record) -> str:
    label = table.label(record)
    return key_of(label.texts[0]) if label else str(next(iter(record.values())).place)


def _has_flows(texts: tuple[str, ...], sources: list[Table], count: int, alone: bool) -> bool:
    keys = {key for text in texts for key in keys_of(text)}
    if not texts and not alone:
        return not any(isinstance(table, Chart) and len(table.rows) == count - 1 for table in sources)
    for table in sources:
        if (
            isinstance(table, Chart)
            and table.rows
            and key_of(table.rows[-1].texts[0]) in keys
            and ends_in_totals(table)
        ):
            continue
        if keys & mentions(table) or (
            isinstance(table, Chart) and by_order(table) and len(table.rows) == count
        ):
            return True
        if isinstance(table, Listing) and any(
            k in key_of(c.text) for c in table.column("routing") for k in keys
        ):
            return True
    return False


def _sides(table: Listing, record: Record) -> list[float]:
    if has_rectangles(table):
        return list(rectangle(table, record)[2:])
    entry = sizes_of(table, record)
    return [entry["length"], entry["width"]] if "length" in entry and "width" in entry else []


def stated_sides(data: dict[str, Any]) -> list[float]:
    """Take the floor's sides from the settings."""
    stated = data.pop("floor", {})
    return [stated[key] for key in ("length", "width", "height") if key in stated][:2]


def settle_floor(
    data: dict[str, Any], sides: list[float], entries: Entries, layout: Layout | None, context: Context
) -> None:
    """Enter these sides. Without any, departments given by area get a proposal."""
    if len(sides) == 1:
        context.ask("floor", f"The files give only one side of the floor, {sides[0]:g}.")
    bounded = any("area" in entry for entry in entries.values()) or "aisles" in data
    if proposed := not sides and bounded and "sites" not in data:
        sides = _proposal(entries, data, layout)
    if sides:
        data["floor"] = {"width": sides[0], "height": sides[1]}
    if sides or "sites" not in data:
        context.choose("floor", "x".join(f"{side:.12g}" for side in sides))
    if proposed:
        context.assume(f"No floor is given, so {sides[0]:g} x {sides[1]:g} is proposed.", option="floor")


def _proposal(entries: Entries, data: dict[str, Any], layout: Layout | None) -> list[float]:
    """What the existing layout covers, or else nearly a square that holds the departments."""
    area = sum(map(footprint, entries.values()))
    area += sum(e.get("width", 0) * e.get("height", 0) for e in data["blocked"] if not e.get("pillar"))
    if layout is not None and layout.departments:
        _, _, right, top = layout.edges().max(axis=1).tolist()
        if min(right, top) > 0 and right * top >= area * (1 - 1e-6):
            return [right, top]
    longest = max(max(entry.get("length", 0), entry.get("width", 0)) for entry in entries.values())
    if longest or "aisles" in data or data.get("clearance"):
        gap = data.get("clearance", 0)
        area = _ROOM_TO_SPARE * (
            area + sum(2 * gap * math.sqrt(footprint(e)) + gap**2 for e in entries.values())
        )
    width = _rounded_up(max(math.sqrt(area), longest), 2)
    thickest = max(min(entry.get("length", 0), entry.get("width", 0)) for entry in entries.values())
    return [width, _rounded_up(max(area / width, thickest), 3)]


def _rounded_up(value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{digits + 1}g}")
