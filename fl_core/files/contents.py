"""Sorts a user's files into whole problems, layouts, a drawing, saved choices, and sheets of cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.building import is_drawing
from fl_core.files.decoding import decode
from fl_core.files.layout_json import layout_from_dict
from fl_core.files.options import Context
from fl_core.files.problem_json import problem_from_dict
from fl_core.files.records import parse_json, to_json
from fl_core.files.tables.cells.files import is_workbook, text_sheets, workbook_sheets
from fl_core.files.tables.cells.json_tables import json_sheets
from fl_core.files.tables.sheet import Sheet
from fl_core.model.layout import Layout
from fl_core.model.parts import Floor
from fl_core.model.problem import Problem

File = tuple[str, bytes | str]
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{},]')
_ASSIGNMENT = re.compile(r"^(\w++)[ \t]*+=", re.MULTILINE)
_JSON_START = re.compile(r'\s*(?:\{|\[\s*[\[{\]"])')


@dataclass
class Contents:
    """What the files hold, before it is put together. `floor` serves a problem file that has none."""

    context: Context
    only_layout: bool = False
    floor: Floor | None = None
    names: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)

    def add(self, files: list[File]) -> None:
        self.names += [name for name, _ in files]
        for name, data in files:
            if isinstance(data, bytes) and is_workbook(data):
                self.sheets += workbook_sheets(name, data, self.context)
            elif not (text := decode(name, data, self.context)).strip():
                raise InputError(f"{name} is empty.")
            elif _JSON_START.match(text) or name.lower().endswith(".json"):
                try:
                    self._add_json(name, _parsed(text))
                except InputError as error:
                    raise InputError(f"{name}: {error}") from None
            elif variables := _assignments(text):
                self.sheets += json_sheets(name, variables, self.context)
            else:
                self.sheets += text_sheets(name, text, self.context)

    def _add_json(self, name: str, data: Any) -> None:
        """A problem file, a layout file, or a result, which holds both. Any other JSON may hold tables."""
        if _is_layout(data) or (self.only_layout and isinstance(data, dict) and "departments" in data):
            self.layouts.append(layout_from_dict(data))
            if self.only_layout or (data := data.get("problem")) is None:
                return
        elif not isinstance(data, dict) or not ("format" in data or self._is_problem(data)):
            self.sheets += json_sheets(name, data, self.context)
            return
        try:
            self.problems.append(self._problem(name, data))
        except InputError as error:
            if (
                not isinstance(data, dict)
                or "format" in data
                or "Did you mean" in str(error)
                or not _is_foreign(error)
            ):
                raise
            self.context.note(f"{name} is no problem file, and is read as tables. {error}")
            self.sheets += json_sheets(name, data, self.context)

    def _is_problem(self, data: dict[str, Any]) -> bool:
        """Departments alone are a table, if another file may have their flows."""
        return "name" in _first_department(data) and ("flows" in data or len(self.names) == 1)

    def _problem(self, name: str, data: Any) -> Problem:
        if self.floor and isinstance(data, dict) and not data.get("floor") and not data.get("sites"):
            data = data | {"floor": to_json(self.floor)}
        problem = problem_from_dict(data)
        return problem if "name" in data else replace(problem, name=PurePath(name).stem)


def split_drawings(files: Iterable[File]) -> tuple[list[File], list[File]]:
    """The drawings, and the other files. None may pass the limit."""
    parts: tuple[list[File], list[File]] = [], []
    for name, data in files:
        if len(data) > limits.MAX_FILE_BYTES:
            raise InputError(f"{name} is larger than {limits.MAX_FILE_BYTES >> 20} MB, which is the limit.")
        parts[not is_drawing(name, data)].append((name, data))
    if len(parts[0]) > 1:
        raise InputError(f"{parts[0][0][0]} and {parts[0][1][0]} are both drawings: give one.")
    return parts


def _parsed(text: str) -> Any:
    """A file with one object on each line is a list of them."""
    depth = 0
    for count, token in enumerate(_JSON_TOKEN.finditer(text)):
        mark = text[token.start()]
        depth += (mark in "[{") - (mark in "]}")
        if depth > limits.MAX_NESTING:
            raise InputError(
                f"It is nested more than {limits.MAX_NESTING} deep: this is no problem or layout file."
            )
        if count > limits.MAX_JSON_TOKENS:
            raise InputError("It holds too many values: drop the smallest flows.")
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    if len(lines) > 1 and all(line[0] == "{" and line[-1] == "}" for line in lines):
        text = "[" + ",\n".join(lines) + "]"
    return parse_json(text)


def _assignments(text: str) -> dict[str, Any] | None:
    """The values in program text such as "areas = [30, 20]", if it holds nothing else."""
    before, *parts = _ASSIGNMENT.split(text)
    if before.strip() or "[" not in text:
        return None
    values = (re.sub(r",\s*+\]", "]", value.strip().rstrip(";").replace("'", '"')) for value in parts[1::2])
    try:
        return {key: _parsed(value) for key, value in zip(parts[::2], values, strict=True)}
    except InputError:
        return None


def _first_department(data: Any) -> dict[str, Any]:
    departments = data.get("departments") if isinstance(data, dict) else None
    first = departments[0] if isinstance(departments, list) and departments else None
    return first if isinstance(first, dict) else {}


def _is_layout(data: Any) -> bool:
    first = _first_department(data)
    return ({"x", "y", "height"} <= set(first) and "area" not in first) or set(first) == {"name", "site"}


def _is_foreign(error: InputError) -> bool:
    """Whether it is the form of the JSON that is not ours, or only a value in it that is wrong."""
    return str(error).startswith("The problem") or "need a floor" in str(error)
