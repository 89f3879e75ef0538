"""The case for a move against figures worked out by hand, and its alternatives against enumeration."""

import io
import itertools
import random
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import fl_core as fl
from fl_core.cli import main
from fl_core.files import export, load_layout, load_problem, read_layout, save
from fl_core.instances import load_instance
from fl_core.planning import alternatives, case_for, case_lines, recommended, todays_layout, with_today

UNITS = fl.Units("m", "EUR", "year")
QUICK = fl.Stop(evaluations=20_000)


def machines(*xs):
    return fl.Layout([fl.Placement(name, x, 0, 2, 2) for name, x in zip("ABC", xs, strict=False)])


@pytest.fixture
def shop():
    """A at 0 sends 100 to C at 20, at 0.5 each; B at 10 sends 10 to C, at 1."""
    departments = [
        fl.Department(name, length=2, width=2, existing=fl.Position(x, 0), move_cost=cost)
        for name, x, cost in (("A", 0, 1200), ("B", 10, 300), ("C", 20, 9000))
    ]
    flows = [fl.Flow("A", "C", 100, unit_cost=0.5), fl.Flow("B", "C", 10)]
    return fl.Problem(departments, flows, fl.Floor(24, 2), units=UNITS)


def test_flows_cost_in_each_period_and_a_move_once(shop):
    case = case_for(fl.evaluate(shop, machines(18, 10, 20)))
    assert (case.distance, case.handling) == ((2100, 300), (1100, 200))
    assert (case.saving, case.moving_cost, [move.name for move in case.moves]) == (900, 1200, ["A"])
    assert dict(case_lines(case)) == {
        "Distance": "saves 1,800 m/year (85.7%), from 2,100 to 300",
        "Handling cost": "saves 900 EUR/year (81.8%), from 1,100 to 200",
        "Moves": "1 of 3 departments: A",
        "Moving cost": "1,200 EUR, once",
        "Payback": "1.3 years",
    }
    worse = case_for(fl.evaluate(shop, machines(0, 4, 20)))
    assert (worse.saving, worse.payback, dict(case_lines(worse))["Payback"]) == (-60, None, "never")


def test_today_may_come_as_a_layout(shop):
    bare = replace(shop, departments=[replace(d, existing=None, move_cost=0) for d in shop.departments])
    result = fl.evaluate(bare, machines(18, 10, 20))
    with pytest.raises(fl.InputError, match="Today's layout is not known"):
        case_for(result)
    case = case_for(result, machines(0, 10, 20))
    assert (case.saving, case.payback, case.result.cost) == (900, None, result.cost)
    assert case_for(result, machines(0, 10, 20), move_cost=450).payback == 0.5
    assert (
        todays_layout(with_today(bare, machines(0, 10, 20))).edges().tolist()
        == machines(0, 10, 20).edges().tolist()
    )
    partial = case_for(result, machines(0, 10))
    assert partial.new == ("C",) and "New, and counted" in dict(case_lines(partial))["Note"]
    with pytest.raises(fl.InputError, match="'Z' that the problem lacks"):
        case_for(result, fl.Layout([fl.Placement("Z", 0, 0, 2, 2)]))


def test_alternatives_run_from_moving_little_to_moving_all_that_helps(shop):
    cases = alternatives(shop, QUICK, seed=1)
    assert (cases[-1].saving, cases[-1].moving_cost) == pytest.approx((980, 1500))
    assert any((case.saving, case.moving_cost) == pytest.approx((900, 1200)) for case in cases)
    assert all(case.result.feasible and case.result.problem == shop for case in cases)
    assert [move.name for move in recommended(cases).moves] == ["A"]
    assert recommended(cases, horizon=10).moving_cost == 1500


