"""Each view is a function from the session to HTML."""

from importlib import import_module

from fl_web.app.markup import Html, button, flag, join, tag
from fl_web.app.views import controls, exercises, frame, inspector, plan, score
from fl_web.workbench.session import Session

TABS = {
    "search": "Search",
    "costs": "Costs",
    "doors": "Doors",
    "compare": "Compare",
    "move": "The move",
    "edit": "Edit",
    "data": "Your data",
    "problems": "Your problems",
    "exercises": "Exercises",
}
"""Each has a module of its name with a function `view`, which is imported when the tab is first opened."""


def regions(session: Session) -> dict[str, str]:
    """The contents of each region of `Page`."""
    tab = session.view.tab
    content = import_module(f"{__name__}.{tab}").view(session)
    return {
        "header": frame.header(session),
        "notice": frame.notice(session),
        "exercise": exercises.lesson(session),
        "settings": controls.view(session),
        "score": score.view(session),
        "advice": score.advice(session),
        "tools": score.tools(session),
        "plan": plan.data(session),
        "legend": plan.legend(session),
        "inspector": inspector.view(session),
        "tabs": _tabs(tab),
        "panel": tag("div", content, role="tabpanel", id=f"panel-{tab}", aria_labelledby=f"tab-{tab}"),
    }


def _tabs(shown: str) -> Html:
    return join(
        button(
            title,
            *("show", "tab", key),
            role="tab",
            id=f"tab-{key}",
            aria_selected=flag(key == shown),
            tabindex=0 if key == shown else -1,
        )
        for key, title in TABS.items()
    )
