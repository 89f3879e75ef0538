"""Puts the tables of all the files together as one problem."""

import math
from dataclasses import replace
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.files.options import Context
from fl_core.files.problem_json import problem_from_dict
from fl_core.files.records import to_json, versioned
from fl_core.files.tables.departments import Entries, complete_sizes, read_departments
from fl_core.files.tables.fields import PLAIN_LISTS, POINT, SETTINGS, fill, put
from fl_core.files.tables.find import FLOOR_SIZE, floor_setting
from fl_core.files.tables.flows import Flows
from fl_core.files.tables.headings import role_of
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.numbers import grade_of, parse_number
from fl_core.files.tables.rectangles import has_rectangles, layout_in
from fl_core.files.tables.table import Chart, Listing, Table
from fl_core.model.layout import Layout
from fl_core.model.parts import Floor
from fl_core.model.problem import Problem
from fl_core.model.values import MAX_NUMBER

# Headings that mean something, but not in this kind of table.
_UNUSED_ROLES = {
    "departments": ("amount", "unit_cost", "distance"),
    "flows": ("distance", "area"),
    "routings": ("distance", "area"),
    "systems": ("amount",),
}


def assemble(tables: list[Table], name: str, context: Context) -> tuple[Problem, Layout | None]:
    """The problem, and the existing layout if a table gives one."""
    lists: dict[str, list[Listing]] = {}
    for table in tables:
        if isinstance(table, Listing) and table.records:
            lists.setdefault("scale" if _is_scale(table, tables) else table.kind, []).append(table)
    data = {"name": name} | _settings(lists.get("settings", []))
    versioned(data, "workbook")
    names = Names()
    charts = [table for table in tables if isinstance(table, Chart)]
    sized = _trusted(lists.get("departments", []), context)
    entries = read_departments(sized, charts, names, context)
    for kind, fields in PLAIN_LISTS.items():
        data[kind] = [
            fill({}, fields, table, record) for table in lists.get(kind, []) for record in table.records
        ]
    docks = {names.add(Label.of(t.cell(r, "dock"))) for t in lists.get("docks", []) for r in t.records}
    flows = _flows(tables, lists, Flows(names, context, data.get("metric", "rectilinear"), "format" in data))
    if not names.cells or not (flows.flows or flows.apart or "format" in data):
        raise _nothing_found(bool(entries), context)
    complete_sizes(entries, names, docks)
    _link(entries, data, lists, names)
    rectangles = [table for table in sized if has_rectangles(table)]
    layout = layout_in(rectangles[0], names) if rectangles else None
    if rectangles:
        context.note(f"The table at {rectangles[0].corner.place} is an existing layout.")
    if aspect := data.pop("max_aspect", None):
        entries = {
            name: {"max_aspect": aspect} | entry if "area" in entry else entry
            for name, entry in entries.items()
        }
    _settle_floor(data, entries, layout, context)
    data["apart"] += to_json(list(flows.apart.values()))
    data |= {"departments": list(entries.values()), "systems": to_json(list(flows.systems.values()))}
    _note_unused(lists, context)
    return replace(problem_from_dict(data), flows=tuple(flows.flows)), layout


def _is_scale(table: Listing, tables: list[Table]) -> bool:
    """A list of the ratings' values has the form of a list of areas."""
    if table.kind != "scale" and not (table.guessed and table.kind == "departments"):
        return False
    letters = [grade_of(next(iter(record.values())).value) for record in table.records]
    return table.kind == "scale" or (all(letters) and len(letters) > 3 and len(tables) > 1)


def _trusted(tables: list[Any], context: Context) -> list[Any]:
    """The tables with headings; or else those without, which the user is told about."""
    headed = [table for table in tables if not table.guessed]
    for table in tables:
        if table.guessed and headed:
            context.unread(f"the table at {table.corner.place}, whose headings are missing or unknown")
        elif table.guessed and isinstance(table, Listing):
            columns = ", ".join(table.roles)
            context.note(
                f"The table at {table.corner.place} has no known headings, and is read as: {columns}."
            )
    return headed or tables


def _flows(tables: list[Table], lists: dict[str, list[Listing]], flows: Flows) -> Flows:
    context, names = flows.context, flows.names
    for table in lists.get("systems", []):
        flows.add_systems(table)
    for table in lists.get("scale", []):
        for record in table.records:
            grade = next(filter(None, (grade_of(cell.value) for cell in record.values())), None)
            value = table.cell(record, "amount" if "amount" in table.roles else "area")
            if grade and parse_number(value.text):
                flows.stated_scale[grade[0]] = value.number(-MAX_NUMBER)
            elif parse_number(value.text):
                context.unread(f"the table at {table.corner.place}, which is no scale of ratings")
    sources: list[Table] = []
    for found in tables:
        if isinstance(found, Chart) and found.guessed and names.closed:
            found.guessed = not all(names.find(label.texts) for label in (*found.rows, *found.columns))
        if isinstance(found, Chart) or (found.kind in ("flows", "routings") and found.records):
            sources.append(found)
    flows.add_tables(_trusted(sources, context), lists.get("products", []))
    return flows


