import json

import pytest

from fl_core import InputError, Search, Stop, evaluate, solve
from fl_core.instances import load_instance
from fl_core.search.island_processes import IslandProcesses

AB20 = load_instance("ab20").with_settings(max_aspect=5)


def test_a_seed_and_a_budget_in_evaluations_repeat():
    first, again, other = (solve(AB20, Stop(evaluations=20_000), seed=seed) for seed in (1, 1, 2))
    assert first.layout == again.layout != other.layout
    assert 20_000 <= first.run.evaluations < 22_000
    assert first.cost == evaluate(AB20, first.layout).cost


def test_a_drawn_seed_is_recorded():
    first = solve(AB20, Stop(evaluations=3000))
    assert solve(AB20, Stop(**first.run.budget), seed=first.run.seed).layout == first.layout


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        (Stop(seconds=0.05), "time"),
        (Stop(evaluations=1000), "evaluations"),
        (Stop(stagnation=5000), "stagnation"),
        (Stop(evaluations=10**7, target=9000), "target"),
    ],
)
def test_each_limit_ends_the_search(stop, reason):
    assert solve(AB20, stop, seed=0).run.stopped == reason


def test_progress_never_worsens_and_is_plain_data():
    records = list(Search(AB20, Stop(evaluations=100_000), seed=0))
    ranks = [record.best.rank for record in records]
    assert ranks == sorted(ranks, reverse=True)
    assert records[-1].done == 1
    assert json.loads(json.dumps(records[-1].to_dict(population=True), allow_nan=False))["population"]


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_the_best_so_far(workers):
    seen = []

    def interrupt(progress):
        seen.append(progress.best.cost)
        if len(seen) == 3:
            raise KeyboardInterrupt

    result = solve(AB20, Stop(seconds=600), seed=0, workers=workers, on_progress=interrupt)
    assert result.run.stopped == "interrupted"
    assert result.cost <= seen[-1]


def test_a_warm_start_is_never_made_worse():
    good = solve(AB20, Stop(evaluations=200_000), seed=0)
    assert solve(AB20, Stop(evaluations=1000), seed=1, initial=good.layout).cost <= good.cost
    assert solve(AB20, Stop(evaluations=1000), seed=1).rank > good.rank


def test_a_warm_start_with_too_many_doors_gets_new_ones():
    routed = solve(AB20.with_settings(metric="contour"), Stop(evaluations=20_000), seed=0)
    assert max(len(placed.io) for placed in routed.layout.departments) > 1
    assert Search(AB20.with_settings(doors=True), initial=routed.layout).result().feasible


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "tate"}, "no method 'tate'"),
        ({"method": "exact"}, "of fixed size"),
        ({"structure": "tree"}, "no structure 'tree'"),
        ({"method": "tate-smith", "params": {"populaton": 5}}, "Did you mean 'population'"),
        ({"method": "tate-smith", "params": {"population": "many"}}, "give a number"),
        ({"seed": -1}, "seed is -1"),
        ({"workers": 0}, "workers is 0"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        solve(AB20, **settings)


def test_islands_share_out_a_budget():
    result = solve(AB20, Stop(evaluations=40_000), seed=0, workers=2)
    assert (result.run.workers, result.run.budget) == (2, {"evaluations": 40_000})
    assert 40_000 <= result.run.evaluations < 44_000
    assert result.cost == evaluate(AB20, result.layout).cost


def test_an_island_that_dies_loses_no_result():
    islands = IslandProcesses(Search, AB20, Stop(evaluations=10**9), 2, seed=0)
    try:
        while not islands._islands._evaluations[1]:
            before = next(islands)
        islands._others[0].process.kill()
        after = [next(islands) for _ in range(3)][-1]
    finally:
        islands.close()
    assert after.evaluations > before.evaluations
    assert islands.result().rank <= before.best.rank


def test_a_method_that_uses_one_process_records_one():
    assert solve(AB20, Stop(evaluations=500), method="tate-smith", seed=0, workers=2).run.workers == 1
