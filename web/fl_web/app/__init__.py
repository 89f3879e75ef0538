"""The page: one Panel app for the static site and for the local server."""

from typing import Any

from panel.viewable import Viewable

from fl_web.app.charts import Charts
from fl_web.app.page import Page
from fl_web.app.views import plan, regions
from fl_web.runtime.host import Host
from fl_web.workbench.actions import perform
from fl_web.workbench.session import Session


def create_app(host: Host) -> Viewable:
    """One visitor's page. After every action and every report of a job, the regions that differ are sent."""
    session = Session(host)
    charts = Charts()

    def redraw() -> None:
        page.param.update(regions(session))
        charts.update(session)

    def act(name: str, args: list[Any]) -> None:
        perform(session, name, args)
        redraw()

    holders = charts.holders
    page = Page(
        act,
        lambda question: plan.answer(session, question),
        charts=list(holders.values()),
        slots=list(holders),
        sizing_mode="stretch_width",
        margin=0,
    )
    session.on_change = redraw
    redraw()
    return page
