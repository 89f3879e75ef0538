"""Further kinds of file that people bring, each with an input of our own; and the shared cases of those kinds."""
# ruff: noqa: E501  (a file reads best on one line)

import json
import re

import pytest

from fl_core import Floor, InputError
from fl_core.cli import main
from fl_core.files import Ambiguity, load_problem
from tests.files.books import altered, ods, ods_cell, xls
from tests.files.plant import areas_of, flows_of, reading, workbook
from tests.shared import SHARED, shared_path

AREAS = {"Cut": 30, "Bend": 20, "Weld": 45, "Ship": 25}
FLOWS = {
    ("Cut", "Bend"): 9,
    ("Cut", "Ship"): 2,
    ("Bend", "Weld"): 7,
    ("Weld", "Bend"): 3,
    ("Weld", "Ship"): 8,
}
SIZES = "Department,Area\nCut,30\nBend,20\nWeld,45\nShip,25\n"
LIST = "From,To,Amount\n" + "".join(f"{a},{b},{v}\n" for (a, b), v in FLOWS.items())
BARE = "0 9 0 2\n0 0 7 0\n0 3 0 8\n0 0 0 0\n"
BODY = "Cut,0,9,0,2\nBend,0,0,7,0\nWeld,0,3,0,8\nShip,0,0,0,0\n"
CHART = f",Cut,Bend,Weld,Ship\n{BODY}"
ROUTES = "Part,Routing\nP,Cut-Bend-Weld-Ship\nQ,Cut-Bend\nR,Cut-Ship\nS,Weld-Bend\nT,Weld-Ship\n"
DEMAND = "Part,Demand\nP,7\nQ,2\nR,2\nS,3\nT,1\n"
STEPS = "P,Cut-Bend-Weld-Ship,7\nQ,Cut-Bend,2\nR,Cut-Ship,2\nS,Weld-Bend,3\nT,Weld-Ship,1\n"
MATRIX = [[int(word) for word in line.split()] for line in BARE.splitlines()]
ROWS = [
    [None, *AREAS],
    *([name, *row] for name, row in zip(AREAS, MATRIX, strict=True)),
    [],
    ["Name", "Area"],
    *map(list, AREAS.items()),
]
HTML = "".join(
    "<table>" + "".join("<tr><td>" + "<td>".join(line.split(",")) for line in text.split()) + "</table>"
    for text in (LIST, SIZES)
)
XML = "".join(
    "<Row>"
    + "".join(
        f'<Cell ss:Index="{c}"><Data ss:Type="{"String" if isinstance(v, str) else "Number"}">{v}</Data></Cell>'
        for c, v in enumerate(row, 1)
        if v
    )
    + "</Row>"
    for row in ROWS
)

