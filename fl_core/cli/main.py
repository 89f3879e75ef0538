"""Parses the command line and turns bad input into exit status 2.

Each command is a module with `register(commands)`, which adds its parser and sets `run`: a function from the
parsed arguments to the exit status.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from fl_core.cli import (
    convert,
    evaluate,
    experiments,
    export_model,
    instances,
    mark,
    move,
    place_io,
    serve,
    solve,
    study,
)
from fl_core.errors import InputError
from fl_core.startup import started
from fl_core.version import __version__

_COMMANDS = (
    solve,
    evaluate,
    move,
    place_io,
    convert,
    instances,
    experiments,
    export_model,
    study,
    serve,
    mark,
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="facility-layout",
        description="Find where departments, doors and aisles go.",
        epilog="Exit status: 0 done; 1 no feasible layout; 2 bad input or usage.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may be beyond the console's code page
    try:
        started()
        arguments = build_parser().parse_args(argv)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"facility-layout: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
