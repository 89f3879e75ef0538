"""Turns product routings into moves from one department to the next."""

import itertools
import re
from collections.abc import Iterator

from fl_core.files.limits import MAX_FLOWS
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.meaning.volumes import Volumes
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing, Record

# From the surest to the least sure, since names may hold dashes and spaces.
_SEPARATORS = (r"-{0,2}>|=>|[→⇒➔»]", r"[;|]", r",", r" [-–—] ", r"[-–—]", r"/", r"\.", r" ")
_MAX_ROUTING = 2000


def settle_steps(table: Listing) -> None:
    """Leave routings with the columns of one form: a row for each step, or else one for each product."""
    place = next((role for role in ("name", "code") if role in table.roles), None)
    order = next((role for role in ("step", "routing") if role in table.roles), "step")
    products = [key_of(table.cell(record, "product").text) for record in table.records]
    repeats = "product" in table.roles and len(set(products) - {""}) < len(products)
    numbered = all(is_number(table.cell(record, order).value) for record in table.records)
    if place and numbered and len(table.roles[order]) == 1 and (repeats or table.chosen):
        table.rename(order, "step")
        table.drop("routing", *["code"] * (place == "name"))
        table.rename(place, "name")
        return
    table.rename("step", "other" if "routing" in table.roles else "routing")
    if place and "product" not in table.roles:
        table.rename(place, "product")
    table.drop("name", "code")


def routing_steps(table: Listing, volumes: Volumes, names: Names) -> Iterator[tuple[str, str, float, Record]]:
    """Each move from one department to the next, with its trips and its product's record."""
    table.claim()
    count = moves = 0
    seen: dict[str, Cell] = {}
    for record, cells in _routes(table):
        steps = [step for cell in cells for step in steps_of(cell, names)]
        first, product = next(iter(record.values())), table.cell(record, "product")
        if len(steps) < 2:
            first.assume(f"The routing at {first.place} has no move, and gives no flow.")
        if product.text and seen.setdefault(key_of(product.text), product) is not product:
            product.assume(
                f"{product.text[:60]!r} has another routing in {product.place}. Each counts in full."
            )
        if any(key not in record for key in table.roles.get("amount", ())[:1]):
            first.assume(f"The routing at {first.place} has no volume, which counts as 0.")
        trips = volumes.trips(record)
        count, moves = count + 1, moves + len(steps)
        if moves > MAX_FLOWS:
            raise first.error(f"The routings at {table.corner.place} pass the limit of {MAX_FLOWS:,} steps.")
        yield from ((a, b, trips, record) for a, b in itertools.pairwise(steps) if a != b)
    table.corner.note(
        f"{count} routings at {table.corner.place}: each step of a product carries {volumes.formula()}."
    )


def pairs_in(cell: Cell, names: Names) -> Iterator[tuple[str, str]]:
    """The pairs in a cell such as "Saw-Mill", "1-2, 3-4" or "(1,2) (3,4)"."""
    text = re.sub(r" ?(?:&|↔|<->) ?", " > ", cell.text[: _MAX_ROUTING + 1])
    parts = re.split(r"[,;]", text)
    parts = re.findall(r"\((\w+, ?\w+)\)", text) or (
        parts if all(re.search(r"[-–—>/]", p) for p in parts) else [text]
    )
    for part in parts:
        if len(steps := steps_of(cell._replace(value=part), names)) != 2 or steps[0] == steps[1]:
            raise cell.refusal(": write two departments with a dash between them.")
        yield steps[0], steps[1]


def _routes(table: Listing) -> Iterator[tuple[Record, list[Cell]]]:
    """Each product's first record and the cells of its steps, which fill a row or have a row each."""
    if "routing" in table.roles:
        for record in table.records:
            yield record, [record[c] for c in table.roles["routing"] if c in record and not record[c].blank]
        return
    products = [key_of(table.cell(record, "product").text) for record in table.records]
    groups: dict[str, list[Record]] = {}
    current = ""
    for product, record in zip(products, table.records, strict=True):
        groups.setdefault(current := product or current, []).append(record)
    for records in groups.values():
        for role in ("amount", "batch", "factor"):
            cells = [cell for record in records if not (cell := table.cell(record, role)).blank]
            if other := next((cell for cell in cells if cell.number() != cells[0].number()), None):
                raise other.refusal(
                    f", but {cells[0].address} holds {cells[0].text!r} for that product: make them agree."
                )
        merged = {key: cell for record in reversed(records) for key, cell in record.items()}
        records.sort(key=lambda record: table.cell(record, "step").number())
        yield merged, [table.cell(record, "name") for record in records]


def steps_of(cell: Cell, names: Names) -> list[str]:
    text = cell.text
    if text.startswith("the date "):
        raise cell.refusal(
            ": the spreadsheet took the routing for a date. Format it as text, and type it again."
        )
    if len(text) > _MAX_ROUTING:
        raise cell.refusal(f", which passes the limit of {_MAX_ROUTING:,} characters for a routing.")
    if name := names.find([text]):
        return [name]
    patterns = [
        p for p in (*_SEPARATORS, "|".join(_SEPARATORS[:5]), "|".join(_SEPARATORS)) if re.search(p, text)
    ]
    splits = [[part.strip() for part in re.split(pattern, text) if part.strip()] for pattern in patterns]
    if not names.closed:
        parts = splits[0] if splits else list(text) if text.isupper() or text.isdigit() else [text]
        return [names.resolve(Label(cell, (part,))) for part in parts]
    for parts in splits:
        if all(found := [names.find([part]) for part in parts]):
            return [name for name in found if name]
    if together := _run_together(cell, names):
        return together
    parts = splits[0] if splits else list(text) if all(len(name) == 1 for name in names.cells) else [text]
    raise names.unknown(cell, next((part for part in parts if not names.find([part])), text))


def _run_together(cell: Cell, names: Names) -> list[str] | None:
    """The one way to cut a text such as "ACBF" into departments."""
    text = cell.text
    longest = min(40, max(6, *map(len, names.cells)))
    # ways[k]: up to two readings of the first k characters
    ways: list[list[tuple[str, ...]]] = [[] for _ in range(len(text) + 1)]
    ways[0].append(())
    for start in range(len(text)):
        if text[start] in " -–>,;":
            ways[start + 1] = list(dict.fromkeys(ways[start + 1] + ways[start]))[:2]
        elif ways[start]:
            for end in range(start + 1, min(start + longest, len(text)) + 1):
                piece = text[start:end]
                if (name := names.find([piece])) and (piece[0] != "0" or piece in names.cells):
                    ways[end] = list(dict.fromkeys(ways[end] + [(*way, name) for way in ways[start]]))[:2]
    if len(ways[-1]) > 1:
        first, second = ("-".join(way)[:60] for way in ways[-1])
        raise cell.refusal(f", which may be {first} or {second}: put dashes between the steps.")
    return list(ways[-1][0]) if ways[-1] else None
