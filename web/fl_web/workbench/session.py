"""One visitor's workbench: the work in hand, what is on show, and the jobs under way."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fl_core import InputError, Result
from fl_web.runtime.host import Failure, Host, Job
from fl_web.workbench import project
from fl_web.workbench.catalogue import FIRST, Catalogue, first_example
from fl_web.workbench.document import Document, State
from fl_web.workbench.exercises import Verdict
from fl_web.workbench.intake import Intake
from fl_web.workbench.project import Kept, Project
from fl_web.workbench.settings import Settings, is_setting
from fl_web.workbench.watch import Watch

STORED = "project"
UNREADABLE = "unreadable-project"


@dataclass
class View:
    """What is on show. None of it is part of the project."""

    tab: str = "search"
    selected: str = ""
    flows: bool = True
    colours: str = ""
    arrows: str = ""
    fixture: str = ""
    sheet: str = "departments"
    page: int = 0
    find: str = ""
    link: str = ""
    pasted: str = ""
    expert: bool = False
    door_method: str = "exact"
    door_seconds: str = "30"
    aspects: str = "1.5 2 3 5 10"
    study_seconds: str = "2"


@dataclass
class Task:
    """A job other than the search, begun in the state `about`. `value` is its progress, then its result."""

    about: State
    job: Job | None = None
    status: str = ""
    error: str = ""
    value: Any = None

    @property
    def running(self) -> bool:
        return self.job is not None


class Session:
    """`on_change` is called when a job has news. Whoever performs an action redraws after it."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self.catalogue = Catalogue(host.course)
        self.view = View()
        self.intake = Intake()
        self.watch: Watch | None = None
        self.tasks: dict[str, Task] = {}
        self.verdicts: list[Verdict] = []
        self.notice, self.notice_is_error = "", False
        self.on_change: Callable[[], None] = lambda: None
        start = self._stored() or _first_visit()
        self.document = Document(start.state, start.own)
        self.kept, self.exercise = start.kept, start.exercise
        self._saved = self.project
        host.on_warning = self._warn
        if host.query:
            self.attempt(self._follow_link)

    @property
    def state(self) -> State:
        return self.document.state

    @property
    def project(self) -> Project:
        return Project(self.state, self.document.own, self.kept, self.exercise)

    @property
    def shown(self) -> Result:
        """The layout on the plan."""
        return (self.watch and self.watch.result) or self.state.result

    @property
    def searching(self) -> bool:
        return self.watch is not None and self.watch.running

    @property
    def busy(self) -> bool:
        """Whether a job is under way whose result will replace the layout."""
        return self.searching or ("doors" in self.tasks and self.tasks["doors"].running)

    def attempt(self, work: Callable[[], object]) -> None:
        """Do the work, turn bad input into a notice, and store what has changed."""
        try:
            work()
        except InputError as error:
            self.tell(str(error), error=True)
        except Exception as fault:
            logging.getLogger(__name__).exception("An action failed")
            self.tell(f"There is a fault in this program ({fault!r}). Your work is kept.", error=True)
        if self.project != self._saved:
            self._saved = self.project
            self.host.save(STORED, project.dump(self._saved))

    def tell(self, text: str, *, error: bool = False) -> None:
        self.notice, self.notice_is_error = text, error

    def require_idle(self) -> None:
        if self.busy:
            raise InputError("Stop the search first, or let it finish.")

    def commit(self, state: State) -> None:
        """Make this the present state, as one step that can be undone."""
        self.require_idle()
        self.document.commit(state)
        self.settle()

    def settle(self) -> None:
        """Drop what is on show about an earlier state."""
        self.verdicts, self.view.link = [], ""
        if self.view.selected not in (d.name for d in self.state.problem.departments):
            self.view.selected = ""
        if self.watch and self.watch.problem != self.state.problem:
            self.watch = None
        elif self.watch:
            self.watch.replaying = None

    def open_problem(self, key: str, settings: Settings) -> None:
        self.commit(State.opening(self.catalogue.problem(key), key, settings))
        self.exercise, self.view.page, self.view.find = "", 0, ""

    def open_exercise(self, key: str) -> None:
        if key not in self.catalogue.exercises:
            raise InputError(f"There is no exercise {key!r}: pick one under “Exercises”.")
        exercise = self.catalogue.exercises[key]
        self.open_problem(exercise.problem, Settings(exercise.settings))
        self.exercise, self.view.tab = key, exercise.tab

    def keep(self, name: str, result: Result) -> None:
        self.kept = (*self.kept, Kept(name, result))

    def listener(self, work: Callable[[Any], object]) -> Callable[[Any], None]:
        """A callback for a job, which does the work and has the page redrawn."""

        def hear(value: Any) -> None:
            self.attempt(lambda: work(value))
            self.on_change()

        return hear

    def start(
        self,
        name: str,
        function: Callable[..., Any],
        *args: Any,
        then: Callable[[Any], object] = bool,
        **kwargs: Any,
    ) -> None:
        """Run a function in a worker, in place of any earlier task of that name. `then` gets its result."""
        earlier = self.tasks.get(name)
        task = self.tasks[name] = Task(self.state)
        if earlier and earlier.job:
            earlier.job.stop()

        def finish(value: Any) -> None:
            task.job, task.value = None, value
            if value is not None and self.tasks.get(name) is task:
                then(value)

        def fail(failure: Failure) -> None:
            task.job, task.error = None, failure.message
            raise InputError(failure.message)

        task.job = self.host.call(
            function,
            *args,
            on_progress=self.listener(lambda value: setattr(task, "value", value)),
            on_status=self.listener(lambda text: setattr(task, "status", text)),
            on_result=self.listener(finish),
            on_error=self.listener(fail),
            **kwargs,
        )

    def _warn(self, text: str) -> None:
        self.tell(text, error=True)
        self.on_change()

    def _stored(self) -> Project | None:
        text = self.host.load(STORED)
        try:
            return project.load(text) if text else None
        except InputError as error:
            self.host.save(UNREADABLE, text or "")
            self.tell(f"Your earlier work could not be restored; “Your data” has a copy. {error}", error=True)
            return None

    def _follow_link(self) -> None:
        """A link counts once. It leaves the address bar, so that a reload restores the work done since."""
        query = self.host.query
        self.host.set_query({})
        if "exercise" in query:
            self.open_exercise(query["exercise"])
        elif "problem" in query:
            self.open_problem(query["problem"], Settings({k: v for k, v in query.items() if is_setting(k)}))


def _first_visit() -> Project:
    example = first_example()
    return Project(
        replace(State.opening(example.problem, FIRST, Settings()), result=example, origin="example")
    )
