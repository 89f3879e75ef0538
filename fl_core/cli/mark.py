"""`facility-layout mark`: a folder of students' hand-ins, scored afresh into one table."""

import argparse
from pathlib import Path

from fl_core.cli.common import Commands
from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.report import table_to_csv
from fl_core.files.shapes import printable
from fl_core.files.xlsx_writer import write_workbook


def register(commands: Commands) -> None:
    parser = commands.add_parser("mark", help="score a folder of students' hand-ins")
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the files that students downloaded under Exercises")
    add("--course", type=Path, metavar="FOLDER", help="a teacher's own problems and exercises")
    add(
        "--output",
        "-o",
        type=Path,
        metavar="FILE",
        help="write the table, with the answers, as .csv or .xlsx",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from fl_web.workbench.marks import TABLES, mark_folder, table

    output: Path | None = arguments.output
    if output is not None:
        if output.suffix.lower() not in TABLES:
            raise InputError(f"Cannot write {output}: end its name in .csv or .xlsx.")
        check_writable(output)
    rows = table(mark_folder(arguments.folder, arguments.course))
    lines = [[_text(cell) for cell in row[:7]] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip())
    if output is not None:
        as_csv = output.suffix.lower() == ".csv"
        write_atomic(output, table_to_csv(rows) if as_csv else write_workbook({"Marks": rows}, rounded=True))
        print(f"Wrote {output}")
    return 0


def _text(cell: str | float | None) -> str:
    return "" if cell is None else printable(cell)[:200] if isinstance(cell, str) else f"{cell:,.2f}"
