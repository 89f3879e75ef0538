"""Tells the records of a list from its totals and its second line of headings."""

import itertools
import math
import re

from fl_core.files.tables.headings import is_total, role_of
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.table import Listing, Record
from fl_core.files.tables.units import length_in


def is_record(table: Listing, record: Record) -> bool:
    """A line of units is kept with the headings."""
    if _is_sum(table, record):
        return False
    if not table.records and all(is_unit(cell.text) for cell in record.values()):
        table.units |= {key: f"({cell.text.strip('()[]')})" for key, cell in record.items()}
        table.more += record.values()
        return False
    return True


def is_unit(text: str) -> bool:
    return (
        text[0] in "(["
        or role_of(text) == "area"
        or (len(text) < 3 and text.islower() and bool(length_in(f"({text})")))
    )


def _is_sum(table: Listing, record: Record) -> bool:
    """ "Total"; or a label such as "Total east wing", in a row that is short or adds up those before."""
    labels = [cell.value for cell in list(record.values())[:2] if isinstance(cell.value, str)]
    if any(map(is_total, labels)):
        return True
    if not table.records or not any(re.search(r"\b(?:sub)?total\b", text.casefold()) for text in labels):
        return False
    key, cell = list(record.items())[-1]
    if len(record) < len(table.records[-1]) or not is_number(cell.value):
        return len(record) < len(table.records[-1])
    before = (
        other[key].number()
        for other in table.records[:-200:-1]
        if key in other and is_number(other[key].value)
    )
    return any(math.isclose(cell.number(), total) for total in itertools.accumulate(before))
