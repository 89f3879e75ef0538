"""Writes hall.dxf and plant.xlsx beside itself: an invented hall, and an invented maker of steel cabinets.

It also writes what they hold as the shipped problem `hall`.
Run it as `python examples/hall/make.py`. docs/plan-a-hall.md walks through the two files.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import ezdxf
from openpyxl import Workbook
from openpyxl.styles import Font

from fl_core.files import load_problem, save

Point = tuple[float, float]
HERE = Path(__file__).parent
INVENTED = "Invented example: no such hall or firm exists."

# The hall, in metres from the inner face of its lower left corner. It is drawn in millimetres, far off.
ORIGIN, WALL = (2400, 1150), 0.3
CORNERS = [(0, 0), (60, 0), (60, 25), (42, 25), (42, 36), (0, 36)]
# For each wall, from its first corner: where a gap starts, and its width.
GAPS = [[(20, 1)], [(7.5, 4)], [], [], [(30, 1)], [(24.5, 4)]]
COLUMNS = [(x, y) for x in (12, 24, 36, 48) for y in (12, 24)]

# Name, whether it is a machine of fixed size, today's rectangle, and the cost of moving it.
DEPARTMENTS = [
    ("Steel store", False, (0, 28, 18, 8), 6_000),
    ("Saws", False, (23, 11, 12, 7), 5_000),
    ("Laser cutter", True, (30, 2, 12, 6), 28_000),
    ("Press brake", True, (50, 11, 8, 6), 14_000),
    ("Machining", False, (23, 18, 19, 7), 32_000),
    ("Welding", False, (12, 0, 16, 8), 12_000),
    ("Paint shop", False, (44, 0, 16, 8), 85_000),
    ("Assembly", False, (0, 11, 19, 7), 9_000),
    ("Inspection", False, (0, 18, 10, 7), 4_000),
    ("Packing", False, (0, 0, 12, 8), 3_000),
    ("Finished goods", False, (22, 28, 18, 8), 7_000),
    ("Tool room", False, (35, 11, 10, 7), 4_000),
]
SHEET = "Goods in > Steel store > Laser cutter > Press brake"
BAR = "Goods in > Steel store > Saws"
OUT = "Packing > Finished goods > Dispatch"
# Product, routing, pieces a year, and pieces on a pallet.
ROUTINGS = [
    ("Cabinet", f"{SHEET} > Welding > Paint shop > Assembly > {OUT}", 36_000, 6),
    ("Shelf", f"{SHEET} > Paint shop > {OUT}", 150_000, 50),
    ("Bench", f"{BAR} > Welding > Paint shop > Assembly > Inspection > {OUT}", 10_000, 4),
    ("Castor", f"{BAR} > Machining > Inspection > Assembly", 180_000, 120),
    ("Cutting tools", "Tool room > Machining > Tool room", 4_000, 10),
    ("Dies", "Tool room > Press brake > Tool room", 300, 1),
]


def at(x: float, y: float) -> Point:
    return round(1000 * (ORIGIN[0] + x)), round(1000 * (ORIGIN[1] + y))


def draw_hall() -> Any:
    document = ezdxf.new("R2000", units=ezdxf.units.MM)
    for name, colour in (("Walls", 7), ("Doors", 3), ("Columns", 1), ("Axes", 8), ("Sheet", 7)):
        document.layers.add(name, color=colour)
    space = document.modelspace()
    draw_walls(space)
    square = [(-200, -200), (200, -200), (200, 200), (-200, 200)]
    document.blocks.new("C400").add_lwpolyline(square, close=True)
    for column in COLUMNS:
        space.add_blockref("C400", at(*column), dxfattribs={"layer": "Columns"})
    for x in (12, 24, 36, 48):
        space.add_line(at(x, -3), at(x, 39), dxfattribs={"layer": "Axes"})
    for y in (12, 24):
        space.add_line(at(-3, y), at(63, y), dxfattribs={"layer": "Axes"})
    for left, top in ((-8, 43), (36, -5)):
        frame = [at(left, -11), at(68, -11), at(68, top), at(left, top)]
        space.add_lwpolyline(frame, close=True, dxfattribs={"layer": "Sheet"})
    for y, words in ((-7.2, "Hall 2, ground floor. Dimensions in mm"), (-9.6, INVENTED)):
        space.add_text(words, height=800, dxfattribs={"layer": "Sheet", "insert": at(37, y)})
    document.set_modelspace_vport(60_000, at(30, 16))
    return document


def draw_walls(space: Any) -> None:
    """Loose double lines, with gaps for gates and doors."""
    corners = [complex(*corner) for corner in CORNERS]
    sides = [end - start for start, end in zip(corners, corners[1:] + corners[:1], strict=True)]
    ways = [side / abs(side) for side in sides]
    outer = [corner - 1j * WALL * (ways[k - 1] + ways[k]) for k, corner in enumerate(corners)]

    def line(layer: str, a: complex, b: complex) -> None:
        space.add_line(at(a.real, a.imag), at(b.real, b.imag), dxfattribs={"layer": layer})

    for k, (corner, way, gaps) in enumerate(zip(corners, ways, GAPS, strict=True)):
        jambs, out = (
            [corner + way * s for start, width in gaps for s in (start, start + width)],
            -1j * WALL * way,
        )
        for face, shift in ((corners, 0), (outer, out)):
            stops = [face[k], *(jamb + shift for jamb in jambs), face[(k + 1) % len(face)]]
            for a, b in zip(stops[::2], stops[1::2], strict=True):
                line("Walls", a, b)
        for jamb in jambs:
            line("Walls", jamb, jamb + out)
        for hinge in (corner + way * start for start, width in gaps if width == 1):
            angle = math.degrees(math.atan2(way.imag, way.real))
            space.add_arc(at(hinge.real, hinge.imag), 1000, angle, angle + 90, dxfattribs={"layer": "Doors"})
            line("Doors", hinge, hinge + 1j * way)


def workbook() -> Workbook:
    sheets: dict[str, list[Any]] = {
        "Settings": [
            ("Setting", "Value"),
            *(("Name", "Hall 2 (invented)"), ("Source", INVENTED), ("Money", "EUR"), ("Period", "year")),
            *(("Metric", "contour"), ("Aisle width (m)", 3)),
        ],
        "Departments": [
            ("Department", "Area (m²)", "Max aspect", "Length (m)", "Width (m)"),
            *(
                (name, None, None, w, h) if machine else (name, w * h, 3)
                for name, machine, (_, _, w, h), _ in DEPARTMENTS
            ),
        ],
        "Routings": [
            ("Product", "Routing", "Volume (per year)", "Batch size", "System"),
            *((*routing, "Forklift") for routing in ROUTINGS),
        ],
        "Systems": [("System", "Metric", "Unit cost"), ("Forklift", "contour", 0.02)],
        "Docks": [("Dock", "x (m)", "y (m)"), ("Goods in", 0, 9.5), ("Dispatch", 60, 9.5)],
        "Today": [
            ("Department", "x (m)", "y (m)", "Width (m)", "Height (m)", "Move cost (EUR)"),
            *((name, *rectangle, cost) for name, _, rectangle, cost in DEPARTMENTS),
        ],
    }
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for column in sheet.columns:
            column[0].font = Font(bold=True)
            sheet.column_dimensions[column[0].column_letter].width = 3 + max(
                len(str(c.value)) for c in column
            )
    return book


if __name__ == "__main__":
    draw_hall().saveas(HERE / "hall.dxf")
    workbook().save(HERE / "plant.xlsx")
    problem = load_problem(HERE / "plant.xlsx", HERE / "hall.dxf")
    notes = "A maker of steel cabinets in an L-shaped hall, with pillars, aisles and the cost of each move."
    save(replace(problem, name="hall", notes=notes), HERE.parents[1] / "instances" / "hall.json")
