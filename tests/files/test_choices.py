"""The user's choice and the reader's guess are the same kind of thing, and every cell is accounted for."""

import json
import pickle
import random
from pathlib import Path

import pytest

from fl_core import Floor, InputError
from fl_core.cli import main
from fl_core.files import KINDS, Block, Choices, Refusal, load_problem, read, survey
from tests.files.plant import AREAS_CSV, CHART_CSV, areas_of, flows_of, reading, workbook
from tests.files.test_forms import AREA_FORMS, FLOW_FORMS
from tests.files.test_more_forms import AREAS, FLOWS, FORMS, LIST, SIZES, STEPS

ALL = FORMS | {f"flows: {name}": [text, AREAS_CSV] for name, text in FLOW_FORMS.items()}
ALL |= {f"areas: {name}": [text, CHART_CSV] for name, text in AREA_FORMS.items()}


def named(texts):
    return [(f"file{k}", text) for k, text in enumerate(texts, 1)]


@pytest.mark.parametrize("form", ALL)
def test_the_guessed_blocks_as_choices_give_the_same_problem(form):
    guessed = read(named(ALL[form]))
    blocks = [Block.parse(str(block)) for block in guessed.blocks]
    assert read(named(ALL[form]), blocks=blocks).problem == guessed.problem


@pytest.mark.parametrize(
    "form", [form for form, texts in ALL.items() if all(isinstance(t, str) for t in texts)]
)
def test_a_number_changes_the_problem_or_is_named_as_unused(form):
    """Each is changed in turn, wherever its text stands just once in its file."""
    files = named(ALL[form])
    found = survey(files)
    for grid in found.grids:
        text = dict(files)[grid.file]
        cells = [(r, c, v) for r, row in grid.cells.items() for c, v in row.items() if isinstance(v, str)]
        for row, column, value in (cell for cell in cells if cell[2].isdigit() and text.count(cell[2]) == 1):
            changed = survey([(n, t.replace(value, f"{value}1") if n == grid.file else t) for n, t in files])
            same = changed.reading and changed.reading.problem == found.reading.problem
            unused = any(
                p[:2] == (grid.file, grid.sheet) and p.holds(row, column) for p in found.reading.unused
            )
            assert unused or not same, (grid.file, row, column)
    assert not found.reading.unused or any(remark.kind == "unused" for remark in found.reading.remarks)


def test_a_column_of_numbers_beside_routings_is_named():
    result = reading("Part,Routing,Volume,Zeta\n" + STEPS.replace("\n", ",2\n"), SIZES)
    (remark,) = (remark for remark in result.remarks if remark.kind == "unused")
    assert "'Zeta'" in remark.text and remark.place.cells == "D1:D6" and result.unused == (remark.place,)


def test_remarks_and_refusals_are_data_without_flags():
    result = reading(",A,B\nA,,1\nB,1,\n", area="4")
    assert {"pairs", "floor", "area"} <= {remark.offer.name for remark in result.remarks if remark.offer}
    assert not any("--" in remark.text for remark in result.remarks) and "--pairs once" in " ".join(
        result.notes
    )
    with pytest.raises(Refusal) as raised:
        reading(LIST.replace("7", "seven"), SIZES)
    assert pickle.loads(pickle.dumps(raised.value)).remark.place == ("file1", "", 4, 3, 4, 3)
    question = survey(named([LIST + "Cut,Bend,1\n", SIZES])).refusal
    assert (question.kind, question.place.cells, question.offer.name) == ("question", "B7", "repeats")


@pytest.mark.parametrize(
    ("text", "ranges"),
    [
        (
            "9,x,Bend,Cut\n2,x,Ship,Cut\n7,x,Weld,Bend\n3,x,Bend,Weld\n8,x,Ship,Weld\n",
            ["A1:D5=flows:amount,-,to,from"],
        ),
        ("甲,Cut,Cut,Bend,Weld,Weld\n乙,Bend,Ship,Weld,Bend,Ship\n丙,9,2,7,3,8\n", ["A1:F3=flows/across"]),
        (f"Area,Cost,Total\n{STEPS}", ["A1:C6=routings:product,routing,amount"]),
        ("Distances\n,9,,2\n,,7,\n,3,,8\n", ["A2:D5=chart/bare"]),
        (f"{LIST}\nFrom,To,Amount\nCut,Weld,99\n", ["A8:C9=ignore"]),
    ],
)
def test_the_user_overrules_the_guess(text, ranges):
    blocks = [Block.parse(f"file1!{cells}") for cells in ranges]
    assert flows_of(read(named([text, SIZES]), blocks=blocks).problem) == FLOWS


