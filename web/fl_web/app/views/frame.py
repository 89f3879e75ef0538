"""Around the work: the header and notices."""

from fl_core.files import MAX_FILE_BYTES
from fl_web.app.markup import Html, button, join, tag, upload
from fl_web.workbench.session import Session

_LOGO = Html(
    '<svg viewBox="0 0 28 28" aria-hidden="true"><path d="M1 1h10v26H1z" fill="#7db4e6"/>'
    '<path d="M13 1h14v10H13z" fill="#f2b661"/><path d="M13 13h14v14H13z" fill="#fff"/></svg>'
)


def header(session: Session) -> Html:
    return join(
        tag("h1", _LOGO, "Facility layout"),
        tag("p", "Blocks are departments, lines are flows. The search finds where material travels least."),
        tag(
            "nav",
            upload("Open project", "open_project", accept=".json", data_most=MAX_FILE_BYTES),
            button("Save project", "save_project"),
            button("Share link", "share"),
            aria_label="Project",
        ),
        tag(
            "input",
            type="file",
            id="drop-anywhere",
            hidden=True,
            act=("upload", False),
            data_most=MAX_FILE_BYTES,
        ),
    )


def notice(session: Session) -> Html:
    close = button("×", "dismiss", kind="quiet", aria_label="Dismiss")
    if session.notice:
        kind, role = ("failed", "alert") if session.notice_is_error else ("", None)
        return tag(f"div.toast.{kind}", tag("span", session.notice), close, role=role)
    if link := session.view.link:
        box = tag(
            "input",
            id="link",
            readonly=True,
            value=link,
            data_value=link,
            aria_label="Link to these settings",
        )
        return tag("div.toast", box, tag("button", "Copy", type="button", data_copy="link"), close)
    for name, task in session.tasks.items():
        if task.running and name.startswith(("download", "read-layout")):
            return tag("div.toast", tag("span.spinner"), tag("span", task.status or "Working on the file"))
    return Html()
