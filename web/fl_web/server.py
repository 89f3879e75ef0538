"""The app's home on a server: `facility-layout serve`, or `panel serve` on main.py."""

import asyncio
import errno
import json
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from fl_core import InputError
from fl_web.app import create_app
from fl_web.runtime.host import Host, Tab
from fl_web.runtime.origins import patterns
from fl_web.runtime.processes import Solvers, VisitorPool, usable_cores
from fl_web.workbench.catalogue import check_course

TITLE = "Facility layout"
TEMPLATE = """{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}"""
"""Extends Panel's page. Without the tag, a phone shows the desktop page in miniature."""
STATIC = files("fl_web") / "static"
MAX_MESSAGE_BYTES = 64 * 2**20
"""Room for an upload of 20 MB, in base64, with its surroundings."""
CHECK_MILLISECONDS = 1000
"""How often a visitor's connection is looked at."""

# BokehJS sends back in full the models that it got after the page's start. Bokeh copes, but warns.
warnings.filterwarnings("ignore", "reference already known")


class Bridge(JSComponent):
    """Runs static/tab.js in the visitor's browser."""

    _esm = (STATIC / "tab.js").read_text(encoding="utf-8") + (STATIC / "bridge.js").read_text(
        encoding="utf-8"
    )

    def __init__(self, listener: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._listener = listener

    def _handle_msg(self, data: str) -> None:
        self._listener(json.loads(data))

    def tell(self, command: dict[str, str]) -> None:
        self._send_msg(json.dumps(command))


class Visit:
    """One browser tab. Its app is built once the tab has said what it has stored."""

    def __init__(self, document: Document, solvers: Solvers, course: Path | None) -> None:
        self._document, self._course = document, course
        self._pool = VisitorPool(solvers, self._schedule)
        self._due: deque[Callable[[], None]] = deque()
        self._host: Host | None = None
        self._bridge = Bridge(self._hear)
        self.page = pn.Column(self._bridge, sizing_mode="stretch_width", margin=0)
        document.on_session_destroyed(lambda _context: self._pool.close())

    def _hear(self, message: dict[str, Any]) -> None:
        if self._host is None:
            self._host = Host(
                Tab(message["url"], message["storage"]), self._pool, self._bridge.tell, self._course
            )
            self.page.append(create_app(self._host))
            self._document.add_periodic_callback(self._check_connection, CHECK_MILLISECONDS)
        elif "storage" not in message:
            self._host.hear(message)

    def _check_connection(self) -> None:
        """Bokeh keeps a session for up to half a minute after its tab has closed: too long for a solve."""
        context: Any = self._document.session_context
        if context.session.connection_count == 0:
            self._pool.end_work()

    def _schedule(self, callback: Callable[[], None]) -> None:
        """Bokeh promises no order among next-tick callbacks, and takes each function only once."""
        self._due.append(callback)
        self._document.add_next_tick_callback(lambda: self._run_next())

    def _run_next(self) -> None:
        with set_curdoc(self._document), pn.io.hold(self._document):
            self._due.popleft()()


def default_solvers(max_solves: int | None = None) -> Solvers:
    cores = usable_cores()
    return Solvers(max_solves or max(2, cores), cores)


def visit(solvers: Solvers, course: Path | None = None) -> pn.Column:
    """The page for the session that is being opened."""
    assert pn.state.curdoc is not None
    pn.state.curdoc.template = TEMPLATE  # type: ignore[assignment]
    with suppress(RuntimeError):  # `panel serve --warm` opens a session before the loop runs
        asyncio.get_running_loop().set_exception_handler(_unless_tab_closed)
    return Visit(pn.state.curdoc, solvers, course).page


def _unless_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab may close while a redraw is on its way to it. That is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def serve(address: str, port: int, origins: list[str], max_solves: int | None, course: Path | None) -> None:
    """Serve the app until Ctrl-C. `origins` are further names under which visitors reach it."""
    for origin in origins:
        patterns(origin, port)
    if origins and settings.allowed_ws_origin():
        raise InputError("BOKEH_ALLOW_WS_ORIGIN is set, and would overrule --allow-origin: unset it.")
    if course is not None:
        check_course(course)
        course = course.resolve()
    solvers = default_solvers(max_solves)

    def page() -> pn.Column:
        return visit(solvers, course)

    try:
        server = pn.io.server.get_server(
            {"/": page},
            address=address,
            port=port,
            title=TITLE,
            start=False,
            websocket_max_message_size=MAX_MESSAGE_BYTES,
        )
    except OSError as error:
        cure = (
            "Choose another with --port."
            if error.errno == errno.EADDRINUSE
            else "Check --address and --port."
        )
        raise InputError(f"Cannot serve on {address}, port {port}: {error.strerror}. {cure}") from None
    # Known only now if the port was 0.
    assert server.port is not None
    host = f"[{address}]" if ":" in address else address.lower()
    names = {f"{name}:{server.port}" for name in (host, "localhost", "127.0.0.1")}
    server._tornado.websocket_origins.update(names, *(patterns(origin, server.port) for origin in origins))
    print(f"Open http://{host}:{server.port}/ (Ctrl-C stops the server)", flush=True)
    server.start()
    server.io_loop.start()
