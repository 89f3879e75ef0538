"""The one reader behind the command line, the library and the page."""

import itertools
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.decoding import decode
from fl_core.files.layout_json import layout_from_dict
from fl_core.files.options import Context, Reading
from fl_core.files.problem_json import problem_from_dict
from fl_core.files.records import parse_json
from fl_core.files.tables.assemble import assemble, floor_option
from fl_core.files.tables.delimited import text_sheet
from fl_core.files.tables.find import find_tables
from fl_core.files.tables.labels import Names
from fl_core.files.tables.qaplib import qaplib_problem
from fl_core.files.tables.rectangles import has_rectangles, layout_in
from fl_core.files.tables.table import Listing, Table
from fl_core.files.tables.workbook import workbook_sheets
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

File = tuple[str, bytes | str]
FilePath = str | os.PathLike[str]
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{},]')


@dataclass
class _Contents:
    """What the files hold, before it is put together."""

    names: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def rectangles(self) -> list[Listing]:
        return [table for table in self.tables if isinstance(table, Listing) and has_rectangles(table)]


def read(files: Iterable[File], options: Mapping[str, str] | None = None) -> Reading:
    """The problem in files, each a name with bytes or text, and a statement of what was understood.

    Raises `Ambiguity` where one of the `options` must decide, and `InputError` for any other fault.
    """
    context = Context(options or {})
    found = _contents(files, context)
    layout = found.layouts[-1] if found.layouts else None
    if layout and not found.problems and not found.tables:
        raise InputError(f"{found.names[0]} is a layout, not a problem: give the problem's file too.")
    if not found.problems:
        problem, existing = assemble(found.tables, PurePath(found.names[0]).stem or "problem", context)
        layout = layout or existing
    elif len(found.problems) > 1 or len(found.tables) > len(found.rectangles()):
        raise InputError(
            f"One of {', '.join(found.names)} holds a whole problem: give it without the others."
        )
    else:
        problem = found.problems[0]
        if floor := floor_option(context):
            problem = replace(problem, floor=floor)
        if found.tables:
            layout = layout_in(found.rectangles()[0], Names())
    if found.tables:
        _warn(problem, context)
    return Reading(problem, layout, (_headline(problem), *context.notes), tuple(context.offers.values()))


def read_layout(files: Iterable[File], options: Mapping[str, str] | None = None) -> Layout:
    """The layout in a layout file, a report, or any table of rectangles."""
    found = _contents(files, Context(options or {}), only_layout=True)
    if found.layouts:
        return found.layouts[0]
    if tables := found.rectangles():
        return layout_in(tables[0], Names())
    raise InputError(
        f"{', '.join(found.names)} holds no layout: give a table headed Department, x, y, Width and Height."
    )


def load_problem(path: FilePath, *more: FilePath, **options: str) -> Problem:
    """The problem in a problem file, or in one or more spreadsheets. `options` are those of `read`."""
    return read(map(open_file, (path, *more)), options).problem


def load_layout(path: FilePath, **options: str) -> Layout:
    """The layout in a layout file, a report, or any table of rectangles."""
    return read_layout([open_file(path)], options)


def open_file(path: FilePath) -> File:
    """A file's name and bytes; of one that is too large, just enough to show that."""
    try:
        with Path(path).open("rb") as stream:
            return str(path), stream.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}: check its name and its folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Name a file.") from None


def _contents(files: Iterable[File], context: Context, only_layout: bool = False) -> _Contents:
    found = _Contents()
    for name, data in files:
        found.names.append(name)
        if len(data) > limits.MAX_FILE_BYTES:
            raise InputError(f"{name} is larger than {limits.MAX_FILE_BYTES >> 20} MB, which is the limit.")
        if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
            sheets = workbook_sheets(name, data, context)
        elif not (text := decode(name, data, context)).strip():
            raise InputError(f"{name} is empty.")
        elif re.match(r'\s*(?:\{|\[\s*[\[{\]"])', text) or name.lower().endswith(".json"):
            _add_json(found, name, text, only_layout)
            continue
        elif problem := qaplib_problem(name, text, context):
            found.problems.append(problem)
            continue
        else:
            sheets = [text_sheet(name, text, context)]
        found.tables += [table for sheet in sheets for table in find_tables(sheet)]
    if not found.names:
        raise InputError("No file is given: name at least one.")
    return found


def _add_json(found: _Contents, name: str, text: str, only_layout: bool) -> None:
    """A problem file, a layout file, or a result, which holds both."""
    try:
        _check_json_size(text)
        data = parse_json(text)
        if only_layout or _is_layout(data):
            found.layouts.append(layout_from_dict(data))
            data = None if only_layout else data.get("problem")
            if data is None:
                return
        problem = problem_from_dict(data)
        found.problems.append(problem if "name" in data else replace(problem, name=PurePath(name).stem))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _is_layout(data: Any) -> bool:
    departments = data.get("departments") if isinstance(data, dict) else None
    first = departments[0] if isinstance(departments, list) and departments else None
    return isinstance(first, dict) and {"x", "y", "height"} <= set(first) and "area" not in first


def _check_json_size(text: str) -> None:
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


def _headline(problem: Problem) -> str:
    floor = (
        f"a floor of {problem.floor.width:g} x {problem.floor.height:g}" if problem.floor else "an open floor"
    )
    kind = "of fixed size" if problem.fixed_size else "given by area"
    area, total = sum(d.footprint for d in problem.departments), sum(flow.amount for flow in problem.flows)
    apart = f" Pairs to keep apart: {len(problem.apart)}." if problem.apart else ""
    return (
        f"Read {len(problem.departments):,} departments {kind} ({area:,.10g} in all) and "
        f"{len(problem.flows):,} flows ({total:,.10g} in all), on {floor}.{apart}"
    )


def _warn(problem: Problem, context: Context) -> None:
    """Say what may be a slip, though it is no fault of the files."""
    ends = {name for flow in problem.flows for name in (flow.source, flow.target)}
    if idle := list(itertools.islice((d.name for d in problem.departments if d.name not in ends), 12)):
        context.note(f"No flow starts or ends at: {', '.join(idle)}.")
    if not problem.fixed_size and not any(d.max_aspect or d.min_side for d in problem.departments):
        context.note("Shapes have no limit, so departments may come out thin; a column Max aspect sets one.")
    try:
        check_fit(problem)
    except InputError as error:
        context.note(str(error))
