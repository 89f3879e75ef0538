"""Reports with units, aisles and sites, which still read back as layouts."""

import io

import openpyxl
import pytest

import fl_core as fl
from fl_core.files import export, read_layout
from fl_core.instances import load_instance
from fl_core.planning import todays_layout


def sheets(result):
    return {
        sheet.title: list(sheet.values)
        for sheet in openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
    }


def check_reads_back(result):
    for format in ("xlsx", "csv"):
        again = fl.evaluate(result.problem, read_layout([(f"report.{format}", export(result, format))]))
        assert (again.cost, again.aisle_area) == pytest.approx((result.cost, result.aisle_area))
        assert again.feasible


def test_an_aisle_has_its_width_load_and_share_in_the_problems_units():
    problem = fl.Problem(
        [fl.Department("A", 20), fl.Department("B", 20)],
        [fl.Flow("A", "B", 7)],
        fl.Floor(20, 6),
        metric="contour",
        aisles=fl.AisleRules(2),
        units=fl.Units("ft", "USD", "month"),
    )
    placed = [fl.Placement("A", 0, 0, 5, 4, ((2, 4),)), fl.Placement("B", 15, 0, 5, 4, ((18, 4),))]
    result = fl.evaluate(problem, fl.Layout(placed, [fl.Aisle((0, 5), (20, 5), width=2)]))
    book = sheets(result)
    assert (
        book["Aisles"][0][-2:] == ("Width (ft)", "Load (per month)") and (2, 5, 18, 5, 2, 7) in book["Aisles"]
    )
    summary = dict(book["Summary"])
    assert (summary["Cost (USD/month)"], summary["Aisles take (ft²)"]) == (7 * 18, 40)
    assert summary["Aisles' share of the floor (%)"] == pytest.approx(100 / 3)
    assert "Load (per month)" in export(result, "html").decode()
    check_reads_back(result)


def test_the_example_hall_reads_back_with_its_aisles():
    problem = load_instance("hall")
    check_reads_back(fl.evaluate(problem, todays_layout(problem)))


def test_sites_and_the_steps_of_pairwise_exchange():
    problem = fl.Problem(
        [fl.Department(name, existing_site=site) for name, site in zip("ABC", "PQR", strict=True)],
        [fl.Flow("A", "C", 10)],
        sites=[fl.Site(name) for name in "PQRS"],
        distances=[[0, 1, 5, 9], [1, 0, 4, 9], [5, 4, 0, 9], [9, 9, 9, 0]],
    )
    result = fl.solve(problem, method="pairwise-exchange", seed=0)
    book = sheets(result)
    assert book["Sites"][1:] == [("P", "A", "A"), ("Q", "C", "B"), ("R", "B", "C"), ("S", "(empty)", None)]
    assert book["Steps"][1:] == [(0, "start", 50), (1, "B and C", 10)]
    assert "not to scale" in dict(book["Summary"])["Note"]
    check_reads_back(result)
