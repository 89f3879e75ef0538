"""Names, arguments, flags and parameters keep working once released: surface.txt may only grow."""

import pytest

from fl_core import Search, Stop
from fl_core.instances import load_instance
from tests.promises.surface import RECORD, surface


def entries(text):
    lines = (line.partition(" |") for line in text.splitlines())
    return {(label, word) for label, _, words in lines for word in ["", *words.split()]}


def test_nothing_that_was_promised_has_gone():
    assert entries(RECORD.read_text(encoding="utf-8")) - entries(surface()) == set()


def test_all_that_is_public_is_on_record():
    new = entries(surface()) - entries(RECORD.read_text(encoding="utf-8"))
    assert not new, "Make these private, or promise them: python -m tests.promises.surface"


@pytest.mark.parametrize("name", ["vc10", "ab20", "das8", "l-shape"])
def test_every_report_of_the_default_method_has_its_stats(name):
    """The manual of 1.0.0 reads them without asking."""
    for progress in Search(load_instance(name), Stop(evaluations=20_000), seed=0):
        assert {"best_overall", "penalty", "feasible_share"} <= set(progress.stats)
