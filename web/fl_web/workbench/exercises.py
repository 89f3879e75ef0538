"""An exercise, and the check of a student's layout. docs/teaching.md describes the file."""

from dataclasses import dataclass, field
from typing import Any

from fl_core import InputError, Layout, Problem, Result, evaluate
from fl_web.workbench.document import has_doors
from fl_web.workbench.settings import Settings, is_setting
from fl_web.workbench.text import change, money

FORMAT = 1
TABS = ("search", "costs", "doors", "compare", "move", "edit", "data", "problems", "exercises")
_TYPES: dict[str, Any] = {
    "title": str,
    "problem": str,
    "task": str,
    "questions": list,
    "max_cost": int | float,
    "settings": dict,
    "checked_with": dict,
    "proven": bool,
    "tab": str,
}


@dataclass(frozen=True)
class Verdict:
    """One thing that the check looked at."""

    passed: bool
    text: str


@dataclass(frozen=True)
class Exercise:
    """It opens with `settings`. The layout is scored with `checked_with` on top of them."""

    title: str
    problem: str
    task: str
    max_cost: float
    questions: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    checked_with: dict[str, str] = field(default_factory=dict)
    proven: bool = False
    tab: str = "search"

    @classmethod
    def from_dict(cls, data: Any) -> "Exercise":
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(
                f'An exercise is a JSON object with "format": {FORMAT}. A later one needs an upgrade.'
            )
        fields = {key: value for key, value in data.items() if key != "format"}
        for key, value in fields.items():
            if key not in _TYPES:
                raise InputError(f"The key {key!r} is unknown. Use: {', '.join(_TYPES)}.")
            if not isinstance(value, _TYPES[key]):
                raise InputError(f"{key!r} cannot be {value!r}: see docs/teaching.md for what it takes.")
            if isinstance(value, dict):
                fields[key] = {name: str(setting).lower() for name, setting in value.items()}
        for key in ("title", "problem", "task", "max_cost"):
            if key not in fields:
                raise InputError(f"The exercise lacks {key!r}: add it.")
        if fields.get("tab", "search") not in TABS:
            raise InputError(f"There is no tab {fields['tab']!r}. Use one of: {', '.join(TABS)}.")
        return cls(**fields)

    def verify(self, base: Problem) -> None:
        """Refuse settings that the page would not take."""
        for typed in (self.settings, self.settings | self.checked_with):
            for key in typed:
                if not is_setting(key):
                    raise InputError(f"There is no setting {key!r}: see docs/teaching.md for the list.")
            for key, message in Settings(typed).read(base)[1].items():
                raise InputError(f"Setting {key!r} is {typed.get(key)!r}. {message}")

    def score(self, base: Problem, layout: Layout) -> Result:
        """The layout under the exercise's own problem and settings, whatever was changed on the page."""
        problem = Settings(self.settings | self.checked_with).apply(base)
        if sorted(p.name for p in layout.departments) != sorted(d.name for d in problem.departments):
            raise InputError("This is a layout of another problem: open the exercise again.")
        if problem.doors and not any(p.io for p in layout.departments):
            raise InputError("The layout has no doors yet: place them under “Doors”.")
        return evaluate(problem, layout if has_doors(problem) else layout.without_io())

    def judge(self, result: Result, proven: bool) -> list[Verdict]:
        """What there is to say of a scored layout, which the exact method may have `proven` optimal."""
        broken = [Verdict(False, violation.message) for violation in result.violations[:3]]
        against = f"{change(result.cost, self.max_cost)} the goal of {money(self.max_cost)}"
        cost = f"It costs {money(result.cost)}, {against}."
        verdicts = [
            *(broken or [Verdict(True, "It keeps every rule.")]),
            Verdict(result.cost <= self.max_cost, cost),
        ]
        if self.proven:
            verdicts.append(Verdict(proven, f"It is {'' if proven else 'not yet '}proven optimal."))
        return verdicts
