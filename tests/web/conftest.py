"""A session on a host whose jobs run in this process, when the test says so."""

import inspect
from html.parser import HTMLParser

import pytest
from fl_web.app.views import regions
from fl_web.runtime.host import Failure, Host, Tab
from fl_web.workbench.actions import perform
from fl_web.workbench.session import Session

import fl_core


class InlineJob:
    def __init__(self, steps, on_progress, on_result, on_error, on_status):
        self.steps, self.paused, self.stopped, self.done = steps(self), False, False, False
        self.on_progress, self.on_result, self.on_error = on_progress, on_result, on_error

    def step(self):
        try:
            self.on_progress(next(self.steps))
        except StopIteration as end:
            self.done = True
            self.on_result(end.value)
        except fl_core.InputError as error:
            self.done = True
            self.on_error(Failure(str(error), True))

    def pause(self):
        self.paused = True

    def resume(self):
        self.paused = False

    def stop(self):
        self.stopped = True


class InlineHost(Host):
    cores = 1

    def __init__(self, query="", storage=None, course=None):
        self.storage, self.files, self.jobs = dict(storage or {}), {}, []
        super().__init__(Tab(f"http://127.0.0.1/?{query}", self.storage), self, self._perform, course)

    def _perform(self, command):
        if command["kind"] == "save":
            self.storage[command["key"]] = command["text"]
        elif command["kind"] == "remove":
            del self.storage[command["key"]]

    def download(self, filename, content):
        self.files[filename] = content

    def search(self, problem, *, stop, initial, **options):
        def steps(job):
            start = initial and fl_core.layout_from_dict(initial)
            search = fl_core.Search(
                fl_core.problem_from_dict(problem), fl_core.Stop(**stop), initial=start, **options
            )
            for progress in search:
                yield progress.to_dict(population=True)
                if job.stopped:
                    break
            return search.result().to_dict()

        return self._job(steps, options)

    def call(self, function, *args, needs=(), **options):
        def steps(job):
            value = function(*args, **options)
            return (yield from value) if inspect.isgenerator(value) else value

        return self._job(steps, options)

    def _job(self, steps, options):
        callbacks = (options.pop(f"on_{name}") for name in ("progress", "result", "error", "status"))
        self.jobs.append(InlineJob(steps, *callbacks))
        return self.jobs[-1]


class Markup(HTMLParser):
    """The text and the elements of some HTML."""

    def __init__(self, html):
        super().__init__()
        self.text, self.elements = "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


class Visitor(Session):
    """A session that draws every view after every change, as the app does."""

    def __init__(self, *args, **kwargs):
        super().__init__(InlineHost(*args, **kwargs))
        self.on_change = self.draw
        self.draw()

    def draw(self):
        assert "fault in this program" not in self.notice
        self.regions = regions(self)

    def begin(self, action, *args):
        perform(self, action, args)
        self.draw()

    def do(self, action, *args):
        """Perform an action and let its jobs finish."""
        self.begin(action, *args)
        for job in self.host.jobs:
            while not job.done:
                job.step()

    def edit(self, rows, number, path, text):
        self.do("edit_cell", rows, number, path, text)

    def markup(self, *names):
        return Markup("".join(self.regions[name] for name in names or self.regions.keys() - {"plan"}))

    def text(self, *names):
        return self.markup(*names).text

    def placed(self, name):
        return next(p for p in self.shown.layout.departments if p.name == name)

    def reloaded(self, query=""):
        return Visitor(query, self.host.storage)


@pytest.fixture
def visit():
    """Opens the page: `visit("problem=vc10")`."""
    return Visitor
