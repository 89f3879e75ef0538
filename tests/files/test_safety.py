"""Whatever a file holds, the reader gives a problem or our own error, within its limits."""

import contextlib
import cProfile
import io
import random
import subprocess
import sys
import zipfile

import pytest

from fl_core import InputError, Problem
from fl_core.files import MAX_FILE_BYTES, export, read_layout, template
from tests.files.books import ods, ods_cell, xls
from tests.files.plant import AREAS_CSV, CHART_CSV, reading
from tests.files.test_forms import AREA_FORMS, FLOW_FORMS
from tests.files.test_more_forms import FORMS, LIST, ROWS, SIZES

PIECES = [
    *",;\t|\n\n \"'-=.0X",
    *["From", "To", "Area", "Total", "Routing", "Volume", "Product", "Step", "Department", "x", "y", "Width"],
    *[
        "NaN",
        "-1",
        "1e308",
        "1,234",
        "9" * 30,
        "\x00",
        "٣",
        "²",
        "Floor 3x4",
        "Floor width",
        "A-B",
        "\n\n",
        "{",
        "null",
    ],
]
OTHERS = [
    "Product,Step,Department,Volume\nP,10,Receiving,6\n,30,Shipping,\n",
    "Product,Routing,Volume,Batch\nP,Receiving-Shipping,6,2\n",
    "Department,x,y,Width,Height,Pose,I/O points\nReceiving,0,0,1,10,0,(1 2)\nShipping,1,0,2,10,,\n",
    "Setting,Value\nFloor,30x20\nMetric,contour\n",
    "Dock,x,y\nGate,0,0\n\nKeep,Apart from\nReceiving,Shipping\n",
    "3\n4 2 5\n0 1 3\n1 0 2\n3 2 0\n",
    "2\nside\nEuclidean\n9\n10 12\nfull\n1 0 9 3 3\n2 0 0 2 3\n",
    "Distance (m),N,M\nN,0,3\nM,4,0\n\nSite,x,y\nN,0,0\nM,1,1\n",
    "A,E\nCut-Bend,Bend-Weld\n",
    "2\n\n0 1\n1 0\n\n0 3\n3 0\n",
]


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(["", *PIECES]) + text[at + rng.choice([0, 0, 1, 3, 12]) :]
    return text


def survives(*files, **options):
    with contextlib.suppress(InputError):
        assert isinstance(reading(*files, **options).problem, Problem)
    with contextlib.suppress(InputError):
        read_layout([("file", files[0])])


@pytest.mark.parametrize("seed", range(5))
def test_damaged_text(seed):
    rng = random.Random(seed)
    samples = [*FLOW_FORMS.values(), *AREA_FORMS.values(), *OTHERS * 3]
    samples += [texts[0] for texts in FORMS.values() if isinstance(texts[0], str)]
    samples += [export(reading(CHART_CSV, AREAS_CSV).problem, "json").decode()] * 5
    for _ in range(100):
        others = rng.choice([[], [SIZES], [LIST], [AREAS_CSV], [CHART_CSV], [AREAS_CSV, CHART_CSV]])
        survives(
            mutated(rng.choice(samples), rng), *others, **rng.choice([{}, {"area": "1", "tables": "add"}])
        )
        cells = [
            [rng.choice(["", "", "1", "2", "A", "B", *PIECES[12:28]]) for _ in range(rng.randint(1, 5))]
            for _ in range(5)
        ]
        survives("\n".join(map(rng.choice([",", " ", "  "]).join, cells)), *others, area="1")
        survives(rng.randbytes(rng.randint(1, 40)))


def repacked(change):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(template())) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return stream.getvalue()


def test_damaged_workbooks():
    rng, whole = random.Random(0), template()
    for _ in range(8):
        survives(whole[: rng.randrange(len(whole))])
        survives(repacked(lambda _, part: mutated(part.decode(), rng) if rng.random() < 0.15 else part))


