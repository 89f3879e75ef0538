"""The Edit tab: the problem as tables, which js/sheet.js lets behave like a spreadsheet."""

from typing import Any

from fl_core import Units
from fl_web.app.markup import Html, button, control, field, flag, hint, join, tag
from fl_web.workbench.actions.editing import PAGE_ROWS
from fl_web.workbench.cells import NUMBERS
from fl_web.workbench.draft import MISSING, Cell, Draft, applies
from fl_web.workbench.pasting import pairs_of, total
from fl_web.workbench.session import Session
from fl_web.workbench.sheets import SHEETS, Column, Sheet
from fl_web.workbench.text import exact, headed, short

CHART_SIDE = 20
_LONGEST_IN_CELL = 70
"""A longer error is only shown beneath the table."""
_ON_SITES = "A name is enough. List allowed sites with commas between: a single one pins the department."
_NAMING = ("department", "end", "system", "site")
_FIRST_CELL = ".sheet tbody :is(input, select):not([readonly]), .editor .pairs input"


def view(session: Session) -> Html:
    draft = session.state.sheets
    traits = draft.traits
    sheets = {key: sheet for key, sheet in SHEETS.items() if sheet.only in traits or _is_faulty(draft, sheet)}
    key = session.view.sheet if session.view.sheet in sheets else "departments"
    pills = (
        button(
            join(
                sheet.title,
                bool(sheet.noun) and tag("small", len(draft.lists[sheet.rows])),
                _is_faulty(draft, sheet) and " ⚠",
            ),
            *("show", "sheet", name),
            id=f"pill-{name}",
            aria_pressed=flag(name == key),
            data_then_by_key=_FIRST_CELL,
        )
        for name, sheet in sheets.items()
    )
    names = (
        tag("datalist", (tag("option", value=n) for n in draft.names(kind)), id=f"{kind}-names")
        for kind in _NAMING
    )
    content = _chart if sheets[key].chart else _form if sheets[key].rows == "problem" else _table
    return tag(
        "fieldset.editor",
        tag("div.pills", pills, role="group", aria_label="Tables"),
        tag(
            "div",
            hint(_ON_SITES if key == "departments" and "sites" in traits else sheets[key].hint),
            content(session, draft, key),
            _summary(session),
            id=f"sheet-{key}",
        ),
        tag("div.row.fresh", new_buttons()),
        names,
        disabled=session.busy,
    )


def new_buttons() -> Html:
    kinds = {"area": "by area", "fixed": "fixed sizes", "sites": "given sites"}
    return join(
        button(f"New: {words}", "new_problem", kind, data_then=_FIRST_CELL) for kind, words in kinds.items()
    )


def _is_faulty(draft: Draft, sheet: Sheet) -> bool:
    """A table that only repeats the departments' names is not to blame for them."""
    own = sheet.columns[1:] if sheet.rows == "departments" and not sheet.noun else sheet.columns
    return any(rows == sheet.rows and path in (c.path for c in own) for rows, _, path in draft.errors)


def _summary(session: Session) -> Html:
    state = session.state
    if state.draft:
        errors = set(state.draft.errors.values())
        words = (
            "Fill in the yellow cells." if errors == {MISSING} else max(sorted(errors - {MISSING}), key=len)
        )
        return tag(
            f"p.note.{'' if errors == {MISSING} else 'bad'}",
            f"{words} Until then the plan shows the problem as it was.",
            role="status",
        )
    if state.base.sites:
        return Html()
    used, floor = sum(d.footprint for d in state.base.departments if d.parent is None), state.base.floor
    return hint(
        f"The departments take {short(used)}",
        floor and f" of the floor's {short(floor.width * floor.height)}",
        state.base.units.length and f" {state.base.units.length}²",
        ". The floor grows with them until you give its size." if state.sheets.snug else ".",
    )


def _heading(column: Column, units: Units) -> str:
    try:
        unit = column.unit.format_map({kind: name for kind, name in vars(units).items() if name})
    except KeyError:
        unit = ""
    return headed(column.label, unit)


def _form(session: Session, draft: Draft, key: str) -> Html:
    """A list of one row."""
    sheet, base = SHEETS[key], session.state.base
    sizes = {f"floor.{side}": short(size) for side, size in vars(base.floor).items()} if base.floor else {}
    examples = sizes | {
        "units.length": "such as m",
        "units.money": "such as EUR",
        "units.period": "such as year",
    }
    fields = (
        field(
            f"{sheet.rows}-0-{column.path}",
            _heading(column, base.units),
            draft.lists[sheet.rows][0][column.path],
            *("edit_cell", sheet.rows, 0, column.path),
            error=draft.errors.get((sheet.rows, 0, column.path), ""),
            choices={choice: choice for choice in column.choices} or None,
            placeholder=examples.get(column.path),
        )
        for column in draft.columns(sheet)
    )
    return tag("div.pairs", fields)


def _grid(key: str, head: Any, body: Any, first: int = 0) -> Html:
    sheet = SHEETS[key]
    table = tag(
        "table.sheet.chart-of-pairs" if sheet.chart else "table.sheet",
        tag("thead", tag("tr", head)),
        tag("tbody", body),
        aria_label=sheet.title,
        data_sheet=key,
        data_first=first,
    )
    return tag("div.scroll", table)


def _pager(name: str, page: int, pages: int, back: str, on: str) -> Html:
    return join(
        button(back, "show", name, page - 1, id=f"{name}-back", disabled=page == 0),
        button(on, "show", name, page + 1, id=f"{name}-on", disabled=page + 1 >= pages),
    )


