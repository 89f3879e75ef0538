"""The same plant, as different people would write it, reads the same."""
# ruff: noqa: E501  (a file reads best on one line)

import csv
import io
import itertools
import json
import random

import pytest

from fl_core.cli import main
from fl_core.files import load_problem
from tests.files.plant import (
    AREAS,
    AREAS_CSV,
    CHART_CSV,
    FLOWS,
    LIST_CSV,
    areas_of,
    flows_of,
    reading,
    workbook,
)
from tests.shared import shared_path

R, F, P, S = AREAS
BODY = f"{R},-,40,12.5,\n{F},,-,30,\n{P},,5,-,1200\n{S},,,,-\n"
FLOW_FORMS = {
    "chart": CHART_CSV,
    "list": LIST_CSV,
    "blank corner": f",{R},{F},{P},{S}\n{BODY}",
    "no corner": f"{R},{F},{P},{S}\n{R},0,40,12.5,0\n{F},0,0,30,0\n{P},0,5,0,1200\n{S},0,0,0,0\n",
    "department corner": f"Department,{R},{F},{P},{S}\n{BODY}",
    "banners": f"Plant 2,,\n,,To,,,\n,,{R},{F},{P},{S}\nFrom,{R},,40,12.5,\n,{F},,,30,\n,{P},,5,,1200\n,{S},,,,\n",
    "from and to banners": f"From,To,,,\n,{R},{F},{P},{S}\n{BODY}",
    "from under the header": f"To,{R},{F},{P},{S}\nFrom,,,,\n{BODY}",
    "columns send": f"To \\ From,{R},{F},{P}\n{F},40,,5\n{P},12.5,30,\n{S},,,1200\n",
    "other order and case": f"x,SHIPPING , paint  shop,fräsen\n{P},1200,,5\n receiving,,12.5,40\n{F},,30,\n",
    "totals": f",{R},{F},{P},{S},Sum\n{R},,40,12.5,,52.5\n{F},,,30,,30\n{P},,5,,1200,1205\nGrand Total,0,45,42.5,1200,1287.5\n",
    "unlabelled totals": f",{F},{P},{S}\n{R},40,12.5,,52.5\n{F},,30,,30\n{P},5,,1200,1205\n,45,42.5,1200,1287.5\n",
    "notes column": f",{F},{P},{S},Who says\n{R},40,12.5,,Ann\n{F},,30,,\n{P},5,,1200,Bob\n\nSource: ERP\nChecked by,Ann\n",
    "codes beside names": f",,1,2,3,4\n1,{R},,40,12.5,\n2,{F},,,30,\n3,{P},,5,,1200\n4,{S},,,,\n",
    "headed codes": f"Code,Name,W,X,Y,Z\nW,{R},,40,12.5,\nX,{F},,,30,\nY,{P},,5,,1200\nZ,{S},,,,\n",
    "codes after names": f"Department,No.,1,2,3,4\n{R},1,,40,12.5,\n{F},2,,,30,\n{P},3,,5,,1200\n{S},4,,,,\n",
    "two header rows": f",,{R},{F},{P},{S}\n,,1,2,3,4\n1,{R},,40,12.5,\n2,{F},,,30,\n3,{P},,5,,1200\n4,{S},,,,\n",
    "codes over names": f",,1,2,3,4\n,,{R},{F},{P},{S}\n1,{R},,40,12.5,\n2,{F},,,30,\n3,{P},,5,,1200\n4,{S},,,,\n",
    "numbered names": f",1,2,3,4\n1. {R},,40,12.5,\n2. {F},,,30,\n3. {P},,5,,1200\n4. {S},,,,\n",
    "codes in brackets": f",R,F,P,S\n{R} (R),,40,12.5,\n{F} (F),,,30,\n{P} (P),,5,,1200\n{S} (S),,,,\n",
    "numbers over names": f",1,2,3,4\n{BODY}",
    "numbers only": ",1,2,3,4\n1,,40,12.5,\n2,,,30,\n3,,5,,1200\n4,,,,\n",
    "no labels": "0,40,12.5,0\n0,0,30,0\n0,5,0,1200\n0,0,0,0\n",
    "no labels and blanks": "\t40\t12.5\t\n\t\t30\t\n\t5\t\t1200\n\t\t\t\n",
    "only column labels": f"{R},{F},{P},{S}\n0,40,12.5,0\n0,0,30,0\n0,5,0,1200\n0,0,0,0\n",
    "only row labels": f"{R},0,40,12.5,0\n{F},0,0,30,0\n{P},0,5,0,1200\n{S},0,0,0,0\n",
    "thousands": CHART_CSV.replace("1200", '"1,200"'),
    "german": CHART_CSV.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .replace("From\\To", "von/nach"),
    "french": LIST_CSV.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1\u202f200")
    .replace("From;To;Amount", "De;Vers;Quantité"),
    "spanish": LIST_CSV.replace("From,To,Amount", "Origen,Destino,Viajes por semana"),
    "russian": LIST_CSV.replace("From,To,Amount", "Откуда,Куда,Объём"),
    "unknown headings": LIST_CSV.replace("From,To,Amount", "Mistä,Mihin,Määrä"),
    "unknown amount": LIST_CSV.replace("From,To,Amount", "From dept.,To dept.,Skids/shift"),
    "two departments": LIST_CSV.replace("From,To,Amount", "Department 1,Department 2,Number of trips"),
    "no headings": LIST_CSV.split("\n", 1)[1],
    "subtotals and notes": f"Moves\nTrips (per day),To,From,Note\n40,{F},{R},ok\n12.5,{P},{R},\n52.5,Total,,\n\n30,{P},{F},\n5,{F},{P},\n1200,{S},{P},\n0,{S},{R},\n",
    "merged from": f"From,To,Loads\n{R},{F},40\n,{P},12.5\n{F},{P},30\n{P},{F},5\n,{S},1200\nTotal,,1287.5\n",
    "list across": f"From,{R},{R},{F},{P},{P}\nTo,{F},{P},{P},{F},{S}\nFlow,40,12.5,30,5,1200\n",
    "declared separator": "sep=;\n" + LIST_CSV.replace(",", ";"),
    "markdown": "| From | To | Amount |\n|---|---|--:|\n"
    + "".join(f"| {a} | {b} | {v} |\n" for (a, b), v in FLOWS.items()),
    "aligned": """Trips in week 12
            Receiving  Fräsen  Paint shop  Shipping
Receiving                  40        12.5
Fräsen                                 30
Paint shop                  5                  1200
Shipping
""",
    "aligned list": "From        To          Trips per day\n"
    + "".join(f"{a:12}{b:12}{v}\n" for (a, b), v in FLOWS.items()),
    "single spaces": f"{R} {F} {P} {S}\n{R} - 40 12.5 0\n{F} 0 - 30 0\n{P} 0 5 - 1200\n{S} 0 0 0 -\n",
    "spaces and decimal commas": "0 40 12,5 0\n0 0 30 0\n0 5 0 1200\n0 0 0 0\n",
    "letters over names": f",A,B,C,D\n{BODY}",
    "short names over names": f"From/To,Rec.,Frä,PS,Shpg\n{BODY}",
    "labels on the right": f"{S},{P},{F},From \\ To\n,12.5,40,{R}\n,30,,{F}\n1200,,5,{P}\n",
    "labels on the right, no corner": f"{S},{P},{F}\n,12.5,40,{R}\n,30,,{F}\n1200,,5,{P}\n",
    "line of units": f",{R},{F},{P},{S}\n,-,-,-,-\n{BODY}",
    "pivot table": f"Sum of Trips,Column Labels\nRow Labels,{F},{P},{S},Grand Total\n{R},40,12.5,,52.5\n{F},n/a,30,,30\n{P},5,,1200,1205\nGrand Total,45,42.5,1200,1287.5\n",
    "pairs": "Pair,Flow\n" + "".join(f"{a}-{b},{v}\n" for (a, b), v in FLOWS.items()),
    "an empty amount": LIST_CSV.replace(f"{F},{P},30", f"{F},{S},\n{F},{P},30"),
    "named subtotals": LIST_CSV.replace("12.5\n", f"12.5\n{R} Total,,52.5\n"),
    "an empty column": CHART_CSV.replace(",", ",,"),
    "empty rows": CHART_CSV.replace("\n", "\n\n"),
}
AREA_FORMS = {
    "units": AREAS_CSV.replace("Area", "Required area [sq ft]"),
    "units in cells": f"Dept;Size\n{R};120 m²\n{F};90,5 m²\n{P};150 m²\n{S};60 m²\nSumme;420,5 m²\n",
    "line of units": AREAS_CSV.replace("Area\n", "Area\n,(m2)\n"),
    "german": AREAS_CSV.replace("Department,Area", "Abteilung,Fläche in m²"),
    "unknown headings": AREAS_CSV.replace("Department,Area", "Osasto,Pinta-ala"),
    "no heading for names": AREAS_CSV.replace("Department", ""),
    "across": f"Department,{R},{F},{P},{S},Total\nArea (m2),120,90.5,150,60,420.5\n",
    "across without a corner": f",{R},{F},{P},{S}\nArea,120,90.5,150,60\n",
    "one row": "Areas: 120 90.5 150 60\n",
    "one bare row": "120\t90.5\t150\t60\n",
    "one column": "Area\n120\n90,5\n150\n60\n",
    "more columns": f"No,Department name,Staff,Area\n1,{R},3,120\n2,{F},4,90.5\n3,{P},2,150\n4,{S},1,60\n,,10,420.5\n",
    "colons": "".join(f"{name}: {area}\n" for name, area in AREAS.items()),
    "a long heading": AREAS_CSV.replace("Area", "Net usable area")
    + "Total east wing,420.5\nFloor area,600\n",
    "sections": f"Department,Area\nNorth wing,\n{R},120\n{F},90.5\n\nSouth wing,\n{P},150\n{S},60\nAll figures are net\n",
    "spaces": AREAS_CSV.replace(",", " "),
    "aligned": "Department   Area (m2)\n" + "".join(f"{name:13}{area:>6}\n" for name, area in AREAS.items()),
}


