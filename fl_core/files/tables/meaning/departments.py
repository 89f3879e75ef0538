"""Gathers the departments, with their areas or sides, from one table or several."""

import math
from typing import Any

from fl_core.errors import InputError
from fl_core.files.choices import KINDS
from fl_core.files.options import Context
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.meaning.fields import DEPARTMENT, fill
from fl_core.files.tables.meaning.needed import drop_unreadable
from fl_core.files.tables.meaning.rectangles import POSITIONS, has_rectangles, has_sides, rectangle
from fl_core.files.tables.numbers import SIDES, is_number, parse_number, rough
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing, Record, disuse
from fl_core.model.values import MAX_NUMBER, MIN_SIZE

Entries = dict[str, dict[str, Any]]
_SIZES = ("area", "length", "width", "height", "dimensions")
_LIMITS = ("max_aspect", "min_side", "aspect_bound")


def read_departments(
    tables: list[Listing], charts: list[Chart], names: Names, sited: bool, context: Context
) -> Entries:
    """Each department's entry in a problem file, by name. Rectangles give sizes only if nothing else does."""
    entries: Entries = {}
    plain = [table for table in tables if not has_rectangles(table)]
    for table in plain + [table for table in tables if has_rectangles(table)][:1]:
        sizing = not plain or table in plain
        table.claim([role for role in KINDS["departments"].columns if sizing or role not in _SIZES + _LIMITS])
        seen: dict[str, Cell] = {}
        for label, record in _labelled(table, charts, names, context):
            entry = _entry(table, record, sizing)
            if not sizing:
                entries.get(names.find(label.texts) or "", {}).update(entry)
                continue
            if not (entry or sited) and len(record) == 1 and not _is_used(label, charts):
                what = f"{label.texts[0][:60]!r} in {label.cell.place}, a remark, as it has no size"
                context.unread(what, label.cell.place)
                disuse(record.values())
                continue
            name = (None if len(seen) == len(entries) else names.find(label.texts)) or names.add(label)
            if seen.setdefault(name, label.cell) is not label.cell:
                raise label.cell.refusal(f", as {seen[name].address} does: rename or remove one of them.")
            known = entries.setdefault(name, {"name": name})
            if clash := [key for key, value in entry.items() if known.setdefault(key, value) != value]:
                raise label.cell.refusal(
                    f", whose {clash[0]} differs at {names.cells[name].place}: make them agree."
                )
    names.closed = bool(entries)
    return entries


def footprint(entry: dict[str, Any]) -> float:
    return float(entry.get("area") or entry.get("length", 0) * entry.get("width", 0))


def _is_used(label: Label, charts: list[Chart]) -> bool:
    key = key_of(label.texts[0])
    return any(
        key == key_of(other.texts[0]) for chart in charts[:3] for other in (*chart.rows, *chart.columns)
    )


def settle_columns(table: Listing, sited: bool, alone: bool) -> None:
    """Drop the columns that hold something else, and leave each row with an area or with sides.

    Of width and height, the first is the length. A table that is `alone` is the only one with sizes.
    """
    roles = table.roles
    if sited and "existing_site" not in roles:
        table.rename("site", "existing_site")
    table.drop("site", *(POSITIONS if sited else ("sites", "existing_site")))
    if not has_sides(table) or not has_rectangles(table) or (alone and not _are_all_placed(table)):
        table.drop(*POSITIONS)
    for field in DEPARTMENT:
        if field.role not in _SIZES:
            drop_unreadable(table, field.role, field.read)
    named = {key_of(cell.text) for role in ("name", "code") for cell in table.column(role)}
    if not table.chosen and alone and named.isdisjoint(key_of(cell.text) for cell in table.column("parent")):
        table.drop("parent")
    for _ in list(roles.get("area", ())) if has_sides(table) or len(roles.get("area", ())) > 1 else ():
        drop_unreadable(table, "area", _size_or_sides)
    if not has_rectangles(table):
        _settle_sides(table)
    elif "max" not in table.heading("max_aspect").casefold() and not table.chosen:
        table.drop("max_aspect")
    if not has_rectangles(table) and set(_SIZES) & set(roles) and not table.column("area"):
        table.drop(*_LIMITS)


def _size_or_sides(cell: Cell) -> object:
    return SIDES.fullmatch(cell.text[:100]) or cell.number()