def _nothing_found(has_departments: bool, context: Context) -> InputError:
    passed = f" Not read: {'; '.join(context.passed_over)}." if context.passed_over else ""
    return InputError(
        f"{'No flows were' if has_departments else 'No departments or flows were'} found. "
        "Give a from-to chart with the departments along its top and side, a list headed From, To and "
        f"Amount, or one headed Routing and Volume; give all the files of a problem together.{passed}"
    )


def _settings(tables: list[Listing]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    fields = {key_of(field.heading): field for field in SETTINGS}
    for table in tables:
        for record in table.records:
            name = table.cell(record, "setting")
            cell = table.at(record, table.roles.get("amount", [table.roles["setting"][0] + 1])[0])
            key = floor_setting(name.text) or key_of(name.text.replace("_", " "))
            key = "max aspect" if role_of(key) == "max_aspect" else key
            if cell.blank:
                continue
            if key == "floor" and (size := FLOOR_SIZE.fullmatch(cell.text[:100])):
                put(data, fields["floor width"], cell._replace(value=size[1]))
                put(data, fields["floor height"], cell._replace(value=size[2]))
            elif key in fields:
                put(data, fields[key], cell)
            else:
                raise name.refusal(
                    f", which is no setting. {suggest(name.text, (f.heading for f in SETTINGS))}"
                )
    return data


def _link(entries: Entries, data: dict[str, Any], lists: dict[str, list[Listing]], names: Names) -> None:
    """Spell the names in other tables as the departments are spelt, and give these their named points."""
    pairs = ((table, record) for table in lists.get("apart", []) for record in table.records)
    for entry, (table, record) in zip(data["apart"], pairs, strict=True):
        entry["first"], entry["second"] = (
            names.resolve(Label.of(table.cell(record, r))) for r in ("keep", "apart_from")
        )
    for entry in entries.values():
        if "parent" in entry:
            entry["parent"] = names.find([entry["parent"]]) or entry["parent"]
    for table in lists.get("points", []):
        for record in table.records:
            cell = table.cell(record, "name")
            if (name := names.find([cell.text])) not in entries or name is None:
                raise names.unknown(cell, cell.text)
            entries[name].setdefault("points", []).append(fill({}, POINT, table, record))


def _note_unused(lists: dict[str, list[Listing]], context: Context) -> None:
    for kind, idle in _UNUSED_ROLES.items():
        for table in lists.get(kind, []):
            columns = sorted(
                c for role in ("other", *idle) for c in table.roles.get(role, ()) if c in table.heads
            )
            if columns:
                heads = ", ".join(repr(table.heads[c].text[:40]) for c in columns[:12])
                context.note(f"Not used in the table at {table.corner.place}: {heads}.")
            if kind in ("flows", "routings") and any(
                not table.cell(r, "unit_cost").blank for r in table.records
            ):
                head = table.heads[table.roles["unit_cost"][0]]
                context.note(f"The column {head.text[:40]!r} at {head.place} holds each flow's unit cost.")


def floor_option(context: Context) -> Floor | None:
    """The floor that the user's option gives."""
    if (text := context.options.get("floor")) is None:
        return None
    size = FLOOR_SIZE.fullmatch(text[:100])
    numbers = [parse_number(side) for side in size.groups()] if size else []
    sides = [side for number in numbers if number and (side := number.point or number.comma)]
    if len(sides) != 2:
        raise InputError(f"The floor {text!r:.40} cannot be read: write its width and height, such as 30x20.")
    return Floor(*sides)


def _settle_floor(data: dict[str, Any], entries: Entries, layout: Layout | None, context: Context) -> None:
    """The option's floor, or the files'; or else a proposal for departments given by area."""
    stated = data.pop("floor", {})
    sides = [stated[key] for key in ("length", "width", "height") if key in stated][:2]
    if floor := floor_option(context):
        sides = [floor.width, floor.height]
    elif len(sides) == 1:
        context.ask("floor", f"The files give only one side of the floor, {sides[0]:g}.")
    elif not sides and any("area" in entry for entry in entries.values()):
        sides = _proposal(entries, data["blocked"], layout)
        context.note(
            f"No floor is given, so {sides[0]:g} x {sides[1]:g} is proposed; --floor WxH sets another."
        )
    if sides:
        data["floor"] = {"width": sides[0], "height": sides[1]}
    context.choose("floor", "x".join(f"{side:.12g}" for side in sides))


def _proposal(entries: Entries, blocked: list[dict[str, Any]], layout: Layout | None) -> list[float]:
    """What the existing layout covers, or else nearly a square that just holds the departments."""
    area = sum(entry.get("area", 0) for entry in entries.values())
    area += sum(entry.get("width", 0) * entry.get("height", 0) for entry in blocked)
    if layout is not None and layout.departments:
        _, _, right, top = layout.edges().max(axis=1).tolist()
        if min(right, top) > 0 and right * top >= area * (1 - 1e-6):
            return [right, top]
    width = _rounded_up(math.sqrt(area), 2)
    return [width, _rounded_up(area / width, 3)]


def _rounded_up(value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{digits + 1}g}")
