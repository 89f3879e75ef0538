"""Every output, opened again by an independent reader; and the `convert` command."""

import csv
import io
import re
import unicodedata
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pytest
from PIL import Image, ImageColor

import fl_core as fl
from fl_core.cli import main
from fl_core.files import FORMATS, Scene, export, load_layout, load_problem, read, save, template, to_svg
from fl_core.files.drawing import draw
from fl_core.files.noise import tidy_result
from fl_core.files.png import _FONT, _has_letter
from tests.files.plant import AREAS, AREAS_CSV, CHART_CSV, FLOWS, areas_of, flows_of
from tests.shared import shared_layout, shared_problem

HOSTILE = ["=1+1", '<script>alert("&")</script>', "@SUM(A1)", "50%%d ^J \\P", "-Fräsen, 'A'"]
SVG = "{http://www.w3.org/2000/svg}"


def strip(names):
    """Departments side by side, each a third wider than the last."""
    widths = [1 + k / 3 for k in range(len(names))]
    departments = [fl.Department(name, 4 * width) for name, width in zip(names, widths, strict=True)]
    flows = [fl.Flow(names[0], name, k, system=names[k % 2]) for k, name in enumerate(names[1:], 1)]
    systems = fl.HandlingSystem(names[0]), fl.HandlingSystem(names[1], "euclidean", 2)
    problem = fl.Problem(departments, flows, fl.Floor(sum(widths), 4), name=names[1], systems=systems)
    placed = [fl.Placement(name, sum(widths[:k]), 0, widths[k], 4) for k, name in enumerate(names)]
    return tidy_result(fl.evaluate(problem, fl.Layout(placed)))


def machines():
    """Fixed sizes, with every feature, in a layout that breaks a rule."""
    departments = (
        fl.Department("Cell", length=12, width=8, io=(6, 0), pin=fl.Position(1, 1), group="north"),
        fl.Department("Robot", length=3, width=2, parent="Cell", points=(fl.NamedPoint("out", (1.5, 0)),)),
        fl.Department(
            "Press", length=6, width=4, existing=fl.Position(9, 9, pose=3), move_cost=5, wall="top"
        ),
        fl.Department(
            "007",
            length=5,
            width=5,
            doors=fl.DoorRules(separate=True, count=2, cost=1.5, sides=("long", "top"), forbidden=("left",)),
        ),
    )
    flows = (
        fl.Flow("Gate", "Cell", 10, system="Crane", fixed_cost=2),
        fl.Flow("Robot", "Press", 1 / 3, metric="euclidean", unit_cost=2, source_point="out"),
        fl.Flow("Press", "007", 4),
        fl.Flow("Press", "007", 0),
    )
    problem = fl.Problem(
        departments,
        flows,
        fl.Floor(30, 20),
        name="Machines",
        notes="Two\nlines",
        source="Invented",
        systems=(fl.HandlingSystem("Crane", "chebyshev", 3),),
        docks=(fl.Dock("Gate", 0, 5),),
        blocked=(fl.Blocked("Pit", 22, 2, 6, 4),),
        apart=(fl.Apart("Cell", "007", 2),),
        clearance=0.5,
        crane_rule=False,
        references=(fl.Reference(99.5, "Last year", published=True, metric="euclidean"),),
    )
    spots = (1, 1, 0), (3, 3, 1), (15, 10, 6), (19, 12, 0)
    return fl.evaluate(
        problem, fl.Layout([fl.place(d, *at) for d, at in zip(departments, spots, strict=True)])
    )


def with_doors():
    result = strip(["A", "B", "C"])
    placed = [replace(p, io=((p.x, 0), (p.x, 4)), io_roles=("in", "out")) for p in result.layout.departments]
    return fl.evaluate(result.problem.with_settings(doors=True), fl.Layout(placed))


@pytest.fixture(params=[lambda: strip(HOSTILE), machines, with_doors], ids=["hostile", "machines", "doors"])
def result(request):
    return request.param()


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_layouts_read_back(result, format, tmp_path):
    save(result, tmp_path / f"out.{format}")
    again = fl.evaluate(result.problem, load_layout(tmp_path / f"out.{format}"))
    assert again.layout.edges() == pytest.approx(result.layout.edges(), rel=1e-14)
    for new, old in zip(again.layout.departments, result.layout.departments, strict=True):
        assert (new.name, new.io, new.io_roles, new.pose) == (old.name, old.io, old.io_roles, old.pose)
    assert again.cost == pytest.approx(result.cost)


