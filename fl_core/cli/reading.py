"""The flags that settle how spreadsheets are read, for every command that takes a problem."""

import argparse
import sys
from collections.abc import Sequence

from fl_core.files.limits import MAX_FILE_BYTES
from fl_core.files.options import OPTIONS, Reading
from fl_core.files.reader import open_file, read
from fl_core.files.shapes import printable
from fl_core.model.problem import Problem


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
    reading = read_files([path], arguments)
    if len(reading.notes) > 1:
        print(statement(reading), flush=True)
    return reading.problem


def read_files(paths: Sequence[str], arguments: argparse.Namespace) -> Reading:
    options = {name: value for name in OPTIONS if (value := getattr(arguments, f"read_{name}", None))}
    files = [
        ("Standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if path == "-" else open_file(path)
        for path in [*paths, *(getattr(arguments, "read_with", None) or ())]
    ]
    return read(files, options)


def statement(reading: Reading) -> str:
    return "\n".join(map(printable, reading.notes))