def _table(session: Session, draft: Draft, key: str) -> Html:
    """A page of rows, those with errors, and on the last page an empty one. Rows typed there stay on show."""
    sheet, view = SHEETS[key], session.view
    columns, size = draft.columns(sheet), len(draft.lists[sheet.rows])
    found = draft.found(sheet, view.find)
    pages = max(1, -(-len(found) // PAGE_ROWS))
    page = max(0, min(view.page, pages - 1))
    shown = set(found[page * PAGE_ROWS : (page + 1) * PAGE_ROWS])
    growing = 0 <= view.grown_from <= (page + 1) * PAGE_ROWS and size <= (page + 3) * PAGE_ROWS
    if not view.find and (growing or page == pages - 1):
        shown.update(range(page * PAGE_ROWS, size + bool(sheet.noun)))
    faulty = sorted({number for name, number, _ in draft.errors if name == sheet.rows and 0 <= number < size})
    body = (_row(draft, sheet, columns, number) for number in sorted({*shown, *faulty[:PAGE_ROWS]}))
    head = [tag("th", _heading(column, session.state.base.units), scope="col") for column in columns]
    paging = (
        control(view.find, id="find", act=("show", "find"), aria_label="Find", placeholder="Find"),
        _pager("page", page, page + 1 if size in shown else pages, "Previous", "Next"),
        tag("span.hint", f"Page {page + 1} of {pages}"),
    )
    add = bool(sheet.noun) and button(
        f"Add {sheet.noun}", "add_row", key, id="add-row", data_then=".sheet tr:has(+ .new) input"
    )
    return join(
        _grid(key, (head, bool(sheet.noun) and tag("td.end")), body),
        tag("div.row.paging", add, (size > PAGE_ROWS or bool(view.find)) and paging),
    )


def _row(draft: Draft, sheet: Sheet, columns: list[Column], number: int) -> Html:
    rows = draft.lists[sheet.rows]
    new = number == len(rows)
    cells = (
        _cell(
            draft,
            (sheet.rows, number, column.path),
            column,
            "" if new else rows[number][column.path],
            unused=not new and not applies(column, sheet.rows, rows[number]),
            placeholder="Type or paste" if new and column is columns[0] else None,
        )
        for column in columns
    )
    label = f"Remove {sheet.noun} {number + 1}"
    remove = not new and button("×", "remove_row", sheet.rows, number, kind="quiet", aria_label=label)
    end = bool(sheet.noun) and tag("td.end", remove)
    return tag("tr.new" if new else "tr", cells, end, id=f"{sheet.rows}-{number}", data_row=number)


def _cell(draft: Draft, cell: Cell, column: Column, text: str, unused: bool = False, **given: Any) -> Html:
    error = draft.errors.get(cell)
    attributes: dict[str, Any] = {
        "id": "-".join(map(str, cell)),
        "act": ("edit_cell", *cell),
        "aria_label": f"{column.label}, row {cell[1] + 1}",
        **given,
    }
    note = error and tag(
        "small.wrong",
        error,
        id=f"{attributes['id']}-error",
        hidden=error == MISSING or len(error) > _LONGEST_IN_CELL,
    )
    if error:
        attributes |= {"aria_invalid": "true", "aria_describedby": f"{attributes['id']}-error"}
    if column.kind == "flag":
        box = tag("input", type="checkbox", data_value=flag(text == "true"), **attributes)
    elif column.kind == "choice":
        box = control(text, {"": "–"} | {c: c for c in (*column.choices, text) if c}, **attributes)
    else:
        names = f"{column.kind}-names" if column.kind in _NAMING else None
        mode = "decimal" if NUMBERS.get(column.kind) else None
        box = control(text, list=names, inputmode=mode, **attributes)
    wide = column.kind not in (*NUMBERS, "flag")
    kind = "missing" if error == MISSING else "unused" if unused else ""
    return tag(f"td.{'wide' if wide else ''}.{kind}", box, note)


def _chart(session: Session, draft: Draft, key: str) -> Html:
    sheet, view = SHEETS[key], session.view
    names, rows = draft.names(sheet.columns[0].kind), draft.lists[sheet.rows]
    pairs, pages = pairs_of(rows), max(1, -(-len(names) // CHART_SIDE))
    page, across = (max(0, min(number, pages - 1)) for number in (view.page, view.across))
    down, along = (range(len(names))[k * CHART_SIDE : (k + 1) * CHART_SIDE] for k in (page, across))

    def cell(row: int, column: int) -> Html:
        numbers = pairs.get((names[row], names[column]), [])
        several = len(numbers) > 1
        closed = several or (row == column and not numbers and not draft.lists["sites"])
        text = (
            exact(total([rows[k] for k in numbers]))
            if several
            else rows[numbers[0]]["amount"]
            if numbers
            else ""
        )
        return _cell(
            draft,
            (sheet.rows, numbers[0] if numbers else -2, "amount"),
            sheet.columns[-1],
            text,
            closed,
            id=f"{key}-{row}-{column}",
            act=("edit_pair", key, row, column),
            aria_label=f"From {names[row]} to {names[column]}",
            readonly=closed,
            title=f"{len(numbers)} flows: change them under “Flows”" if several else None,
        )

    head = (tag("th", "From \\ to"), (tag("th", names[k], scope="col", title=names[k]) for k in along))
    body = (
        tag("tr", tag("th", names[k], scope="row"), (cell(k, j) for j in along), id=f"{key}-{k}", data_row=k)
        for k in down
    )
    paging = pages > 1 and tag(
        "div.row.paging",
        _pager("page", page, pages, "Rows above", "Rows below"),
        _pager("across", across, pages, "Columns left", "Columns right"),
    )
    return join(_grid(key, head, body, along.start), paging)
