"""Takes the tables of a research file, whose numbers mean what their order says."""

from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.blocks.settings import floor_of, settings
from fl_core.files.tables.counted import HEAD_WORDS
from fl_core.files.tables.labels import Label
from fl_core.files.tables.sheet import Cell, Sheet
from fl_core.files.tables.table import Chart, Listing, Table, use


def research_tables(scan: Scan) -> list[Table]:
    """Nothing, unless the sheet has one of the forms of `tables.counted`."""
    sheet = scan.sheet
    if sheet.form not in ("row", "full", "sparse"):
        return []
    cells = [cell for row in scan.order for cell in sheet.take(row, 1, max(sheet.rows[row])).values()]
    size = int(cells[0].text)
    use(cells[:1])
    return _row(sheet, cells[1:], size) if sheet.form == "row" else _benchmark(sheet, cells, size)


def _chart(rows: list[list[Cell]]) -> Chart:
    labels = [Label(row[0], (str(k),)) for k, row in enumerate(rows, 1)]
    cells = {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row)}
    chart = Chart(rows[0][0], labels, labels, cells, [""], numbered=True)
    if all(row[0].spot[0] == row[-1].spot[0] for row in rows):
        chart.place = rows[0][0].sheet.place(*rows[0][0].spot, *rows[-1][-1].spot)
    return chart


def _list(kind: str, roles: list[str], rows: list[list[Cell]]) -> Listing:
    records = [dict(enumerate(row, 1)) for row in rows]
    return Listing(kind, rows[0][0], {}, {role: [k] for k, role in enumerate(roles, 1)}, records)


def _split(cells: list[Cell], width: int) -> list[list[Cell]]:
    return [cells[k : k + width] for k in range(0, len(cells), width)]


def _row(sheet: Sheet, cells: list[Cell], size: int) -> list[Table]:
    """The first numbers are lengths if a width is given, or if the chart is symmetric and no floor is."""
    context, rows = sheet.context, _split(cells[size:], size)
    symmetric = all(
        cell.value == rows[j][i].value for i, row in enumerate(rows) for j, cell in enumerate(row)
    )
    likely = "width" in context.options or (symmetric and "floor" not in context.options)
    if context.choose("sizes", "fixed" if likely else "area") == "fixed":
        role, context.usual["width"] = "length", "1"
        what = "the lengths of machines in a row, which the structure row lays out"
    else:
        role, what = "area", "the areas"
    cells[0].assume(f"The {size} numbers from {cells[0].place} are taken for {what}.", "sizes")
    return [_list("departments", [role], _split(cells[:size], 1)), _chart(rows)]


def _benchmark(sheet: Sheet, cells: list[Cell], size: int) -> list[Table]:
    """A shape limit of 0 is none."""
    _, limit, metric, _, width, height, form = cells[:HEAD_WORDS]
    body = cells[HEAD_WORDS:]
    use([limit, form])
    flows: Table
    if sheet.form == "full":
        rows = _split(body, size + 3)
        flows = _chart([row[1:-2] for row in rows])
    else:
        rows = _split(body[: 3 * size], 3)
        flows = _list("flows", ["from", "to", "amount"], _split(body[3 * size :], 3))
    sizes = [[row[0], row[-2], row[-1] if row[-1].number() else row[-1]._replace(value=None)] for row in rows]
    role = "max_aspect" if limit.text.casefold() == "ratio" else "min_side"
    limit.note(f"{sheet.name} is a benchmark file: each department has a number, an area and a shape limit.")
    named = settings([(metric._replace(value="Metric"), metric)])
    return [floor_of(width, height), named, _list("departments", ["name", "area", role], sizes), flows]
