"""`convert`: read spreadsheets, say what was understood, and write a problem file."""

import argparse
import sys
from pathlib import Path

from fl_core.cli.common import Commands
from fl_core.cli.reading import add_reader_options, read_files, statement, with_present
from fl_core.cli.sparing import check_spares, named_files
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.formats import PROBLEM_FORMATS
from fl_core.files.layout_json import layout_to_dict
from fl_core.files.outputs import export, save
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
        "files", nargs="*", metavar="FILE", help="xlsx, xls, ods, CSV, text or JSON; - is standard input"
    )
    parser.add_argument("--output", "-o", metavar="FILE", help="write the problem as .json or .xlsx")
    parser.add_argument(
        "--layout",
        dest="layout_output",
        metavar="FILE",
        help="write the existing layout in the files as .json",
    )
    parser.add_argument("--template", metavar="FILE", help="write a workbook to fill in, as .xlsx")
    parser.add_argument("--metric", choices=METRICS, help="measure every flow this way")
    parser.add_argument("--max-aspect", type=float, metavar="A", help="the aspect limit of every department")
    add_reader_options(parser)
    parser.set_defaults(run=run)


def _check_outputs(arguments: argparse.Namespace) -> None:
    formats = {"output": PROBLEM_FORMATS, "layout_output": ("json",), "template": ("xlsx",)}
    for name, suffixes in formats.items():
        for path in named_files(arguments, name):
            if Path(path).suffix.lower()[1:] not in suffixes:
                raise InputError(f"Cannot write {path}: end its name with .{' or .'.join(suffixes)}.")
            check_spares(path, arguments)
            check_writable(path)
    targets = [Path(path).resolve() for path in named_files(arguments, *formats)]
    if len(set(targets)) < len(targets):
        raise InputError("Two outputs have the same name, and one would be lost: choose another name.")
    if arguments.template and Path(arguments.template).is_file():
        raise InputError(
            f"{arguments.template} exists, and the template would replace it: choose another name. "
            f"To read it, run: facility-layout convert {arguments.template}"
        )


def run(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments)
    if arguments.template:
        write_atomic(arguments.template, template())
        print(f"Wrote {arguments.template}")
        if not named_files(arguments, "files", "read_with"):
            return 0
    reading = read_files(arguments.files, arguments)
    problem = with_present(reading).with_settings(metric=arguments.metric, max_aspect=arguments.max_aspect)
    talk = sys.stdout if arguments.output else sys.stderr
    print(statement(reading, arguments), file=talk)
    if arguments.layout_output:
        if reading.layout is None:
            raise InputError("The files hold no layout: add a table with name, x, y, width and height.")
        write_atomic(arguments.layout_output, dump_json(layout_to_dict(reading.layout)))
        print(f"Wrote {arguments.layout_output}", file=talk)
    if arguments.output:
        save(problem, arguments.output)
        print(f"Wrote {arguments.output}")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(export(problem, "json"))
    return 0
