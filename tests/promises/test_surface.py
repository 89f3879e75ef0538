"""Names, arguments, flags and parameters keep working once released: surface.txt may only grow."""

from tests.promises.surface import RECORD, surface


def entries(text):
    lines = (line.partition(" |") for line in text.splitlines())
    return {(label, word) for label, _, words in lines for word in ["", *words.split()]}


def test_nothing_that_was_promised_has_gone():
    assert entries(RECORD.read_text(encoding="utf-8")) - entries(surface()) == set()


def test_all_that_is_public_is_on_record():
    new = entries(surface()) - entries(RECORD.read_text(encoding="utf-8"))
    assert not new, "Make these private, or promise them: python -m tests.promises.surface"
