import numpy as np
import pytest

from fl_core import evaluate
from fl_core.arrays import scan
from fl_core.model.layout import align
from fl_core.structures.cuts import OUTER
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import Moves
from tests.shared import reference_case, reference_rows
from tests.structures.oracle import plain_edges, random_cuts, random_problem


@pytest.mark.parametrize("rows", range(1, 20))
def test_scan_is_accumulate(rows):
    values = np.random.default_rng(rows).integers(0, 99, (rows, 3))
    for operation in (np.add, np.maximum):
        assert (scan(operation, values.copy()) == operation.accumulate(values)).all()


@pytest.mark.parametrize("deepest", [1, 2, 6])
@pytest.mark.parametrize("count", [1, 2, 7, 30])
@pytest.mark.parametrize("spare", [0, 0.2])
def test_decoding_agrees_with_recursive_slicing(deepest, count, spare):
    rng = np.random.default_rng(count)
    plan = Floorplan(random_problem(rng, count, spare=spare))
    cuts = random_cuts(plan, rng, 12, deepest)
    expected = np.stack([plain_edges(plan, cuts, k) for k in range(12)], axis=-1)
    assert plan.decode_exactly(cuts) == pytest.approx(expected, abs=1e-9 if not spare else 1e-5)
    assert plan.decode(cuts) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("deepest", [1, 5])
@pytest.mark.parametrize(("count", "spare"), [(2, 0), (3, 0), (1, 0.5), (12, 0), (12, 0.3)])
def test_every_move_changes_something_and_keeps_encodings_valid(deepest, count, spare):
    rng = np.random.default_rng(count)
    plan = Floorplan(random_problem(rng, count, spare=spare))
    cuts = random_cuts(plan, rng, 60, deepest)
    for move in Moves(plan, deepest, 60, rng).kinds * 5:
        before = cuts.take(np.arange(60))
        move(cuts)
        assert (np.sort(cuts.order, axis=0) == np.arange(plan.cells)[:, None]).all(), move.__name__
        assert (cuts.level[[0, -1]] == OUTER).all(), move.__name__
        assert 0 <= cuts.level[1:-1].min() <= cuts.level.max() <= deepest, move.__name__
        assert any((a != b).any() for a, b in zip(before.arrays(), cuts.arrays(), strict=True)), move.__name__
    for number in range(0, 60, 10):
        assert {v.kind for v in evaluate(plan.problem, plan.layout(cuts, number)).violations} <= {"aspect"}


@pytest.mark.parametrize("deepest", [1, 4])
def test_mirroring_the_whole_sequence_mirrors_the_floor(deepest, monkeypatch):
    rng = np.random.default_rng(0)
    plan = Floorplan(random_problem(rng, 14))
    cuts, moves = random_cuts(plan, rng, 20, deepest), Moves(plan, deepest, 20, rng)
    monkeypatch.setattr(moves, "_pieces", lambda _: (np.zeros(20, np.int16), np.full(20, 14, np.int16)))
    left, bottom, right, top = plan.decode_exactly(cuts)
    moves.mirror_pieces(cuts)
    mirrors = (
        [plan.width - right, bottom, plan.width - left, top],
        [left, plan.height - top, right, plan.height - bottom],
    )
    matches = np.isclose(mirrors, plan.decode_exactly(cuts)).all(axis=(1, 2))
    assert matches.any(axis=0).all() and matches.any(axis=1).all()


@pytest.mark.parametrize("seed", range(10))
def test_encoding_a_decoded_layout_gives_it_back(seed):
    rng = np.random.default_rng(seed)
    plan = Floorplan(random_problem(rng, 15, spare=0.25 * (seed % 2)))
    layout = plan.layout(random_cuts(plan, rng, 1, 5))
    plan = plan_for(plan, layout)
    assert plan.layout(encode(plan, layout)).edges() == pytest.approx(layout.edges(), abs=1e-5)


@pytest.mark.parametrize("row", reference_rows("contour_cost"))
def test_reference_layouts_can_be_encoded(row):
    problem, layout = reference_case(row)
    layout = align(problem, layout)
    plan = plan_for(Floorplan(problem), layout)
    cuts = encode(plan, layout)
    assert evaluate(problem, plan.layout(cuts)).cost == pytest.approx(float(row["cost"]), rel=1e-5)
    assert (cuts.level.max() <= 1) == row["layout"].endswith("-bay")
