"""The app's home on the static site. Runs in Pyodide, in the worker of static/app-worker.js."""

import asyncio
import gc
import itertools
import json
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from fl_web.runtime.host import Host, Tab
from fl_web.runtime.solver import Message

COURSE = Path(__file__).parents[2] / "course"
FROM_PAGE = "page"
"""Marks the changes that came from the page, so that they are not sent back to it."""

Post = Callable[..., None]
"""`post(kind, *arguments)` runs that handler of static/loader.js."""


class _Line:
    """A hold on one of the Web Workers of static/pool.js."""

    def __init__(self, session: "Session", number: int) -> None:
        self._session, self._number = session, number

    def begin(self, request: bytes) -> None:
        self._session.post("send", self._number, "begin", request)

    def control(self, message: bytes) -> None:
        self._session.post("send", self._number, "control", message)

    def close(self, reusable: bool) -> None:
        del self._session.listeners[self._number]
        self._session.post("close", self._number, reusable)


class Session:
    """Builds the app, keeps its Bokeh document in step with the page's copy, and is the jobs' `Pool`."""

    def __init__(self, post: Post, settings: str) -> None:
        gc.disable()  # The imports make objects that all stay, so a search for garbage among them is wasted.
        given = json.loads(settings)
        _prepare_panel(given["panel"])
        import panel as pn
        from bokeh.core.json_encoder import serialize_json
        from bokeh.document import Document
        from bokeh.io.doc import set_curdoc

        from fl_web.app import create_app

        self.post = post
        self.cores: int = given["cores"]
        self.listeners: dict[int, Callable[[Message], None]] = {}
        self._numbers = itertools.count()
        self._patches: list[str] = []
        self._document = document = Document()
        set_curdoc(document)
        pn.state.curdoc = document
        self.host = Host(Tab(**given["tab"]), self, self._tell, COURSE if COURSE.is_dir() else None)
        document.add_root(create_app(self.host).get_root(document))
        post("render", serialize_json(document.to_json(deferred=False)))
        document.on_change(self._changed)
        pn.state._loaded[document] = pn.state._connected[document] = True
        gc.freeze()
        gc.enable()

    def open(self, listener: Callable[[Message], None], purpose: str) -> _Line:
        number = next(self._numbers)
        self.listeners[number] = listener
        self.post("open", number)
        return _Line(self, number)

    def share(self) -> int:
        return self.cores

    def later(self, seconds: float, callback: Callable[[], None]) -> None:
        asyncio.get_event_loop().call_later(seconds, self._batched()(callback))

    def hear(self, number: int, kind: str, content: Any) -> None:
        """Pass on a solver's pickled message, or the pool's own word about that solver."""
        if listener := self.listeners.get(number):
            with self._batched():
                listener(
                    pickle.loads(content.to_bytes()) if kind == "message" else {"kind": kind, "text": content}
                )

    def apply(self, patch: str) -> None:
        """Take over what the user did on the page."""
        self._document.apply_json_patch(json.loads(patch), setter=FROM_PAGE)  # type: ignore[arg-type]

    def news(self, news: str) -> None:
        self.host.hear(json.loads(news))

    def _tell(self, command: dict[str, str]) -> None:
        self.post("perform", json.dumps(command))

    @contextmanager
    def _batched(self) -> Iterator[None]:
        self._document.hold("combine")
        try:
            yield
        finally:
            self._document.unhold()

    def _changed(self, event: Any) -> None:
        from bokeh.core.json_encoder import serialize_json
        from bokeh.core.serialization import Serializer
        from bokeh.document.events import DocumentPatchedEvent

        if event.setter == FROM_PAGE or not isinstance(event, DocumentPatchedEvent):
            return
        models = self._document.models
        serializer = Serializer(references=models.synced_references, deferred=False)
        if not self._patches:
            asyncio.get_event_loop().call_soon(self._flush)
        self._patches.append(serialize_json({"events": serializer.encode([event])}))
        models.flush_synced(lambda model: not serializer.has_ref(model))

    def _flush(self) -> None:
        patches, self._patches = self._patches, []
        self.post("patch", f"[{','.join(patches)}]")


def _prepare_panel(root: str) -> None:
    """Import Panel, pointed at the site's own copy of its stylesheets, and without pandas.

    Panel imports pandas to patch its readers unless `pyodide_http` is there. The app makes no requests.
    """
    os.environ["PANEL_CDN_ROOT"] = root
    sys.modules["pyodide_http"] = SimpleNamespace(patch_all=lambda: None)  # type: ignore[assignment]
    from panel.reactive import ReactiveCustomBase

    # On each update Panel walks all of a component's models, to tag them for the end of a server session.
    # That is a third of a redraw, and here the document ends with its worker.
    ReactiveCustomBase._patch_datamodel_ref = lambda *_: None  # type: ignore[method-assign]
