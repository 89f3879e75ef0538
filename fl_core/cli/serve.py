"""`facility-layout serve`: the page, with its solvers on this machine."""

import argparse
from contextlib import suppress
from pathlib import Path

from fl_core.errors import InputError


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("serve", help="run the page on a local server")
    add = parser.add_argument
    add("--port", type=int, default=5006, metavar="N", help="default: 5006; 0 takes any free port")
    add("--address", default="127.0.0.1", help="where to listen (default: 127.0.0.1, this machine only)")
    add(
        "--allow-origin",
        action="append",
        default=[],
        metavar="ORIGIN",
        help="a further HOST:PORT or https://HOST under which visitors reach the server; may be repeated",
    )
    add(
        "--max-solves",
        type=int,
        metavar="N",
        help="searches that run at once (default: one a core, at least 2)",
    )
    add("--course", type=Path, metavar="FOLDER", help="a teacher's own problems and exercises")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.port <= 65535:
        raise InputError(f"--port is {arguments.port}: give a number from 0 to 65535.")
    if arguments.max_solves is not None and arguments.max_solves < 1:
        raise InputError(f"--max-solves is {arguments.max_solves}: give a number of at least 1.")
    from fl_web.server import serve

    with suppress(KeyboardInterrupt):
        serve(
            arguments.address, arguments.port, arguments.allow_origin, arguments.max_solves, arguments.course
        )
    return 0
