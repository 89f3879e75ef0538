"""Tables for mixed sizes, pillars, sites, aisles and units, and the workbook that holds them all."""

import itertools
import random

import numpy as np
import pytest

import fl_core as fl
from fl_core.cli import main
from fl_core.files import export, read, read_layout
from fl_core.files.noise import tidy
from tests.files.plant import areas_of, flows_of, reading

FLOWS = "From,To,Amount\nA,B,4\nB,C,2\n"
AREAS = "Department,Area\nA,10\nB,20\nC,30\n"
CHART = ",A,B,C\nA,0,9,1\nB,0,0,2\nC,0,0,0\n"
DISTANCES = "Distance (m),North,Mid,South\nNorth,0,3,5\nMid,4,0,3\nSouth,5,3,0\n"


def sizes(problem):
    return [d.area or d.sides for d in problem.departments]


@pytest.mark.parametrize(
    "texts",
    [
        ["Name,Area,Length,Width,Max aspect\nA,10,,,3\nB,,5,4,\nC,30,,,3\n"],
        ["Name,Area,Length,Width,Max aspect\nA,10,,,3\nB,20,5,4,3\nC,30,-,-,3\n"],
        ["Name,Area,Length,Width\nA,10,0,0\nB,0,5,4\nC,30,0,0\n"],
        ["Name,Size\nA,10\nB,5x4\nC,30\n"],
        ["Room,Area (m2)\nA,10\nC,30\n", "Machine,w [mm],h [mm]\nB,5000,4000\n"],
    ],
)
def test_areas_and_fixed_sizes_mix(texts):
    problem = reading(FLOWS, *texts).problem
    assert {d.name: d.area or d.sides for d in problem.departments} == {"A": 10, "B": (5, 4), "C": 30}
    fl.check_fit(problem)


def test_pillars():
    tables = (
        "Pillar,Centre x,Centre y,Diameter\nP1,3,3,0.5\n",
        "Blocked area,x,y,Width,Height,Pillar\nStairs,0,0,1,2,no\n",
    )
    blocked = reading(FLOWS, AREAS, *tables).problem.blocked
    assert blocked == (fl.Blocked("P1", 2.75, 2.75, 0.5, 0.5, pillar=True), fl.Blocked("Stairs", 0, 0, 1, 2))


def test_one_unit_keeps_its_numbers_and_several_are_converted():
    flows = "From,To,Trips per week,Cost (€/ft)\nA,B,4,1\nB,C,2,1\n"
    feet = reading(flows, AREAS.replace("Area", "Area (sq ft)")).problem
    assert (sizes(feet), feet.units) == ([10, 20, 30], fl.Units("ft", "EUR", "week"))
    result = reading(
        flows, AREAS.replace("Area", "Area [m²]"), "Floor width (cm),1000\nFloor height (cm),700\n"
    )
    assert (sizes(result.problem), result.problem.floor) == ([10, 20, 30], fl.Floor(10, 7))
    assert result.problem.flows[0].unit_cost == pytest.approx(1 / 0.3048)
    assert sum("converted to m" in note for note in result.notes) == 2
    small = reading(FLOWS, AREAS.replace("Area", "Area (m2)"), length_unit="cm", floor="10x7m").problem
    assert (sizes(small), small.floor) == ([1e5, 2e5, 3e5], fl.Floor(1000, 700))


def test_periods_are_converted_only_by_the_calendar():
    yearly, weekly, daily = (FLOWS.replace("Amount", f"Loads/{p}") for p in ("year", "week", "day"))
    assert flows_of(reading(yearly, weekly, AREAS, tables="add").problem)["A", "B"] == 4 + 4 * 52
    with pytest.raises(fl.InputError, match="per day, and others are per year"):
        reading(yearly, daily, AREAS, tables="add")


