"""`convert`: read spreadsheets, say what was understood, and write a problem file."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from fl_core.cli.common import Commands, check_spares
from fl_core.cli.reading import add_reader_options, read_files, statement
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.layout_json import layout_to_dict
from fl_core.files.outputs import PROBLEM_FORMATS, export, save
from fl_core.files.problem_workbook import template
from fl_core.files.records import dump_json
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


def _check_output(path: str | None, formats: Sequence[str], inputs: Sequence[str]) -> None:
    if path is None:
        return
    if Path(path).suffix.lower()[1:] not in formats:
        raise InputError(f"Cannot write {path}: end its name with .{' or .'.join(formats)}.")
    check_spares(path, inputs)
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
    reading = read_files(arguments.files, arguments)
    problem = reading.problem.with_settings(metric=arguments.metric, max_aspect=arguments.max_aspect)
    talk = sys.stdout if arguments.output else sys.stderr
    print(statement(reading), file=talk)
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
