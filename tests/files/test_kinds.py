"""What each kind of table means, what the user is told, and what the user is asked."""

import io
import pickle
import re
import zipfile

import pytest

from fl_core import Apart, Blocked, Floor, HandlingSystem, InputError, Layout, Placement, evaluate
from fl_core.files import Ambiguity, read, read_layout
from tests.files.plant import AREAS_CSV, CHART_CSV, FLOWS, LIST_CSV, areas_of, flows_of, reading, workbook

ABC = "Department,Area\nA,10\nB,20\nC,30\n"
CHART = ",A,B,C\nA,,4,1\nB,,,2\nC,,,\n"
TRIANGLE = {("A", "B"): 4, ("A", "C"): 1, ("B", "C"): 2}
SYMMETRIC = ",A,B,C\nA,,4,1\nB,4,,2\nC,1,2,\n"
RATINGS = ",A,B,C\nA,-,A,X\nB,,-,i/2\nC,,,-\n"


def told(result):
    return " ".join(result.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Product,Routing,Volume,Batch size\nP,A-B-C-B,60,10\nQ,C-A,10,5\n",
        "Part no.,Process sequence,Demand per week,Units per load\nP,ABCB,60,10\nQ,CA,10,5\n",
        "Product;Route;Quantity;Load factor\nP;A, B, C, B;3;2\nQ;C → A;4;0,5\n",
        "Product,Volume,Routing\nP,6,A,B,C,B\nQ,2,C,A\n",
        "Product,Step 1,Step 2,Step 3,Step 4,Volume\nP,A,B,C,B,6\nQ,C,A,-,,2\n",
        "Product,Step,Department,Volume\nP,10,A,6\n,30,C,\n,20,B,\n,40,B,\nQ,1,C,2\nQ,2,A,2\n",
        "Product,Routing\nP,A B B C B\nQ,c>a\n\nProduct,Volume\nQ,2\nP,6\n",
        "Part,Routing,Parts/day,Parts/load\nP,A-B-C-B,60,10\nQ,C-A,10,5\n",
        "Part,Routing,Monthly sales,Batch qty\nP,A-B-C-B,60,10\nQ,C-A,10,5\n",
        "Product,P,Q\nRouting,A-B-C-B,C-A\nVolume,6,2\n",
        "Product  Routing  Volume\nP        A B C B  6\nQ        C A      2\n",
    ],
)
def test_routings(text):
    assert flows_of(reading(text, ABC).problem) == {
        ("A", "B"): 6,
        ("B", "C"): 6,
        ("C", "B"): 6,
        ("C", "A"): 2,
    }


def test_routings_through_names_with_dashes_and_whole_trips():
    files = (
        "Product,Routing,Volume,Lot size\nP,Pre-wash-Dry-Pre-wash,25,10\n",
        "Name,Area\nPre-wash,1\nDry,2\n",
    )
    assert flows_of(reading(*files).problem) == {("Pre-wash", "Dry"): 2.5, ("Dry", "Pre-wash"): 2.5}
    assert set(flows_of(reading(*files, trips="whole").problem).values()) == {3}


def test_run_together_steps_with_two_readings():
    departments = "Department,Area\n" + "".join(f"{k},5\n" for k in range(1, 13))
    assert flows_of(reading("Routing,Volume\n3105,2\n", departments).problem) == {
        ("3", "10"): 2,
        ("10", "5"): 2,
    }
    with pytest.raises(InputError, match=r"cell A2.*(1-2-3 or 12-3|12-3 or 1-2-3)"):
        reading("Routing,Volume\n123,2\n", departments)


@pytest.mark.parametrize(
    "text",
    [
        RATINGS,
        ",A,B,C\nA,-,A,X\nB,1,-,I\nC,3,2,-\n",
        "From,To,Closeness\nA,B,A\nA,C,X\nB,C,I\n",
        "-,A,X\nU,-,I\nU,U,-\n",
        "   A  B  C\nA  -  A  X\nB     -  I\nC        -\n",
    ],
)
def test_relationship_charts(text):
    problem = reading(text, ABC).problem
    assert flows_of(problem) == {("A", "B"): 16, ("B", "C"): 4}
    assert problem.apart == (Apart("A", "C"),)


