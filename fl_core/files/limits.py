"""Limits on what is read. They are well above real use, and checked before the work that they bound."""

import math
from collections.abc import Iterable, Sequence

from fl_core.errors import InputError

MAX_FILE_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20
MAX_CELLS = 1_200_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_TABLES = 1_000
MAX_FLOWS = 500_000
MAX_NESTING = 30
MAX_JSON_TOKENS = 5_000_000
_WIDE = math.isqrt(MAX_FLOWS)


def too_many_flows(where: str) -> InputError:
    return InputError(f"{where} holds more than {MAX_FLOWS:,} flows, which is the limit: drop the smallest.")


def check_chart(name: str, rows: Iterable[Sequence[str]]) -> None:
    """Refuse a chart with too many flows by its raw texts, before the far slower work of making cells."""
    count, labelled = 0, None
    for texts in rows:
        if len(texts) < _WIDE:
            count, labelled = 0, None
            continue
        numbers = [text for text in texts if text.strip(' "0.,')[:1].isdigit()]
        labelled = numbers[:3] == ["1", "2", "3"] if labelled is None else labelled
        count += len(numbers) - 2 * labelled
        if count > MAX_FLOWS:
            raise too_many_flows(name)
