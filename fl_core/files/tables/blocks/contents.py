"""Tells what the columns of a list are by what they hold, where its headings are missing or unknown."""

import itertools
import re
import statistics
from collections.abc import Collection

from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.headings import is_total, role_of
from fl_core.files.tables.labels import key_of, keys_of
from fl_core.files.tables.numbers import is_dash, is_entry, is_number, rough
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing, Record, Table
from fl_core.files.tables.units import names_area

_MAX_COLUMNS, _SAMPLE = 12, 200
_STEP = re.compile(r" ?(?:[-–—]*>|[-–—→,;]) ?")
_ENGLISH = re.compile(r"department|dept|machine|facility|work ?cent|room|activity", re.IGNORECASE)
_MOST_ELONGATED = 6


def unknown_at(scan: Scan, row: int, column: int) -> list[Table]:
    """Take a list that has a line of headings, though not of those that the reader knows."""
    sheet, run = scan.sheet, scan.run(row, column)
    heads = {c: sheet.cell(row, c) for c in run[: _MAX_COLUMNS + 1]}
    if not 1 < len(run) <= _MAX_COLUMNS or any(
        is_number(h.value) or is_dash(h.value) for h in heads.values()
    ):
        return []
    if 2 * sum(key_of(head.text) in scan.known for head in heads.values()) >= len(heads) - 1 and len(run) > 2:
        return []  # the labels of a chart
    if not any(map(is_number, sheet.span(row + 1, run[0], run[-1]).values())):
        return []
    rows = zip(itertools.count(row + 1), scan.below(row, run[0] - 1, run[-1] + 1))
    body = (
        number
        for _, (number, _) in itertools.takewhile(
            lambda found: found[0] == found[1][0] and len(found[1][1]) > 1 and set(found[1][1]) <= set(run),
            rows,
        )
    )
    numbers = list(itertools.islice(body, _SAMPLE))
    sample = [{c: sheet.cell(n, c) for c in sheet.span(n, run[0], run[-1])} for n in numbers]
    if len(numbers) < 2 or not (found := by_contents(heads, _without_totals(sample), scan.known)):
        return []
    numbers += body
    sheet.take(row, run[0], run[-1])
    records = _without_totals([sheet.take(number, run[0], run[-1]) for number in numbers])
    return [Listing(found[0], heads[column], heads, found[1], records, guessed=True)]


def _without_totals(records: list[Record]) -> list[Record]:
    return [record for record in records if not is_total(next(iter(record.values())).value)]


def by_contents(
    heads: dict[int, Cell], records: list[Record], known: Collection[str]
) -> tuple[str, dict[str, list[int]]] | None:
    """The kind of a list and the columns of each role. `known` are the keys of the names in other tables."""
    columns: dict[int, list[Cell]] = {}
    for record in records[:_SAMPLE]:
        for key, cell in record.items():
            if not cell.blank:
                columns.setdefault(key, []).append(cell)
    numbers = [
        k for k, cells in sorted(columns.items()) if 2 * sum(is_number(c.value) for c in cells) > len(cells)
    ]
    texts = sorted(k for k, cells in columns.items() if k not in numbers)
    roles: dict[str, list[int]] = {}
    if texts and len(numbers) > 1 and numbers[0] < texts[0] and _counts(columns[numbers[0]]):
        roles["code"] = [numbers.pop(0)]
    if not texts or not numbers:
        return None
    keys = {k: [key_of(cell.text) for cell in columns[k]] for k in texts}
    places = [k for k in texts if all(not set(keys_of(key)).isdisjoint(known) for key in keys[k])]
    routes = [k for k in texts if k not in places and _are_routings(keys[k], known)]
    if routes or len(places) > 2:
        steps = routes[:1] or places
        product = [k for k in texts if k not in steps][:1]
        return "routings", {"routing": steps, "other": numbers} | ({"product": product} if product else {})
    ends = places if len(places) == 2 else texts[:2]
    if len(ends) == 2 and not _are_twins(keys[ends[0]], keys[ends[1]], len(places) == 1):
        amounts = "amount" if len(numbers) == 1 else "other"
        return (
            ("flows", {"from": ends[:1], "to": ends[1:], amounts: numbers})
            if heads or len(numbers) == 1
            else None
        )
    names = sorted(texts[:2], key=lambda k: k not in places)
    sizes = _sizes({k: columns[k] for k in numbers}, heads, heads.get(names[0]))
    return ("departments", roles | {"name": names} | sizes) if sizes else None


def _counts(cells: list[Cell]) -> bool:
    return [cell.text for cell in cells] == [str(k) for k in range(1, len(cells) + 1)]


def _are_twins(first: list[str], second: list[str], one_is_known: bool) -> bool:
    """Whether two columns are a code and a name, and not the ends of flows."""
    return one_is_known and len({*first, *second}) == len(first) + len(second)


def _are_routings(texts: list[str], known: Collection[str]) -> bool:
    """Each is several departments; or, where none is known yet, they keep passing the same few places."""
    routes = [
        _STEP.split(text) if _STEP.search(text) else text.split() if " " in text else list(text)
        for text in texts
    ]
    steps = [step for route in routes for step in route]
    if known:
        return all(len(route) > 1 for route in routes) and all(step in known for step in steps)
    marked = all(_STEP.search(text) for text in texts)
    return marked and len(steps) > 2 * len(routes) and 3 * len(set(steps)) < 2 * len(steps)


def _sizes(columns: dict[int, list[Cell]], heads: dict[int, Cell], name: Cell | None) -> dict[str, list[int]]:
    """One column is the areas, and two of like size are sides. Among others, the user is asked."""
    free = [k for k in columns if k not in heads or role_of(heads[k].value) is None]
    if marked := [k for k in free if k in heads and names_area(heads[k].text)]:
        return {"area": marked}
    if len(columns) == 1:
        return {"area": list(columns)} if free or not name or not role_of(name.value) else {}
    if any(not is_entry(cell.value) for k in free for cell in columns[k]):
        return {}
    if len(free) == 2 and not (name and _ENGLISH.search(name.text)):
        first, second = ([rough(cell.value) for cell in columns[k]] for k in free)
        if len(first) == len(second) and min(first + second) > 0:
            ratios = [max(a / b, b / a) for a, b in zip(first, second, strict=True)]
            if statistics.median(ratios) <= _MOST_ELONGATED:
                return {"length": free[:1], "width": free[1:]}
    return {"area": free} if heads and free else {}
