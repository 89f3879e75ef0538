"""The user's sheets as grids, with what was recognized marked, and the controls to overrule it."""

from pathlib import PurePath

from fl_core.files import KINDS, Block, Grid, Place
from fl_web.app.markup import Html, button, checkbox, field, flag, hint, join, section, tag
from fl_web.workbench.intake import COLUMNS_SHOWN, ROWS_SHOWN, Intake

_COLOURS, _MOST_COLUMNS, _MOST_TABLES = 4, 40, 24
_HEADED = {"": "Work it out", "yes": "Yes", "no": "No"}


def view(intake: Intake) -> Html:
    if (grid := intake.grid) is None:
        return Html()
    grids = intake.understood.grids
    sheets = (
        button(_title(other, len(intake.files)), "show_sheet", k, aria_pressed=flag(other is grid))
        for k, other in enumerate(grids)
    )
    blocks = [block for block in intake.marks if (block.file, block.sheet) == (grid.file, grid.sheet)]
    tables = (
        button(
            f"{KINDS[block.kind].label}: {block.cells}",
            *("show_cells", block.file, block.sheet, block.cells),
            kind=f"table.{_colour(block, k)}",
            aria_pressed=flag(block.place == intake.picked),
        )
        for k, block in enumerate(blocks[:_MOST_TABLES])
    )
    return section(
        "Your cells",
        hint(
            "Tables are in colour, and cells that are not used are hatched. To overrule that, click or drag."
        ),
        len(grids) > 1 and tag("div.row.sheets", sheets, role="group", aria_label="Sheets"),
        tag("div.row.tables", tables, role="group", aria_label="Tables on this sheet", id="tables-found"),
        tag("div.marking", _cells(intake, grid, blocks), _form(intake, grid), id="marking"),
    )


def _title(grid: Grid, files: int) -> str:
    name = PurePath(grid.file).name
    return name if not grid.sheet else f"{name}: {grid.sheet}" if files > 1 else grid.sheet


def _colour(block: Block, number: int) -> str:
    return "ignored" if block.kind == "ignore" else f"t{number % _COLOURS}"


def _letters(column: int) -> str:
    return Place("", "", 1, column, 1, column).cells.removesuffix("1")


def _text(grid: Grid, row: int, column: int) -> str:
    value = grid.cells.get(row, {}).get(column, "")
    return value[:120] if isinstance(value, str) else f"{value:.12g}"


def _cells(intake: Intake, grid: Grid, blocks: list[Block]) -> Html:
    """One window of the sheet, and buttons that move it."""
    bottom = max(grid.cells, default=1)
    rows = range(intake.top, max(intake.top, min(intake.top + ROWS_SHOWN - 1, bottom + 1)) + 1)
    right = max((max(grid.cells[row], default=1) for row in rows if row in grid.cells), default=1)
    columns = range(intake.left, max(intake.left, min(intake.left + COLUMNS_SHOWN - 1, right + 1)) + 1)
    window = Place(grid.file, grid.sheet, rows[0], columns[0], rows[-1], columns[-1])
    reading, refusal = intake.understood.reading, intake.understood.refusal
    layers = [(block.place, _colour(block, k)) for k, block in enumerate(blocks)]
    layers += [(place, "unused") for place in (reading.unused if reading else ())]
    layers += [
        (place, name)
        for place, name in ((intake.picked, "picked"), (refusal and refusal.place, "fault"))
        if place
    ]
    classes: dict[tuple[int, int], str] = {}
    for place, name in layers:
        if place.meets(window):
            for row in range(max(place.top, rows[0]), min(place.bottom, rows[-1]) + 1):
                for column in range(max(place.left, columns[0]), min(place.right, columns[-1]) + 1):
                    classes[row, column] = f"{classes.get((row, column), '')}.{name}"
    body = (
        tag(
            "tr",
            tag("th", row, scope="row"),
            (
                tag(f"td{classes.get((row, c), '')}", _text(grid, row, c), data_at=f"{row} {c}")
                for c in columns
            ),
        )
        for row in rows
    )
    head = tag("tr", tag("td"), (tag("th", _letters(column), scope="col") for column in columns))
    table = tag("table.cells", tag("thead", head), tag("tbody", body), aria_label=f"Cells {window.cells}")
    moves = (
        ("Rows above", -1, 0, rows[0] > 1),
        ("Rows below", 1, 0, rows[-1] < bottom),
        ("Columns to the left", 0, -1, columns[0] > 1),
        ("Columns to the right", 0, 1, columns[-1] < right),
    )
    buttons = (button(label, "scroll_sheet", down, along) for label, down, along, more in moves if more)
    place_id = f"cells-{intake.sheet}-{intake.top}-{intake.left}"  # a new window starts unscrolled
    return tag("div", tag("div.scroll", table, tabindex=0, id=place_id), tag("div.row", buttons))


def _form(intake: Intake, grid: Grid) -> Html:
    picked, block = intake.picked, intake.marked
    chosen = any(other.place == picked for other in intake.blocks)
    kinds = {"": "As the reader guesses" if chosen else "Choose…"} | {
        key: k.label for key, k in KINDS.items()
    }
    return tag(
        "div.meaning",
        field("picked", "Range", picked.cells if picked else "", "type_cells", placeholder="Such as A1:C9"),
        field(
            "kind",
            "These cells are",
            block.kind if block else "",
            "mark_kind",
            choices=kinds,
            disabled=not picked,
        ),
        tag(
            "div",
            _details(block, grid) if block and block.kind not in ("ignore", "floor") else None,
            id="details",
        ),
        tag(
            "div.row",
            button("Save choices", "save_choices"),
            bool(intake.blocks or intake.answers) and button("Forget choices", "forget_choices"),
            id="choices",
        ),
        hint("Give the saved file along with next month's data, and it is read the same way."),
    )


def _details(block: Block, grid: Grid) -> Html:
    roles, place = KINDS[block.kind].columns, block.place
    headed = {True: "yes", False: "no", None: ""}[block.headed]
    first = "Has headings" if roles else "First row and column are labels"
    question = field("headed", first, headed, "mark_headed", choices=_HEADED)
    if not roles:
        return question
    keys = range(place.top, place.bottom + 1) if block.across else range(place.left, place.right + 1)
    meanings = []
    for k, key in enumerate(keys[:_MOST_COLUMNS]):
        sample = _text(grid, key, place.left) if block.across else _text(grid, place.top, key)
        name = f"Row {key}" if block.across else f"Column {_letters(key)}"
        role = block.columns[k] if k < len(block.columns) else ""
        label = f"{name}: {sample[:24]}" if sample else name
        meanings.append(field(f"column-{k}", label, role, "mark_column", k, choices={"": "Not used"} | roles))
    return join(question, checkbox("The list runs across", block.across, "mark_across"), meanings)
