"""Gathers the departments, with their areas or sides, from one table or several."""

from typing import Any

from fl_core.errors import InputError
from fl_core.files.options import Context
from fl_core.files.tables.fields import DEPARTMENT, fill
from fl_core.files.tables.find import FLOOR_SIZE
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.numbers import is_number, parse_number
from fl_core.files.tables.rectangles import has_rectangles, rectangle
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing
from fl_core.model.values import MAX_NUMBER, MIN_SIZE

Entries = dict[str, dict[str, Any]]


def read_departments(tables: list[Listing], charts: list[Chart], names: Names, context: Context) -> Entries:
    """Each department's entry in a problem file, by name. Rectangles give sizes only if nothing else does."""
    entries: Entries = {}
    for table in [table for table in tables if not has_rectangles(table)] or tables[:1]:
        _settle_sides(table, context)
        seen: dict[str, Cell] = {}
        for label, record in _labelled(table, charts, names, context):
            entry = _with_sizes(table, record)
            if not entry and len(record) == 1 and not _is_used(label, charts):
                context.note(
                    f"{label.cell.place} has no size, so {label.texts[0][:60]!r} is taken for a remark."
                )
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


def _is_used(label: Label, charts: list[Chart]) -> bool:
    key = key_of(label.texts[0])
    return any(
        key == key_of(other.texts[0]) for chart in charts[:3] for other in (*chart.rows, *chart.columns)
    )


def _settle_sides(table: Listing, context: Context) -> None:
    """Leave the table with areas or with sides. Of width and height, the first is the length."""
    roles = table.roles
    if has_rectangles(table):
        return
    if len(roles.get("area", ())) > 1:
        heads = {table.heads[c].text: c for c in roles["area"]}
        doubt = f"The table at {table.corner.place} has several columns that may hold the areas."
        choice = context.ask("areas", doubt, tuple((head, head) for head in heads))
        if choice not in heads:
            raise InputError(f"{doubt} None is called {choice!r:.60}: use one of {', '.join(heads)}.")
        roles["area"] = [heads[choice]]
    if "height" in roles and ("length" in roles) != ("width" in roles):
        roles["length"], roles["width"] = roles.get("length") or roles["width"], roles.pop("height")
    sides = [role for role in ("length", "width", "dimensions") if role in roles]
    both = (
        r
        for r in table.records
        if not table.cell(r, "area").blank and any(not table.cell(r, s).blank for s in sides)
    )
    if (sides[:2] == ["length", "width"] or "dimensions" in sides) and (record := next(both, None)):
        doubt = f"{table.cell(record, 'area').place} gives an area, and its row gives sides too."
        for role in sides if context.ask("sizes", doubt) == "area" else ["area", "max_aspect", "min_side"]:
            roles.pop(role, None)
    elif "area" in roles and len(sides) == 1 and sides != ["dimensions"]:
        roles.setdefault("other", []).extend(roles.pop(sides[0]))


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
                context.unread(f"{cell.text} in {cell.place}, which has no name beside it")
        return [(label, record) for label, record in labelled if label]
    order: list[tuple[str, ...]] = [(name,) for name in names.cells]
    if not order and charts and not charts[0].numbered:
        chart = charts[0]
        order = [label.texts for label in chart.rows]
        if [texts[0] for texts in order] != [label.texts[0] for label in chart.columns]:
            raise InputError(
                f"The sizes at {table.corner.place} have no names, and the rows and columns of the chart at "
                f"{chart.corner.place} differ: put each department's name beside its size."
            )
    if order and len(order) != len(table.records):
        raise InputError(
            f"There are {len(table.records)} sizes without names at {table.corner.place}, for {len(order)} "
            "departments: put each department's name beside its size."
        )
    how = "follow the departments' order" if order else "are for departments numbered from 1"
    context.note(f"The sizes at {table.corner.place} have no names: they {how}.")
    order = order or [(str(k),) for k in range(1, len(table.records) + 1)]
    return [(Label(next(iter(r.values())), texts), r) for texts, r in zip(order, table.records, strict=True)]


def _with_sizes(table: Listing, record: dict[int, Cell]) -> dict[str, Any]:
    if has_rectangles(table):
        if len(record) == 1:
            return {}
        _, _, width, height = rectangle(table, record)
        if (
            "area" not in table.roles
            and table.corner.sheet.context.choose("sizes", "fixed" if "length" in table.roles else "area")
            == "fixed"
        ):
            return {"length": width, "width": height}
        limits = tuple(
            f
            for f in DEPARTMENT
            if f.role in ("area", "min_side") or (f.role == "max_aspect" and "max" in _head(table, f.role))
        )
        return {"area": width * height} | fill({}, limits, table, record)
    for role in ("dimensions", "area"):
        cell = table.cell(record, role)
        if sides := FLOOR_SIZE.fullmatch(cell.text[:100]):
            length, width = (cell._replace(value=side).number(MIN_SIZE) for side in sides.groups())
            rest = tuple(field for field in DEPARTMENT if field.role != role)
            return fill({"length": length, "width": width}, rest, table, record)
        if role == "dimensions" and not cell.blank:
            raise cell.refusal(": write a length and a width, such as 12 x 8.")
    entry = fill({}, DEPARTMENT, table, record)
    if bounds := [record[c].number(MIN_SIZE) for c in table.roles.get("aspect_bound", ()) if c in record]:
        entry.setdefault("max_aspect", max(*bounds, 1 / min(bounds)))
        table.corner.sheet.context.note("Of two bounds on an aspect ratio, the looser holds both ways.")
    return entry


def _head(table: Listing, role: str) -> str:
    return table.heads[table.roles[role][0]].text.casefold() if role in table.roles else ""


def complete_sizes(entries: Entries, names: Names, docks: set[str]) -> None:
    """Add the departments that only the flows name, and ask for any size that is missing."""
    for name, cell in names.cells.items():
        if name in docks:
            continue
        entry = entries.setdefault(name, {"name": name})
        if "area" not in entry and "length" not in entry and "width" not in entry:
            doubt = (
                f"{cell.place}: the department {name!r:.60} has no size. Add a table with the headings "
                "Department and Area, or give one area to all that have none."
            )
            entry["area"] = _asked("area", doubt, cell)
        elif "area" not in entry and ("length" in entry) != ("width" in entry):
            doubt = f"{cell.place}: the department {name!r:.60} has only one side: add the other."
            entry["width" if "length" in entry else "length"] = _asked("width", doubt, cell)


def _asked(option: str, doubt: str, cell: Cell) -> float:
    """The size that an option gives to every department that lacks it."""
    text = cell.sheet.context.ask(option, doubt)
    number = parse_number(text)
    if not number or not (size := number.point or number.comma) or not MIN_SIZE <= size <= MAX_NUMBER:
        raise InputError(f"The option {option} is {text!r:.40}: give a number above 0.")
    cell.sheet.context.note(f"Each {option} that the files lack is {size:g}.")
    return size