def _are_all_placed(table: Listing) -> bool:
    """Not if some rows give only a size."""
    x, side = (
        next((r for r in rs if r in table.roles), "")
        for rs in (("x", "centre_x"), ("width", "height", "right"))
    )
    return not any(
        len(record) > 1 and (table.cell(record, x).value is None or table.cell(record, side).value is None)
        for record in table.records
    )


def _settle_sides(table: Listing) -> None:
    roles = table.roles
    if len(roles.get("area", ())) > 1:
        heads = {table.heads[c].text if c in table.heads else str(c): c for c in roles["area"]}
        doubt = f"The table at {table.corner.place} has several columns that may hold the areas."
        choice = table.corner.ask("areas", doubt, tuple((head, head) for head in heads))
        if choice not in heads:
            raise table.corner.error(f"{doubt} None is called {choice!r:.60}: use one of {', '.join(heads)}.")
        roles["area"] = [heads[choice]]
    if "height" in roles and ("length" in roles) != ("width" in roles):
        roles["length"], roles["width"] = roles.get("length") or roles["width"], roles.pop("height")
    table.drop("height")
    sides: list[str] = [role for role in ("length", "width", "dimensions") if role in roles]
    if "area" in roles and len(sides) == 1 and sides != ["dimensions"]:
        table.drop(*sides)
    elif "area" in roles and sides:
        _settle_both(table, sides)


def _settle_both(table: Listing, sides: list[str]) -> None:
    """Rows with an area and sides keep one. Beside rows with only an area, sides that agree with it win."""
    by_area = [record for record in table.records if _gives(table.cell(record, "area"))]
    both = [record for record in by_area if any(_gives(table.cell(record, side)) for side in sides)]
    if not both:
        return
    cell = table.cell(both[0], "area")
    if len(both) < len(by_area) and all(_agree(table, record) for record in both):
        choice = cell.sheet.context.choose("sizes", "fixed")
        what = "of fixed size" if choice == "fixed" else "given by area"
        cell.assume(f"Departments that have an area and sides too, as in {cell.place}, are {what}.", "sizes")
    else:
        choice = cell.ask("sizes", f"{cell.place} gives an area, and its row gives sides too.")
    losers = sides if choice == "area" else ["area"]
    if all(len(table.column(role)) <= len(both) for role in losers):
        table.drop(*losers)
    for record in both:
        for key in (table.roles[role][0] for role in losers if role in table.roles):
            record.pop(key, None)


def _gives(cell: Cell) -> bool:
    return not cell.blank and cell.text != "0"


def _agree(table: Listing, record: Record) -> bool:
    area, length, width = (rough(table.cell(record, role).value) for role in ("area", "length", "width"))
    return math.isclose(area, length * width, rel_tol=0.01)


def _labelled(
    table: Listing, charts: list[Chart], names: Names, context: Context
) -> list[tuple[Label, dict[int, Cell]]]:
    """Each record with its label. Sizes without names follow the order of the departments or of a chart."""
    if {"name", "code", "description"} & set(table.roles):
        labelled = [(table.label(record), record) for record in table.records]
        for label, record in labelled:
            cell = next(iter(record.values()))
            if (
                label is None
                and record is not table.records[-1]
                and any(is_number(c.value) and c.number() for c in record.values())
            ):
                raise cell.refusal(", but its department has no name: add one.")
            if label is None and is_number(cell.value):
                context.unread(f"{cell.text} in {cell.place}, which has no name beside it", cell.place)
            if label is None:
                cell.sheet.used -= {other.spot for other in record.values()}
                disuse([cell] * is_number(cell.value))
        return [(label, record) for label, record in labelled if label]
    order: list[tuple[str, ...]] = [(name,) for name in names.cells]
    if not order and charts and not charts[0].numbered:
        chart = charts[0]
        order = [label.texts for label in chart.rows]
        if [texts[0] for texts in order] != [label.texts[0] for label in chart.columns]:
            raise table.corner.error(
                f"The sizes at {table.corner.place} have no names, and the rows and columns of the chart at "
                f"{chart.corner.place} differ: put each department's name beside its size."
            )
    if order and len(order) != len(table.records):
        raise table.corner.error(
            f"There are {len(table.records)} sizes without names at {table.corner.place}, for {len(order)} "
            "departments: put each department's name beside its size."
        )
    how = "follow the departments' order" if order else "are for departments numbered from 1"
    table.corner.assume(f"The sizes at {table.corner.place} have no names: they {how}.")
    order = order or [(str(k),) for k in range(1, len(table.records) + 1)]
    return [(Label(next(iter(r.values())), texts), r) for texts, r in zip(order, table.records, strict=True)]


