"""The flags that settle how spreadsheets are read, for every command that takes a problem."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from fl_core.cli.sparing import check_spares, named_files
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.building import is_drawing
from fl_core.files.choices import KINDS, Block, Choices
from fl_core.files.contents import File
from fl_core.files.limits import MAX_FILE_BYTES
from fl_core.files.options import OPTIONS
from fl_core.files.outcome import Reading
from fl_core.files.reader import open_file, read, survey
from fl_core.files.remarks import Refusal
from fl_core.files.shapes import printable
from fl_core.model.problem import Problem
from fl_core.planning import with_today

_OF_THE_DRAWING = ("layers", "pillars", "outline", "drawing_unit")


def add_reader_options(parser: argparse.ArgumentParser) -> None:
    """The flags that settle how spreadsheets and drawings are read. `read_files` reads them."""
    group = parser.add_argument_group("reading spreadsheets")
    group.add_argument(
        "--with", dest="read_with", action="append", metavar="FILE", help="one more file of the same problem"
    )
    group.add_argument(
        "--range",
        dest="ranges",
        action="append",
        default=[],
        metavar="CELLS=KIND",
        help="say what cells are, as in 'Sheet1!A1:D20=flows:from,to,-,amount'; may be repeated. "
        f"Kinds: {', '.join(KINDS)}",
    )
    group.add_argument(
        "--show-ranges", action="store_true", help="list the tables found, as --range takes them"
    )
    group.add_argument("--save-choices", metavar="FILE", help="keep these ranges and options, as .json")
    group.add_argument("--choices", metavar="FILE", help="use the ranges and options that were kept")
    drawing = parser.add_argument_group("reading the building")
    drawing.add_argument(
        "--building", metavar="PLAN.dxf", help="take the floor and its pillars from a drawing"
    )
    for name, offer in OPTIONS.items():
        choices = dict(offer.choices)
        labels = [label for value, label in choices.items() if label != value]
        (drawing if name in _OF_THE_DRAWING else group).add_argument(
            offer.flag,
            dest=f"read_{name}",
            choices=list(choices) or None,
            metavar=None if choices else "WxH" if name == "floor" else name.upper(),
            help=f"{offer.label}: {'; or '.join(labels)}" if labels else offer.label,
        )


def read_problem_file(file: str | File, arguments: argparse.Namespace) -> Problem:
    """The problem in a file and in those that the flags name. Prints what was understood of tables."""
    reading = read_files([file], arguments)
    if len(reading.notes) > 1:
        print(statement(reading, arguments), flush=True)
    return with_present(reading)


def with_present(reading: Reading) -> Problem:
    """The problem, which knows where its departments stand today if a table says so."""
    problem = reading.problem
    if (
        reading.layout
        and reading.blocks
        and not any(d.existing or d.existing_site for d in problem.departments)
    ):
        try:
            return with_today(problem, reading.layout)
        except InputError as error:
            print(
                printable(f"The existing layout does not suit the problem, and is not used. {error}"),
                file=sys.stderr,
            )
    return problem


def read_files(given: Sequence[str | File], arguments: argparse.Namespace) -> Reading:
    """Also saves the choices, if that is asked for."""
    options = {name: value for name in OPTIONS if (value := getattr(arguments, f"read_{name}"))}
    blocks = [Block.parse(text) for text in arguments.ranges]
    files = [_opened(file) for file in (*given, *named_files(arguments, "read_with"))]
    if path := arguments.building:
        files.append(drawing := open_file(path))
        if not is_drawing(*drawing):
            raise InputError(f"{path} is no drawing: give --building a DXF file.")
    if path := arguments.choices:
        files.append(saved := open_file(path))
        if Choices.load(saved[1]) is None:
            raise InputError(f"{path} holds no choices: make such a file with --save-choices.")
    if path := arguments.save_choices:
        _check_choices_path(path, arguments)
    try:
        reading = read(files, options, blocks)
    except Refusal as error:
        if arguments.show_ranges:
            print(_ranges(survey(files, options, blocks).blocks), file=sys.stderr)
        if error.remark.kind == "refusal" and error.remark.place:
            raise InputError(
                f"{error}\nIf a table was misread, --range says what it is, or has it ignored."
            ) from None
        raise
    if path:
        write_atomic(path, reading.choices.dump())
    return reading


def _opened(file: str | File) -> File:
    if file == "-":
        return "Standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    return open_file(file) if isinstance(file, str) else file


def _check_choices_path(path: str, arguments: argparse.Namespace) -> None:
    check_spares(path, arguments)
    check_writable(path)
    outputs = [Path(other).resolve() for other in named_files(arguments, "output", "layout_output")]
    if Path(path).resolve() in outputs or (Path(path).is_file() and Choices.load(open_file(path)[1]) is None):
        raise InputError(
            f"{path} is for something else than choices, which would be lost: choose another name."
        )


def _ranges(blocks: Sequence[Block]) -> str:
    return "\n".join(
        ["Tables found:", *(printable(f"  --range {shlex.quote(str(block))}") for block in blocks)]
    )


def statement(reading: Reading, arguments: argparse.Namespace) -> str:
    lines = list(map(printable, reading.notes))
    if arguments.show_ranges:
        lines.append(_ranges(reading.blocks))
    if arguments.save_choices:
        lines.append(f"Wrote {arguments.save_choices}")
    return "\n".join(lines)
