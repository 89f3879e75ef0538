"""Every output format, by name: the same bytes for the command line, the library and the page."""

import os
from collections.abc import Callable
from pathlib import Path

from fl_core.errors import InputError
from fl_core.files.atomic import write_atomic
from fl_core.files.dxf import to_dxf
from fl_core.files.formats import FORMATS, PROBLEM_FORMATS
from fl_core.files.html_report import to_html
from fl_core.files.noise import tidy_result
from fl_core.files.png import to_png
from fl_core.files.problem_json import problem_to_dict
from fl_core.files.problem_workbook import problem_workbook
from fl_core.files.records import dump_json
from fl_core.files.report import to_csv, to_xlsx
from fl_core.files.svg import to_svg
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.planning import Case

_WRITERS: dict[str, Callable[[Result], str | bytes]] = {
    "json": lambda result: dump_json(result.to_dict()),
    "svg": to_svg,
    "png": to_png,
    "xlsx": to_xlsx,
    "csv": to_csv,
    "dxf": to_dxf,
    "html": to_html,
}


def output_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}: end its name with .{', .'.join(FORMATS)}.")
    return suffix


def export(item: Result | Case | Problem, format: str) -> bytes:
    """The contents of a file: a result in any of `FORMATS`, a problem as "json" or "xlsx".

    A case is written as its result, and the reports add the case for the move.
    """
    known = PROBLEM_FORMATS if isinstance(item, Problem) else tuple(FORMATS)
    if format not in known:
        kind = type(item).__name__.lower()
        raise InputError(f"A {kind} cannot be written as {format!r}: use one of {', '.join(known)}.")
    content: str | bytes
    if isinstance(item, Case) and format in ("html", "xlsx"):
        content = (to_html if format == "html" else to_xlsx)(tidy_result(item.result), item)
    elif not isinstance(item, Problem):
        content = _WRITERS[format](tidy_result(item.result if isinstance(item, Case) else item))
    elif format == "json":
        content = dump_json(problem_to_dict(item))
    else:
        content = problem_workbook(item)
    return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content


def save(item: Result | Case | Problem, path: str | os.PathLike[str]) -> None:
    """Write a result or a problem, whole or not at all, in the format that the name ends with."""
    write_atomic(path, export(item, output_format(path)))
