"""Settles the kind of those tables that only their company explains. What the user chose stays."""

import numpy as np

from fl_core.files.options import Context
from fl_core.files.remarks import Refusal
from fl_core.files.tables.columns import SIZES
from fl_core.files.tables.headings import topic_of
from fl_core.files.tables.labels import key_of
from fl_core.files.tables.numbers import grade_of, is_entry, is_number, rough
from fl_core.files.tables.table import Chart, Listing, Table, charts_of, lists_of, mentions

SOURCES = ("chart", "flows", "routings", "pairs")
"""The kinds of table that give flows."""
_MAX_TESTED = 300


def settle_kinds(tables: list[Table], context: Context) -> None:
    free = [table for table in tables if not table.chosen]
    for chart in charts_of(free, "chart"):
        chart.kind = _contents_of(chart)
    if not any(table.kind in SOURCES for table in tables):  # a title misled, as "Handling cost study" would
        for chart in [chart for chart in charts_of(free) if _may_be_flows(chart)][:1]:
            chart.kind = "chart"
    for table in lists_of(free, "departments"):
        letters = [grade_of(next(iter(record.values())).value) for record in table.records]
        if table.guessed and all(letters) and len(letters) > 3 and _has_ratings(tables):
            _turn(table, "scale", name="rating", area="amount")
    _by_names(tables, lists_of(free, "departments"))
    if "distances" not in (table.kind for table in tables):
        _find_distances(tables, context)
        _by_names(tables, lists_of(free, "departments"))


def has_sizes(table: Table) -> bool:
    return (
        isinstance(table, Listing)
        and table.kind == "departments"
        and bool((SIZES | {"right"}) & set(table.roles))
    )


def _has_ratings(tables: list[Table]) -> bool:
    cells = [cell for chart in charts_of(tables, "chart") for cell in chart.cells.values()]
    cells += [
        cell for table in lists_of(tables, "flows") for r in table.records for cell in list(r.values())[2:]
    ]
    return bool(lists_of(tables, "pairs")) or any(grade_of(cell.value) not in (None, "X") for cell in cells)


def _contents_of(chart: Chart) -> str:
    """By its cells and its titles."""
    values = [cell.value for cell in chart.cells.values() if not cell.blank]
    words = [v for v in values if not is_entry(v) and not str(v).startswith(("=", "#", "the date"))]
    if 2 * len(words) > len(values):
        return "devices"
    return {"flows": "chart"}.get(topic := topic_of(chart.titles) or "flows", topic)


def _may_be_flows(chart: Chart) -> bool:
    """It holds numbers, and no title but its file's name calls them distances."""
    return topic_of(chart.titles[:-1]) != "distances" and any(
        is_number(cell.value) or grade_of(cell.value) for cell in chart.cells.values()
    )


def _turn(table: Listing, kind: str, **roles: str) -> None:
    table.kind, table.guessed = kind, False
    for role, new in roles.items():
        table.rename(role, new)


def _by_names(tables: list[Table], lists: list[Listing]) -> None:
    """A list that looks like one of departments may name handling systems, products or sites."""
    sources = [table for table in tables if table.kind in SOURCES]
    departments = set().union(*map(mentions, sources))
    devices = {key_of(cell.text) for chart in charts_of(tables, "devices") for cell in chart.cells.values()}
    devices |= {key_of(cell.text) for table in lists_of(sources) for cell in table.column("system")}
    products = {
        key_of(cell.text) for table in lists_of(sources, "routings") for cell in table.column("product")
    }
    sites = set().union(*(mentions(t) for t in tables if t.kind in ("distances", "distance_list")))
    for table in lists:
        names = {key_of(cell.text) for cell in table.column("name") or table.column("code")}
        if (
            "product" in table.roles
            and not names
            and {key_of(c.text) for c in table.column("product")} & departments
        ):
            table.rename("product", "name")
        elif names & departments:
            continue
        elif table.guessed and names & devices:
            _turn(table, "systems", name="system", area="unit_cost", length="unit_cost")
            table.corner.assume(
                f"The first numbers in the table at {table.corner.place} are taken for unit costs."
            )
        elif table.guessed and names & products:
            _turn(table, "products", name="product", area="other", length="other", width="other")
        elif names and names <= sites and departments:
            _turn(table, "sites", name="site")


def _find_distances(tables: list[Table], context: Context) -> None:
    """Of two charts without sizes, one holds the distances between sites, if only that one can."""
    charts = charts_of(tables, "chart")
    if len(sources := [table for table in tables if table.kind in SOURCES]) != 2 or not charts:
        return
    if context.options.get("tables") == "distances":
        context.choose("tables", "distances")
        if not isinstance(second := sources[1], Chart):
            raise Refusal(
                f"The table at {second.corner.place} is no chart: head its numbers Distance.", second.place
            )
        second.kind = "distances"
        return
    fits = [chart for chart in charts if not chart.chosen and _is_metric(chart, sources)]
    flowing = set().union(*(mentions(table) for table in sources if table not in fits))
    sized = "area" in context.options or any(
        has_sizes(table) and (mentions(table) & flowing or not mentions(table) or not flowing)
        for table in tables
    )
    if (
        len(fits) == 1
        and "tables" not in context.options
        and (not sized or context.options.get("places") == "sites")
    ):
        fits[0].kind, fits[0].guessed = "distances", False
        context.choose("tables", "distances" if fits[0] is sources[1] else "")
        fits[0].corner.assume(f"The chart at {fits[0].corner.place} is taken for distances.", "tables")


def _is_metric(chart: Chart, sources: list[Table]) -> bool:
    """Every pair has a number; and no detour is shorter, or its labels are not the other table's."""
    size = len(chart.rows)
    if [label.texts[0] for label in chart.rows] != [label.texts[0] for label in chart.columns] or size < 2:
        return False
    table = np.zeros((size, size))
    for (i, j), cell in chart.cells.items():
        table[i, j] = rough(cell.value) if i != j else 0
    table = np.where(table > 0, table, table.T)
    if np.count_nonzero(table) < size * (size - 1) or not np.isfinite(table).all():
        return False
    if (
        not chart.numbered
        and chart is sources[1]
        and mentions(sources[0])
        and not mentions(chart) & mentions(sources[0])
    ):
        return True
    return all((table <= (table[:, [k]] + table[k]) * 1.02).all() for k in range(min(size, _MAX_TESTED)))
