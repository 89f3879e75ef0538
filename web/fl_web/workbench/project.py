"""The project file, which is also what the browser keeps across reloads: JSON, format 1."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

import fl_core
from fl_core import InputError, Problem, Result
from fl_web.workbench.document import State
from fl_web.workbench.draft import Draft
from fl_web.workbench.settings import Settings, is_setting

FORMAT = 1
KIND = "facility-layout project"


@dataclass(frozen=True)
class Kept:
    """A result put aside for comparison."""

    name: str
    result: Result


@dataclass(frozen=True)
class Project:
    """`own` is the user's own problem, while a shipped one is on show."""

    state: State
    own: State | None = None
    kept: tuple[Kept, ...] = ()
    exercise: str = ""


def is_project(content: bytes) -> bool:
    return KIND.encode() in content[:200]


def dump(project: Project) -> str:
    """Each problem is written once, and results name it by its number."""
    problems: list[Problem] = []

    def number(problem: Problem) -> int:
        if problem not in problems:
            problems.append(problem)
        return problems.index(problem)

    def result(item: Result) -> dict[str, Any]:
        data = fl_core.layout_to_dict(item.layout) | (asdict(item.run) if item.run else {})
        return data | {"bound": item.bound, "optimal": item.optimal, "problem": number(item.problem)}

    def state(item: State) -> dict[str, Any]:
        return {
            "problem": number(item.base),
            "key": item.key,
            "settings": dict(item.settings.typed),
            "layout": result(item.result),
            "origin": item.origin,
            "baseline": result(item.baseline),
            "baseline_name": item.baseline_name,
            "draft": item.draft and {"lists": item.draft.lists, "last": item.draft.last},
        }

    own = None if project.own is None or project.own is project.state else state(project.own)
    kept = [{"name": item.name, "layout": result(item.result)} for item in project.kept]
    data = {"kind": KIND, "format": FORMAT, "current": state(project.state), "own": own, "kept": kept}
    return json.dumps(
        data | {"exercise": project.exercise, "problems": list(map(fl_core.problem_to_dict, problems))}
    )


def load(content: str | bytes) -> Project:
    """Every layout is scored afresh."""
    try:
        data = json.loads(content)
        if data["kind"] != KIND:
            raise KeyError("kind")
        if data["format"] != FORMAT:
            raise InputError(
                f"This project has format {data['format']!r}, not {FORMAT}: open it in a newer version."
            )
        problems = data["problems"]
        own = _state(data["own"], problems) if data["own"] else None
        kept = tuple(Kept(str(item["name"]), _result(item["layout"], problems)) for item in data["kept"])
        return Project(_state(data["current"], problems), own, kept, str(data["exercise"]))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "This is no project file, or it is damaged. Other files go under “Your data”."
        ) from None


def _result(data: dict[str, Any], problems: list[Any]) -> Result:
    result = fl_core.result_from_dict(data | {"problem": problems[data["problem"]]})
    run = result.run and replace(
        result.run, seconds=float(result.run.seconds), evaluations=int(result.run.evaluations)
    )
    return replace(result, run=run, bound=None if result.bound is None else float(result.bound))


def _state(data: dict[str, Any], problems: list[Any]) -> State:
    base = fl_core.problem_from_dict(problems[data["problem"]])
    settings = Settings({key: str(text) for key, text in data["settings"].items() if is_setting(key)})
    result, baseline = _result(data["layout"], problems), _result(data["baseline"], problems)
    draft = (
        data["draft"]
        and Draft.of(base).restored(data["draft"]["lists"], tuple(data["draft"]["last"])).build()
    )
    origin, name = str(data["origin"]), str(data["baseline_name"])
    return State(
        base,
        str(data["key"]),
        settings,
        result,
        origin,
        baseline,
        name,
        draft if isinstance(draft, Draft) else None,
    )