@pytest.mark.parametrize("whole", [xls(ROWS), ods(ROWS)], ids=["xls", "ods"])
def test_damaged_workbooks_of_other_kinds(whole):
    rng = random.Random(0)
    for _ in range(60):
        damaged = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            damaged[rng.randrange(4, min(len(whole), 2400))] = rng.choice([0, 1, 255, rng.randrange(256)])
        survives(bytes(damaged))


def repeated(rows, columns):
    return ods(
        [], f'<table:table-row table:number-rows-repeated="{rows}">{ods_cell(1, columns)}</table:table-row>'
    )


def in_sheet(old, new):
    return repacked(lambda name, part: part.replace(old, new, 1) if name.endswith("sheet3.xml") else part)


OVERSIZED = {
    "larger than 20 MB": lambda: b"1," * (MAX_FILE_BYTES // 2 + 1),
    "filled cells": lambda: (b"1," * 999 + b"1\n") * 10_000,
    "lines": lambda: b"a\n" * 2_000_000,
    "16,384 cells": lambda: b"," * 10_000_000 + b"a\nFrom,To,Amount\n",
    "unpacks to": lambda: in_sheet(b"<sheetData>", b"<sheetData>" + b" " * (101 << 20)),
    "nested more than 30": lambda: in_sheet(b"<sheetData>", b"<a>" * 100_000),
    "entities": lambda: in_sheet(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
    "reaches too far": lambda: in_sheet(b'<row r="2"', b'<row r="2000000000"'),
    "filled cells: copy": lambda: repeated(1_000_000, 16_000),
    "too far: copy": lambda: repeated(1, 2_000_000_000),
    "500,000 flows": lambda: (b"3," * 707 + b"3\n") * 708,
    "It is nested": lambda: b"[" * 1_000_000,
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    for number, make in enumerate(OVERSIZED.values()):
        (tmp_path / str(number)).write_bytes(make())
    script = (
        "import resource, sys; from fl_core.cli import main; import fl_core.files, openpyxl\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + (250 << 20),) * 2)\n"
        f"assert all(main(['convert', str(k)]) == 2 for k in range({len(OVERSIZED)}))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for message, line in zip(OVERSIZED, done.stderr.splitlines(), strict=True):
        assert message in line


def chart_of(size):
    rows = [["", *range(1, size + 1), "Area"]]
    rows += [[i, *(int(j == i + 1) for j in range(1, size + 1)), 5] for i in range(1, size + 1)]
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_500_departments():
    problem = reading(chart_of(500)).problem
    assert (len(problem.departments), len(problem.flows)) == (500, 499)


@pytest.mark.parametrize(
    "make",
    [
        lambda n: "From,To,Amount\n" + "".join(f"a{k % 40},b{k // 40},1\n" for k in range(n)),
        lambda n: "some words,,more words\n" * n,
        lambda n: "Area\n" * n,
        lambda n: "1,2,3,4,5\n" * n,
        lambda n: "a,," * n + "\n" + "1,," * n,
        lambda n: chart_of(round(n**0.5)),
        lambda n: "Name,x,y,Width,Height\n" + "".join(f"d{k},{k},0,1,1\n" for k in range(n)),
        lambda n: (
            "Part,Routing\n"
            + "".join(f"p{k},A-B\n" for k in range(n))
            + "\nPart,Volume\n"
            + "".join(f"p{k},1\n" for k in range(n))
        ),
        lambda n: "Osa,Nimi,Koko\n" + "a,b,1\nc,d,e\n" * (n // 2),
        lambda n: "".join(f"Name;Area\nd{k};1\n\nFrom To Amount\nd{k} d0 1\n\n" for k in range(n // 8)),
        lambda n: "# note\n1 2 // note\n" * n,
        lambda n: "<table>" + "<tr><td rowspan=2>1<td>a" * n,
    ],
)
def test_work_is_linear_in_the_size(make):
    """Work is counted in calls."""
    work = []
    for size in (100, 400):
        with cProfile.Profile() as profile:
            survives(make(size), area="1", tables="add")
        work.append(sum(entry.callcount for entry in profile.getstats()))
    assert work[1] < 5 * work[0]