@pytest.mark.parametrize(
    "text",
    [
        DISTANCES,
        DISTANCES.replace("Distance (m)", ""),
        "From,To,Distance\nNorth,Mid,3\nMid,North,4\nNorth,South,5\nMid,South,3\n",
    ],
)
def test_flows_and_distances_without_sizes_are_a_sites_problem(text):
    problem = reading(CHART, text).problem
    assert [site.name for site in problem.sites] == ["North", "Mid", "South"] and problem.floor is None
    assert problem.distances == ((0, 3, 5), (4, 0, 3), (5, 3, 0))
    layout = read_layout([("today.csv", "Department,Site\nA,Mid\nB,North\nC,South\n")])
    assert fl.evaluate(problem, layout).cost == 9 * 4 + 1 * 3 + 2 * 5


def test_two_bare_charts_and_a_triangle_of_distances():
    problem = reading("0 9 1\n0 0 2\n0 0 0\n\n0 3 5\n0 0 3\n0 0 0\n").problem
    assert problem.distances == ((0, 3, 5), (3, 0, 3), (5, 3, 0)) and flows_of(problem)["1", "2"] == 9
    with pytest.raises(fl.InputError, match="no distance between 'North' and 'South'"):
        reading(CHART, DISTANCES.replace("5", ""))


def test_with_sizes_the_distances_are_set_aside_until_asked_for():
    result = reading(CHART, AREAS, DISTANCES)
    assert not result.problem.sites and any("--places sites" in note for note in result.notes)
    problem = reading(CHART, AREAS, DISTANCES, places="sites").problem
    assert len(problem.sites) == 3 and areas_of(problem)["C"] == 30


def test_sites_with_coordinates():
    sites = "Bay,x,y\nN,0,0\nM,3,0\nS,3,4\nSpare,9,9\n"
    result = reading(FLOWS, sites, "Department,Site,Allowed sites\nA,n,N; M\nB,M,\nC,S,S\n")
    assert [d.sites for d in result.problem.departments] == [("N", "M"), (), ("S",)]
    assert fl.evaluate(result.problem, result.layout).cost == 4 * 3 + 2 * 4


@pytest.mark.parametrize("seed", range(4))
def test_qaplib_has_its_own_cost(seed):
    first, second = np.random.default_rng(seed).integers(0, 9, (2, 4, 4))
    text = "  4\n\n" + "\n".join(
        " ".join(map(str, part)) for part in np.array_split([*first.flat, *second.flat], 5)
    )
    problem = read([("four.dat", text)], {"distances": "second"}).problem
    for order in itertools.permutations(range(4)):
        layout = fl.Layout(
            [fl.Placement(str(k + 1), 0, 0, 1, 1, site=str(s + 1)) for k, s in enumerate(order)]
        )
        assert fl.evaluate(problem, layout).cost == (first * second[np.ix_(order, order)]).sum()


def test_todays_layout_with_move_costs_and_aisles():
    today = "Department,x (cm),y (cm),Width (cm),Height (cm),Move cost\nA,0,0,100,1000,50\nB,300,0,200,1000,\nC,500,0,300,1000,\n"  # noqa: E501
    aisles = "Start x,Start y,End x,End y,Width\n2,0,2,10,2\n\nAisle width,2\n"
    result = reading(FLOWS, AREAS.replace("Area", "Area (m2)"), today, aisles)
    assert result.problem.departments[0].existing == fl.Position(0, 0, 1, 10)
    assert result.problem.aisles == fl.AisleRules(2, (fl.Aisle((2, 0), (2, 10), width=2),))
    assert result.problem.metric == "contour" and result.layout.aisles == result.problem.aisles.existing
    assert read_layout([("today.csv", f"{today}\n{aisles}")], problem=result.problem) == result.layout


