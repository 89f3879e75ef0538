"""The building from a DXF: invented drawings with a known truth, drawings made by hand, and bad files."""

import io
import pickle
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

import fl_core as fl
from fl_core.files import MAX_FILE_BYTES, export
from fl_core.files.building import NoOutline, is_drawing, read_building, with_building
from tests.files.halls import KINDS, faults, invent

CASES = [
    (key, value) for key, values in KINDS.items() for value in dict.fromkeys(values) if value != values[0]
]


def drawing(units=6):
    document = ezdxf.new(units=units, setup=["linetypes"])
    return document, document.modelspace()


def box(space, x, y, w, h, layer="0", **more):
    corners = [(x, y), (x + w, y), (x + w, y + h), (x, y + h)]
    return space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer, **more})


def saved(document):
    document.write(stream := io.StringIO())
    return document.encode(stream.getvalue())


def read(document, **options):
    return read_building("hall.dxf", saved(document), options)


def size(building):
    return building.floor.width, building.floor.height


def pillars(building):
    return [(b.x + b.width / 2, b.y + b.height / 2) for b in building.blocked if b.pillar]


@pytest.mark.parametrize(("key", "value"), CASES, ids=str)
def test_each_kind_alone(key, value):
    around = {"walls": "jambs"} if key in ("doors", "sloppy") else {"unit": "mm"} if key == "header" else {}
    hall = invent(7, plain=True, **{"columns": "squares", **around, key: value})
    assert faults(hall, read_building("hall.dxf", hall.data)) is None


@pytest.mark.parametrize("seed", [*range(25), 5009, 5118])
def test_kinds_combined(seed):
    hall = invent(seed)
    assert faults(hall, read_building("hall.dxf", hall.data)) is None, hall.kinds


def test_it_says_what_was_taken():
    document, space = drawing(units=1)
    corners = [(0, 0), (50, 0), (50, 20), (30, 20), (30, 32), (0, 32)]
    space.add_lwpolyline(np.array(corners) * 1000 + 7e5, close=True, dxfattribs={"layer": "Ulkoseinä"})
    for x in (10, 20):
        space.add_circle((7e5 + 1000 * x, 7e5 + 9000), 200, dxfattribs={"layer": "P"})
    space.add_line((0, 0), (900, 0), dxfattribs={"layer": "Misc"})
    building = read(document)
    assert building.blocked[0] == fl.Blocked("Outside 1", 30, 20, 20, 12)
    assert building.frame == fl.DrawingFrame(7e5, 7e5, 1000, "mm")
    said = " ".join(building.notes)
    for words in (
        "50 x 32 m",
        "1,360 m²",
        "Ulkoseinä",
        "header says in",
        "read in mm",
        "2 pillars, 0.4 m",
        "Misc",
    ):
        assert words in said
    assert pickle.loads(pickle.dumps(building)).floor == building.floor


def test_a_curved_wall_is_stepped_inward_with_a_note():
    document, space = drawing()
    space.add_lwpolyline([(0, 0, 0), (40, 0, 1), (40, 30, 0), (0, 30, 0)], "xyb", close=True)
    building = read(document)
    assert size(building) == pytest.approx((55, 30), abs=0.03)
    x, y = np.meshgrid(np.arange(40.05, 54.9, 0.1), np.arange(0.05, 30, 0.1))
    blocked = np.any(
        [(x >= a) & (y >= b) & (x <= c) & (y <= d) for a, b, c, d in (k.edges for k in building.blocked)], 0
    )
    outside = np.hypot(x - 40, y - 15) > 15
    assert blocked[outside].all() and blocked[~outside].mean() < 0.08
    assert any("stepped inward" in note for note in building.notes)


def test_the_user_chooses_layers_outline_and_unit():
    document, space = drawing()
    box(space, 0, 0, 60, 40, "A")
    box(space, 100, 0, 30, 20, "B")
    for x, layer in ((10, "C"), (20, "C"), (110, "C"), (30, "D")):
        box(space, x, 10, 0.5, 0.5, layer)
    box(space, 40, 20, 6, 4, "Stairs")
    assert (size(read(document)), len(pillars(read(document)))) == ((60, 40), 3)
    assert size(read(document, layers="b")) == size(read(document, outline="2")) == (30, 20)
    assert pillars(read(document, pillars="D")) == [(30.25, 10.25)]
    assert read(document, pillars="none").blocked == ()
    assert read(document, pillars="Stairs").blocked == (fl.Blocked("Obstacle 1", 40, 20, 6, 4),)
    assert read(document, drawing_unit="feet").unit == "ft"
    for options, words in (({"layers": "Stair"}, "Did you mean 'Stairs'"), ({"outline": "9"}, "from 1 to")):
        with pytest.raises(fl.InputError, match=words):
            read(document, **options)
    with pytest.raises(fl.InputError, match="cannot be 'ell'"):
        read(document, drawing_unit="ell")


