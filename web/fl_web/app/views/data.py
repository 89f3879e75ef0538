"""The tab "Your data": upload or paste, and what was understood."""

from fl_core.files import MAX_FILE_BYTES, Offer, Remark
from fl_web.app.markup import Html, button, field, hint, join, section, tag, upload
from fl_web.app.views import building, grid
from fl_web.workbench.session import UNREADABLE, Session

_EXAMPLE = (
    "From\tTo\tAmount\nSaw\tDrill\t40\nDrill\tPaint\t25\n\nDepartment\tArea\nSaw\t60\nDrill\t40\nPaint\t50"
)


def view(session: Session) -> Html:
    given = tag("div", _giving(session), building.view(session), style="display:grid;gap:18px;min-width:0")
    return join(tag("div.columns", given, _understood(session)), grid.view(session.intake))


def _giving(session: Session) -> Html:
    where = (
        "never leave this browser"
        if session.host.in_browser
        else "go only to the server that shows this page"
    )
    pasted = session.view.pasted
    box = tag(
        "textarea",
        id="pasted",
        rows=8,
        placeholder=_EXAMPLE,
        data_value=pasted,
        act=("show", "pasted"),
        wrap="off",
    )
    drop = upload(
        "Choose files, or drop them here",
        "upload",
        False,
        kind="drop",
        multiple=True,
        data_most=MAX_FILE_BYTES,
    )
    return section(
        "Bring your own",
        hint(
            "A from-to chart, flow list, routings or relationship chart, with the departments' sizes or the "
            "distances between their sites, and a DXF of the hall if you have one. "
            f"Your data {where}."
        ),
        drop,
        tag("div.field", tag("label", "Or paste cells", for_="pasted"), box),
        tag(
            "div.row",
            button("Read pasted cells", "paste"),
            button("Template workbook", "download_template"),
            upload("Upload present layout", "upload_layout", data_most=MAX_FILE_BYTES),
            bool(session.host.load(UNREADABLE))
            and button("Save the unreadable earlier work", "save_unreadable"),
        ),
    )


def _understood(session: Session) -> Html:
    intake, task = session.intake, session.tasks.get("read")
    if not intake.files or task is None:
        return section(
            "What was understood",
            hint("Workbooks (xlsx, xls, ods), CSV, text, JSON and DXF are read. You see the outcome first."),
        )
    files = (
        tag("span.chip", name, button("×", "remove_file", name, kind="quiet", aria_label=f"Remove {name}"))
        for name, _ in intake.files
    )
    reading, error = intake.understood.reading, task.error or intake.understood.error
    drawn = building.OPTIONS if intake.understood.building else ()
    if task.running:
        outcome = tag("p.row", tag("span.spinner"), task.status or "Reading")
    elif task.error or reading is None:
        refusal = intake.understood.refusal
        outcome = tag("p.note.bad", task.error or (refusal and _worded(refusal)))
    else:
        outcome = tag("ul.notes", (tag(f"li.{remark.kind}", _worded(remark)) for remark in reading.remarks))
    return section(
        "What was understood",
        tag("div.row", files, upload("Add a file", "upload", True, multiple=True, data_most=MAX_FILE_BYTES)),
        tag("div", outcome, role="status"),
        tag("div.pairs", (_offer(session, o) for o in intake.offers.values() if o.name not in drawn)),
        join(
            button(
                "Use these data",
                "use_reading",
                kind="primary",
                id="use",
                data_top=True,
                disabled=task.running or bool(error) or session.busy,
            )
        ),
    )


def _worded(remark: Remark) -> Html:
    """In the page's words: an option is a control below, and a place is a button."""
    place, offer = remark.place, remark.offer
    advice = " Settle it below." if remark.kind == "question" else offer and f" See “{offer.label}” below."
    show = place and button(
        "Show",
        "show_cells",
        place.file,
        place.sheet,
        place.cells,
        aria_label=f"Show {place}",
        data_reveals=True,
    )
    return join(remark.text, advice, show)


def _offer(session: Session, offer: Offer) -> Html:
    value = session.intake.answers.get(offer.name, offer.value)
    choices = ({} if value else {"": "Choose…"}) | dict(offer.choices) if offer.choices else None
    return field(f"offer-{offer.name}", offer.label, value, "answer", offer.name, choices=choices)
