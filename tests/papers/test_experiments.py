import pytest

from fl_core import Department, Floor, InputError, Problem, Stop, evaluate
from fl_core.cli import main
from fl_core.instances import load_instance
from fl_core.papers import compare_metrics, feasible_shares, smallest_aspect
from tests.shared import shared_layout

# Tate & Smith's Table 1, in per cent.
TABLE_1 = {1000: 100, 50: 87.3, 25: 53.1, 15: 22.7, 10: 9.6, 7: 2.4, 5: 0.4, 4: 0.1, 3: 0.005, 2: 0}


def test_feasible_shares_are_near_table_1():
    *_, rows = feasible_shares(load_instance("ab20"))
    assert {row.aspect: 100 * row.share for row in rows} == pytest.approx(TABLE_1, rel=0.15, abs=0.05)
    assert rows[0].samples == 100_000 and rows[-1].best_cost is None
    costs = [row.best_cost for row in rows[:-1]]
    assert costs == sorted(costs)


def test_smallest_aspect_of_a_problem_with_a_known_answer():
    six = Problem([Department(str(k), 2, max_aspect=1.1) for k in range(6)], floor=Floor(6, 2))
    *_, bound = smallest_aspect(six, Stop(evaluations=3000))
    assert bound.feasible and bound.aspect == pytest.approx(2)
    assert evaluate(six.with_settings(max_aspect=2), bound.layout).feasible


def test_smallest_aspect_of_armour_and_buffa_is_near_the_papers():
    *_, bound = smallest_aspect(
        load_instance("ab20"), Stop(evaluations=600_000, target=1.8), params={"runs": 40}
    )
    assert 1.70666 < bound.aspect <= 1.8


def test_table_4_scores():
    """The paper's surrogate layouts are the optima of VC1 and VC2."""
    for name, costs in {"vc4": (19986.68, 21907.35), "vc5": (22520.55, 22768.74)}.items():
        ours = [evaluate(load_instance(name), shared_layout(best)).cost for best in ("vc1-bay", "vc2-bay")]
        assert ours == pytest.approx(costs, abs=0.01)


def test_what_if_scores_every_layout_under_the_true_mix():
    problem = load_instance("vc4")
    *_, rows = compare_metrics(problem, Stop(evaluations=20_000), method="tate-smith")
    assert [row.metric for row in rows] == ["true mix", "euclidean", "rectilinear", "chebyshev"]
    for row in rows:
        assert row.result.cost == evaluate(problem, row.result.layout).cost
        assert row.result.rank >= rows[0].result.rank
        assert row.extra == (row.result.cost / rows[0].result.cost - 1 if row.result.feasible else None)


@pytest.mark.parametrize("experiment", [smallest_aspect, feasible_shares])
def test_shape_experiments_refuse_fixed_sizes(experiment):
    with pytest.raises(InputError, match="areas"):
        next(experiment(load_instance("das8")))


def test_commands(capsys, tmp_path):
    assert main(["feasible-share", "ab20", "--samples", "500", "--aspects", "1000", "1"]) == 0
    assert "100.000%" in (text := capsys.readouterr().out) and "none found" in text
    assert main(["smallest-aspect", "workshop", "--evaluations", "3000", "-o", str(tmp_path / "a.json")]) == 0
    limit = capsys.readouterr().out.split()[4]
    assert main(["evaluate", "workshop", str(tmp_path / "a.json"), "--max-aspect", limit]) == 0
    assert main(["what-if", "vc4", "--evaluations", "5000", "--method", "tate-smith"]) == 0
    assert "true mix" in capsys.readouterr().out
