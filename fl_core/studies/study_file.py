"""The study file: TOML, format 1. Every mistake in it is found before the first run."""

import itertools
import math
import os
import tomllib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fl_core.doors import METHODS
from fl_core.errors import InputError, suggest
from fl_core.files import load_layout, load_problem
from fl_core.files.records import from_json, versioned
from fl_core.instances import instance_names, load_instance
from fl_core.model.layout import Layout, align
from fl_core.model.problem import Problem
from fl_core.model.validation import METRICS
from fl_core.model.values import MIN_SIZE, check_choice, check_names, check_number
from fl_core.search.stop import Stop
from fl_core.solvers.registry import find_method
from fl_core.structures.notation import parse_bays
from fl_core.studies.plan import Approach, Case, Job, Study

MAX_RUNS = 100_000
_SETTINGS = {"max_aspect": float, "metric": str, "crane_rule": bool, "doors": bool, "clearance": float}
_GRID = {"problem": str, **_SETTINGS, "row_aisle": float, "pairs": str, "surrogate": str}
_CASE_KEYS = (*_GRID, "label", "table", "layout", "reference", "printed", "note", "methods", "budgets")
_METHOD_KEYS = ("name", "label", "command", "structure", "params", "seeds", "budget")
_STUDY_KEYS = ("name", "notes", "seeds", "budget", "methods", "cases")


@dataclass(frozen=True)
class _Column:
    """An approach, the label of the [[methods]] entry it comes from, and that entry's seeds and budget."""

    approach: Approach
    entry: str
    seeds: tuple[int, ...]
    stop: Stop


def load_study(path: str | os.PathLike[str], *, seeds: int | None = None, scale: float = 1.0) -> Study:
    """The study in a file. `seeds` replaces every number of seeds, and `scale` multiplies every budget."""
    path = Path(path)
    check_number("The scale", scale, MIN_SIZE)
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return _study(data, path, None if seeds is None else _seeds(seeds, "The seeds"), scale)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a study file in TOML.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _study(data: dict[str, Any], path: Path, seeds: tuple[int, ...] | None, scale: float) -> Study:
    data = _table(versioned(data, "study"), "The study", _STUDY_KEYS)
    entries = _entries(data.get("methods", [{"name": "default"}]), "methods", _METHOD_KEYS)
    columns = [column for place, entry in entries for column in _columns(entry, place, data)]
    check_names("The method label", (column.approach.label for column in columns))
    jobs: list[Job] = []
    labels = []
    for place, entry in _entries(data.get("cases"), "cases", _CASE_KEYS):
        chosen = _chosen(columns, entry, place)
        for case in _cases(entry, place, path.parent, [column.approach.label for column in chosen]):
            labels.append(f"{case.table}: {case.label}".removeprefix(": "))
            for column in chosen:
                stop = _scaled(column.stop, scale)
                _check_fits(case, column.approach, stop)
                jobs += [Job(case, column.approach, seed, stop) for seed in seeds or column.seeds]
                if len(jobs) > MAX_RUNS:
                    raise InputError(f"The study has more than {MAX_RUNS:,} runs: split it.")
    check_names("The case label", labels)
    notes = _text(data, "notes", "The study")
    if scale != 1:
        notes = f"{notes}\n\nFor these results, every budget in the study file was multiplied by {scale:g}."
    return Study(_text(data, "name", "The study") or path.stem, notes.strip(), tuple(jobs))


def _table(value: Any, place: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} is {value!r:.60}: give a table, such as {{ key = 1 }}.")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f"{place} has an unknown key {key!r:.60}. {suggest(key, keys)}")
    return value


def _entries(value: Any, name: str, keys: Collection[str]) -> list[tuple[str, dict[str, Any]]]:
    if not isinstance(value, list) or not value:
        raise InputError(f"The study needs at least one [[{name}]] section.")
    places = (f"[[{name}]] number {number}" for number in itertools.count(1))
    return [(place, _table(entry, place, keys)) for entry, place in zip(value, places, strict=False)]


def _text(entry: dict[str, Any], key: str, place: str) -> str:
    return str(from_json(str, entry.get(key, ""), f"{place}: {key}")).strip()


def _seeds(value: Any, place: str) -> tuple[int, ...]:
    """A count stands for the seeds from 1 on."""
    if type(value) is int and 1 <= value <= MAX_RUNS:
        return tuple(range(1, value + 1))
    if isinstance(value, list) and value and all(type(seed) is int and seed >= 0 for seed in value):
        return tuple(dict.fromkeys(value))
    raise InputError(f"{place} is {value!r:.60}: give a count from 1 to {MAX_RUNS}, or a list of seeds.")


def _grid(axes: dict[str, Any], place: str) -> Iterator[dict[str, Any]]:
    """Every combination of the values, where some are lists."""
    lists = {key: value if isinstance(value, list) else [value] for key, value in axes.items()}
    for key, values in lists.items():
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise InputError(f"{place}: {key} is {axes[key]!r:.60}: give a value, or a list of values.")
    if math.prod(map(len, lists.values())) > MAX_RUNS:
        raise InputError(f"{place} has more than {MAX_RUNS:,} combinations: shorten its lists.")
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def _label(stem: str, values: dict[str, Any]) -> str:
    return " ".join([stem, *(f"{key}={str(value).lower()}" for key, value in values.items())])


