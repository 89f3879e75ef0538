"""Servers and browser tabs for the tests."""

import json
import os
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from build.preview import FileServer, Handler

COMMAND = Path(sys.executable).with_name("facility-layout")
LOAD_MS = 60_000
WAIT_MS = 30_000


@contextmanager
def serve_folder(folder, handler=Handler):
    with FileServer(folder, handler=handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()
        try:
            yield server.url
        finally:
            server.shutdown()


@contextmanager
def run_server(*command, port=0, cwd=None):
    """Start a server. Yields its psutil process, with the `url` that it printed."""
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    options = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
        "env": environment,
        "cwd": cwd,
    }
    with psutil.Popen([*map(str, command), "--port", str(port)], **options) as process:
        watchdog = threading.Timer(LOAD_MS / 1000, process.kill)
        watchdog.start()
        try:
            process.output = []
            for line in process.stdout:
                process.output.append(line)
                if found := re.search(r"http://\S+", line):
                    break
            watchdog.cancel()
            assert found, "".join(process.output)
            process.url = found[0]
            reader = threading.Thread(target=lambda: [process.output.append(line) for line in process.stdout])
            reader.start()
            yield process
        finally:
            watchdog.cancel()
            process.kill()
        reader.join()
    assert "Traceback" not in "".join(process.output), "".join(process.output)


def wait_until(condition, page=None):
    """Poll until `condition()` is true, and return its value. A page handles its events meanwhile."""
    deadline = time.monotonic() + WAIT_MS / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        page.wait_for_timeout(50) if page else time.sleep(0.05)
    return value


class Visitor:
    """A browser profile of its own. `faults` collects console errors and requests to other hosts."""

    def __init__(self, browser, **options):
        defaults = {"viewport": {"width": 1440, "height": 900}, "service_workers": "block"}
        self.context = browser.new_context(**defaults | options)
        self.context.set_default_timeout(WAIT_MS)
        self.faults = []
        self.context.on("console", self._console)
        self.context.on("weberror", lambda error: self.faults.append(f"uncaught: {error.error}"))
        self.context.on("request", self._request)

    def open(self, url):
        """A new tab, once the app in it is ready."""
        page = self.context.new_page()
        page.goto(url)
        return wait_for_app(page)

    def check(self):
        faults, self.faults[:] = list(self.faults), []
        assert not faults, "\n".join(faults)

    def _console(self, message):
        if message.type == "error":
            self.faults.append(f"console: {message.text} ({message.location.get('url')})")

    def _request(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("blob", "data") and address.hostname not in ("127.0.0.1", "localhost"):
            self.faults.append(f"outside request: {request.url}")


def wait_for_app(page):
    """Wait, in either home, until the app can be used. Fails at once if the loader gives up."""
    failure = page.locator("#failure:visible")
    page.get_by_role("button", name="Run", exact=True).or_(failure).wait_for(timeout=LOAD_MS)
    assert not failure.count(), failure.inner_text()
    return page


class SiteJob:
    """A job started on the static site's own `host`, without the app's help.

    `start` is a Python expression in which `host`, `callbacks` and the keyword arguments are defined.
    """

    def __init__(self, page, start, **values):
        self._page = page
        self._worker = next(worker for worker in page.workers if worker.url.endswith("app-worker.js"))
        self.python(f"""
import js, json
host = js.session.host
heard = {{"progress": [], "status": [], "result": [], "error": []}}
callbacks = {{"on_" + kind: values.append for kind, values in heard.items()}}
globals().update(json.loads({json.dumps(values)!r}))
job = {start}""")

    def python(self, code):
        return self._worker.evaluate("code => pyodide.runPython(code)", code)

    def heard(self, kind):
        return json.loads(self.python(f"json.dumps(heard[{kind!r}], default=vars)"))

    def wait_for(self, expression):
        wait_until(lambda: self.python(f"bool({expression})"), self._page)

    def result(self):
        self.wait_for("job.done")
        assert not self.heard("error"), self.heard("error")
        (result,) = self.heard("result")
        return result
