"""The work in hand: a problem, its settings and a layout, with undo."""

from dataclasses import dataclass, replace
from functools import cached_property

import fl_core
from fl_core import InputError, Layout, Problem, Result
from fl_web.workbench.draft import Draft
from fl_web.workbench.settings import OF_THE_PROBLEM, Settings
from fl_web.workbench.starting import carried_over, starting_layout

UNDO_STEPS = 100


def rescore(problem: Problem, result: Result) -> Result:
    """An earlier result's layout under this problem. Doors that someone placed stay."""
    if result.problem == problem:
        return result
    same_rules = [d.doors for d in problem.departments] == [d.doors for d in result.problem.departments]
    keep = result.problem.doors and problem.doors and same_rules
    return fl_core.evaluate(problem, result.layout if keep else result.layout.without_io())


@dataclass(frozen=True)
class State:
    """One step of the undo history.

    `base` is the problem before the settings, and `key` its name in the catalogue, empty once it is edited.
    `origin` says where the layout came from: example, start, search, hand, doors or file.
    `draft` holds the editor's text while it has errors.
    """

    base: Problem
    key: str
    settings: Settings
    result: Result
    origin: str
    baseline: Result
    baseline_name: str
    draft: Draft | None = None

    @classmethod
    def opening(cls, base: Problem, key: str, settings: Settings, present: Layout | None = None) -> "State":
        """A problem as it is first shown. The user's `present` layout is its baseline."""
        result = fl_core.evaluate(settings.apply(base), present or starting_layout(base))
        known = present is not None or all(d.existing or d.pin for d in base.departments)
        origin, name = ("file", "your present layout") if known else ("start", "the starting layout")
        return cls(base, key, settings, result, origin, result, name)

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @cached_property
    def errors(self) -> dict[str, str]:
        """What is wrong with each setting."""
        return self.settings.read(self.base)[1]

    @cached_property
    def misfit(self) -> str:
        """Why no layout can exist, if that is clear before any search."""
        try:
            fl_core.check_fit(self.problem)
        except InputError as error:
            return str(error)
        return ""

    @cached_property
    def sheets(self) -> Draft:
        """What the problem editor shows."""
        return self.draft or Draft.of(self.base)

    @cached_property
    def by_metric(self) -> dict[str, float]:
        """This layout's cost if every flow is measured in the same way."""
        return fl_core.cost_by_metric(self.problem, self.result.layout)

    def with_setting(self, key: str, text: str) -> "State":
        state = replace(self, settings=self.settings.changed(key, text))
        if key not in OF_THE_PROBLEM:
            return state
        problem = state.settings.apply(self.base)
        if problem == self.problem:
            return state
        origin = "hand" if self.origin in ("search", "doors") else self.origin
        result, baseline = rescore(problem, self.result), rescore(problem, self.baseline)
        return replace(state, result=result, baseline=baseline, origin=origin)

    def with_problem(self, base: Problem) -> "State":
        """After an edit of the problem. The layout and the baseline stay if their rectangles still fit."""
        problem = self.settings.apply(base)

        def carry(old: Result) -> Result | None:
            layout = carried_over(old.problem, old.layout, problem)
            return None if layout is None else rescore(problem, replace(old, layout=layout))

        result, baseline = carry(self.result), carry(self.baseline)
        if result is None or baseline is None:
            result = fl_core.evaluate(problem, starting_layout(problem, self.result.layout))
            return State(base, "", self.settings, result, "start", result, "the starting layout")
        origin = "hand" if self.origin in ("search", "doors") else self.origin
        return State(base, "", self.settings, result, origin, baseline, self.baseline_name)

    def with_result(self, result: Result, origin: str) -> "State":
        return replace(self, result=result, origin=origin)


class Document:
    """The present state, those before and after it, and the last one that held the user's own problem."""

    def __init__(self, state: State, own: State | None = None) -> None:
        self.state = state
        self.own = own if state.key else state
        self.past: list[State] = []
        self.future: list[State] = []

    def commit(self, state: State) -> None:
        self.past = [*self.past[1 - UNDO_STEPS :], self.state]
        self.future = []
        self._show(state)

    def undo(self) -> None:
        if self.past:
            self.future.append(self.state)
            self._show(self.past.pop())

    def redo(self) -> None:
        if self.future:
            self.past.append(self.state)
            self._show(self.future.pop())

    def _show(self, state: State) -> None:
        self.state = state
        if not state.key:
            self.own = state