def test_the_scale_is_editable():
    assert flows_of(reading(RATINGS, ABC, scale="a=81, I=9").problem) == {("A", "B"): 81, ("B", "C"): 9}
    stated = "Rating,Meaning,Value\nA,Absolutely necessary,6\nI,Important,3\nX,Undesirable,-9\n"
    assert flows_of(reading(RATINGS, ABC, stated).problem) == {("A", "B"): 6, ("B", "C"): 3}


@pytest.mark.parametrize(
    "text",
    [
        "0 4 1\n0 2\n0\n",
        "4 1\n2\n",
        "A B C\nA - 4 1\nB - 2\nC -\n",
        ",A,B,C\nA,x,4,1\nB,x,x,2\nC,x,x,x\n",
        "A,B,4\nA,C,1\nB,C,2\n",
    ],
)
def test_upper_triangles(text):
    problem = reading(text, ABC).problem
    assert (flows_of(problem), problem.apart) == (TRIANGLE, ())


@pytest.mark.parametrize("text", ["0\n4 0\n1 2 0\n", "4\n1 2\n", ",A,B\nB,4\nC,1,2\n"])
def test_lower_triangles(text):
    assert flows_of(reading(text, ABC).problem) == {(b, a): amount for (a, b), amount in TRIANGLE.items()}


def test_the_statement():
    assert "3 departments" in told(reading(CHART, ABC)) and "3 flows" in told(reading(CHART, ABC))
    assert "from row to column, and is triangular" in told(reading(CHART, ABC))
    assert "is directed" in told(reading(CHART_CSV, AREAS_CSV))
    turned = reading(CHART, ABC, direction="columns")
    assert "column to row" in told(turned) and flows_of(turned.problem)["B", "A"] == 4
    assert "Not read: the number in file1, cell B7" in told(reading(CHART + "\n\nShifts,3\n", ABC))


def test_a_symmetric_chart_counts_as_written_and_offers_once():
    result = reading(SYMMETRIC, ABC)
    assert len(result.problem.flows) == 6 and "symmetric" in told(result)
    assert {offer.name: offer.value for offer in result.offers}["pairs"] == "both"
    assert flows_of(reading(SYMMETRIC, ABC, pairs="once").problem) == TRIANGLE


def test_the_floor_is_proposed_stated_or_set():
    result = reading(CHART, ABC)
    assert "proposed" in told(result) and 60 <= result.problem.floor.width * result.problem.floor.height < 61
    stated = "Floor width (m),12\nFloor length (m),15\n"
    assert reading(CHART, ABC, stated).problem.floor == Floor(15, 12)
    assert reading(CHART, ABC, stated, floor="7,5 X 8").problem.floor == Floor(7.5, 8)
    assert "enlarge the floor" in told(reading(CHART, ABC, floor="5x5"))


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Length (m),Width (m)\nA,4,2\nB,3,3\nC,5,1\n",
        "Dept,L,W\nA,4,2\nB,3,3\nC,5,1\n",
        "Dept,Size\nA,4x2\nB,3 x 3\nC,5×1 m\n",
    ],
)
def test_fixed_sizes(text):
    problem = reading(CHART, text).problem
    assert [d.sides for d in problem.departments] == [(4, 2), (3, 3), (5, 1)] and problem.floor is None


def test_departments_that_are_called_like_headings():
    areas = {"Start": 1, "Machine area": 2, "Total Assembly": 4}
    chart = ",Start,Machine area,Total Assembly\nStart,,4,1\nMachine area,,,2\nTotal Assembly,,,\n"
    problem = reading(chart, "Department,Area\n" + "".join(f"{a},{b}\n" for a, b in areas.items())).problem
    assert (areas_of(problem), list(flows_of(problem).values())) == (areas, [4, 1, 2])