def check(result):
    assert areas_of(result.problem) == AREAS
    assert flows_of(result.problem) == FLOWS


@pytest.mark.parametrize("form", FLOW_FORMS)
def test_forms_of_flows(form):
    check(reading(FLOW_FORMS[form], AREAS_CSV))


@pytest.mark.parametrize("form", AREA_FORMS)
def test_forms_of_areas(form):
    check(reading(AREA_FORMS[form], CHART_CSV))


def rows_of(text):
    return [
        [float(c) if c[:1].isdigit() else c or None for c in row] for row in csv.reader(io.StringIO(text))
    ]


@pytest.mark.parametrize("gap", [0, 1, 3])
@pytest.mark.parametrize(
    "texts",
    [*itertools.permutations([AREAS_CSV, CHART_CSV]), *itertools.permutations([AREAS_CSV, LIST_CSV])],
    ids=["ac", "ca", "al", "la"],
)
def test_tables_on_one_sheet(texts, gap):
    check(reading(("\n" * gap).join(texts)))
    left, right = map(rows_of, texts)
    if gap:
        blank = [None] * len(left[0])
        check(
            reading(
                workbook(
                    All=[a + [None] * gap + b for a, b in itertools.zip_longest(left, right, fillvalue=blank)]
                )
            )
        )