def test_a_chosen_floor():
    blocks = [Block.parse("file3!A1:D1=floor")]
    assert read(named([LIST, SIZES, "Szél.,14,Hossz,9\n"]), blocks=blocks).problem.floor == Floor(14, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A1:C6", "does not say what it is"),
        ("file1!A1:C=flows", "no range of cells"),
        ("file1!A1:C6=flow", "Did you mean 'flows'"),
        ("file1!A1:C6=flows:from,to,amont", "Did you mean 'amount'"),
        ("file1!A1:C6=flows:from,-,amount", "has no column To"),
        ("file1!H1:J6=flows", "nothing in"),
        ("A1:C6=flows", "several sheets"),
        ("Sheet9!A1:C6=flows", "none of the sheets"),
    ],
)
def test_a_bad_range_names_the_cure(text, message):
    with pytest.raises(InputError, match=message):
        read(named([LIST, SIZES]), blocks=[Block.parse(text)])


def test_choices_are_saved_and_follow_their_tables(tmp_path, monkeypatch, capsys):
    def book(flows, heads=("Ki", "Be", "Db", "Kg")):
        rows = [list(heads), *([*pair, 1, amount] for pair, amount in flows.items())]
        return workbook(Adat=[*rows, [], ["Név", "Fő", "Hely"], *([n, 2, a] for n, a in AREAS.items())])

    monkeypatch.chdir(tmp_path)
    more = FLOWS | {("Ship", "Cut"): 1, ("Ship", "Weld"): 4}
    Path("may.xlsx").write_bytes(book(FLOWS))
    Path("june.xlsx").write_bytes(book(more))
    Path("july.xlsx").write_bytes(book(more, heads=("Ki", "Be", "Kg", "Db")))
    ranges = ["--range", "A1:D6=flows:from,to,-,amount", "--range", "Adat!A8:C12=departments:name,-,area"]
    assert main(["convert", "may.xlsx", *ranges, "--floor", "12x10", "--save-choices", "mine.json"]) == 0
    assert json.loads(Path("mine.json").read_text(encoding="utf-8"))["format"] == 1
    assert main(["convert", "june.xlsx", "--choices", "mine.json", "-o", "june.json"]) == 0
    problem = load_problem("june.json")
    assert (flows_of(problem), areas_of(problem), problem.floor) == (more, AREAS, Floor(12, 10))
    assert load_problem("june.xlsx", "mine.json", floor="20x6").floor == Floor(20, 6)
    assert main(["convert", "july.xlsx", "--choices", "mine.json"]) == 2
    assert "choose it again" in capsys.readouterr().err
    assert main(["convert", "may.xlsx", *ranges, "--save-choices", "june.json"]) == 2
    with pytest.raises(InputError, match="newer"):
        Choices.load('{"format": 2, "choices": {}}')


def test_any_block_gives_a_problem_or_a_refusal():
    rng, forms = random.Random(0), list(ALL.values())
    for _ in range(400):
        files = named(rng.choice(forms))
        kind = rng.choice(list(KINDS))
        cells = f"{rng.choice('AAB')}{rng.randint(1, 3)}:{rng.choice('ABCDE')}{rng.randint(1, 7)}"
        columns = tuple(
            rng.choice(["", *list(KINDS[kind].columns)[:8]]) for _ in range(rng.choice([0, 2, 3, 5]))
        )
        block = Block(kind, cells, "file1", "", columns, rng.choice([None, True, False]), rng.random() < 0.2)
        found = survey(files, {"area": "1", "tables": "add"}, [block])
        assert (found.reading is None) != (found.refusal is None)
