"""One visitor's workbench: the work in hand, what is on show, and the jobs under way."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fl_core import InputError, Problem, Result
from fl_web.runtime.host import Failure, Host, Job
from fl_web.workbench.catalogue import FIRST, Catalogue, first_example
from fl_web.workbench.document import OWN, Document, State, Step
from fl_web.workbench.exercises import Verdict
from fl_web.workbench.intake import Intake
from fl_web.workbench.project import Kept, Project
from fl_web.workbench.settings import Settings, is_setting
from fl_web.workbench.storage import UNREADABLE, Storage
from fl_web.workbench.watch import Watch

__all__ = ["UNREADABLE", "Session", "Task", "View"]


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
    across: int = 0
    grown_from: int = -1
    find: str = ""
    deleting: str = ""
    unlimited: str = ""
    link: str = ""
    pasted: str = ""
    expert: bool = False
    door_method: str = "exact"
    door_seconds: str = "30"
    aspects: str = "1.5 2 3 5 10"
    study_seconds: str = "2"
    move_cost: str = ""
    move_seconds: str = "30"

    def rewind(self) -> None:
        """Show the editor's table from its start."""
        self.page, self.across, self.grown_from, self.find = 0, 0, -1, ""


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
        self._storage = Storage(host)
        start = self._storage.restore(lambda: Project(first_state()))
        self.document = Document(start.state, start.others)
        self.kept, self.exercise, self.coursework = start.kept, start.exercise, start.coursework
        if fault := self._storage.fault:
            self.tell(f"Some earlier work could not be restored; “Your data” has a copy. {fault}", error=True)
        self._storage.save(self.project)
        host.on_warning, host.on_stored = self._warn, self._hear_other_tab
        if host.query:
            self.attempt(self._follow_link)

    @property
    def state(self) -> State:
        return self.document.state

    @property
    def project(self) -> Project:
        """All that is stored. The layouts of a deleted problem are not, though Undo brings them back."""
        own = self.document.own
        others = tuple(own[slot] for slot in sorted(own) if slot != self.state.slot)
        kept = tuple(k for k in self.kept if self.is_listed(k))
        return Project(self.state, others, kept, self.exercise, self.coursework)

    def is_listed(self, kept: Kept) -> bool:
        return not kept.place.startswith(OWN) or kept.place in self.document.own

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
        self._storage.save(self.project)

    def tell(self, text: str, *, error: bool = False) -> None:
        self.notice, self.notice_is_error = text, error

    def require_idle(self) -> None:
        if self.busy:
            raise InputError("Stop the search first, or let it finish.")

    def commit(self, state: State, slots: Mapping[str, State | None] | None = None) -> None:
        """Make this the present state, and fill or empty those slots, as one step that can be undone."""
        self.require_idle()
        self.document.commit(state, slots)
        self.settle()

    def settle(self) -> None:
        """Drop what is on show about an earlier state. The charts stay through edits of their problem."""
        self.verdicts, self.view.link, self.view.deleting = [], "", ""
        if self.view.selected not in (d.name for d in self.state.problem.departments):
            self.view.selected = ""
        if self.watch and not _related(self.watch.problem, self.state.problem):
            self.watch = None
        elif self.watch:
            self.watch.replaying = None

    def switch_to(self, state: State, slots: Mapping[str, State | None] | None = None) -> None:
        """Show another problem."""
        self.commit(state, slots)
        self.exercise, self.watch = "", None
        self.view.fixture = self.view.move_cost = ""
        self.view.rewind()

    def open_problem(self, key: str, settings: Settings) -> None:
        self.switch_to(State.opening(self.catalogue.problem(key), key, settings))

    def open_exercise(self, key: str) -> None:
        if key not in self.catalogue.exercises:
            raise InputError(f"There is no exercise {key!r}: pick one under “Exercises”.")
        exercise = self.catalogue.exercises[key]
        self.open_problem(exercise.problem, Settings(exercise.settings))
        self.exercise, self.view.tab = key, exercise.tab

    def keep(self, name: str, result: Result) -> None:
        self.kept = (*self.kept, Kept(name, result, self.state.place))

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

    def _hear_other_tab(self, key: str) -> None:
        """Take over what another tab has stored, so that this one does not write it away again."""
        now = self._storage.merged(self.project, key)
        own = {item.slot: item for item in (*now.others, now.state) if item.slot}
        self.kept, self.coursework = now.kept, now.coursework
        if key == self.state.slot and self.busy:
            return
        if key.startswith(OWN):
            gone = key == self.state.slot and self.host.load(key) is None
            state = first_state() if gone else now.state
            self.document.take(Step(state, {key: None if gone else own.get(key)}))
            if key == now.state.slot:
                self.settle()
        self._storage.note(self.project)
        self.on_change()

    def _follow_link(self) -> None:
        """A link counts once. It leaves the address bar, so that a reload restores the work done since."""
        query = self.host.query
        self.host.set_query({})
        if "exercise" in query:
            self.open_exercise(query["exercise"])
        elif "problem" in query:
            self.open_problem(query["problem"], Settings({k: v for k, v in query.items() if is_setting(k)}))


def first_state() -> State:
    example = first_example()
    return replace(State.opening(example.problem, FIRST, Settings()), result=example, origin="example")


def _related(one: Problem, other: Problem) -> bool:
    """Whether one problem could be an edit of the other."""
    return one.name == other.name or list(one.index) == list(other.index)
