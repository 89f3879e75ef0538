import numpy as np
import pytest

from fl_core import InputError, bay_notation, evaluate, layout_from_bays
from fl_core.instances import load_instance
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.notation import parse_bays
from tests.structures.oracle import random_cuts, random_problem

VAN_CAMP = "(1,2,6,9,10,7,8,4,5,3) (1,3,4,6,8)"


def test_tate_and_smiths_van_camp_encoding_has_the_published_cost():
    problem = load_instance("vc10")
    result = evaluate(problem, layout_from_bays(problem, (1, 2, 6, 9, 10, 7, 8, 4, 5, 3), (1, 3, 4, 6, 8)))
    assert result.feasible
    assert round(result.cost, 2) == 20320.52
    assert bay_notation(problem, result.layout) == VAN_CAMP


@pytest.mark.parametrize("seed", range(10))
def test_notation_reads_back(seed):
    rng = np.random.default_rng(seed)
    plan = Floorplan(random_problem(rng, 9))
    layout = plan.layout(random_cuts(plan, rng, 1, 1))
    assert parse_bays(plan.problem, bay_notation(plan.problem, layout)).edges() == pytest.approx(
        layout.edges()
    )


def test_a_deep_tree_has_no_notation():
    rng = np.random.default_rng(0)
    plan = Floorplan(random_problem(rng, 20))
    assert bay_notation(plan.problem, plan.layout(random_cuts(plan, rng, 1, 4))) is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(1,2) (1)", "lacks 3"),
        (VAN_CAMP.replace("(1,2", "(2,2"), "'2' is listed twice"),
        (VAN_CAMP.replace("(1,2", "(11,2"), "'11'"),
        (VAN_CAMP.replace("6,8)", "6,10)"), "from 1 to 9"),
        ("(1,2,3", "as in"),
    ],
)
def test_bad_notation_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        parse_bays(load_instance("vc10"), text)
