"""The inequalities between edges, the pull and the linear program, each against something plainer."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.halls import hall
from fl_core import Stop, evaluate, solve
from fl_core.costs.metrics import gaps, near_pairs
from fl_core.solvers.default.program import Program
from fl_core.structures.free import relations
from fl_core.structures.free.hops import Hops
from fl_core.structures.free.placings import Frame
from fl_core.structures.free.relaxation import Relaxation
from fl_core.structures.free.scene import Scene
from tests.fixed.oracle import everything
from tests.shared import shared_layout, shared_problem


def placed(problem, layout):
    relaxation = Relaxation(Frame(Scene(problem)))
    return relaxation, relaxation.frame.placings(relaxation.frame.scene.plan(layout))


def solved(problem):
    return problem, solve(problem, Stop(evaluations=1_000_000, target=1e12), seed=0).layout


@pytest.mark.parametrize(
    "case",
    [
        lambda: hall("mixed", 12),
        lambda: hall("marked", 12),
        lambda: hall("rules", 12),
        lambda: solved(everything(0)),
        lambda: solved(everything(1, "euclidean")),
    ],
)
def test_batch_scores_agree_with_evaluate(case):
    problem, layout = case()
    relaxation, start = placed(problem, layout)
    frame, hops = relaxation.frame, Hops(relaxation.frame, relaxation.pull, np.random.default_rng(0))
    batches = [start]
    for hop in hops.kinds:
        batches.append(start.repeated(3))
        hop(batches[-1])
        frame.hold(batches[-1])
    batch = start.join([*batches, relaxation.legalized(start.join(batches))])
    missed, cost = relaxation.misses(batch)[0] * frame.unit, relaxation.cost(batch) * relaxation.pull.scale
    verdicts = set()
    for number in range(len(batch)):
        scored = evaluate(problem, frame.scene.layout(frame.plan(batch, number)))
        moving = frame.move_cost @ ~batch.stay[:, number]  # one that is let go may happen to stand still
        unmoved = moving - scored.other_costs.get("moving", 0)
        assert scored.cost + unmoved == pytest.approx(cost[number] + frame.scene.fixed_cost, rel=1e-5)
        if not frame.scene.near / 2 < missed[number] < 0.05:
            assert scored.feasible == (missed[number] < 0.05), scored.violations
            verdicts.add(scored.feasible)
    assert verdicts == {True, False}


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean", "chebyshev"])
def test_the_pull_is_the_slope_of_the_cost(metric):
    problem, layout = hall("l-hall", 8)
    relaxation, state = placed(problem.with_settings(metric=metric), layout)
    step = np.random.default_rng(0).normal(size=state.shape[:2].shape)
    state.shape[:2] += 0.1 * step[::-1]  # off the kinks
    pull, half = relaxation.pull, relaxation.frame.half(state.shape)
    offsets = pull.offsets(state.pose, state.shape.dtype)
    change = pull.cost(state.shape[:2] + 1e-7 * step, half, offsets) - pull.cost(
        state.shape[:2], half, offsets
    )
    assert (pull.slope(state.shape[:2], half, offsets, 1e-6) * step).sum() == pytest.approx(
        change[0] / 1e-7, rel=1e-4
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_sweep_finds_the_pairs_that_comparing_all_does(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    low = rng.integers(30, size=(2, 60))
    edges = np.concatenate([low, low + rng.integers(1, 8, low.shape)]).astype(float)
    every = np.argwhere(np.triu(gaps(edges[:, :, None], edges[:, None]).max(axis=0) < 1, 1))
    assert sorted(np.transpose(near_pairs(edges, 1)).tolist()) == every.tolist()

    relaxation, state = placed(*hall("mixed", 20, seed))
    state.shape += rng.normal(size=state.shape.shape)
    plainly = relaxation.misses(state)
    monkeypatch.setattr(relations, "_SWEPT", 0)
    assert np.allclose(relaxation.misses(state), plainly)


def test_the_linear_program_improves_the_published_slicing_tree_of_sc30():
    problem, tree = shared_problem("sc30"), shared_layout("sc30-lit-slicing")
    tree = replace(tree, departments=[p for p in tree.departments if p.name in problem.index])
    assert evaluate(problem, tree).cost == pytest.approx(3431.08, abs=0.01)
    relaxation, state = placed(problem, tree)
    *_, best = Program(relaxation, lambda: None).improve(state)
    result = evaluate(problem, relaxation.frame.scene.layout(relaxation.frame.plan(best)))
    assert result.feasible and result.cost < 3375