@pytest.mark.parametrize(
    "text",
    [
        CHART.replace(",", "\t") + "\n" + ABC,
        ",,,,Area\n,A,B,C,\nA,,4,1,10\nB,,,2,20\nC,,,,30\n",
        "Dept,Area,A,B,C\nA,10,,4,1\nB,20,,,2\nC,30,,,\n",
        ABC + "\nFrom,To,Amount,Distance,Cost\nA,B,4,10,40\nA,C,1,5,5\nB,C,2,1,2\n",
        "# from to amount\nA B 4\nA C 1\nB C 2\n\nA = 10\nB = 20\nC = 30\n",
    ],
)
def test_everything_in_one_text(text):
    problem = reading(text).problem
    assert areas_of(problem) == {"A": 10, "B": 20, "C": 30}
    assert {(f.source, f.target): problem.weight_of(f) for f in problem.flows} == TRIANGLE


def test_letters_over_names_with_an_empty_last_row():
    problem = reading(",A,B,C\nSaw,,4,1\nMill,,,2\nPack,,,\n", "Dept,Area\nPack,1\nMill,2\nSaw,3\n").problem
    assert flows_of(problem) == {("Saw", "Mill"): 4, ("Saw", "Pack"): 1, ("Mill", "Pack"): 2}


def test_one_aspect_limit_for_all():
    assert [d.max_aspect for d in reading(CHART, ABC + "\nMax aspect ratio,4\n").problem.departments] == [
        4
    ] * 3


def test_codes_of_the_departments():
    problem = reading(
        CHART, "Code,Department,Area,Max aspect\nA,Saw,10,3:1\nB,Mill,20,\nC,Pack,30,2\n"
    ).problem
    assert flows_of(problem) == {("Saw", "Mill"): 4, ("Saw", "Pack"): 1, ("Mill", "Pack"): 2}
    assert [d.max_aspect for d in problem.departments] == [3, None, 2]


def test_charts_of_unit_costs_devices_and_distances():
    costs = "Cost per metre\n,A,B,C\nA,,,\nB,$1.50,,\nC,2,3,\n"
    devices = ",A,B,C\nA,,Forklift,crane\nB,,,forklift\nC,,,\n"
    systems = "Device,Metric,Unit cost\nForklift,Manhattan,2\nCrane,chebyshev,5\n"
    distances = "Distances (m)\n,A,B,C\nA,,9,9\nB,,,9\nC,,,\n"
    problem = reading("\n".join([costs, CHART, distances]), ABC).problem
    assert [problem.weight_of(flow) for flow in problem.flows] == [6, 2, 6]
    problem = reading(CHART, ABC, devices, systems).problem
    assert problem.systems == (
        HandlingSystem("Forklift", "rectilinear", 2),
        HandlingSystem("Crane", "chebyshev", 5),
    )
    assert [problem.weight_of(flow) for flow in problem.flows] == [8, 5, 4]


@pytest.mark.parametrize(
    "text",
    [
        "Department,x,y,Width,Height\nA,0,0,1,10\nB,1,0,2,10\nC,3,0,3,10\n",
        "Name;X1;Y1;X2;Y2\nA;0;0;1;10\nB;1;0;3;10\nC;3;0;6;10\n",
        "Dept,Centroid x,Centroid y,Length,Width,Area\nA,0.5,5,1,10,10\nB,2,5,2,10,20\nC,4.5,5,3,10,30\n",
    ],
)
def test_existing_layouts(text):
    layout = Layout((Placement("A", 0, 0, 1, 10), Placement("B", 1, 0, 2, 10), Placement("C", 3, 0, 3, 10)))
    assert read_layout([("now.csv", text)]) == layout
    for result in (reading(CHART, ABC, text), reading(CHART, text)):
        assert (result.layout, result.problem.floor) == (layout, Floor(6, 10))
        assert evaluate(result.problem, result.layout).cost == 4 * 1.5 + 1 * 4 + 2 * 2.5
        assert areas_of(result.problem) == {"A": 10, "B": 20, "C": 30}