def _columns(entry: dict[str, Any], place: str, study: dict[str, Any]) -> Iterator[_Column]:
    name, command = _text(entry, "name", place), _text(entry, "command", place) or "solve"
    if not name:
        raise InputError(f'{place} lacks a name: add one, such as name = "default".')
    check_choice(f"{place}: command", command, ("solve", "place-io"))
    label = _text(entry, "label", place) or name
    seeds = _seeds(entry.get("seeds", study.get("seeds", 1)), f"{place}: seeds")
    stop = from_json(Stop, entry.get("budget", study.get("budget", {})), f"{place}: budget")
    axes = dict(_table(entry.get("params", {}), f"{place}: params"))
    if "structure" in entry:
        axes["structure"] = entry["structure"]
    for values in _grid(axes, place):
        full_label = _label(label, {key: values[key] for key in axes if isinstance(axes[key], list)})
        structure = from_json(str | None, values.pop("structure", None), f"{place}: structure")
        yield _Column(Approach(full_label, name, command, structure, values), label, seeds, stop)


def _chosen(columns: list[_Column], entry: dict[str, Any], place: str) -> list[_Column]:
    """The columns that a case asks for, with its own budgets."""
    known = list(dict.fromkeys(column.entry for column in columns))
    wanted = from_json(tuple[str, ...], entry.get("methods", known), f"{place}: methods")
    if not wanted:
        raise InputError(f"{place}: methods is empty. List some, or leave it out for all.")
    for label in wanted:
        check_choice(f"{place}: the method", label, known)
    budgets = _table(entry.get("budgets", {}), f"{place}: budgets", known)
    stops = {
        label: from_json(Stop, budget, f"{place}: budgets: {label}") for label, budget in budgets.items()
    }
    return [replace(c, stop=stops.get(c.entry, c.stop)) for c in columns if c.entry in wanted]


def _cases(entry: dict[str, Any], place: str, folder: Path, methods: list[str]) -> Iterator[Case]:
    if "problem" not in entry:
        raise InputError(f'{place} lacks a problem: add an instance or a file, such as problem = "vc10".')
    reference = entry.get("reference")
    if isinstance(reference, str):
        check_choice(f"{place}: reference", reference, methods)
    elif reference is not None:
        check_number(f"{place}: reference", reference, 0)
    printed = entry.get("printed", {})
    printed = printed if isinstance(printed, dict) else {"cost": printed}
    label, layout = _text(entry, "label", place), _text(entry, "layout", place)
    for values in _grid({key: entry[key] for key in _GRID if key in entry}, place):
        values = {key: from_json(_GRID[key], value, f"{place}: {key}") for key, value in values.items()}
        varied = {key: value for key, value in values.items() if isinstance(entry[key], list)}
        name = values.pop("problem")
        full_label = _label(label, varied) if label else _label(name, values)
        surrogate = values.pop("surrogate", None)
        check_choice(f"{place}: surrogate", surrogate, METRICS)
        problem = _problem(name, folder, values.pop("pairs", None))
        if "row_aisle" in values:
            problem = replace(problem, row_aisle=values.pop("row_aisle"))
        problem = problem.with_settings(**values)
        known = [known.cost for known in problem.known_costs() if not layout]
        yield Case(
            full_label,
            problem,
            _text(entry, "table", place),
            _layout(problem, layout, folder) if layout else None,
            surrogate,
            min(known, default=None) if reference is None else reference,
            printed,
            _text(entry, "note", place),
        )


def _problem(name: str, folder: Path, pairs: Any) -> Problem:
    if (folder / name).is_file() or Path(name).suffix:
        return load_problem(folder / name, **{"pairs": pairs} if pairs else {})
    if pairs:
        raise InputError(f"'pairs' says how to read a file, and there is none named {name!r}: remove it.")
    if name not in instance_names():
        raise InputError(f"There is no file or instance {name!r}. {suggest(name, instance_names())}")
    return load_instance(name)


def _layout(problem: Problem, source: str, folder: Path) -> Layout:
    return align(problem, parse_bays(problem, source) if source[0] == "(" else load_layout(folder / source))


def _scaled(stop: Stop, scale: float) -> Stop:
    return replace(
        stop,
        seconds=stop.seconds and stop.seconds * scale,
        evaluations=stop.evaluations and math.ceil(stop.evaluations * scale),
        stagnation=stop.stagnation and math.ceil(stop.stagnation * scale),
    )


def _check_fits(case: Case, approach: Approach, stop: Stop) -> None:
    place = f"Case {case.label!r} with method {approach.label!r}"
    if approach.command == "solve":
        try:
            find_method(case.problem, approach.method, approach.structure).check(approach.params)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        return
    check_choice(f"{place}: the name", approach.method, METHODS)
    if case.layout is None:
        raise InputError(f'{place}: doors are placed in a given layout. Add layout = "FILE" to the case.')
    if stop.limits().keys() - {"seconds"}:
        raise InputError(
            f"{place}: place-io takes a budget in seconds only. Give it its own, or budget = {{}}."
        )
    if approach.structure or case.surrogate:
        raise InputError(f"{place}: place-io takes no structure or surrogate. Remove it.")