def sizes_of(table: Listing, record: Record) -> dict[str, Any]:
    """The area, or the length and the width, that a row gives."""
    if has_rectangles(table):
        if len(record) == 1:
            return {}
        _, _, width, height = rectangle(table, record)
        usual = "fixed" if "length" in table.roles else "area"
        if "area" not in table.roles and table.corner.sheet.context.choose("sizes", usual) == "fixed":
            return {"length": width, "width": height}
        if not (area := table.cell(record, "area")).blank:
            return {"area": area.number(MIN_SIZE)}
        return {"area": width * height}
    for role in ("dimensions", "area"):
        cell = table.cell(record, role)
        if sides := SIDES.fullmatch(cell.text[:100]):
            cell = cell._replace(scale=math.sqrt(cell.scale)) if role == "area" else cell
            length, width = (cell._replace(value=side).number(MIN_SIZE) for side in sides.groups())
            return {"length": length, "width": width}
        if role == "dimensions" and not cell.blank:
            raise cell.refusal(": write a length and a width, such as 12 x 8.")
    cells = {role: table.cell(record, role) for role in ("area", "length", "width")}
    if (
        sum(bool(rough(cell.value)) for cell in cells.values()) in (1, 2)
        and len(table.roles.keys() & cells.keys()) == 3
    ):
        cells = {
            role: cell for role, cell in cells.items() if cell.text != "0"
        }  # 0 for the other kind's columns
    return {role: cell.number(MIN_SIZE) for role, cell in cells.items() if not cell.blank}


def _entry(table: Listing, record: Record, sizing: bool) -> dict[str, Any]:
    fields = tuple(f for f in DEPARTMENT if f.role not in _SIZES and (sizing or f.role not in _LIMITS))
    entry = fill(sizes_of(table, record) if sizing else {}, fields, table, record)
    bounds = [record[c].number(MIN_SIZE) for c in table.roles.get("aspect_bound", ()) if c in record]
    if bounds and sizing:
        entry.setdefault("max_aspect", max(*bounds, 1 / min(bounds)))
        table.corner.assume("Of two bounds on an aspect ratio, the looser holds both ways.")
    return entry


def settle_limits(entries: Entries, aspect: float | None, context: Context) -> None:
    """Give `aspect` to those without a limit of their own, and take away what a department has no use for."""
    for name, entry in entries.items():
        if aspect and "area" in entry:
            entry.setdefault("max_aspect", aspect)
        if "length" in entry and [entry.pop(key) for key in _LIMITS if key in entry]:
            context.unread(f"the shape limit of {name[:60]!r}, whose sides are fixed")
        if not entry.keys() & {"existing", "existing_site"} and entry.pop("move_cost", 0):
            context.unread(f"the move cost of {name[:60]!r}, since no table says where it stands today")


def complete_sizes(entries: Entries, names: Names, needed: bool) -> None:
    """Add the departments that only the flows name, and ask for any size that is `needed` but missing."""
    for name, cell in names.cells.items():
        if name in names.docks:
            continue
        entry = entries.setdefault(name, {"name": name})
        if needed and "area" not in entry and "length" not in entry and "width" not in entry:
            doubt = (
                f"{cell.place}: the department {name!r:.60} has no size. Add a table with the headings "
                "Department and Area, or a chart of distances between sites, or give one area to all."
            )
            entry["area"] = _asked("area", doubt, cell)
        elif "area" not in entry and ("length" in entry) != ("width" in entry):
            doubt = f"{cell.place}: the department {name!r:.60} has only one side: add the other."
            entry["width" if "length" in entry else "length"] = _asked("width", doubt, cell)
        elif "area" in entry and "length" in entry and "width" in entry:
            doubt = (
                f"{cell.place}: the department {name!r:.60} has an area in one table, and sides in another."
            )
            for key in ("length", "width") if cell.ask("sizes", doubt) == "area" else ("area",):
                cell.sheet.context.unread(f"the {key} of {name[:60]!r}, {entry.pop(key):g}", option="sizes")


def _asked(option: str, doubt: str, cell: Cell) -> float:
    """The size that an option gives to every department that lacks it."""
    text = cell.ask(option, doubt)
    number = parse_number(text)
    if not number or not (size := number.point or number.comma) or not MIN_SIZE <= size <= MAX_NUMBER:
        raise InputError(f"The option {option} is {text!r:.40}: give a number above 0.")
    cell.sheet.context.assume(f"Each {option} that the files lack is {size:g}.", option=option)
    return size
