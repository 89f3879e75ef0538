"""The one reader behind the command line, the library and the page."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from fl_core.files.decoding import decode
from fl_core.files.layout_json import layout_from_dict
from fl_core.files.options import Context, Reading
from fl_core.files.problem_json import problem_from_dict
from fl_core.files.records import parse_json
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

File = tuple[str, bytes | str]
FilePath = str | os.PathLike[str]


def read(files: Iterable[File], options: Mapping[str, str] | None = None) -> Reading:
    context = Context(options or {})
    name, data = next(iter(files))
    return Reading(problem_from_dict(parse_json(decode(name, data, context))))


def read_layout(files: Iterable[File], options: Mapping[str, str] | None = None) -> Layout:
    context = Context(options or {})
    name, data = next(iter(files))
    return layout_from_dict(parse_json(decode(name, data, context)))


def open_file(path: FilePath) -> File:
    return str(path), Path(path).read_bytes()


def load_problem(path: FilePath, *more: FilePath, **options: str) -> Problem:
    return read(map(open_file, (path, *more)), options).problem


def load_layout(path: FilePath, **options: str) -> Layout:
    return read_layout([open_file(path)], options)
