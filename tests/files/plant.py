"""One small plant, which the tests write in many forms."""

import io

import openpyxl

from fl_core.files import read

AREAS = {"Receiving": 120, "Fräsen": 90.5, "Paint shop": 150, "Shipping": 60}
FLOWS = {
    ("Receiving", "Fräsen"): 40,
    ("Receiving", "Paint shop"): 12.5,
    ("Fräsen", "Paint shop"): 30,
    ("Paint shop", "Fräsen"): 5,
    ("Paint shop", "Shipping"): 1200,
}
AREAS_CSV = "Department,Area\nReceiving,120\nFräsen,90.5\nPaint shop,150\nShipping,60\n"
CHART_CSV = (
    "From\\To,Receiving,Fräsen,Paint shop,Shipping\n"
    "Receiving,-,40,12.5,\nFräsen,,-,30,\nPaint shop,,5,-,1200\nShipping,,,,-\n"
)
LIST_CSV = "From,To,Amount\n" + "".join(f"{a},{b},{amount}\n" for (a, b), amount in FLOWS.items())


def reading(*contents, **options):
    return read([(f"file{k}", content) for k, content in enumerate(contents, 1)], options)


def areas_of(problem):
    return {d.name: d.area for d in problem.departments}


def flows_of(problem):
    return {(flow.source, flow.target): flow.amount for flow in problem.flows}


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
