"""Sets aside tables and parts of tables that are about something else, so that none blocks the rest.

The test is by names: tables of one problem name the same departments. All that is set aside is told.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace

from fl_core.errors import InputError
from fl_core.files.remarks import Ambiguity
from fl_core.files.tables.columns import KEYS
from fl_core.files.tables.headings import role_of, topic_of
from fl_core.files.tables.labels import key_of, keys_of
from fl_core.files.tables.meaning.fields import metric_in
from fl_core.files.tables.meaning.kinds import SOURCES, has_sizes
from fl_core.files.tables.numbers import SIDES, rough
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Faulty, Listing, Table, charts_of, lists_of, mentions

_UNRELATED = "which names none of the departments"


def needed(tables: list[Table]) -> list[Table]:
    """The tables to make the problem of. Raises the fault of one that is needed but could not be taken."""
    keys = {table: mentions(table) for table in tables}
    sound: list[Table] = [t for t in tables if isinstance(t, Chart) or (isinstance(t, Listing) and t.records)]
    sources = [table for table in sound if table.kind in SOURCES]
    sized = _sized([t for t in lists_of(sound) if has_sizes(t)], sources, keys)
    departments = set().union(*(keys[table] for table in sized))
    sources = _sources(sources, departments, keys)
    flowing = set().union(*(keys[table] for table in sources))
    for table in tables:
        if isinstance(table, Faulty):
            _check_faulty(table, departments | flowing, complete=bool(sized and sources))
    rest = [t for t in sound if t.kind not in SOURCES and not has_sizes(t)]
    for chart in charts_of(rest, "costs", "devices"):
        if flowing and not _is_about(chart, keys, departments | flowing):
            rest.remove(_leave(chart, _UNRELATED))
    named = any(t.column("system") for t in lists_of(sources)) or charts_of(rest, "devices")
    for table in lists_of(rest, "systems"):
        if not (named or table.chosen or _lists_systems(table)):
            rest.remove(table)
    for table in (*lists_of(sources, "flows", "routings"), *sized):
        _drop_sections(table, flowing if table in sized else departments)
    kept = {*sized, *sources, *rest}
    return [table for table in tables if table in kept]


def by_order(table: Table) -> bool:
    """Whether it may go by the order of the departments, and so has no names to judge it by."""
    if isinstance(table, Chart):
        return table.numbered or all(key_of(x.texts[0]) == str(k) for k, x in enumerate(table.rows, 1))
    return isinstance(table, Listing) and table.kind == "departments" and not KEYS & set(table.roles)


def drop_unreadable(table: Listing, role: str, read: Callable[[Cell], object]) -> None:
    """An optional column in which no cell can be read holds something else. One bad cell is a slip."""
    cells = table.column(role)
    if cells and not table.chosen and not any(cell.text[0] in "=#" or _can(read, cell) for cell in cells):
        table.roles.setdefault("other", []).append(table.roles[role].pop(0))
        if not table.roles[role]:
            del table.roles[role]


def _can(read: Callable[[Cell], object], cell: Cell) -> bool:
    try:
        read(cell)
    except InputError as error:
        return isinstance(error, Ambiguity)
    return True


def _leave(table: Table, why: str) -> Table:
    place = table.place or table.corner.place
    table.corner.sheet.leave(place, f"the table at {place}, {why}")
    return table


def _is_about(table: Table, keys: dict[Table, set[str]], names: set[str]) -> bool:
    return table.chosen or by_order(table) or not names.isdisjoint(keys[table])


def _sized(tables: list[Listing], sources: list[Table], keys: dict[Table, set[str]]) -> list[Listing]:
    """Those with headings; and those without, where they size departments that the others do not."""
    flowing = set().union(*(keys[table] for table in sources))
    related = [table for table in tables if keys[table] & flowing]
    headed = [table for table in related or tables if not table.guessed]
    lacking = flowing.difference(*(keys[table] for table in headed))
    ordered = not sources or any(map(by_order, sources))
    kept = []
    for table in tables:
        spare = related and table not in related and not table.chosen and not ordered
        if not table.guessed and "product" in table.roles and by_order(table) and len(tables) > 1:
            _leave(table, "which is about products")
        elif table.guessed and headed and not (table in related and keys[table] & flowing <= lacking):
            _leave(table, "whose headings are missing or unknown")
        elif table.guessed and not (table in related or (not related and (ordered or by_order(table)))):
            _leave(table, _UNRELATED)
        elif table.guessed and "area" in table.corner.sheet.context.options and len(table.heads) > 2:
            _leave(table, "whose headings are unknown")
        elif spare and not _may_be_idle(table, related):
            _leave(table, _UNRELATED)
        else:
            kept.append(table)
            _tell_guess(table)
    return kept


def _may_be_idle(table: Listing, related: list[Listing]) -> bool:
    """Whether a table whose names have no flows may yet hold departments, or the floor."""
    if not _has_sound_sizes(table):
        return False
    if len(table.records) == 1 or by_order(table):
        return len(table.records) in (1, len(related[0].records)) or all("x" in t.roles for t in related)
    heading = table.heading("name")
    alike = ("area" in table.roles) == ("area" in related[0].roles)
    return alike or (role_of(heading) == "name" and key_of(heading) not in ("name", "names"))


def _has_sound_sizes(table: Listing) -> bool:
    sizes = [cell for role in ("area", "length", "width", "dimensions") for cell in table.column(role)]
    names = [key_of(cell.text) for cell in table.column("name")]
    sound = all(rough(cell.value) > 0 or SIDES.fullmatch(cell.text[:100]) for cell in sizes)
    sides = {"length", "width", "height"} & set(table.roles)
    whole = len(sizes) >= len(table.records) - 1 and (
        len(sides) > 1 or bool({"area", "dimensions"} & set(table.roles))
    )
    return sound and whole and len(set(names)) == len(names)


def _sources(tables: list[Table], departments: set[str], keys: dict[Table, set[str]]) -> list[Table]:
    """Those about the departments, if any are; and of these, those with headings, if any have."""
    for chart in charts_of(tables):
        if chart.guessed and not chart.numbered:
            labels = (*chart.rows, *chart.columns)
            chart.guessed = not all(departments.intersection(keys_of(x.texts[0])) for x in labels)
    related = [table for table in tables if _is_about(table, keys, departments)]
    related = related if any(keys[table] & departments for table in related) else tables
    headed = [table for table in related if not table.guessed]
    for table in tables:
        if table not in related:
            _leave(table, _UNRELATED)
        elif table.guessed and headed:
            _leave(table, "whose headings are missing or unknown")
        elif isinstance(table, Listing):
            _tell_guess(table)
    return headed or related


def _tell_guess(table: Listing) -> None:
    if table.guessed:
        columns = ", ".join(sorted(set(table.roles) - {"other"}, key=lambda role: table.roles[role]))
        table.corner.assume(
            f"The table at {table.corner.place} has no known headings, and is read as: {columns}."
        )


def _check_faulty(table: Faulty, names: set[str], complete: bool) -> None:
    idle = names.isdisjoint(mentions(table)) or topic_of(table.titles[:-1]) == "distances"
    if table.chosen or not complete or not idle:
        raise table.error
    _leave(table, "which has a fault and is not needed")


def _lists_systems(table: Listing) -> bool:
    names = [key_of(cell.text) for cell in table.column("system") or table.column("name")]
    readable = all(_can(metric_in, cell) for cell in table.column("metric"))
    return (
        readable
        and all(_can(Cell.number, c) for c in table.column("unit_cost"))
        and len(set(names)) == len(table.records)
    )


def _drop_sections(table: Listing, names: set[str]) -> None:
    """After an empty row a list may go on, or another table may start, whose headings are unknown."""
    if table.across or table.chosen or not names or names.isdisjoint(mentions(table)):
        return
    first, *others = _sections(table.records)
    for section in others:
        part = replace(table, records=section)
        if not names.isdisjoint(mentions(part)) or (table.kind == "departments" and _has_sound_sizes(part)):
            first += section
        elif len(section) == 1 and table.kind != "departments":
            first += section  # more likely a slip than a table
    if table.place and first[-1] is not table.records[-1]:
        table.place = table.place._replace(bottom=next(iter(first[-1].values())).row)
    table.records = first


def _sections(records: list[dict[int, Cell]]) -> Iterable[list[dict[int, Cell]]]:
    runs = itertools.groupby(enumerate(records), lambda item: next(iter(item[1].values())).row - item[0])
    return ([record for _, record in run] for _, run in runs)