def test_what_is_dashed_frozen_or_on_paper_is_not_the_hall():
    document, space = drawing()
    box(space, 0, 0, 40, 25)
    box(space, -3, -3, 46, 31, linetype="DASHED")
    box(space, 50, 0, 80, 60, "Old")
    document.layers.add("Old").freeze()
    box(document.paperspace(), 0, 0, 420, 297)
    assert size(read(document)) == (40, 25)
    assert size(read(document, layers="Old")) == (80, 60)


def test_what_stands_in_the_hall_is_neither_hall_nor_pillar():
    document, space = drawing()
    box(space, 0, 0, 48, 30)
    box(space, 4, 4, 20, 12)
    box(space, 26, 4, 18, 22)
    space.add_text("Assembly", dxfattribs={"insert": (30, 6)})
    for x in (12, 24.8, 36):
        box(space, x, 19.8, 0.4, 0.4)
    for k in range(6):
        box(space, 3 + 0.8 * k, 26, 0.45, 0.45)  # chairs
    building = read(document)
    assert size(building) == (48, 30)
    assert np.allclose(pillars(building), [(12.2, 20), (25, 20), (36.2, 20)])


def test_walls_that_run_from_column_to_column():
    document, space = drawing()
    for x in range(0, 43, 6):
        for y in range(0, 25, 6):
            if x in (0, 42) or y in (0, 24):
                box(space, x - 0.3, y - 0.3, 0.6, 0.6)
            for side in (-0.1, 0.1):
                if y in (0, 24) and x < 42:
                    space.add_line((x + 0.3, y + side), (x + 5.7, y + side))
                if x in (0, 42) and y < 24:
                    space.add_line((x + side, y + 0.3), (x + side, y + 5.7))
    building = read(document)
    assert size(building) == pytest.approx((41.8, 23.8))
    assert len(pillars(building)) == 22


def test_multilines_mirrored_arcs_and_the_oldest_format():
    document, space = drawing()
    space.add_mline([(0, 0), (30, 0), (30, 20), (0, 20)], close=True, dxfattribs={"scale_factor": 0.3})
    space.add_circle((-10, 8), 0.2, dxfattribs={"extrusion": (0, 0, -1)})
    building = read(document)
    assert size(building) == pytest.approx((30, 20), abs=0.61)
    assert np.add(pillars(building)[0], (building.frame.x, building.frame.y)) == pytest.approx((10, 8))
    lines = [(0, 0, 25, 0), (25, 0, 25, 15), (25, 15, 0, 15), (0, 15, 0, 0)]
    text = "".join("0\nLINE\n8\nСтены\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n".format(*line) for line in lines)
    bare = f"0\nSECTION\n2\nENTITIES\n{text}0\nENDSEC\n0\nEOF\n"
    for data in (bare, bare.encode("utf-16"), bare.replace("\n", "  \r\n").encode("utf-8-sig")):
        building = read_building("old.dxf", data)
        assert size(building) == (25, 15) and "names no unit" in building.notes[1]
        assert list(building.layers) == ["Стены"]


def problem(scale=1, unit=None, **more):
    departments = [fl.Department(name, 300 * scale**2) for name in "ABC"]
    return fl.Problem(
        departments, [fl.Flow("A", "B", 3)], fl.Floor(99 * scale, 99 * scale), units=fl.Units(unit), **more
    )


@pytest.mark.parametrize(
    ("scale", "unit", "taken"), [(1, "m", "m"), (1, None, "m"), (1000, None, "mm"), (1 / 0.3048, "ft", "ft")]
)
def test_the_building_is_converted_and_the_tables_keep_their_numbers(scale, unit, taken):
    document, space = drawing(units=4)
    box(space, 5000, 2000, 45_000, 30_000)
    given = problem(scale, unit)
    placed, _, building = with_building(given, None, read(document))
    assert size(placed) == pytest.approx((45 * scale, 30 * scale), rel=1e-6)
    assert (placed.departments, placed.units.length) == (given.departments, taken)
    assert (f"converted to {taken}" in " ".join(building.notes)) == (taken != "mm")