def test_merged_cells_and_a_row_of_areas():
    rows = [["Homework 3"], [None, None, "TO"], [None, None, R, F, P, S]]
    rows += [["FROM" if k == 0 else None, *row] for k, row in enumerate(rows_of(BODY))]
    rows += [[None, "Area (m²)", *AREAS.values()], [], [None, "Building: 30 m x 20 m"]]
    result = reading(workbook(merged=["A1:F1", "C2:F2", "A4:A7"], Sheet1=rows))
    check(result)
    assert (result.problem.floor.width, result.problem.floor.height) == (30, 20)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    check(reading(*(text.replace("\n", newline).encode(encoding) for text in (CHART_CSV, AREAS_CSV))))


@pytest.mark.parametrize("seed", range(150))
def test_random_plants_in_random_forms(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 9)
    names = rng.choice(
        [
            list("ABCDEFGHI"),
            list("123456789"),
            [f"Cell {k}" for k in range(9)],
            [f"{k}0" for k in range(1, 10)],
        ]
    )[:size]
    areas = {name: rng.randint(2, 400) / 2 for name in names}
    flows = {pair: rng.randint(1, 90) / 2 for pair in itertools.permutations(names, 2) if rng.random() < 0.6}
    flows[names[0], names[1]] = 7.5
    separator, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|."])
    nothing, columns = rng.choice(["", "0", "-"]), rng.sample(names, size)
    tables = [
        [["Department", "Area"], *areas.items()],
        [["From", "To", "Trips"], *([*pair, amount] for pair, amount in flows.items())]
        if rng.random() < 0.3
        else [
            [rng.choice(["", "From/To", "Trips"]), *columns],
            *([a, *(flows.get((a, b), nothing) for b in columns)] for a in names),
        ],
    ]
    texts = []
    for table in tables:
        rows = [[""] * rng.randint(0, 2)] * rng.randint(0, 2) + [["Plant of 2024"]] * rng.randint(0, 1)
        indent = [""] * rng.randint(0, 2)
        for row in table:
            rows += [indent + [str(cell).replace(".", mark) for cell in row]] + [[]] * (rng.random() < 0.15)
        texts.append("\n".join(separator.join(row) for row in rows))
    problem = reading(*(texts if rng.random() < 0.5 else ["\n\n".join(rng.sample(texts, 2))])).problem
    assert (areas_of(problem), flows_of(problem)) == (areas, flows)


@pytest.mark.parametrize(
    "case", ["area-column", "flow-list", "labels-differ", "pasted-matrix", "routings", "title-and-totals"]
)
def test_shared_cases(case, tmp_path, monkeypatch):
    monkeypatch.chdir(shared_path("inputs", case))
    expected = json.loads(shared_path("inputs", case, "expected.json").read_text(encoding="utf-8"))
    assert main(["convert", *expected["arguments"], "--output", str(tmp_path / "problem.json")]) == 0
    problem = load_problem(tmp_path / "problem.json")
    assert [problem.floor.width, problem.floor.height] == expected["floor"]
    assert areas_of(problem) == expected["areas"]
    assert sorted([f.source, f.target, f.amount] for f in problem.flows) == sorted(expected["flows"])