FORMS = {
    "names and areas over a bare chart": [f"Cut Bend Weld Ship\n30 20 45 25\n{BARE}"],
    "names, then areas, each apart": [f"Cut;Bend;Weld;Ship\n30;20;45;25\n\nFlows\n{BARE.replace(' ', ';')}"],
    "areas under a chart with top labels": [f"Cut Bend Weld Ship\n{BARE}30 20 45 25\n"],
    "areas beside a chart with side labels": [
        "Cut,0,9,0,2,30\nBend,0,0,7,0,20\nWeld,0,3,0,8,45\nShip,0,0,0,0,25\n"
    ],
    "rows between labels and body": [
        f",Cut,Bend,Weld,Ship\nStaff,2,1,4,2\nArea,30,20,45,25\nFlows,,,,\n{BODY}"
    ],
    "captions left of the labels": [
        ",,Cut,Bend,Weld,Ship\nStaff:,,2,1,4,2\nShifts:,,1,1,2,2\nSpace (m2):,,30,20,45,25\n"
        + re.sub("(?m)^(?=.)", ",", BODY)
    ],
    "columns against the chart": [
        ",Staff,Cut,Bend,Weld,Ship,Rank\nCut,2,0,9,0,2,1\nBend,1,0,0,7,0,3\nWeld,4,0,3,0,8,2\nShip,2,0,0,0,0,4\n",
        SIZES,
    ],
    "totals in another language": [
        ",Cut,Bend,Weld,Ship,Yht.\nCut,0,9,0,2,11\nBend,0,0,7,0,7\nWeld,0,3,0,8,11\nShip,0,0,0,0,0\nYht.,0,12,7,10,29\n",
        SIZES + "Yht.,120\n",
    ],
    "no diagonal": ["9,0,2\n0,7,0\n0,3,8\n0,0,0\n", SIZES],
    "no diagonal, with labels": [
        "Cut Bend Weld Ship\nCut 9 0 2\nBend 0 7 0\nWeld 0 3 8\nShip 0 0 0\n",
        SIZES,
    ],
    "a count over the chart": [f"4\n{BARE}", SIZES],
    "hash comments": [
        "# trips, from the 2 logs\n"
        + BARE.replace("\n", "  # row\n").replace("# row\n", "# row 1\n# checked\n", 1),
        "% sizes\n" + SIZES.replace("30", "30 % measured"),
    ],
    "other comments": ["-- trips\n" + BARE.replace("\n", " -- row\n"), SIZES],
    "assignments": [f"names = {list(AREAS)}\nareas = {list(AREAS.values())};\nflows = {MATRIX}\n"],
    "json departments under their key": [
        json.dumps(
            {
                "floor": {"width": 12, "height": 10},
                "departments": [{"name": n, "area": a} for n, a in AREAS.items()],
            }
        ),
        LIST,
    ],
    "block comments": [f"/* 1 2 3\n4 5 6 */\n{LIST}// Cut,Weld,99\n", SIZES],
    "a corner of three words": [f"Trips per week Cut Bend Weld Ship\n{BODY.replace(',', ' ')}", SIZES],
    "three separators": [f"{SIZES.replace(',', ' ')}\n{LIST.replace(',', ';')}\nShift|Hours\nA|8\nB|7\n"],
    "separators without a gap": [SIZES + LIST.replace(",", "\t")],
    "json matrix": [json.dumps({"names": list(AREAS), "areas": list(AREAS.values()), "flow_matrix": MATRIX})],
    "json by name": [
        json.dumps(
            {"areas": AREAS, "flows": {a: {t: v for (s, t), v in FLOWS.items() if s == a} for a in AREAS}}
        )
    ],
    "json graph": [
        json.dumps(
            {
                "nodes": [{"id": n, "area": a, "colour": "red"} for n, a in AREAS.items()],
                "links": [{"source": a, "target": b, "weight": v} for (a, b), v in FLOWS.items()],
            }
        )
    ],
    "json nearly ours": [
        json.dumps(
            {
                "departments": [{"name": n, "area": a} for n, a in AREAS.items()],
                "flows": [[*p, v] for p, v in FLOWS.items()],
            }
        )
    ],
    "json lines": [
        "\n".join(json.dumps({"src": a, "dst": b, "qty": v}) for (a, b), v in FLOWS.items()),
        SIZES,
    ],
    "html": [f"<html><body>{HTML}</body></html>"],
    "xml of 2003": [
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Plant"><Table>{XML}</Table></Worksheet></Workbook>'
    ],
    "xls": [xls(ROWS)],
    "ods": [ods(ROWS)],
    "qualified headings": [
        f"Part family,Planned machine sequence,Forecast annual demand\n{STEPS}",
        SIZES.replace("Area", "Estimated floor space"),
    ],
    "qualified ends": [LIST.replace("From,To", "Material moved from,Material moved to"), SIZES],
    "unknown headings of routings": [f"Tuote,Reitti,Kpl\n{STEPS}", SIZES],
    "unknown headings of volumes": [ROUTES, DEMAND.replace("Part,Demand", "Tuote,Kpl"), SIZES],
    "unknown headings with a count": [LIST, "Jnro,Osasto,Koko\n1,Cut,30\n2,Bend,20\n3,Weld,45\n4,Ship,25\n"],
    "batch sizes apart from volumes": [
        ROUTES,
        "Part,Demand\nP,70\nQ,4\nR,2\nS,3\nT,1\n",
        "Part,Lot size\nP,10\nQ,2\n",
        SIZES,
    ],
    "headings in two rows": [
        LIST,
        "Department,Needs,\n,Area,Height\nCut,30,4\nBend,20,4\nWeld,45,6\nShip,25,4\n",
    ],
    "sizes of parts": [ROUTES, DEMAND, SIZES, "Part,Length,Width\nP,3,2\nQ,n/a,big\n"],
    "weights of parts": [ROUTES, "Part,Weight\nP,3\nQ,4\n", DEMAND, SIZES],
    "sizes of pallets": [LIST, SIZES, "Name,Length,Width\nEuro,1.2,0.8\nHalf,0.8,0.6\n"],
    "a faulty table about something else": [LIST, SIZES, ",Mon,Tue,Wed\nMon,0,1,2\n,5,0,7\nWed,1,1,0\n"],
    "transfers of money": [LIST, SIZES, "From,To,Amount\nBank,Cash,500\nCash,Bank,?\n"],
    "an unknown table under the routings": [
        f"Part,Routing,Volume\n{STEPS}\nOsa,Väri,Paino\nP,red,3\nQ,blue,4\n",
        SIZES,
    ],
    "columns that hold something else": [
        LIST,
        "Department,Area,Wall,Parent,x,y\nCut,30,brick,Acme,1,1\nBend,20,steel,Acme,2,1\nWeld,45,brick,Acme,3,1\nShip,25,open,Acme,4,1\n",
    ],
    "a setting of another program": [LIST, SIZES, "Setting,Value\nAuthor,Ann\n"],
    "a row for the whole area": [LIST, SIZES + "Factory,150\n"],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    problem = reading(*FORMS[form]).problem
    assert (areas_of(problem), flows_of(problem)) == (AREAS, FLOWS)


SIDES = {"Cut": (6, 5), "Bend": (5, 4), "Weld": (9, 5), "Ship": (5, 5)}
MACHINES = "".join(f"{name},{a},{b}\n" for name, (a, b) in SIDES.items())


@pytest.mark.parametrize(
    ("texts", "floor"),
    [
        ([f"Mashine,Urefu,Upana\n{MACHINES}"], None),
        ([MACHINES], None),
        ([f"Anlage,L [m],B [m]\n{MACHINES}"], None),
        ([f"Machine,Overall length,Overall width\n{MACHINES}"], None),
        (["Machine,Length,Width,Area,Ratio,Max aspect\n" + MACHINES.replace("\n", ",north,1.2,2\n")], None),
        ([f"Machine,Size,\n,Length,Width\n{MACHINES}"], None),
        ([f"Machine,Length,Width\nShop floor,20,12\n{MACHINES}"], Floor(20, 12)),
        ([f"Machine,Length,Width\n{MACHINES}Csarnok,20,12\n"], Floor(20, 12)),
        ([f"name,w_m,h_m\n{MACHINES}", "w_m,h_m\n20,12\n"], Floor(20, 12)),
        ([f"name,w,d\n{MACHINES}", "Building,20,12\n"], Floor(20, 12)),
    ],
)
def test_forms_of_sides(texts, floor):
    problem = reading(LIST, *texts).problem
    assert ({d.name: d.sides for d in problem.departments}, problem.floor) == (SIDES, floor)


def test_a_large_row_without_flows_may_be_a_department():
    files = LIST, f"Machine,Length,Width\n{MACHINES}Store,20,12\n"
    assert any(r.offer and r.offer.name == "largest" for r in reading(*files).remarks)
    for options in ({"largest": "department"}, {"floor": "40x30"}):
        assert reading(*files, **options).problem.departments[-1].name == "Store"


@pytest.mark.parametrize(
    "text",
    [
        "A,E\nCut-Bend,Cut-Ship\nWeld-Ship,\n",
        "A (absolutely necessary);E (especially important)\nCut - Bend, Weld - Ship;Cut & Ship\n",
        "A:,Cut-Bend,Weld-Ship\nE:,Cut-Ship\n",
        "Pair,Rating\nCut-Bend,A\nWeld-Ship,A\nCut-Ship,E\n",
        "A U E\nU U\nA\n",
        "0 A U E\n0 U U\n0 A\n0\n",
        ",A,U,E\n,,U,U\n,,,A\n",
    ],
)
def test_forms_of_ratings(text):
    assert flows_of(reading(text, SIZES).problem) == {
        ("Cut", "Bend"): 16,
        ("Weld", "Ship"): 16,
        ("Cut", "Ship"): 8,
    }


def test_a_negative_value_for_x_is_told():
    notes = reading(",A,B,C\nA,,A,X\nB,,,E\n", area="5", scale="X=-81").notes
    assert any("X=-81 is not used" in note for note in notes)


@pytest.mark.parametrize(
    "heads",
    ["Device,Variable cost,Fixed cost", "Laite,Hinta,Perusmaksu", "Equipment,Price per metre,Fixed cost"],
)
def test_prices_of_devices(heads):
    devices = ",Cut,Bend,Weld,Ship\nCut,,cart,,crane\nBend,,,cart,\nWeld,,cart,,crane\n"
    problem = reading(CHART, SIZES, devices, f"{heads}\ncart,2,5\ncrane,3,9\n").problem
    assert [problem.weight_of(flow) for flow in problem.flows] == [18, 6, 14, 6, 24]


@pytest.mark.parametrize(
    ("demand", "answers"),
    [
        ("Month,Part,Demand\nMay,P,3\nJune,P,4\n", {"add": 7, "first": 3, "last": 4}),
        ("Part,2030,2031\nP,3,4\n", {"all added up": 7, "2030": 3, "2031": 4}),
    ],
)
def test_volumes_for_several_periods(demand, answers):
    files = "Part,Routing\nP,Cut-Bend\n", demand, SIZES
    with pytest.raises(Ambiguity) as raised:
        reading(*files)
    for answer, amount in answers.items():
        assert flows_of(reading(*files, **{raised.value.offer.name: answer}).problem) == {
            ("Cut", "Bend"): amount
        }


NUMBERED = {(str(i + 1), str(j + 1)): v for i, row in enumerate(MATRIX) for j, v in enumerate(row) if v}


@pytest.mark.parametrize(
    "body",
    [
        "full\n\n1 0 9 0 2 30 3\n2 0 0 7 0 20 3\n3 0 3 0 8 45 0\n4 0 0 0 0 25 2\n",
        "sparse\n1\t30\t3\n2\t20\t3\n3\t45\t0\n4\t25\t2\n\n"
        + "".join(f"{a} {b} {v}\n" for (a, b), v in NUMBERED.items()),
    ],
)
def test_benchmark_files_with_a_header(body):
    problem = reading(f"4\nside\nEuclidean\n99.5\n10 12\n{body}").problem
    assert [(d.area, d.min_side) for d in problem.departments] == [(30, 3), (20, 3), (45, None), (25, 2)]
    assert (flows_of(problem), problem.floor, problem.metric) == (NUMBERED, Floor(10, 12), "euclidean")


@pytest.mark.parametrize(
    "text",
    [
        "3\n4 2 5\n0 1 3\n1 0 2\n3 2 0\n",
        "3\n\n4,2,5\n\n0,1,3,\n1,0,2,\n3,2,0\n",
        "3\n4\n2\n5\n0 1 3 1 0\n2 3 2 0\n",
    ],
)
def test_single_row_files(text):
    problem = reading(text, pairs="once").problem
    assert [d.sides for d in problem.departments] == [(4, 1), (2, 1), (5, 1)] and problem.floor is None
    assert flows_of(problem) == {("1", "2"): 1, ("1", "3"): 3, ("2", "3"): 2}
    assert areas_of(reading(text, floor="4x3").problem) == {"1": 4, "2": 2, "3": 5}


def with_amount(value):
    return [["From", "To", "Amount"], ["Cut", "Bend", value], ["Bend", "Weld", 5]]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: (
            re.sub(r"<(/?)(?=(worksheet|sheetData|row|c|f|v|is|t)\b)", r"<\1s:", xml).replace(
                "<s:worksheet xmlns=", "<s:worksheet xmlns:s="
            )
            if "<sheetData" in xml
            else xml
        ),
        lambda xml: xml.replace('<c r="C2">', '<c r="C2" t="str">'),
        lambda xml: re.sub("</f><v ?(/>|></v>)", "</f><v>0</v>", xml),
    ],
)
def test_a_formula_that_was_never_calculated_is_named(change):
    with pytest.raises(InputError, match=r"cell C2 holds '=C3\*2'"):
        reading(altered(workbook(Flows=with_amount("=C3*2")), change), SIZES)


