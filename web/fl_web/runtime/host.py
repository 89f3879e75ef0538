"""The one interface between the app and its two homes."""

import sys
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from fl_web.runtime.islands import SearchJob
from fl_web.runtime.jobs import Callbacks, Failure, Job, Pool

__all__ = ["Failure", "Host", "Job", "Tab"]


@dataclass(frozen=True)
class Tab:
    """What the visitor's browser tab held when the app started (see static/tab.js)."""

    url: str
    storage: Mapping[str, str]


def _ignore(_value: Any) -> None:
    """The default callback."""


class Host:
    """One visitor's access to solvers and to the browser. Callbacks run where widgets may be changed."""

    on_warning: Callable[[str], None]
    """Set by the app. Told when the browser refuses something, such as a save to full storage."""
    on_stored: Callable[[str], None]
    """Set by the app. Told each key that another tab has saved or removed."""

    def __init__(
        self, tab: Tab, pool: Pool, tell: Callable[[dict[str, str]], None], course: Path | None
    ) -> None:
        """`tell` has static/tab.js perform a command."""
        self.in_browser = sys.platform == "emscripten"
        self.cores = pool.cores
        self.course = course
        """The teacher's folder of problems and exercises, if there is one."""
        address = urlsplit(tab.url)
        self.query = dict(parse_qsl(address.query))
        """The parameters of the page's URL."""
        self.on_warning = self.on_stored = _ignore
        self._page = address._replace(query="", fragment="").geturl()
        self._storage = dict(tab.storage)
        self._pool = pool
        self._tell = tell

    def search(
        self,
        problem: dict[str, Any],
        *,
        stop: dict[str, Any],
        seed: int = 0,
        initial: dict[str, Any] | None = None,
        workers: int | None = None,
        on_progress: Callable[[dict[str, Any]], None] = _ignore,
        on_result: Callable[[dict[str, Any] | None], None],
        on_error: Callable[[Failure], None],
        on_status: Callable[[str], None] = _ignore,
        **options: Any,
    ) -> Job:
        """Run `fl_core.Search` on `workers` islands (default: all cores, if the method has islands).

        `problem` and `initial` are the contents of a problem file and a layout file, `stop` holds the
        keywords of `fl_core.Stop`, and `options` are further keywords of `Search`.
        `on_progress` gets a progress record, with the best of all islands, about six times a second.
        Exactly one of `on_result` and `on_error` ends the job. The result is the contents of a layout
        file, or None if the job was stopped before it had any layout.
        """
        request = {"problem": problem, "stop": stop, "seed": seed, "initial": initial, "options": options}
        callbacks = Callbacks(on_progress, on_result, on_error, on_status)
        return SearchJob(self._pool, callbacks, request | {"kind": "search"}, workers or self.cores)

    def call(
        self,
        function: Callable[..., Any],
        *args: Any,
        needs: Sequence[str] = (),
        on_progress: Callable[[Any], None] = _ignore,
        on_result: Callable[[Any], None],
        on_error: Callable[[Failure], None],
        on_status: Callable[[str], None] = _ignore,
        **kwargs: Any,
    ) -> Job:
        """Run a module-level function of `fl_core` or `fl_web` in a worker, where there is no Panel.

        Arguments and result are pickled. If the function is a generator, each value that it yields goes
        to `on_progress`, and what it returns to `on_result`. A stopped call ends with the last value
        yielded, or None. The browser fetches the packages in `needs` first. It also fetches any other
        that the function turns out to import, and then starts the function again.
        """
        request = {"kind": "call", "function": function, "args": args, "kwargs": kwargs, "needs": needs}
        return Job(self._pool, Callbacks(on_progress, on_result, on_error, on_status), request)

    def load(self, key: str) -> str | None:
        """Return the text saved under `key` in this browser."""
        return self._storage.get(key)

    def stored_keys(self) -> list[str]:
        return sorted(self._storage)

    def save(self, key: str, text: str | None) -> None:
        """Keep `text` in this browser, across reloads. None removes what is there."""
        self._hold(key, text)
        self._tell(
            {"kind": "remove", "key": key} if text is None else {"kind": "save", "key": key, "text": text}
        )

    def hear(self, news: Mapping[str, Any]) -> None:
        """News from static/tab.js: a `warning`, or the `text` that another tab has stored under a `key`."""
        if "warning" in news:
            self.on_warning(news["warning"])
        else:
            self._hold(news["key"], news["text"])
            self.on_stored(news["key"])

    def _hold(self, key: str, text: str | None) -> None:
        if text is None:
            self._storage.pop(key, None)
        else:
            self._storage[key] = text

    def link(self, query: Mapping[str, str]) -> str:
        """Return the page's full URL with these parameters."""
        return f"{self._page}?{urlencode(query)}" if query else self._page

    def set_query(self, query: Mapping[str, str]) -> None:
        """Show these parameters in the address bar, without a reload."""
        self.query = dict(query)
        self._tell({"kind": "address", "url": self.link(query)})

    def download(self, filename: str, content: bytes | str) -> None:
        """Hand the user a file."""
        data = content.encode() if isinstance(content, str) else content
        self._tell({"kind": "download", "filename": filename, "base64": b64encode(data).decode()})