def test_the_departments_tell_feet_from_metres():
    document, space = drawing(units=0)
    box(space, 0, 0, 150, 100)
    placed, _, building = with_building(problem(unit="m"), None, read(document))
    assert (building.frame.unit, size(placed)) == ("ft", (45.72, 30.48))


def test_positions_in_the_drawings_coordinates_are_moved():
    document, space = drawing()
    box(space, 800, 500, 45, 30)
    layout = fl.Layout([fl.Placement(name, 800 + 10 * k, 500, 10, 30) for k, name in enumerate("ABC")])
    placed, moved, _ = with_building(problem(docks=[fl.Dock("Gate", 845, 510)]), layout, read(document))
    assert placed.docks == (fl.Dock("Gate", 45, 10),) and fl.evaluate(placed, moved).feasible
    assert with_building(placed, moved, read(document))[:2] == (placed, moved)


@pytest.mark.parametrize("angle", [0, 23.5])
def test_our_drawing_lies_over_the_original(angle):
    hall = invent(3, plain=True, unit="mm", columns="squares", origin=(4_512_300, 5_403_200), angle=angle)
    given = replace(problem(unit="m"), departments=[fl.Department("A", length=2, width=1)], flows=())
    placed = with_building(given, None, read_building("hall.dxf", hall.data))[0]
    ours = export(fl.evaluate(placed, fl.Layout([fl.Placement("A", 1, 1, 2, 1)])), "dxf")
    documents = [ezdxf.read(io.StringIO(data.decode())) for data in (hall.data, ours)]
    theirs, mine = (
        np.array([point for e in document.modelspace().query(query) for point in e.get_points("xy")])
        for document, query in zip(documents, ("LWPOLYLINE", 'LWPOLYLINE[layer=="FLOOR"]'), strict=True)
    )
    assert documents[1].units == ezdxf.units.MM and len(mine) >= 4
    assert np.hypot(*(mine[:, None] - theirs).T).min(axis=0).max() < 0.1


