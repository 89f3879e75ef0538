"""`convert`: read spreadsheets, say what was understood, and write a problem file."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from fl_core.cli.common import Commands
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.layout_json import layout_to_dict
from fl_core.files.limits import MAX_FILE_BYTES
from fl_core.files.options import OPTIONS, Reading
from fl_core.files.outputs import PROBLEM_FORMATS, export, save
from fl_core.files.problem_workbook import template
from fl_core.files.reader import open_file, read
from fl_core.files.records import dump_json
from fl_core.files.shapes import printable
from fl_core.model.problem import Problem
from fl_core.model.validation import METRICS


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "convert",
        help="turn spreadsheets into a problem file",
        description="Read spreadsheets, say what was understood, and write a problem file. "
        "Without --output, the problem goes to standard output as JSON.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="xlsx, CSV, text or JSON; - is standard input"
    )
    parser.add_argument("--output", "-o", metavar="FILE", help="write the problem as .json or .xlsx")
    parser.add_argument("--layout", metavar="FILE", help="write the existing layout in the files as .json")
    parser.add_argument("--template", metavar="FILE", help="write a workbook to fill in, as .xlsx")
    parser.add_argument("--metric", choices=METRICS, help="measure every flow this way")
    parser.add_argument("--max-aspect", type=float, metavar="A", help="the aspect limit of every department")
    add_reader_options(parser)
    parser.set_defaults(run=run)


def add_reader_options(parser: argparse.ArgumentParser) -> None:
    """The flags that settle how spreadsheets are read. `read_problem_file` reads them."""
    group = parser.add_argument_group("reading spreadsheets")
    group.add_argument(
        "--with", dest="read_with", action="append", metavar="FILE", help="one more file of the same problem"
    )
    for name, offer in OPTIONS.items():
        choices = dict(offer.choices)
        group.add_argument(
            f"--{name}",
            dest=f"read_{name}",
            choices=list(choices) or None,
            metavar=None if choices else "WxH" if name == "floor" else name.upper(),
            help=f"{offer.label}: {'; or '.join(choices.values())}" if choices else offer.label,
        )


def read_problem_file(path: str, arguments: argparse.Namespace) -> Problem:
    """The problem in a file and in those named by `--with`. Prints what was understood of tables."""
    reading = _read([path], arguments)
    if len(reading.notes) > 1:
        print(_statement(reading), flush=True)
    return reading.problem


def _read(paths: Sequence[str], arguments: argparse.Namespace) -> Reading:
    options = {name: value for name in OPTIONS if (value := getattr(arguments, f"read_{name}", None))}
    files = [
        ("Standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if path == "-" else open_file(path)
        for path in [*paths, *(getattr(arguments, "read_with", None) or ())]
    ]
    return read(files, options)


def _statement(reading: Reading) -> str:
    return "\n".join(map(printable, reading.notes))


def _check_output(path: str | None, formats: Sequence[str], inputs: Sequence[str]) -> None:
    if path is None:
        return
    if Path(path).suffix.lower()[1:] not in formats:
        raise InputError(f"Cannot write {path}: end its name with .{' or .'.join(formats)}.")
    if any(Path(path).resolve() == Path(source).resolve() for source in inputs):
        raise InputError(f"{path} is one of the files to read, and would be lost: choose another name.")
    check_writable(path)


def run(arguments: argparse.Namespace) -> int:
    inputs = [*arguments.files, *(arguments.read_with or ())]
    _check_output(arguments.output, PROBLEM_FORMATS, inputs)
    _check_output(arguments.layout, ["json"], inputs)
    _check_output(arguments.template, ["xlsx"], inputs)
    if arguments.template:
        write_atomic(arguments.template, template())
        print(f"Wrote {arguments.template}")
        if not inputs:
            return 0
    reading = _read(arguments.files, arguments)
    problem = reading.problem.with_settings(metric=arguments.metric, max_aspect=arguments.max_aspect)
    talk = sys.stdout if arguments.output else sys.stderr
    print(_statement(reading), file=talk)
    if arguments.layout:
        if reading.layout is None:
            raise InputError("The files hold no layout: add a table with name, x, y, width and height.")
        write_atomic(arguments.layout, dump_json(layout_to_dict(reading.layout)))
        print(f"Wrote {arguments.layout}", file=talk)
    if arguments.output:
        save(problem, arguments.output)
        print(f"Wrote {arguments.output}")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(export(problem, "json"))
    return 0