GRID = "0 1 2 1 2\n1 0 1 2 1\n2 1 0 3 2\n1 2 3 0 1\n2 1 2 1 0\n"
AMOUNTS = "0 5 0 0 7\n5 0 0 0 0\n0 0 0 0 0\n0 0 0 0 0\n7 0 0 0 0\n"


@pytest.mark.parametrize("matrices", [(GRID, AMOUNTS), (AMOUNTS, GRID)])
def test_qaplib(matrices):
    problem = read([("five.dat", "5\n\n" + "\n".join(matrices))]).problem
    assert (problem.floor, problem.blocked) == (Floor(3, 2), (Blocked("Unused", 2, 1, 1, 1),))
    result = evaluate(problem, Layout(tuple(Placement(str(k + 1), k % 3, k // 3, 1, 1) for k in range(5))))
    assert result.feasible
    assert result.cost == sum(int(a) * int(b) for a, b in zip(GRID.split(), AMOUNTS.split(), strict=True))


def test_gym_flp_pairs():
    flows = "3\r\n\r\n0 4 1\r\n0 0  2\r\n0 0  0\r\n"
    areas = "3\r\n\r\nArea      Aspect_Ratio_LB Aspect_Ratio_UB\r\n"
    areas += "10        2         5\r\n20        2         5\r\n30        0.25      1\r\n"
    areas += "\r\nW         8.540\r\nH         13\r\n"
    problem = reading(flows, areas).problem
    assert [(d.area, d.max_aspect) for d in problem.departments] == [(10, 5), (20, 5), (30, 4)]
    assert (problem.floor, flows_of(problem)) == (
        Floor(8.54, 13),
        {("1", "2"): 4, ("1", "3"): 1, ("2", "3"): 2},
    )


@pytest.mark.parametrize(
    ("files", "place", "option", "value", "amount"),
    [
        (["From;To;Amount\nA;B;1.200\n", ABC], "cell C2", "decimal", "comma", 1200),
        (["From;To;Amount\nA;B;1.200\n", ABC], "cell C2", "decimal", "point", 1.2),
        (["From,To,Amount\nA,B,1\nA,B,2\n", ABC], "cell B3", "repeats", "add", 3),
        (["From,To,Amount\nA,B,1\nA,B,2\n", ABC], "cell B3", "repeats", "first", 1),
        (["From,To,Trips,Pallets\nA,B,1,2\n", ABC], "cell A1", "amount", "Pallets", 2),
        ([CHART, ABC, CHART], "file3, cell A1", "tables", "add", 8),
        ([CHART, ABC, CHART], "file3, cell A1", "tables", "costs", 16),
        (["To/From" + CHART, ABC], "cell A1", "direction", "rows", 4),
        ([CHART], "cell A2", "area", "25", 4),
        ([CHART, "Length\n4\n5\n6\n"], "cell A2", "width", "2", 4),
        ([CHART, "Dept,Area,Length,Width\nA,8,4,2\nB,1,1,1\nC,1,1,1\n"], "cell B2", "sizes", "fixed", 4),
        ([CHART, "Dept,Area (m2),Area (ft2)\nA,1,11\nB,1,11\nC,1,11\n"], "cell A1", "areas", "Area (m2)", 4),
        ([",5,2\n5,,3\n2,3,\n", ABC], "cell A1", "labels", "no", 5),
        (["0,1,2,3\n1,0,4,1\n2,0,0,2\n3,0,0,0\n", ABC], "cell A1", "labels", "yes", 4),
        (["From,To,Amount,Note\nA,B,2,срочно\n".encode("cp1251"), ABC], "line 2", "encoding", "cp1251", 2),
    ],
)
def test_an_ambiguity_names_the_cell_and_the_option(files, place, option, value, amount):
    with pytest.raises(Ambiguity, match=f"{place}.*--{option}") as raised:
        reading(*files)
    offer = pickle.loads(pickle.dumps(raised.value)).offer
    assert offer.name == option and (not offer.choices or value in dict(offer.choices))
    result = reading(*files, **{option: value})
    assert result.problem.weight_of(result.problem.flows[0]) == amount
    assert (option, value) in [(offer.name, offer.value) for offer in result.offers]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        *(
            ([CHART.replace("4", bad), ABC], "file1, cell C2")
            for bad in ("NaN", "inf", "-4", "1e999", "four", "#REF!", "O")
        ),
        *(([CHART, ABC.replace("20", bad)], "file2, cell B3") for bad in ("NaN", "0", "-20", "big")),
        ([CHART, ABC.replace("20", "")], "cell A3.*'B' has no size"),
        ([CHART, ABC + "a,5\n"], "cell A5.*as A2 does"),
        ([CHART + "B,1,,\n", ABC], "cell A5.*as A3 does"),
        ([CHART.replace("B,,,2", "B,,,2,9"), ABC], "cell E3.*without a label"),
        ([CHART.replace("B,,,2", ",,,2"), ABC], "cell D3.*without a label"),
        ([LIST_CSV.replace("Shipping", "Shiping"), AREAS_CSV], "cell B6.*Did you mean 'Shipping'"),
        ([LIST_CSV.replace("12.5", "12,5"), AREAS_CSV], "cell D3.*decimal comma"),
        ([LIST_CSV.replace("Paint shop,Fr", '"Paint shop,Fr'), AREAS_CSV], "line 5.*quotation"),
        (["Routing,Volume\nA-D-C,5\n", ABC], "cell A2 names 'D'"),
        (["Routing,Volume,Batch\nA-C,5,0\n", ABC], "cell C2.*above 0"),
        (["0 4 1\n0 2\n0 0 0\n", ABC], "cell A2.*2 entries"),
        (["0 4\n0 0\n", ABC], "2 rows without labels.*3 departments"),
        ([CHART, "Dept,Area\nA,10 m2\nB,20 sq ft\nC,5\n"], "cell B3.*one unit"),
        ([CHART, ABC, "Setting,Value\nFlor width,3\n"], "cell A2.*Did you mean 'Floor width'"),
        ([CHART, ABC, "Setting,Value\nFormat,2\n"], "format 2, newer"),
        ([ABC], "No flows were found"),
        (["Dear all,\nsee you on Monday.\n"], "No departments or flows"),
        (
            [workbook(Flows=[["From", "To", "Amount"], ["A", "B", "=2*3"]]), ABC],
            "sheet 'Flows', cell C2.*no stored value",
        ),
        ([b"\xd0\xcf\x11\xe0 old"], "old .xls"),
        ([AREAS_CSV.encode() + b"Caf\xe9,5\n", CHART_CSV], "line 6 has a byte"),
        ([b"PK\x03\x04 broken"], "damaged"),
        ([" \n"], "is empty"),
        (['{"format": 2}'], "file1.*format 2, newer"),
        (['{"departments": [{"name": "A", "aera": 1}]}'], "entry 1.*Did you mean 'area'"),
        (['{"departments": [{"name": "A", "area": NaN}]}'], "'A': area.*finite"),
    ],
)
def test_a_fault_names_its_place(files, message):
    with pytest.raises(InputError, match=message):
        reading(*files)


def test_formulas_give_their_stored_values():
    rows = [["From", "To", "Amount"], *([*pair, f"={amount}+0"] for pair, amount in FLOWS.items())]
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(Flows=rows))) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(
                name,
                re.sub(rb"<f>([\d.]+)\+0</f><v ?(/>|></v>)", rb"<f>\1+0</f><v>\1</v>", source.read(name)),
            )
    assert flows_of(reading(stream.getvalue(), AREAS_CSV).problem) == FLOWS
