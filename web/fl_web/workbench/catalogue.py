"""The problems and exercises on offer: the shipped ones, and those in a teacher's folder."""

import json
import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import fl_core
from fl_core import InputError, Problem, Result
from fl_core.instances import instance_names, load_instance
from fl_web.workbench.exercises import Exercise

T = TypeVar("T")
FIRST = "workshop"
_HERE = Path(__file__).parent
_EXAMPLES = {
    "workshop": "Gearbox workshop",
    "l-shape": "Joinery on an L-shaped floor",
    "relayout": "Machine hall: a re-layout",
    "five-machines": "Five machines",
    "machine-shop": "Machine shop: rooms and machines together",
    "machine-line": "A line of machines",
    "hall": "A hall with aisles: the case for a move",
    "bays": "Given bays in a hall",
    "clinic": "Clinic on two storeys",
    "six-departments": "Six departments on a grid",
}
_FAMILIES = (
    (r"ab(\d)", "Several handling systems", "Armour and Buffa, AB{}"),
    (r"vc(\d)", "Several handling systems", "van Camp, VC{}"),
    (r"ab(\d+)", "Classic test problems", "Armour and Buffa {}"),
    (r"vc(\d+)", "Classic test problems", "van Camp {}"),
    (r"ba(\d+)-padded", "Classic test problems", "Bazaraa {}, padded"),
    (r"ba(\d+)", "Classic test problems", "Bazaraa {}"),
    (r"tam(\d+)", "Classic test problems", "Tam {}"),
    (r"du(\d+)", "Classic test problems", "Dunker {}, by area"),
    (r"das(\d+)", "Departments of fixed size", "Das {}"),
    (r"p(\d+)", "Departments of fixed size", "Dunker P{}"),
    (r"generated(\d+)", "Generated", "{} random departments"),
)
_GROUPS = ("This course", "Examples", "Classic test problems", "Several handling systems")


def first_example() -> Result:
    """The solved problem that a first visit opens with."""
    return fl_core.evaluate(load_instance(FIRST), _read(_HERE / "example.json", fl_core.layout_from_dict))


class Catalogue:
    """A course is a folder with `problems/*.json` and `exercises/*.json`. The teacher's comes first."""

    def __init__(self, course: Path | None = None) -> None:
        self._course = course
        self._folders = [folder for folder in (course, _HERE / "course") if folder]

    def _files(self, kind: str) -> dict[str, Path]:
        files: dict[str, Path] = {}
        for folder in self._folders:
            for path in sorted((folder / kind).glob("*.json")):
                files.setdefault(path.stem, path)
        return files

    @cached_property
    def groups(self) -> dict[str, dict[str, str]]:
        """Under each heading, each problem's title by its key."""
        groups: dict[str, dict[str, str]] = {heading: {} for heading in _GROUPS}
        files = self._files("problems")
        for key in dict.fromkeys([*instance_names(), *files]):
            taught = self._course is not None and key in files and files[key].is_relative_to(self._course)
            heading, title = ("This course", key) if taught else _listing(key)
            groups.setdefault(heading, {})[key] = title
        return {heading: titles for heading, titles in groups.items() if titles}

    def __contains__(self, key: str) -> bool:
        return any(key in titles for titles in self.groups.values())

    def problem(self, key: str) -> Problem:
        path = self._files("problems").get(key)
        return _read(path, fl_core.problem_from_dict) if path else load_instance(key)

    @cached_property
    def exercises(self) -> dict[str, Exercise]:
        return {key: _read(path, Exercise.from_dict) for key, path in self._files("exercises").items()}


def check_course(folder: Path) -> None:
    """Raise `InputError` for the first file in a teacher's folder that the page could not use."""
    if not folder.is_dir():
        raise InputError(
            f"There is no folder {str(folder)!r}. Name the folder of your problems and exercises."
        )
    files = [path for kind in ("problems", "exercises") for path in sorted((folder / kind).glob("[!.]*"))]
    if not files:
        raise InputError(
            f"{folder} holds no course: put JSON files in its folders 'problems' and 'exercises'."
        )
    catalogue = Catalogue(folder)

    def check_exercise(data: Any) -> None:
        exercise = Exercise.from_dict(data)
        exercise.verify(catalogue.problem(exercise.problem))

    for path in files:
        if path.suffix != ".json":
            raise InputError(
                f"{path} is not a JSON file: remove it, or convert it with 'facility-layout convert'."
            )
    for path in files:
        _read(path, check_exercise if path.parent.name == "exercises" else fl_core.problem_from_dict)


def _listing(key: str) -> tuple[str, str]:
    for pattern, heading, title in _FAMILIES:
        if match := re.fullmatch(pattern, key):
            return heading, title.format(match[1])
    return "Examples", _EXAMPLES.get(key, key)


def _read(path: Path, build: Callable[[Any], T]) -> T:
    try:
        return build(json.loads(path.read_bytes()))
    except ValueError as error:
        raise InputError(f"{path.parent.name}/{path.name}: {error}") from None
