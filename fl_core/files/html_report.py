"""The report as one HTML page that needs no other file and runs no script."""

from html import escape
from typing import Any

from fl_core.files.case_report import picked, plot_alternatives
from fl_core.files.report import report_case, report_tables
from fl_core.files.shapes import printable
from fl_core.files.svg import to_svg
from fl_core.files.xlsx_writer import Rows
from fl_core.model.result import Result
from fl_core.planning import Case

_MAX_ROWS = 200
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_ORDER = (
    *("Summary", "Cost by system", "Cost by metric", "Violations", "Rectangles", "Sites", "Steps", "Aisles"),
    *("IO points", "Cost by flow"),
)
_STYLE = """
body { font: 14px/1.4 Helvetica, Arial, sans-serif; color: #1F2933 }
body { max-width: 1100px; margin: 1em auto; padding: 0 1em }
svg { display: block; margin: auto }
main { display: flex; flex-wrap: wrap; gap: 0 3em; align-items: flex-start }
section { max-width: 100%; overflow-x: auto }
section.wide { width: 100% }
h2 { font-size: 16px; margin: 1.4em 0 .4em; break-after: avoid }
table { border-collapse: collapse }
th, td { padding: .2em .7em; border-bottom: 1px solid #D5D8DC; text-align: left }
td:not(:last-child) { white-space: nowrap }
th { background: #EEF1F5 }
.number { text-align: right; font-variant-numeric: tabular-nums }
@media print { body { font-size: 11px; margin: 0 } main { display: block } tr { break-inside: avoid } }
"""


def to_html(result: Result, case: Case | None = None) -> str:
    """The picture, over the case for the move and the tables."""
    case = report_case(result, case)
    tables = report_tables(result, case)
    move = _move(case, tables) if case else []
    sections = "\n".join(move + [_section(title, tables[title]) for title in _ORDER if title in tables])
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(printable(result.problem.name))}: layout report</title>\n<style>{_STYLE}</style>\n"
        f"</head>\n<body>\n{to_svg(result)}<main>\n{sections}\n</main>\n</body>\n</html>\n"
    )


def _move(case: Case, tables: dict[str, Rows]) -> list[str]:
    parts = [
        _section(title, tables[title]) for title in ("The move", "Savings", "What moves") if title in tables
    ]
    if case.alternatives:
        plot = plot_alternatives(case.alternatives, picked(case))
        parts += [f"<section><h2>How much to move</h2>{plot}</section>"]
        parts += [_section("Alternatives", tables["Alternatives"])]
    return [*parts, f'<section class="wide"><h2>Today</h2>{to_svg(case.today)}</section>']


def _section(title: str, rows: Rows) -> str:
    used = [
        k
        for k, head in enumerate(rows[0])
        if head != "I/O points" and any(r[k] is not None for r in rows[1:])
    ]
    head, *body = ([row[k] for k in used] for row in rows)
    numeric = [all(not isinstance(row[k], str) for row in body) for k in range(len(head))]

    def line(tag: str, row: list[Any]) -> str:
        cells = (
            f"""<{tag}{' class="number"' * right}>{_shown(cell)}</{tag}>"""
            for cell, right in zip(row, numeric, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    more = f"<p>The first {_MAX_ROWS} of {len(body):,} rows. The xlsx report has all.</p>"
    return (
        f"<section><h2>{title}</h2><table>\n<thead>{line('th', head)}</thead>\n"
        f"{''.join(line('td', row) for row in body[:_MAX_ROWS])}</table>"
        f"{more * (len(body) > _MAX_ROWS)}</section>"
    )


def _shown(cell: str | float | None) -> str:
    if isinstance(cell, float):
        return f"{cell:,.2f}" if abs(cell) >= 0.1 or cell == 0 else f"{cell:.2g}"
    return f"{cell:,}" if isinstance(cell, int) else escape(printable(cell or ""))
