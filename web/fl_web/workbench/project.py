"""The project file, in which the browser also keeps the work across reloads: JSON, format 2."""

import json
import zlib
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import fl_core
from fl_core import InputError, Problem, Result
from fl_web.workbench import coursework
from fl_web.workbench.coursework import Coursework
from fl_web.workbench.document import OWN, State
from fl_web.workbench.draft import Draft
from fl_web.workbench.settings import Settings, is_setting

FORMAT = 2
KIND = "facility-layout project"


@dataclass(frozen=True)
class Kept:
    """A result put aside for comparison. `place` is the key or the slot of its problem, if that is known."""

    name: str
    result: Result
    place: str = ""


@dataclass(frozen=True)
class Project:
    """`others` are the user's own problems, but for the one on show."""

    state: State
    others: tuple[State, ...] = ()
    kept: tuple[Kept, ...] = ()
    exercise: str = ""
    coursework: Coursework = field(default_factory=Coursework)

    @property
    def own(self) -> State | None:
        """The first of the others."""
        return self.others[0] if self.others else None

    def split(self) -> tuple["Project", dict[str, "Project"]]:
        """What belongs to no own problem, and each own problem with its kept layouts, by slot."""
        owned = {
            state.slot: Project(state, kept=tuple(k for k in self.kept if k.place == state.slot))
            for state in (*self.others, self.state)
            if state.slot
        }
        rest = tuple(k for k in self.kept if k.place not in owned)
        return Project(self.state, kept=rest, exercise=self.exercise), owned


def is_project(content: bytes) -> bool:
    """A hand-in counts too, since it opens in the same way."""
    return KIND.encode() in content[:200] or coursework.is_hand_in(content)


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
            "slot": item.slot,
            "snug": item.snug,
            "settings": dict(item.settings.typed),
            "layout": result(item.result),
            "origin": item.origin,
            "baseline": result(item.baseline),
            "baseline_name": item.baseline_name,
            "draft": item.draft and {"lists": item.draft.lists, "last": item.draft.last},
        }

    others = [state(item) for item in project.others]
    kept = [{"name": k.name, "layout": result(k.result), "place": k.place} for k in project.kept]
    data = {"kind": KIND, "format": FORMAT, "current": state(project.state), "kept": kept}
    data |= {"own": others[0] if others else None, "more": others[1:]}
    data |= {"exercise": project.exercise, "coursework": project.coursework.to_dict()}
    return json.dumps(data | {"problems": list(map(fl_core.problem_to_dict, problems))})


def load(content: str | bytes) -> Project:
    """Every layout is scored afresh."""
    try:
        data = json.loads(content)
        if data["kind"] != KIND:
            raise KeyError("kind")
        if data["format"] == 1:
            data = _from_format_1(data)
        if data["format"] != FORMAT:
            raise InputError(
                f"This project has format {data['format']!r}, not {FORMAT}: open it in a newer version."
            )
        problems = data["problems"]
        return Project(
            _state(data["current"], problems),
            tuple(_state(item, problems) for item in (data["own"], *data["more"]) if item),
            tuple(
                Kept(str(k["name"]), _result(k["layout"], problems), str(k["place"])) for k in data["kept"]
            ),
            str(data["exercise"]),
            Coursework.from_dict(data["coursework"]),
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "This is no project file, or it is damaged. Other files go under “Your data”."
        ) from None


def _from_format_1(data: dict[str, Any]) -> dict[str, Any]:
    """Format 1 held one own problem, and kept layouts without their place.

    The slot comes from the content, so that two tabs which both migrate it make one entry.
    """

    def names(number: int) -> list[str]:
        return [d["name"] for d in data["problems"][number]["departments"]]

    states = [item for item in (data["own"], data["current"]) if item]
    for item in states:
        mark = zlib.crc32(json.dumps([item, data["problems"][item["problem"]]]).encode())
        item |= {"slot": "" if item["key"] else f"{OWN}{mark:016x}", "snug": False}
    for kept in data["kept"]:
        homes = (item for item in states if names(item["problem"]) == names(kept["layout"]["problem"]))
        kept["place"] = next((item["key"] or item["slot"] for item in homes), "")
    return data | {"format": 2, "more": [], "coursework": Coursework().to_dict()}


def _result(data: dict[str, Any], problems: list[Any]) -> Result:
    result = fl_core.result_from_dict(data | {"problem": problems[data["problem"]]})
    run = result.run and replace(
        result.run, seconds=float(result.run.seconds), evaluations=int(result.run.evaluations)
    )
    return replace(result, run=run, bound=None if result.bound is None else float(result.bound))


def _state(data: dict[str, Any], problems: list[Any]) -> State:
    base = fl_core.problem_from_dict(problems[data["problem"]])
    key, slot = str(data["key"]), str(data["slot"])
    if bool(key) == slot.startswith(OWN):
        raise KeyError("slot")
    draft = (
        data["draft"]
        and Draft.of(base).restored(data["draft"]["lists"], tuple(data["draft"]["last"])).build()
    )
    return State(
        base,
        key,
        Settings({name: str(text) for name, text in data["settings"].items() if is_setting(name)}),
        _result(data["layout"], problems),
        str(data["origin"]),
        _result(data["baseline"], problems),
        str(data["baseline_name"]),
        draft if isinstance(draft, Draft) else None,
        "" if key else slot,
        bool(data["snug"]),
    )
