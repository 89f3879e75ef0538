"""What the pictures mean: colours, arrows and their keys, for the page and the exports alike."""

import io
import itertools
import math
import random
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PIL import Image

import fl_core as fl
from fl_core.files import Scene, export, to_svg
from fl_core.files.drawing import draw
from fl_core.structures.sites import layout_from_sites

SVG = "{http://www.w3.org/2000/svg}"


def grid(flows, columns=4, rows=1, groups=(), **more):
    """Squares of 4 x 4, named by their number."""
    count = columns * rows
    groups = [*groups, *[None] * count]
    departments = [fl.Department(str(k), 16, group=groups[k]) for k in range(count)]
    flows = [fl.Flow(str(a), str(b), amount) for a, b, amount in flows]
    problem = fl.Problem(departments, flows, fl.Floor(4 * columns, 4 * rows), **more)
    placed = [fl.Placement(str(k), 4 * (k % columns), 4 * (k // columns), 4, 4) for k in range(count)]
    return fl.evaluate(problem, fl.Layout(placed))


def dense(count=9):
    rng = random.Random(count)
    pairs = itertools.permutations(range(count * 7), 2)
    return grid([(a, b, rng.randint(1, 99)) for a, b in pairs if rng.random() < 0.3], count, 7)


def words(result):
    return [text.text for text in ElementTree.fromstring(to_svg(result)).iter(f"{SVG}text")]


def inside(point, p):
    return p.x <= point[0] <= p.x + p.width and p.y <= point[1] <= p.y + p.height


def distance(point, line):
    """To the nearest of many points along a line."""
    between = (
        (x0 + k / 20 * (x1 - x0), y0 + k / 20 * (y1 - y0))
        for (x0, y0), (x1, y1) in itertools.pairwise(line)
        for k in range(21)
    )
    return min(math.dist(point, other) for other in between)


@pytest.mark.parametrize("shape", [(4, 1), (1, 4)])
def test_flows_on_one_line_lie_apart_and_so_do_their_heads(shape):
    result = grid([(a, b, 10 + a) for a, b in itertools.permutations(range(4), 2)] + [(0, 1, 3)], *shape)
    arrows, scale = Scene(result).arrows().drawn, draw(result, exact=False).scale
    assert len(arrows) == 13
    for one, other in itertools.permutations(arrows, 2):
        middle = one.points[len(one.points) // 2]
        assert distance(middle, other.points) * scale > (one.width + other.width) / 2
        assert math.dist(one.points[-1], other.points[-1]) * scale > 8


def test_between_thin_strips_the_heads_keep_off_the_names():
    strips = [fl.Placement(f"Strip {k}", 2 * k, 0, 2, 20) for k in range(8)]
    pairs = [(k, k + 1) for k in range(7)] + [(3, 1), (0, 5), (2, 1)]
    flows = [fl.Flow(f"Strip {a}", f"Strip {b}", 9) for a, b in pairs]
    problem = fl.Problem([fl.Department(p.name, 40) for p in strips], flows, fl.Floor(16, 20))
    for arrow in Scene(fl.evaluate(problem, fl.Layout(strips))).arrows().drawn:
        assert inside(arrow.points[-1], strips[problem.index[arrow.flow.target]])
        assert abs(arrow.points[-1][1] - 10) > 3


@pytest.mark.parametrize("name", ["", "3", "40"])
def test_every_head_lies_in_its_target_and_points_into_it(name):
    result = dense()
    scene, placed = Scene(result), {p.name: p for p in result.layout.departments}
    for arrow in (scene.arrows_of(name) if name else scene.arrows()).drawn:
        source, target = placed[arrow.flow.source], placed[arrow.flow.target]
        (x, y), (right, up) = arrow.points[-1], arrow.head[0]
        assert inside(arrow.points[0], source) and inside((x, y), target)
        assert right * (target.centre[0] - x) + up * (target.centre[1] - y) > 0


def test_of_many_flows_the_costliest_are_drawn_and_all_of_one_department():
    result = dense()
    scene, costs = Scene(result), sorted((f.cost for f in result.flows), reverse=True)
    assert [arrow.flow.cost for arrow in scene.arrows().drawn] == costs[:30]
    assert f"30 costliest of {len(costs):,} flows are drawn: {sum(costs[:30]) / result.cost:.0%}" in to_svg(
        result
    )
    assert min(a.flow.amount for a in scene.arrows("amount").drawn) >= 95
    own = [f for f in result.flows if "17" in (f.source, f.target)]
    assert len(own) > 30 and {a.flow for a in scene.arrows_of("17").drawn} == set(own)


def test_the_key_gives_the_widths_that_are_drawn():
    arrows = Scene(grid([(0, 1, 5), (1, 2, 20), (2, 3, 80)])).arrows()
    widths = {arrow.flow.amount: arrow.width for arrow in arrows.drawn}
    assert arrows.key == ((widths[5], "5"), (widths[80], "80"))
    assert (widths[80] - widths[20]) / (widths[20] - widths[5]) == pytest.approx(60 / 15, rel=0.02)


def test_colour_is_the_share_of_the_cost():
    """The flows cost 40 and 360. Each end bears half."""
    result = grid([(0, 1, 10), (1, 2, 90)])
    scene = Scene(result)
    assert scene.shares == pytest.approx([0.05, 0.5, 0.45, 0])
    meaning = dict(scene.colouring().key)
    assert [meaning[fill] for fill in scene.colouring().fills] == ["0–10%", "40–50%", "40–50%", "0–10%"]
    assert {"Share of the cost", "40–50%", "Amount", "90"} <= set(words(result))


@pytest.mark.parametrize("count", [2, 11])
def test_each_group_has_a_colour_of_its_own(count):
    groups = [f"Cell {k % count + 1}" for k in range(13)]
    scene = Scene(grid([(0, 1, 1)], 7, 2, groups))
    meaning = dict(scene.colouring().key)
    assert [meaning[fill] for fill in scene.colouring().fills] == [*groups, "no group"]
    assert list(meaning.values()) == [*groups[:count], "no group"]
    assert scene.colouring("cost").by == "cost"


def test_units_reach_the_scale_bar_the_cost_and_the_key():
    said = words(grid([(0, 1, 10)], units=fl.Units("m", "<EUR>", "year")))
    assert {"2 m", "16 m", "4 m", "Amount per year", "Cost: 40.00 <EUR> per year (feasible)"} <= set(said)


def test_a_move_is_paid_once_and_not_each_year():
    result = grid([(0, 1, 10)], units=fl.Units("m", "EUR", "year"))
    moved = replace(result.problem.departments[0], existing=fl.Position(4, 0, 4, 4), move_cost=500)
    problem = replace(result.problem, departments=(moved, *result.problem.departments[1:]))
    assert "Cost: 40.00 EUR per year + 500.00 EUR once (feasible)" in words(
        fl.evaluate(problem, result.layout)
    )


def test_a_pillar_shows_inside_its_department():
    result = grid([], blocked=(fl.Blocked("Column", 1, 1, 0.5, 0.5, pillar=True),))
    page, image = draw(result, exact=False), Image.open(io.BytesIO(export(result, "png")))
    pixel = tuple(round(c * image.width / page.width) for c in page.to_page((1.25, 1.25)))
    assert result.feasible and max(image.getpixel(pixel)) < 100 and "Pillar" in words(result)


def test_an_aisle_takes_its_width_and_says_its_load():
    """Three rooms in a line, above an aisle."""
    rooms = [fl.Department(name, 24) for name in "ABC"]
    flows = fl.Flow("A", "B", 1200), fl.Flow("A", "C", 34)
    problem = fl.Problem(rooms, flows, fl.Floor(18, 6), metric="contour", aisles=fl.AisleRules(2))
    placed = [fl.Placement(name, 6 * k, 2, 6, 4, io=((6 * k + 3, 2),)) for k, name in enumerate("ABC")]
    result = fl.evaluate(problem, fl.Layout(placed, (fl.Aisle((0, 1), (18, 1), width=2),)))
    page = draw(result, exact=False)
    *strips, light, heavy = (shape for shape in page.shapes if shape.layer == "AISLES")
    assert ((0, 0), (18, 0), (18, 2), (0, 2)) in [s.points for s in strips] and heavy.width > 2 * light.width
    assert {(t.text, t.at) for t in page.texts if t.layer == "AISLES"} == {("1,234", (6, 1)), ("34", (12, 1))}
    assert [s.points for s in page.shapes if s.layer == "STUBS"] == [((x, 2), (x, 1)) for x in (3, 9, 15)]
    assert "Aisles: 33% of the floor" in words(result)


@pytest.mark.parametrize("located", [True, False])
def test_sites_are_drawn_with_the_empty_ones(located):
    corners = [(0, 0), (30, 0), (30, 20), (0, 20)]
    sites = [fl.Site(f"Bay {k}", *corner[: 2 * located]) for k, corner in enumerate(corners)]
    distances = () if located else [[math.dist(a, b) for b in corners] for a in corners]
    rooms, flows = [fl.Department(name) for name in "ABC"], [fl.Flow("A", "C", 3)]
    problem = fl.Problem(rooms, flows, sites=sites, distances=distances, units=fl.Units("m"))
    result = fl.evaluate(problem, layout_from_sites(problem, {"A": "Bay 0", "B": "Bay 3", "C": "Bay 2"}))
    said = words(result)
    assert [site.name for site in Scene(result).sites if site.empty] == ["Bay 1"]
    assert {"Bay 0", "Bay 1", "A", "Empty site"} <= set(said)
    assert any("drawn from their distances" in line for line in said) != located
    assert any(line.endswith(" m") for line in said) == located
    assert Image.open(io.BytesIO(export(result, "png"))).width > 600
