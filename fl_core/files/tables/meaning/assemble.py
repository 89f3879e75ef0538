"""Puts the tables of all the files together as one problem."""

from dataclasses import replace
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.files.options import Context
from fl_core.files.problem_json import problem_from_dict
from fl_core.files.records import to_json, versioned
from fl_core.files.tables.headings import floor_setting, role_of, words_of
from fl_core.files.tables.labels import Label, Names
from fl_core.files.tables.meaning import departments, floor, rectangles
from fl_core.files.tables.meaning.departments import Entries
from fl_core.files.tables.meaning.fields import PLAIN_LISTS, POINT, SETTINGS, fill, put
from fl_core.files.tables.meaning.flows import Flows
from fl_core.files.tables.meaning.kinds import SOURCES, has_sizes, settle_kinds
from fl_core.files.tables.meaning.measures import money_of, settle_lengths
from fl_core.files.tables.meaning.needed import needed
from fl_core.files.tables.meaning.sites import SITE_KINDS, link_sites, on_sites, read_sites
from fl_core.files.tables.numbers import SIDES
from fl_core.files.tables.table import Listing, Table, charts_of, lists_of, use
from fl_core.model.layout import Layout
from fl_core.model.parts import Floor
from fl_core.model.problem import Problem

_SETTINGS = {" ".join(words_of(field.heading)): field for field in SETTINGS}


class NothingFound(InputError):
    """The tables hold no flows."""


def assemble(
    found: list[Table], name: str, context: Context, hall: Floor | None = None
) -> tuple[Problem, Layout | None]:
    """The problem, and the existing layout if a table gives one. `hall` is the floor of a drawing."""
    settle_kinds(found, context)
    tables = needed(found)
    stated = _settings(tables)
    versioned(stated, "workbook")
    own = "format" in stated
    sited = on_sites(tables, own, context)
    tables = [
        t for t in tables if sited or (t.kind not in SITE_KINDS and (t.kind != "departments" or has_sizes(t)))
    ]
    for table in lists_of(tables):
        _settle_columns(table, tables, sited)
    unit = settle_lengths(tables, stated.get("units", {}).get("length"), context)
    data: dict[str, Any] = {"name": name} | _settings(tables)
    if "aisles" in data and data.setdefault("metric", "contour") != "contour":
        context.note(f"The metric is {data['metric']}, and only contour flows travel along the aisles.")
    sources = [table for table in tables if table.kind in SOURCES]
    sides = _floor_sides(
        data, lists_of(tables, "departments"), sources, hall or floor.floor_option(context, unit), context
    )

    names, sites = Names(), Names("site")
    lists = [table for table in lists_of(tables, "departments") if table.records]
    entries = departments.read_departments(lists, charts_of(sources), names, sited, context)
    _read_plain_lists(data, tables, names)
    if sited:
        data |= read_sites(tables, sites, own, context)
    loops = any(row[k] for k, row in enumerate(data.get("distances", ()))) or (own and sited)
    flows = Flows(names, context, data.get("metric", "rectilinear"), own, loops)
    flows.add_tables(tables)
    if not names.cells or not (flows.flows or flows.apart or own):
        raise NothingFound(
            f"{'No flows were' if entries else 'No departments or flows were'} found. "
            "Give a from-to chart with the departments along its top and side, a list headed From, To and "
            "Amount, or one headed Routing and Volume; give all the files of a problem together."
        )
    departments.complete_sizes(entries, names, needed=not sited)
    _link(entries, data, tables, names)
    layout = link_sites(entries, sites, tables) if sited else rectangles.present(tables, names, entries, data)
    departments.settle_limits(entries, data.pop("max_aspect", None), context)
    floor.settle_floor(data, sides, entries, layout, context)
    units = {"money": money_of(tables), "period": flows.period}
    data["units"] = units | data.get("units", {}) | {"length": unit}
    data["apart"] += to_json(list(flows.apart.values()))
    data |= {"departments": list(entries.values()), "systems": to_json(list(flows.systems.values()))}
    return replace(problem_from_dict(data), flows=tuple(flows.flows)), layout


def _settle_columns(table: Listing, tables: list[Table], sited: bool) -> None:
    """Leave a list with the columns that will be used, before their units are looked at."""
    if table.kind == "departments":
        departments.settle_columns(table, sited, alone=sum(map(has_sizes, tables)) == 1)
    table.drop_foreign()


def _floor_sides(
    data: dict[str, Any], sized: list[Listing], sources: list[Table], given: Floor | None, context: Context
) -> list[float]:
    stated = floor.stated_sides(data)
    known = given or (Floor(*stated) if len(stated) == 2 else None)
    whole = [] if "format" in data else floor.take_whole(sized, sources, known)
    sides = [given.width, given.height] if given else stated or whole
    if given and len(stated) == 2 and stated != sides:
        context.note(f"The floor of {stated[0]:g} x {stated[1]:g} in the tables gives way to the one given.")
    return sides


def _settings(tables: list[Table]) -> dict[str, Any]:
    """A setting that is unknown is passed over, unless it looks like a slip for one that is known."""
    data: dict[str, Any] = {}
    for table in lists_of(tables, "settings"):
        table.used = True
        use([*table.heads.values(), *table.more])
        for record in table.records:
            name, cell = table.cell(record, "setting"), table.at(record, table.value_key)
            key = floor_setting(name.text) or " ".join(
                words_of(name.text[:80].partition("(")[0].partition("[")[0])
            )
            key = "max aspect" if role_of(key) == "max_aspect" else key
            if cell.blank:
                pass
            elif key == "floor" and (size := SIDES.fullmatch(cell.text[:100])):
                put(data, _SETTINGS["floor width"], cell._replace(value=size[1]))
                put(data, _SETTINGS["floor height"], cell._replace(value=size[2]))
            elif key in _SETTINGS:
                put(data, _SETTINGS[key], cell)
            elif (near := suggest(name.text, (f.heading for f in SETTINGS))).startswith("Did you"):
                raise name.refusal(f", which is no setting. {near}")
            else:
                continue
            use([name, cell])
    return data


def _read_plain_lists(data: dict[str, Any], tables: list[Table], names: Names) -> None:
    """Docks join the names that flows may use."""
    for kind, fields in PLAIN_LISTS.items():
        data[kind] = []
        for table in lists_of(tables, kind):
            table.claim()
            if kind == "blocked":
                data[kind] += rectangles.blocked_in(table, len(data[kind]))
            else:
                data[kind] += [fill({}, fields, table, record) for record in table.records]
    names.docks = {
        names.add(Label.of(t.cell(r, "dock"))) for t in lists_of(tables, "docks") for r in t.records
    }


def _link(entries: Entries, data: dict[str, Any], tables: list[Table], names: Names) -> None:
    """Spell the names in other tables as the departments are spelt, and give these their named points."""
    pairs = ((table, record) for table in lists_of(tables, "apart") for record in table.records)
    for entry, (table, record) in zip(data["apart"], pairs, strict=True):
        entry["first"], entry["second"] = (
            names.resolve(Label.of(table.cell(record, r))) for r in ("keep", "apart_from")
        )
    for entry in entries.values():
        if "parent" in entry:
            entry["parent"] = names.find([entry["parent"]]) or entry["parent"]
    for table in lists_of(tables, "points"):
        table.claim()
        for record in table.records:
            cell = table.cell(record, "name")
            if (name := names.find([cell.text])) not in entries or name is None:
                raise names.unknown(cell, cell.text)
            entries[name].setdefault("points", []).append(fill({}, POINT, table, record))