def test_a_result_file_gives_its_problem_and_layout(result):
    reading = read([("out.json", export(result, "json").decode().encode("utf-16"))])
    assert (reading.problem, reading.layout) == (result.problem, result.layout)


@pytest.mark.parametrize("format", ["json", "xlsx"])
def test_problems_read_back(result, format):
    def rounded(problem):
        return re.sub(r"\d+(\.\d+)?", lambda number: f"{float(number[0]):.13g}", repr(problem))

    assert rounded(read([("file", export(result.problem, format))]).problem) == rounded(result.problem)


@pytest.mark.parametrize("name", ["vc10", "das8", "nug12", "ab1"])
def test_published_problems_read_back_from_a_workbook(name):
    assert read([("file", export(shared_problem(name), "xlsx"))]).problem == shared_problem(name)


def test_a_workbook_says_what_it_cannot_hold():
    with pytest.raises(fl.InputError, match=r"cannot hold.*\.json"):
        export(strip(["saw", "SAW"]).problem, "xlsx")


def test_the_template_reads_back_unchanged():
    problem = read([("template.xlsx", template())]).problem
    assert (len(problem.departments), len(problem.flows), problem.floor) == (6, 8, fl.Floor(30, 20))
    assert read([("again.xlsx", export(problem, "xlsx"))]).problem == problem


def test_dxf_has_the_same_geometry(result):
    def rounded(shapes):
        return sorted(np.round(shape, 7).tolist() for shape in shapes)

    document = ezdxf.read(io.StringIO(export(result, "dxf").decode()))
    assert not document.audit().has_errors
    space, placed = document.modelspace(), result.layout.departments
    outlines = [e.get_points("xy") for e in space.query('LWPOLYLINE[layer=="DEPARTMENTS"]') if e.closed]
    assert rounded((*o[0], *o[2]) for o in outlines) == rounded(result.layout.edges().T)
    points = [tuple(e.dxf.location)[:2] for e in space.query('POINT[layer=="IO_POINTS"]')]
    assert rounded(points) == rounded(point for p in placed for point in p.io)
    routes = [e.get_points("xy") for e in space.query('LWPOLYLINE[layer=="FLOWS"]')]
    assert rounded(routes) == rounded(f.route for f in result.flows if f.amount and f.distance)
    assert {e.dxf.layer for e in space} <= {layer.dxf.name for layer in document.layers}


def test_svg_and_png_are_to_scale(result):
    shapes = ElementTree.fromstring(to_svg(result)).findall(f"{SVG}g[@class='departments']/{SVG}polygon")
    corners = {
        s[0].text.rpartition(": ")[0]: list(map(float, re.split("[ ,]", s.get("points")))) for s in shapes
    }
    image, page = Image.open(io.BytesIO(export(result, "png"))), draw(result, exact=False)
    zoom = image.width / page.width
    for number, p in enumerate(result.layout.departments):
        left, bottom, _, _, right, top, _, _ = corners[p.name]
        assert (right - left, bottom - top) == pytest.approx(
            (p.width * page.scale, p.height * page.scale), abs=0.02
        )
        inside = image.crop([round(zoom * edge) for edge in (left, top, right, bottom)])
        assert max(inside.getcolors(10**6))[1] == ImageColor.getrgb(Scene(result).colouring().fills[number])


def test_png_has_every_letter_without_the_fonts_of_the_system(monkeypatch):
    """Each name gives another picture: no accent is dropped, and no letter is drawn as an empty box."""
    monkeypatch.setattr("fl_core.files.png._SYSTEM_FONTS", ())
    assert all(_has_letter(_FONT, letter) for letter in "äĐóểữłőğЦехΚοπή²€") and not _has_letter(_FONT, "工")
    names = ["Fräsen", "Frasen", "Đóng gói", "Dong goi", "Ðong gòi", unicodedata.normalize("NFD", "Đóng gói")]
    pictures = [export(strip(["Saw", "Mill", name]), "png") for name in names]
    assert len(set(pictures)) == 5 and pictures[2] == pictures[5]