@pytest.mark.parametrize("seed", range(3))
def test_on_sites_every_alternative_is_on_the_true_frontier(seed):
    rng, names = random.Random(seed), "ABCDEF"
    places = [(rng.randrange(40), rng.randrange(40)) for _ in names]
    costs = [rng.randrange(100, 900) for _ in names]
    pairs = [
        (a, b, rng.randrange(1, 30)) for a, b in itertools.combinations(range(6), 2) if rng.random() < 0.6
    ]
    problem = fl.Problem(
        [fl.Department(n, existing_site=f"S{k}", move_cost=costs[k]) for k, n in enumerate(names)],
        [fl.Flow(names[a], names[b], amount) for a, b, amount in pairs],
        sites=[fl.Site(f"S{k}", *place) for k, place in enumerate(places)],
    )

    def handling(order):
        return sum(w * abs(places[order[a]][k] - places[order[b]][k]) for a, b, w in pairs for k in (0, 1))

    every = [
        (sum(c for k, c in enumerate(costs) if order[k] != k), handling(range(6)) - handling(order))
        for order in itertools.permutations(range(6))
    ]
    cases = alternatives(problem, QUICK, seed=seed, count=4)
    assert len(cases) >= 2 and cases[-1].saving == max(saving for _, saving in every)
    for case in cases:
        assert case.saving == max(saving for cost, saving in every if cost <= case.moving_cost)


def test_areas_without_costs_are_weighed_by_how_many_move():
    names = "ABCDEF"
    today = fl.Layout([fl.Placement(n, 10 * (k % 3), 10 * (k // 3), 10, 10) for k, n in enumerate("AECFBD")])
    flows = [fl.Flow(a, b, 10 * k + 10) for k, (a, b) in enumerate(itertools.pairwise(names))]
    problem = fl.Problem([fl.Department(n, 100, max_aspect=2) for n in names], flows, fl.Floor(32, 20))
    cases = alternatives(problem, fl.Stop(evaluations=80_000), today=today, seed=2, count=3)
    assert len(cases) >= 2 and all(case.payback is None for case in cases)
    assert all(a.effort < b.effort and a.saving < b.saving for a, b in itertools.pairwise(cases))


def test_the_reports_hold_the_case_and_still_read_as_layouts(shop):
    case = recommended(alternatives(shop, QUICK, seed=1))
    page = export(case, "html").decode()
    for words in (
        "saves 900 EUR/year",
        "1.3 years",
        "Saving against the cost of moving",
        "(this report)",
        "x (m)",
    ):
        assert words in page
    workbook = export(case, "xlsx")
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    assert list(book["Savings"].values)[2][:4] == ("Handling cost (EUR/year)", 1100, 200, 900)
    assert (
        book["Alternatives"].max_row == len(case.alternatives) + 1 and len(book["Alternatives"]._charts) == 1
    )
    assert fl.evaluate(shop, read_layout([("report.xlsx", workbook)])).cost == pytest.approx(case.result.cost)
    assert "1.3 years" in export(case.result, "html").decode()


def test_the_command(shop, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(shop, "shop.json")
    save(fl.evaluate(shop, machines(18, 10, 20)), "new.csv")
    assert main(["move", "shop.json", "--to", "new.csv"]) == 0
    assert "Payback: 1.3 years" in capsys.readouterr().out
    assert (
        main(["move", "shop.json", "--evaluations", "20000", "--seed", "1", "--pick", "1", "-o", "a.json"])
        == 0
    )
    assert "1. Move little (this report)" in capsys.readouterr().out
    assert case_for(fl.evaluate(shop, load_layout("a.json"))).saving > 0
    assert main(["move", "vc10"]) == main(["move", "shop.json", "--today", "new.csv", "-o", "new.csv"]) == 2


def test_the_shipped_hall_is_what_the_example_files_hold():
    folder = Path(__file__).resolve().parents[2] / "examples" / "hall"
    problem, shipped = load_problem(folder / "plant.xlsx", folder / "hall.dxf"), load_instance("hall")
    assert replace(problem, name="hall", notes=shipped.notes) == shipped and "Invented" in shipped.source
    assert fl.evaluate(problem, todays_layout(problem)).feasible
