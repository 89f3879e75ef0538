"""Given sites: a table of them, the distances between them, or both."""

import itertools
from typing import Any

from fl_core.files.options import Context
from fl_core.files.tables.columns import SIZES
from fl_core.files.tables.labels import Label, Names
from fl_core.files.tables.meaning.charts import Pair, pairs_of
from fl_core.files.tables.meaning.departments import Entries
from fl_core.files.tables.meaning.fields import SITE, fill
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, Listing, Table, lists_of
from fl_core.model.layout import Layout, Placement
from fl_core.model.sites import MAX_SITES

SITE_KINDS = ("sites", "distances", "distance_list")


def on_sites(tables: list[Table], own: bool, context: Context) -> bool:
    """Whether departments go on given sites. With sizes too, they do only where the tables say more."""
    lists = lists_of(tables, "sites")
    places = [t for t in tables if t.kind in SITE_KINDS[1:]] or [
        t for t in lists if {"x", "y"} <= set(t.roles)
    ]
    if not places:
        return False
    sized = "area" in context.options or any(
        t.column(role) for t in lists_of(tables, "departments") for role in (*SIZES, "right")
    )
    meant = own or any(t.chosen or t.column("area") for t in lists)
    meant = meant or any(t.column("sites") for t in lists_of(tables, "departments"))
    if context.choose("places", "sites" if meant or not sized else "floor") == "sites":
        return True
    for table in places:
        what = "positions" if table.kind == "sites" else "distances"
        place = table.place or table.corner.place
        table.corner.sheet.leave(place, f"the {what} at {place}, since the layout decides them", "places")
    return False


def read_sites(tables: list[Table], names: Names, own: bool, context: Context) -> dict[str, Any]:
    """The entries "sites" and "distances" of a problem file."""
    sites: dict[str, dict[str, Any]] = {}
    for table in lists_of(tables, "sites"):
        table.rename(next((role for role in ("site", "name", "code") if role in table.roles), "site"), "site")
        table.claim()
        for record in table.records:
            name = names.add(Label.of(table.cell(record, "site")))
            sites[name] = fill({"name": name}, SITE, table, record)
    names.closed = bool(sites)
    given = [table for table in tables if table.kind in SITE_KINDS[1:]]
    if len(given) > 1:
        raise given[1].corner.error(
            f"There are distances at {given[0].corner.place} and at {given[1].corner.place}: keep one table."
        )
    distances = _distances(given[0], names, own, context) if given else []
    names.closed = True
    return {"sites": [sites.get(name, {"name": name}) for name in names.cells], "distances": distances}


def _distances(table: Table, names: Names, own: bool, context: Context) -> list[list[float]]:
    """An entry serves both ways, unless each has one. A half of zeros counts only in our `own` form."""
    cells = (
        pairs_of(table, names, context, diagonal=True) if isinstance(table, Chart) else _listed(table, names)
    )
    if len(names.cells) > MAX_SITES:
        raise table.corner.error(
            f"The table at {table.corner.place} passes the limit of {MAX_SITES:,} sites."
        )
    known = {pair: cell.number() for pair, cell in cells.items()}
    halved = not own and not any(
        value and known.get(pair[::-1]) for pair, value in known.items() if pair[0] != pair[1]
    )
    for a, b in itertools.permutations(names.cells, 2):
        if (a, b) not in known and (b, a) not in known:
            raise table.corner.error(
                f"The table at {table.corner.place} has no distance between {a[:40]!r} and {b[:40]!r}: "
                "give one for every pair of sites."
            )
        if (a, b) not in known or (halved and not known[a, b]):
            known[a, b] = known.get((b, a), 0)
    even = all(known[pair[::-1]] == value for pair, value in known.items())
    way = "the same both ways" if even else "not the same both ways"
    table.corner.note(
        f"The table at {table.corner.place} gives the distances between sites, {way}.", "places"
    )
    return [[known.get((a, b), 0.0) for b in names.cells] for a in names.cells]


def _listed(table: Table, names: Names) -> dict[Pair, Cell]:
    assert isinstance(table, Listing)
    table.claim()
    cells: dict[Pair, Cell] = {}
    for record in table.records:
        start, end = (names.resolve(Label.of(table.cell(record, role))) for role in ("from", "to"))
        cell = table.cell(record, "distance")
        if not cell.blank and (first := cells.setdefault((start, end), cell)).number() != cell.number():
            raise cell.refusal(f", but {first.address} holds {first.text!r} for that pair: make them agree.")
    return cells


def link_sites(entries: Entries, sites: Names, tables: list[Table]) -> Layout | None:
    """Spell the sites that departments name as the sites are spelt. Returns today's layout, if it is given.

    Sites that are called like the departments are where those stand today.
    """
    for entry in entries.values():
        if "sites" in entry:
            whole = sites.find([", ".join(entry["sites"])])
            entry["sites"] = [whole] if whole else [sites.find([text]) or text for text in entry["sites"]]
        if "existing_site" in entry:
            entry["existing_site"] = sites.find([entry["existing_site"]]) or entry["existing_site"]
    own = {name: sites.find([name]) for name in entries}
    labelled = not any(isinstance(table, Chart) and table.numbered for table in tables)
    stated = any("existing_site" in entry for entry in entries.values())
    if (
        labelled
        and not stated
        and len(set(own.values()) - {None}) == len(own)
        and not all(map(str.isdigit, own))
    ):
        cell = next(iter(sites.cells.values()))
        cell.assume("The sites are called like the departments, so each is taken to stand on its own today.")
        for name, entry in entries.items():
            entry["existing_site"] = own[name]
    if not all("existing_site" in entry for entry in entries.values()):
        return None
    return Layout(tuple(Placement(name, 0, 0, 1, 1, site=e["existing_site"]) for name, e in entries.items()))
