"""The Edit tab: the problem as tables."""

from typing import Any

from fl_web.app.markup import Html, button, control, field, flag, hint, join, tag
from fl_web.workbench.actions.editing import PAGE_ROWS
from fl_web.workbench.draft import Cell, Draft
from fl_web.workbench.session import Session
from fl_web.workbench.sheets import SHEETS, Column, Sheet
from fl_web.workbench.text import short

_NAMING = ("department", "end", "system")


def view(session: Session) -> Html:
    draft = session.state.sheets
    sheets = {key: sheet for key, sheet in SHEETS.items() if not sheet.only or draft.fixed_size}
    key = session.view.sheet if session.view.sheet in sheets else "departments"
    pills = (
        button(
            join(
                sheet.title,
                bool(sheet.noun) and tag("small", len(draft.lists[sheet.rows])),
                _is_faulty(draft, sheet) and " ⚠",
            ),
            *("show", "sheet", name),
            aria_pressed=flag(name == key),
        )
        for name, sheet in sheets.items()
    )
    fresh = button("New: by area", "new_problem", False), button("New: fixed sizes", "new_problem", True)
    names = (
        tag("datalist", (tag("option", value=n) for n in draft.names(kind)), id=f"{kind}-names")
        for kind in _NAMING
    )
    return tag(
        "fieldset.editor",
        tag("div.pills", pills, tag("div.fresh", fresh), role="group", aria_label="Tables"),
        tag("div", hint(sheets[key].hint), _table(session, draft, key), _summary(session), id=f"sheet-{key}"),
        names,
        disabled=session.busy,
    )


def _is_faulty(draft: Draft, sheet: Sheet) -> bool:
    return any(
        rows == sheet.rows and path in (c.path for c in sheet.columns) for rows, _, path in draft.errors
    )


def _summary(session: Session) -> Html:
    state = session.state
    if state.draft:
        return tag(
            "p.note.bad", "The plan shows the problem as it was before the marked change.", role="alert"
        )
    used, floor = sum(d.footprint for d in state.base.departments if d.parent is None), state.base.floor
    return hint(
        f"The departments take {short(used)}",
        floor and f" of the floor's {short(floor.width * floor.height)}",
        ".",
    )


def _table(session: Session, draft: Draft, key: str) -> Html:
    sheet, find = SHEETS[key], session.view.find.casefold()
    columns, rows = sheet.shown(draft.fixed_size), draft.lists[sheet.rows]
    found = [k for k, row in enumerate(rows) if any(find in row[c.path].casefold() for c in columns)]
    page = max(0, min(session.view.page, (len(found) - 1) // PAGE_ROWS))
    shown = found[page * PAGE_ROWS : (page + 1) * PAGE_ROWS]
    faulty = [number for name, number, _ in draft.errors if name == sheet.rows and number < len(rows)]
    body = (_row(draft, sheet, columns, number) for number in sorted({*shown, *faulty}))
    head = tag("tr", (tag("th", c.label) for c in columns), bool(sheet.noun) and tag("td"))
    grid = tag("table.grid", tag("thead", head), tag("tbody", body), aria_label=sheet.title)
    paging = (
        field("find", "Find", session.view.find, "show", "find"),
        button("Previous", "show", "page", page - 1, disabled=page == 0),
        button("Next", "show", "page", page + 1, disabled=(page + 1) * PAGE_ROWS >= len(found)),
        tag("span.hint", f"Page {page + 1} of {max(1, -(-len(found) // PAGE_ROWS))}"),
    )
    add = bool(sheet.noun) and button(f"Add {sheet.noun}", "add_row", key, id="add-row")
    return join(
        tag("div.scroll", grid, hidden=not rows),
        tag("div.row.ends", add, (len(rows) > PAGE_ROWS or bool(find)) and paging),
    )


def _row(draft: Draft, sheet: Sheet, columns: list[Column], number: int) -> Html:
    cells = (_cell(draft, (sheet.rows, number, column.path), column) for column in columns)
    remove = button(
        "×", "remove_row", sheet.rows, number, kind="quiet", aria_label=f"Remove {sheet.noun} {number + 1}"
    )
    return tag("tr", cells, bool(sheet.noun) and tag("td", remove))


def _cell(draft: Draft, cell: Cell, column: Column) -> Html:
    rows, number, path = cell
    text, error, key = draft.lists[rows][number][path], draft.errors.get(cell), f"{rows}-{number}-{path}"
    attributes: dict[str, Any] = {
        "id": key,
        "act": ("edit_cell", *cell),
        "aria_label": f"{column.label}, row {number + 1}",
    }
    if error:
        attributes |= {"aria_invalid": "true", "aria_describedby": f"{key}-error"}
    if column.kind == "flag":
        box = tag("input", type="checkbox", data_value=flag(text == "true"), **attributes)
    elif column.kind == "choice":
        box = control(
            text, ({} if column.required else {"": "–"}) | {c: c for c in column.choices}, **attributes
        )
    else:
        box = control(text, list=f"{column.kind}-names" if column.kind in _NAMING else None, **attributes)
    wide = column.kind in (*_NAMING, "text", "words", "choice")
    return tag("td.wide" if wide else "td", box, error and tag("small.wrong", error, id=f"{key}-error"))
