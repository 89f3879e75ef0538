"""Every fast path against Floyd-Warshall and `evaluate`."""

from dataclasses import replace

import numpy as np
import pytest

from fl_core import Blocked, Dock, InputError, evaluate
from fl_core.costs.batch import CostModel
from fl_core.costs.contour.network import build_network, corners
from fl_core.costs.contour.paths import all_distances, floyd_warshall, pair_distances, sparse_distances
from fl_core.costs.contour.sweep import sweep_distances
from fl_core.instances import generate
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan
from tests.costs.contour.oracle import random_case


def network_of(edges, points=None):
    points = edges[:2, :0] if points is None else points
    return build_network(corners(edges, outermost=points.size > 0), edges, edges, points)


def random_cuts(rng, cells, layouts, depth):
    cuts = Cuts.from_bays(
        rng.random((cells, layouts)).argsort(axis=0), rng.random((cells - 1, layouts)) < 0.25
    )
    if depth > 2:
        cuts.level[1:-1] = rng.integers(depth, size=(cells - 1, layouts))
    cuts.turned[::2] = True
    return cuts


@pytest.mark.parametrize("gaps", [False, True])
def test_every_method_equals_floyd_warshall(gaps):
    rng = np.random.default_rng(1)
    cases = [random_case(rng, 9, gaps=gaps, docks=2) for _ in range(150)]
    edges = 10 * np.stack([layout.edges() for _, layout in cases], axis=2)
    docks = 10.0 * np.array([[(d.x, d.y) for d in problem.docks] for problem, _ in cases]).T
    first, second = np.triu_indices(11, 1)
    arcs = network_of(edges, docks).arcs
    reference = floyd_warshall(arcs)
    for k in range(10):
        assert np.array_equal(sparse_distances(arcs[..., k]), reference[..., k])
    on_grid = network_of(edges.astype(np.int16), docks.astype(np.int16)).arcs
    off_diagonal = ~np.eye(len(reference), dtype=bool)
    assert np.array_equal(all_distances(arcs)[off_diagonal], reference[off_diagonal])
    assert np.array_equal(all_distances(on_grid)[off_diagonal], floyd_warshall(on_grid)[off_diagonal])
    ends = np.concatenate([edges, np.concatenate([docks, docks])], axis=1).astype(np.uint16)
    for found in (
        floyd_warshall(on_grid)[first, second],
        pair_distances(on_grid, first, second),
        pair_distances(arcs, first, second),
        sweep_distances(ends, first, second),
    ):
        assert np.array_equal(found, reference[first, second])


def test_the_sweep_with_more_rectangles_than_a_byte_counts():
    edges = 10 * random_case(np.random.default_rng(0), 260, size=(90, 60))[1].edges()[..., None]
    first, second = np.triu_indices(260, 1)
    expected = sparse_distances(network_of(edges).arcs[..., 0])[first, second]
    assert np.array_equal(sweep_distances(edges.astype(np.uint16), first, second)[:, 0], expected)


@pytest.mark.parametrize("depth", [2, 5])
@pytest.mark.parametrize("lift", [False, True], ids=["sweep", "network"])
def test_decoded_batches_cost_what_evaluate_says(depth, lift):
    problem = generate(14, seed=3).with_settings(metric="contour")
    if lift:
        dock = Dock("lift", problem.floor.width / 3, problem.floor.height / 3)
        flows = (*problem.flows, replace(problem.flows[0], source="lift"))
        problem = replace(problem, docks=(dock,), flows=flows)
    plan, model = Floorplan(problem), CostModel(problem)
    cuts = random_cuts(np.random.default_rng(depth), plan.cells, 1000, depth)
    edges = plan.decode(cuts)
    costs = model.cost(edges)
    exact = [evaluate(problem, plan.layout(cuts, k)).cost for k in range(0, 1000, 25)]
    assert costs[::25] == pytest.approx(exact, rel=5e-4)

    limit = np.quantile(costs, 0.05) * np.resize(np.float32([1, 1, -1]), 1000)
    pruned = model.cost(edges, limit)
    skipped = np.isinf(pruned)
    assert skipped[limit > 0].any() and skipped[limit < 0].all()
    assert (costs[skipped] > limit[skipped] * 0.999).all()
    assert pruned[~skipped] == pytest.approx(costs[~skipped], rel=1e-5)
    assert np.isinf(model.cost(edges, np.full(1000, -1.0))).all()


@pytest.mark.parametrize("seed", range(20))
def test_blocked_areas_and_docks_in_a_batch(seed):
    problem, layout = random_case(np.random.default_rng(seed), 6, gaps=seed % 2, blocked=3, docks=2)
    cost = CostModel(problem).cost(layout.edges()[..., None].astype(np.float32))[0]
    try:
        assert cost == pytest.approx(evaluate(problem, layout).cost, rel=2e-3)
    except InputError:
        assert np.isfinite(cost)


@pytest.mark.parametrize("doors", [False, True])
def test_a_department_on_a_blocked_area_does_not_stop_a_search(doors):
    problem, layout = random_case(np.random.default_rng(0), 6)
    problem = replace(problem, blocked=[Blocked("pit", 0, 0, 9, 8)], doors=doors)
    assert np.isfinite(CostModel(problem).cost(layout.edges()[..., None].astype(np.float32))).all()
    assert "blocked" in {v.kind for v in evaluate(problem, layout).violations}