def test_a_formula_that_was_calculated_may_be_zero():
    def calculated(xml):
        return re.sub("</f><v ?(/>|></v>)", "</f><v>0</v>", xml).replace('fullCalcOnLoad="1"', "")

    assert flows_of(reading(altered(workbook(Flows=with_amount("=C3-5")), calculated), SIZES).problem) == {
        ("Bend", "Weld"): 5
    }


HIDDEN_ODS = f'<table:table-row table:visibility="collapse">{"".join(map(ods_cell, ["Bend", "Weld", 5]))}</table:table-row>'


@pytest.mark.parametrize(
    "book",
    [
        altered(
            workbook(Plant=with_amount(4)), lambda xml: xml.replace('<row r="3"', '<row hidden="true" r="3"')
        ),
        xls(with_amount(4), hidden=[2]),
        ods(with_amount(4)[:2], HIDDEN_ODS),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_hidden_rows_are_told_and_can_be_skipped(book):
    result = reading(book, SIZES)
    assert len(result.problem.flows) == 2 and any(
        "Hidden" in note and "A3:C3" in note for note in result.notes
    )
    assert flows_of(reading(book, SIZES, hidden="skip").problem) == {("Cut", "Bend"): 4}


MERGED = [[None, "Cut", "Bend", "Weld"], ["Cut", None, 6], ["Bend", None, None, 1]]


@pytest.mark.parametrize(
    "book",
    [workbook(merged=["C2:D2"], Plant=MERGED), xls(MERGED, merged=[(1, 1, 2, 3)])],
    ids=["xlsx", "xls"],
)
def test_a_merged_amount_is_told_and_can_count_for_each_cell(book):
    assert any("merged" in note and "C2:D2" in note for note in reading(book, SIZES).notes)
    assert flows_of(reading(book, SIZES, merged="each").problem)["Cut", "Weld"] == 6


def test_an_amount_that_is_not_available_is_named():
    remarks = reading(LIST.replace("7", "N/A"), SIZES).remarks
    assert any(r.kind == "assumed" and r.place and r.place.cells == "C4" for r in remarks)


@pytest.mark.parametrize("case", sorted(path.name for path in SHARED.glob("user-files/*/")) or ["absent"])
def test_shared_cases(case, tmp_path, monkeypatch):
    monkeypatch.chdir(shared_path("user-files", case))
    expected = json.loads(shared_path("user-files", case, "expected.json").read_text(encoding="utf-8"))
    assert main(["convert", *expected["arguments"], "--output", str(tmp_path / "problem.json")]) == 0
    problem = load_problem(tmp_path / "problem.json")
    assert [problem.floor.width, problem.floor.height] == expected["floor"]
    assert {d.name: d.area or list(d.sides) for d in problem.departments} == (
        expected.get("areas") or expected["sizes"]
    )
    assert sorted([f.source, f.target, f.amount] for f in problem.flows) == sorted(expected["flows"])
    costs = {(f.source, f.target): problem.weight_of(f) / f.amount for f in problem.flows}
    assert all(costs[a, b] == pytest.approx(cost) for a, b, cost in expected.get("unit_costs", ()))