HALL = fl.Problem(
    [
        fl.Department("Store", 20, existing=fl.Position(0, 0, 4, 5), move_cost=9),
        fl.Department("Saw", length=3, width=2),
    ],
    [fl.Flow("Store", "Saw", 5, system="Truck")],
    fl.Floor(20, 10),
    metric="contour",
    systems=[fl.HandlingSystem("Truck", "contour", aisle_width=3)],
    blocked=[fl.Blocked("P", 9, 9, 0.5, 0.5, pillar=True), fl.Blocked("Stairs", 18, 0, 2, 2)],
    units=fl.Units("m", "EUR", "year"),
    aisles=fl.AisleRules(2, (fl.Aisle((6, 0), (6, 10)), fl.Aisle((6, 7), (20, 7), width=3))),
    drawing=fl.DrawingFrame(1e6, -5, 1000, "mm", angle=12.5),
    clearance=0.5,
    row_aisle=2,
)
BAYS = fl.Problem(
    [
        fl.Department("1", sites=("Bay 1, left", "2")),
        fl.Department("Idle"),
        fl.Department("2", 5, existing_site="2", move_cost=1),
    ],
    [fl.Flow("1", "2", 3), fl.Flow("1", "1", 2)],
    sites=[fl.Site("Bay 1, left", area=9), fl.Site("2"), fl.Site("Yard")],
    distances=[[1, 2, 0], [0, 0, 4], [0, 0, 0]],
)
NUMBERED = read([("q.dat", "3\n0 2 1\n4 0 0\n1 1 0\n0 5 4\n5 0 2\n4 2 0\n")]).problem


@pytest.mark.parametrize("problem", [HALL, BAYS, NUMBERED], ids=["hall", "bays", "numbered"])
def test_the_workbook_holds_every_field(problem):
    assert read([("plant.xlsx", export(problem, "xlsx"))]).problem == problem


@pytest.mark.parametrize("name", ["Paint\nshop", "Paint  shop", " Paint\tshop"])
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_result_reads_back_whatever_the_spaces_in_a_name(name, format, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = fl.Problem(
        [fl.Department(name, 1), fl.Department("B", 1)], [fl.Flow(name, "B", 1)], fl.Floor(2, 1)
    )
    result = fl.evaluate(problem, fl.Layout([fl.Placement(name, 0, 0, 1, 1), fl.Placement("B", 1, 0, 1, 1)]))
    (tmp_path / "p.json").write_bytes(export(problem, "json"))
    (tmp_path / f"out.{format}").write_bytes(export(result, format))
    assert main(["evaluate", "p.json", f"out.{format}"]) == 0


@pytest.mark.parametrize("format", ["json", "csv", "dxf", "html"])
def test_exports_have_no_float_noise(format):
    problem = fl.Problem(
        [fl.Department("A", 120), fl.Department("B", 60)], [fl.Flow("A", "B", 1)], fl.Floor(18, 10)
    )
    placed = (
        fl.Placement("A", 4.26e-14, 0, 11.999999999999984, 10),
        fl.Placement("B", 12.000000000000002, 0, 6, 10),
    )
    content = export(fl.evaluate(problem, fl.Layout(placed)), format).decode("utf-8-sig")
    assert not any(noise in content for noise in ("e-14", "11.99999999", "119.99999999", "12.00000000"))


def test_rounding_moves_no_number_by_more_than_noise():
    rng = random.Random(0)
    for value in (rng.uniform(-1, 1) * 10 ** rng.randint(-9, 12) for _ in range(2000)):
        assert tidy(value) == pytest.approx(value, rel=3e-13, abs=0)
    assert tidy([119.99999999999984, 1 / 3, 1e-9]) == [120, 1 / 3, 1e-9]


def test_rounding_keeps_a_layout_feasible_at_the_edge_of_the_tolerance():
    """The deepest overlap that counts as none is found by bisection, and lies beside a short decimal."""
    kept = 0
    for side in range(2, 12):
        squares = [fl.Department(name, side**2) for name in "AB"]
        problem = fl.Problem(squares, [fl.Flow("A", "B", 1)], fl.Floor(100, 100))
        low, high = side - 1.0, float(side)
        for _ in range(52):
            x = (low + high) / 2
            trial = fl.evaluate(
                problem, fl.Layout([fl.Placement("A", 0, 0, side, side), fl.Placement("B", x, 0, side, side)])
            )
            if trial.feasible:
                high, result = x, trial
            else:
                low = x
        written = read_layout([("out.json", export(result, "json"))])
        assert fl.evaluate(problem, written).feasible
        kept += written.departments[1].x != tidy(high)
    assert kept
