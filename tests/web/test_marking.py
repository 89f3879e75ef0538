"""Overruling the reader in the grid, and using the same choices again."""

from fl_core.files import Place

MAY = "Anyagáram\nHonnan;Hová;Műszak;Raklap\nFűrész;Maró;1;40\nMaró;Festő;2;25\n\nÜzem;Fő;Méret\nFűrész;2;60\nMaró;3;40\nFestő;1;50\n"  # noqa: E501


def flows(page):
    return {(f.source, f.target): f.amount for f in page.intake.understood.reading.problem.flows}


def cells(page, name):
    found = (attributes for tag, attributes in page.markup("panel").elements if tag == "td")
    return [a["data-at"] for a in found if name in a.get("class", "").split()]


def mark(page, text, kind, *roles):
    page.do("type_cells", text)
    page.do("mark_kind", kind)
    for number, role in enumerate(roles):
        page.do("mark_column", number, role)


def test_columns_in_any_language_and_next_months_file(visit):
    page = visit()
    page.do("upload", False, [("may.csv", MAY.encode())])
    assert page.intake.understood.question
    mark(page, "A2:D4", "flows", "from", "to", "", "amount")
    mark(page, "A6:C9", "departments", "name", "", "area")
    assert flows(page) == {("Fűrész", "Maró"): 40, ("Maró", "Festő"): 25}
    assert cells(page, "unused") == ["1 1", "2 3", "3 3", "4 3", "6 2", "7 2", "8 2", "9 2"]
    page.do("save_choices")

    june = "June\n" + MAY.replace(";25\n", ";26\nFestő;Fűrész;1;7\n")
    later = visit()
    later.do("upload", False, [("choices.json", page.host.files["choices.json"].encode())])
    later.do("upload", False, [("june.csv", june.encode())])
    assert flows(later) == {("Fűrész", "Maró"): 40, ("Maró", "Festő"): 26, ("Festő", "Fűrész"): 7}
    later.do("use_reading")
    assert [d.area for d in later.state.problem.departments] == [60, 40, 50]


def test_a_refusal_opens_the_grid_at_its_cell(visit):
    rows = "".join(f"D{k},D{k + 1},{'many' if k == 150 else 1}\n" for k in range(200))
    page = visit()
    page.do("upload", False, [("a.csv", b"Notes\n"), ("b.csv", f"From,To,Amount\n{rows}".encode())])
    assert page.intake.grid.file == "b.csv" and cells(page, "fault") == ["152 3"]
    assert "--" not in page.text("panel")


def test_a_click_picks_a_table_and_a_second_click_the_cell(visit):
    page = visit()
    page.do("upload", False, [("a.csv", b"From,To,Amount\nA,B,1\n\nName,Area\nA,1\nB,1\n")])
    picks = []
    for row, extend in ((5, False), (5, False), (6, True)):
        page.do("pick_cells", row, 2, row, 2, extend)
        picks.append(page.intake.picked)
    assert picks == [Place.parse(text, "a.csv") for text in ("A4:B6", "B5", "B5:B6")]
    mark(page, "A4:B6", "ignore")
    assert page.intake.understood.question.name == "area"
    page.do("mark_kind", "")
    assert flows(page) == {("A", "B"): 1}
