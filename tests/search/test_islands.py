"""The rules that processes and Web Workers share."""

from fl_core import Islands, Stop


def test_each_island_has_its_own_seed_and_its_share_of_the_budget():
    islands = Islands(3, Stop(seconds=10, evaluations=100, stagnation=5), 7)
    assert islands.seed(0) == 7 and len({islands.seed(k) for k in range(3)}) == 3
    assert islands.stop(0) == Stop(seconds=10, evaluations=34, stagnation=5)
    late = islands.stop(2, elapsed=4)
    assert (late.seconds, late.evaluations) == (6, 34) and late.stagnation > 100
    assert islands.ends_all(0, "stagnation") and not islands.ends_all(1, "evaluations")


def test_the_best_layout_goes_once_to_each_island_that_lacks_it():
    islands = Islands(3, Stop(), 0)
    assert islands.hear(0, 10, 1.0, (0, 0, 9.0), "fair")
    assert islands.hear(1, 20, 0.5, (0, 0, 5.0), "good")
    assert not islands.hear(0, 30, 1.5, (0, 0, 8.0), "better than fair")
    assert islands.offers(now=2) == [(0, "good")]
    assert not islands.hear(2, 5, 0.1, (1, 0.3, 1.0), "infeasible")
    assert islands.offers(now=2) == []  # too soon
    assert islands.offers(now=9) == [(2, "good")]
    assert islands.totals() == {"evaluations": 55, "seconds": 1.5}
