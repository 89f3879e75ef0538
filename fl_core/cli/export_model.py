"""`facility-layout export-model`: write a fixed-size problem's mixed-integer program for another solver."""

import argparse
from pathlib import Path

from fl_core.cli.common import Commands, add_problem, problem_of
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic


def register(commands: Commands) -> None:
    summary = "write a fixed-size problem's mixed-integer program as an LP or MPS file"
    parser = commands.add_parser("export-model", help=summary, description=summary)
    add_problem(parser)
    parser.add_argument("--output", "-o", metavar="FILE", help="write .lp or .mps; without it, print LP")
    parser.add_argument(
        "--binaries", type=int, choices=(2, 3), default=2, help="for each pair of departments"
    )
    parser.add_argument(
        "--no-symmetry-breaking", action="store_true", help="keep mirrored and turned layouts"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from fl_core.fixed import export_model

    path = arguments.output
    suffix = ".lp" if path is None else Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"Cannot write the model to {path}: end the name with .lp or .mps.")
    if path is not None:
        check_writable(path)
    symmetry = not arguments.no_symmetry_breaking
    text = export_model(problem_of(arguments), suffix[1:], binaries=arguments.binaries, symmetry=symmetry)
    if path is None:
        print(text, end="")
    else:
        write_atomic(path, text)
        print(f"Wrote {path}")
    return 0