def test_the_picture_shows_every_feature():
    svg = to_svg(machines())
    for word in ("INFEASIBLE", "Breaks a rule", "Blocked", "Pinned", "Dock", "I/O point", "Crane", "overlap"):
        assert word in svg
    assert 'class="hatching"' in svg and "stroke-dasharray" in svg
    assert all(word in to_svg(with_doors()) for word in ('class="aisles"', "Input", "Output"))


def test_names_are_readable_at_62_departments():
    problem = shared_problem("du62")
    names = [t for t in draw(fl.evaluate(problem, shared_layout("du62-bay"))).texts if t.layer == "NAMES"]
    assert {t.text for t in names} == set(problem.index) and min(t.size for t in names) >= 11


def test_the_report_adds_up(result):
    book = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
    by_flow, by_system, by_metric = (
        list(book[f"Cost by {part}"].values)[1:] for part in ("flow", "system", "metric")
    )
    assert sum(row[6] for row in by_flow) + sum(result.other_costs.values()) == pytest.approx(result.cost)
    assert sum(row[1] for row in by_system) == pytest.approx(result.cost)
    assert {"rectilinear", "euclidean", "chebyshev"} <= {row[0] for row in by_metric}


def test_text_stays_text():
    result = strip([*HOSTILE, "bell\x07\nline"])
    for content in (export(result, "xlsx"), export(strip(HOSTILE).problem, "xlsx")):
        cells = [
            cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row
        ]
        assert all(cell.data_type != "f" for cell in cells) and "=1+1" in [cell.value for cell in cells]
    rows = csv.reader(io.StringIO(export(result, "csv").decode("utf-8-sig")))
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows)
    assert not [e for e in ElementTree.fromstring(to_svg(result)).iter() if "script" in e.tag]
    parser, tags, texts = HTMLParser(), [], []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(export(result, "html").decode())
    assert "script" not in tags and set(HOSTILE) <= set(texts)
    names = ezdxf.read(io.StringIO(export(result, "dxf").decode())).modelspace().query("TEXT")
    assert "50%%%%%%d ^ J \\U+005CP" in " ".join(name.dxf.text for name in names)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chart.csv").write_text(CHART_CSV, encoding="utf-8")
    (tmp_path / "areas.csv").write_text(AREAS_CSV, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("name", ["plant.json", "plant.xlsx"])
def test_convert(folder, name, capsys):
    assert main(["convert", "chart.csv", "areas.csv", "--floor", "30x20", "--output", name]) == 0
    assert "4 departments" in capsys.readouterr().out
    problem = load_problem(folder / name)
    assert (areas_of(problem), flows_of(problem), problem.floor) == (AREAS, FLOWS, fl.Floor(30, 20))


def test_convert_prints_json_without_an_output(folder, capsys):
    assert main(["convert", "chart.csv", "areas.csv"]) == 0
    assert flows_of(read([("out", capsys.readouterr().out)]).problem) == FLOWS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("chart.csv areas.csv -o missing/plant.json", "folder does not exist"),
        ("chart.csv areas.csv -o plant.svg", ".json or .xlsx"),
        ("plant.xlsx -o plant.xlsx", "would be lost"),
        ("absent.csv", "no file absent.csv"),
        (".", "Cannot read"),
        ("chart.csv areas.csv --floor big", "30x20"),
        ("chart.csv -o plant.json", "--area"),
    ],
)
def test_convert_refuses_and_writes_nothing(folder, arguments, message, capsys):
    assert main(["convert", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in folder.iterdir()) == ["areas.csv", "chart.csv"]


def test_solve_reads_spreadsheets_and_writes_every_format(folder, capsys):
    outputs = [f"--output=out.{format}" for format in FORMATS]
    assert (
        main(["solve", "chart.csv", "--with", "areas.csv", "--time", "0.2", "--workers", "1", *outputs]) == 0
    )
    said = capsys.readouterr().out
    assert said.index("is directed") < said.index("Best cost")
    assert all((folder / f"out.{format}").stat().st_size > 100 for format in FORMATS)
