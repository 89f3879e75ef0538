"""The work in hand: a problem, its settings and a layout; the user's other problems; and undo."""

import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import fl_core
from fl_core import InputError, Layout, Problem, Result
from fl_web.workbench.draft import Draft
from fl_web.workbench.settings import OF_THE_PROBLEM, Settings
from fl_web.workbench.starting import carried_over, scored, starting_layout

UNDO_STEPS = 100
OWN = "own-"
"""Starts the slot of each of the user's own problems."""


def new_slot() -> str:
    """Slots sort by age, and differ between browsers."""
    return f"{OWN}{time.time_ns():016x}{os.urandom(3).hex()}"


def has_doors(problem: Problem) -> bool:
    """Whether a layout's own doors count."""
    return problem.doors or problem.aisles is not None


def rescore(problem: Problem, result: Result) -> Result:
    """An earlier result's layout under this problem. Its doors stay, and its aisles if they still serve."""
    if result.problem == problem:
        return result
    same_rules = [d.doors for d in problem.departments] == [d.doors for d in result.problem.departments]
    keep = has_doors(result.problem) and has_doors(problem) and same_rules
    kept = fl_core.evaluate(problem, result.layout if keep else result.layout.without_io())
    if kept.feasible or not problem.aisles:
        return kept
    return min(kept, scored(problem, result.layout), key=lambda item: item.rank)


def refitted(problem: Problem, result: Result, mend: bool = True) -> Result:
    """An earlier result's arrangement, fitted to this version of its problem."""
    if result.problem == problem:
        return result
    layout = carried_over(result.problem, result.layout, problem, mend=mend)
    return rescore(problem, replace(result, layout=layout))


@dataclass(frozen=True)
class State:
    """One step of the undo history.

    `base` is the problem before the settings, and `key` its name in the catalogue, empty once it is edited.
    It is then the user's own, and `Document` gives it a `slot` in their list.
    `origin` says where the layout came from: example, start, search, hand, doors or file.
    `draft` holds the editor's text while it has errors. A `snug` floor follows the departments' area.
    """

    base: Problem
    key: str
    settings: Settings
    result: Result
    origin: str
    baseline: Result
    baseline_name: str
    draft: Draft | None = None
    slot: str = ""
    snug: bool = False

    @classmethod
    def opening(cls, base: Problem, key: str, settings: Settings, present: Layout | None = None) -> "State":
        """A problem as it is first shown. The user's `present` layout is its baseline."""
        result = fl_core.evaluate(settings.apply(base), present or starting_layout(base))
        known = present is not None or all(d.existing or d.existing_site or d.pin for d in base.departments)
        origin, name = ("file", "your present layout") if known else ("start", "the starting layout")
        return cls(base, key, settings, result, origin, result, name)

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def place(self) -> str:
        """Where the problem is found in the list of all problems."""
        return self.key or self.slot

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
        return self.draft or Draft.of(self.base, self.snug)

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
        """After an edit of the problem. The layout and the baseline keep their arrangement."""
        problem = self.settings.apply(base)
        result = refitted(problem, self.result)
        untouched = self.baseline.layout == self.result.layout and self.origin == "start"
        baseline = result if untouched else refitted(problem, self.baseline, mend=False)
        origin = "hand" if self.origin in ("search", "doors") else self.origin
        return replace(self, base=base, key="", result=result, baseline=baseline, origin=origin, draft=None)

    def renamed(self, name: str) -> "State":
        """The same work under another title, with its proof and the record of its search."""
        result, baseline = (
            replace(item, problem=replace(item.problem, name=name)) for item in (self.result, self.baseline)
        )
        draft = self.draft and replace(
            self.draft, lists=self.draft.edited(("problem", 0, "name"), name).lists
        )
        return replace(
            self, base=replace(self.base, name=name), result=result, baseline=baseline, draft=draft
        )

    def with_result(self, result: Result, origin: str) -> "State":
        return replace(self, result=result, origin=origin)


@dataclass(frozen=True)
class Step:
    """The state to show, and what to put into some slots. None empties a slot."""

    state: State
    slots: Mapping[str, State | None]


class Document:
    """The present state, the latest state of each of the user's own problems, and the steps to undo."""

    def __init__(self, state: State, others: Iterable[State] = ()) -> None:
        self.state = state
        self.own = {item.slot: item for item in (*others, state) if item.slot}
        self.past: list[Step] = []
        self.future: list[Step] = []

    def titles(self) -> dict[str, str]:
        """The name of each own problem by its slot, oldest first. Namesakes are numbered."""
        titles: dict[str, str] = {}
        for slot in sorted(self.own):
            name, number = self.own[slot].base.name, 1
            while (title := name if number == 1 else f"{name} ({number})") in titles.values():
                number += 1
            titles[slot] = title
        return titles

    def commit(self, state: State, slots: Mapping[str, State | None] | None = None) -> None:
        """A problem that is neither listed nor has a slot gets a new one, so it never replaces another."""
        if not state.place:
            state = replace(state, slot=new_slot())
        changes = {**(slots or {}), **({state.slot: state} if state.slot else {})}
        self.past = [*self.past[1 - UNDO_STEPS :], self.take(Step(state, changes))]
        self.future = []

    def undo(self) -> None:
        if self.past:
            self.future.append(self.take(self.past.pop()))

    def redo(self) -> None:
        if self.future:
            self.past.append(self.take(self.future.pop()))

    def take(self, step: Step) -> Step:
        """Take this step, and return the one that leads back."""
        back = Step(self.state, {slot: self.own.get(slot) for slot in step.slots})
        self.own = {slot: item for slot, item in {**self.own, **step.slots}.items() if item is not None}
        self.state = self.own.get(step.state.slot, step.state)
        return back
