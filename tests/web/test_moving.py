"""A drawing among the user's files, and the tab "The move"."""

from pathlib import Path

from fl_web.workbench.actions import moving

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "hall"


def given(*names):
    return [(name, (EXAMPLE / name).read_bytes()) for name in names]


def test_layers_and_the_unit_are_chosen_beside_the_picture(visit):
    page = visit()
    page.do("upload", False, given("hall.dxf"))
    assert "The floor, 60 x 36 m" in page.text("panel")
    page.do("upload", True, given("plant.xlsx"))
    page.do("tick_layer", "pillars", [], "Columns", "false")
    assert "No columns were taken" in page.text("panel")
    page.do("tick_layer", "layers", [], "Doors", "true")
    assert "enclose a floor" in page.text("panel") and "Walls on Sheet" in page.regions["panel"]
    page.do("tick_layer", "layers", [], "Sheet", "true")
    page.do("answer", "drawing_unit", "cm")
    assert "The floor, 760 x 540 m" in page.text("panel")


def test_without_todays_layout_the_tab_says_how_to_give_one(visit):
    page = visit("problem=vc10")
    page.do("show", "tab", "move")
    assert "This needs today's layout" in page.text("panel")
    page.do("set_baseline")
    assert "nothing moves" in page.text("panel")


def test_an_alternative_is_picked_and_reported(visit):
    page = visit("problem=bays")
    page.do("show", "tab", "move")
    page.do("change_setting", "evaluations", "20000")
    page.do("change_setting", "seed", "1")
    page.do("find_alternatives")
    cases = moving.found(page)
    page.do("pick_alternative", len(cases) - 1)
    assert page.state.result.layout == cases[-1].result.layout and cases[-1].moves[0].name in page.text(
        "panel"
    )
    page.do("download", "html")
    assert f"{cases[-1].label} (this report)".encode() in next(iter(page.host.files.values()))
    page.do("choose_problem", "relayout")
    assert moving.found(page) == ()
