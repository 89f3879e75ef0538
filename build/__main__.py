"""The builder's command line."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from build.assemble import ROOT, build_site
from build.preview import FileServer
from build.sources import BuildError
from fl_core import InputError


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m build", description="Build the static site.")
    add = parser.add_argument
    add("--output", type=Path, default=ROOT / "dist/site", metavar="FOLDER", help="default: dist/site")
    add("--course", type=Path, metavar="FOLDER", help="a teacher's own problems and exercises")
    add("--pyodide-dist", metavar="FOLDER_OR_URL", help="take Pyodide from an official distribution")
    add("--cache", type=Path, metavar="FOLDER", help="default: ~/.cache/facility-layout")
    add("--serve", action="store_true", help="then serve the site on 127.0.0.1")
    add("--port", type=int, help="for --serve (default: 8000, or any free port if that is taken)")
    options = parser.parse_args(arguments)
    try:
        build_site(
            options.output, course=options.course, pyodide_dist=options.pyodide_dist, cache=options.cache
        )
        print(f"Built {options.output}", flush=True)
        if options.serve:
            _serve(options.output, options.port)
    except (BuildError, InputError, OSError, OverflowError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _serve(folder: Path, port: int | None) -> None:
    try:
        server = FileServer(folder, 8000 if port is None else port)
    except OSError as error:
        if port is not None:
            raise BuildError(f"Cannot serve on port {port}: {error.strerror}. Choose another port.") from None
        server = FileServer(folder)
    print(f"Open {server.url} (Ctrl-C stops the server)", flush=True)
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    sys.exit(main())