def test_bad_files_get_a_clear_error():
    good = invent(1, plain=True).data
    bomb, space = drawing()
    box(bomb.blocks.new("B0"), 0, 0, 1, 1)
    for k in range(1, 12):
        block = bomb.blocks.new(f"B{k}")
        for x in range(10):
            block.add_blockref(f"B{k - 1}", (x, 0))
    space.add_blockref("B11", (0, 0))
    grid, space = drawing()
    box(grid.blocks.new("B"), 0, 0, 1, 1)
    space.add_blockref("B", (0, 0)).grid((30_000, 30_000), (2, 2))
    loop, space = drawing()
    loop.blocks.new("B").add_blockref("B", (1, 1))
    space.add_blockref("B", (0, 0))
    for data, words in (
        (b"AC1032\0\0\0\0\0\x04", "is a DWG file.*Save it as DXF"),
        (b"", "is empty"),
        (b"%PDF-1.4", "not a DXF"),
        (good[: len(good) // 2], "cut off"),
        (good.replace(b"LWPOLYLINE\n", b"LWPOLYLINE\nx\ny\n"), "broken DXF"),
        (b"AutoCAD Binary DXF\r\n\x1a\0\x01\x02EOF", "broken DXF"),
        (good + b" " * MAX_FILE_BYTES, "larger than 20 MB"),
        (saved(bomb), "more than 200,000 lines"),
        (saved(grid), "more than 200,000 lines"),
        (saved(loop), "holds itself"),
        (saved(drawing()[0]), "no lines in its model space"),
    ):
        with pytest.raises(fl.InputError, match=f"plan.dxf .*{words}"):
            read_building("plan.dxf", data)


def test_lines_that_enclose_nothing_leave_the_layers_to_choose_from():
    document, space = drawing()
    space.add_lwpolyline([(0, 0), (30, 0), (30, 20)], dxfattribs={"layer": "Half"})
    with pytest.raises(NoOutline, match=r"Choose the layers of the walls \(Half\)") as caught:
        read(document)
    assert pickle.loads(pickle.dumps(caught.value)).building.layers == {"Half": 1}


def test_drawings_are_known_by_content_or_by_name():
    assert is_drawing("upload", invent(1, plain=True).data) and is_drawing("a.csv", b"AC1027\0\0")
    assert (
        is_drawing("PLAN.DWG", b"")
        and not is_drawing("a.csv", "0\n5\n")
        and not is_drawing("a", "AC1027,B,3")
    )


def double_walls(space, w=50, h=30, gaps=((8, 14), (30, 31))):
    """Loose lines 0.3 apart, with gaps in the lower wall."""
    for t in (0, 0.3):
        stops = [-t, *(x for gap in gaps for x in gap), w + t]
        for a, b in zip(stops[::2], stops[1::2], strict=True):
            space.add_line((a, -t), (b, -t))
        space.add_lwpolyline([(w + t, -t), (w + t, h + t), (-t, h + t), (-t, -t)])


def windows(space):
    double_walls(space, gaps=((5, 8), (15, 18), (30, 36)))
    for x in (5, 15):
        box(space, x, -0.2, 3, 0.1)
        box(space, x - 0.1, -0.4, 3.2, 0.1)


def hatched(space):
    double_walls(space)
    for x in np.arange(0, 49.5, 0.5):
        space.add_line((x, 30), (x + 0.3, 30.3))
    space.add_hatch().paths.add_polyline_path([(-0.3, 0), (0, 0), (0, 30), (-0.3, 30)])


def ramp_and_lorry(space):
    double_walls(space)
    space.add_lwpolyline([(6, -0.3), (6, -6), (16, -6), (16, -0.3)])
    box(space, 9, -19, 2.5, 12)


def axes_in_the_walls(space):
    double_walls(space)
    for x in (-0.15, 12.5, 25, 37.5, 50.15):
        space.add_line((x, -4), (x, 34))
        space.add_circle((x, 34.8), 0.8)
    for y in (-0.15, 15, 30.15):
        space.add_line((-4, y), (54, y))


def fire_wall(space):
    double_walls(space)
    for x in (33, 33.3):
        space.add_line((x, 0), (x, 12))
        space.add_line((x, 16), (x, 30))


def crane_and_markings(space):
    double_walls(space)
    box(space, 1, 1, 48, 28)
    for y in (13.5, 16.5):
        space.add_line((0, y), (50, y))


def wide_gates(space):
    double_walls(space, gaps=((1, 11), (13, 23), (25, 35), (39, 49)))


def bare_frame_and_section(space):
    double_walls(space)
    box(space, -20, -30, 118.8, 84)
    space.add_lwpolyline([(0, -20), (50, -20), (50, -12), (25, -9), (0, -12)], close=True)
    space.add_linear_dim((0, 35), (0, 30), (50, 30)).render()


def large_title_block(space):
    for a, b in (
        ((0, 0), (20, 0)),
        ((24, 0), (50, 0)),
        ((50, 0), (50, 30)),
        ((50, 30), (0, 30)),
        ((0, 30), (0, 0)),
    ):
        space.add_line(a, b)
    box(space, 60, -10, 45, 40)
    for y in (-5, 5, 15):
        space.add_text("Legend", dxfattribs={"insert": (62, y)})


def gaps_in_one_line_only(space):
    box(space, -0.3, -0.3, 50.6, 30.6)
    space.add_lwpolyline([(14, 0), (50, 0), (50, 30), (0, 30), (0, 0), (8, 0)])


def drawn_twice_and_in_3d(space):
    double_walls(space)
    double_walls(space)
    for line in space.query("LINE"):
        line.translate(0, 0, 4)


@pytest.mark.parametrize(
    "draw",
    [
        *(windows, hatched, ramp_and_lorry, axes_in_the_walls, fire_wall, crane_and_markings, wide_gates),
        *(bare_frame_and_section, large_title_block, gaps_in_one_line_only, drawn_twice_and_in_3d),
    ],
)
@pytest.mark.parametrize("columns", [[], [(12.5, 15), (25, 15), (37.5, 15)]], ids=["open", "columns"])
def test_more_that_real_drawings_have_on_layer_0(draw, columns):
    document, space = drawing()
    draw(space)
    for centre in columns:
        space.add_circle(centre, 0.25)
    building = read(document)
    assert (size(building), building.frame.x, building.frame.y) == ((50, 30), 0, 0)
    assert len(building.blocked) == len(columns) and np.allclose(pillars(building), columns)
