import pytest

from fl_core import evaluate
from tests.shared import reference_case, reference_rows


@pytest.mark.parametrize("row", reference_rows("cost"))
def test_reference_layouts_get_their_cost_and_are_feasible(row):
    result = evaluate(*reference_case(row))
    assert result.cost == pytest.approx(float(row["cost"]), rel=1e-6)
    assert result.violations == ()
