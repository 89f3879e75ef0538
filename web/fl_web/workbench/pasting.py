"""Blocks of cells from a spreadsheet, put into the editor's tables, with a remark on what was done."""

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress

from fl_core import InputError
from fl_web.workbench.cells import NUMBERS, Row
from fl_web.workbench.draft import SIZES, Draft
from fl_web.workbench.sheets import COLUMNS, SHEETS, Column, Sheet
from fl_web.workbench.text import count, read_number

Block = list[list[str]]

_OTHER_HEADINGS = {
    "name": ("department", "dept", "machine", "room", "site", "dock"),
    "from": ("source", "origin"),
    "to": ("target", "destination"),
    "amount": ("flow", "trips", "quantity", "volume", "loads"),
    "max_aspect": ("aspect", "aspect ratio"),
}
_NO_FLOW = ("", "-", "–", "—")
_PLACEHOLDER = re.compile(r"(Department|Site) [12]")


def split(text: str) -> Block:
    """Spreadsheets put tabs between cells. Without any, a separator counts if each line has as many."""
    lines = [line for line in text.splitlines() if line.strip()]
    separator = "\t"
    if "\t" not in text and not all(map(_is_number, lines)):
        even = (s for s in ";," if s in text and len({line.count(s) for line in lines}) == 1)
        separator = next(even, "\t")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except csv.Error:
        raise InputError("This text is no block of cells: copy cells in your spreadsheet.") from None
    block = [[cell.strip() for cell in row] for row in rows]
    width = max((k + 1 for row in block for k, cell in enumerate(row) if cell), default=0)
    if not width:
        raise InputError("The pasted cells are empty: copy cells that hold something.")
    return [(row + [""] * width)[:width] for row in block]


def fill_rows(
    draft: Draft, sheet: Sheet, targets: Sequence[int], first: int, block: Block
) -> tuple[Draft, str]:
    """Fill the rows `targets`, and then new ones, from the column `first` on.

    Headings send each column where it belongs, and a name that is listed already sends its row there.
    """
    if sheet.rows == "flows" and _is_labelled(block, draft.names("end")):
        return fill_chart(draft, SHEETS["chart"], 0, 0, block)
    columns, block, remark = _columns(draft, sheet, first, block)
    draft, paths = draft.copy(), [column.path if column else "" for column in columns]
    rows, named = draft.lists[sheet.rows], "name" in paths and sheet.rows not in ("points", "blocked")
    if named or len(columns) > 1:
        block = list(filter(any, block))
    known = {row["name"]: number for number, row in enumerate(rows)} if named else {}
    homes = [known.pop(line[paths.index("name")], None) if named else None for line in block]
    for k, (line, number) in enumerate(zip(block, homes, strict=True)):
        if number is None and k < len(targets) and targets[k] not in homes:
            number = targets[k]
        elif number is None and not sheet.noun:
            raise InputError(f"Row {k + 1} of the block has no row here: add it under “Departments” first.")
        elif number is None:
            number = draft.append(sheet.rows)
        given = {path: text for path, text in zip(paths, line, strict=True) if path}
        if sheet.rows == "departments":
            _make_way(rows[number], given)
        for path, text in given.items():
            draft.put((sheet.rows, number, path), text)
    return draft, f"Pasted {count(len(block), 'row')}.{remark}"


def _columns(draft: Draft, sheet: Sheet, first: int, block: Block) -> tuple[list[Column | None], Block, str]:
    """Where each column of the block goes, and the block without its headings."""
    headed, shown = _headings(sheet, block[0]), draft.columns(sheet)[first:]
    if sum(map(bool, headed)) >= min(2, len(headed)) and not any(map(_is_number, block[0])):
        unknown = [
            text or "(no heading)" for text, column in zip(block[0], headed, strict=True) if not column
        ]
        return headed, block[1:], f" Left out, as no column here: {', '.join(unknown)}." * bool(unknown)
    if len(block[0]) > len(shown):
        raise InputError(
            f"The block has {len(block[0])} columns, and from this cell on there are {len(shown)}: "
            "paste it further left, or copy it with headings."
        )
    numeric = [k for k, column in enumerate(shown[: len(block[0])]) if column.kind in NUMBERS]
    titled = len(block) > 1 and any(block[0][k] and _is_number(block[1][k]) for k in numeric)
    if titled and not any(_is_number(block[0][k]) for k in numeric):
        return [*shown[: len(block[0])]], block[1:], f" Took “{', '.join(block[0])}” as headings."
    return [*shown[: len(block[0])]], block, ""


def _headings(sheet: Sheet, texts: Sequence[str]) -> list[Column | None]:
    """The column that each text names, whatever its case and its unit. None is named twice."""
    named: dict[str, Column] = {}
    for column in (*COLUMNS[sheet.rows], *sheet.columns):
        titles = (*_OTHER_HEADINGS.get(column.path, ()), column.path.replace("_", " "), column.label.lower())
        named |= dict.fromkeys(titles, column)
    found = [named.get(re.sub(r"[(\[].*", "", text).replace("_", " ").strip().lower()) for text in texts]
    return [None if column in found[:k] else column for k, column in enumerate(found)]


def _make_way(row: Row, given: Row) -> None:
    """A pasted area replaces a length and a width, and the other way round."""
    if given.get("area"):
        row |= {"length": "", "width": ""}
    elif given.get("length") and given.get("width"):
        row["area"] = ""


def fill_chart(draft: Draft, sheet: Sheet, top: int, left: int, block: Block) -> tuple[Draft, str]:
    """Fill a chart from this cell on. A block with names along two sides goes by those, adding new ones."""
    draft, kind = draft.copy(), sheet.columns[0].kind
    names, remark = draft.names(kind), ""
    if _is_labelled(block, names):
        block = _without_totals(block)
        remark = _introduce(draft, kind, [*block[0][1:], *(line[0] for line in block[1:])])
        sources = [draft.spelled(kind, line[0]) for line in block[1:]]
        targets = [draft.spelled(kind, text) for text in block[0][1:]]
        block = [line[1:] for line in block[1:]]
    else:
        sources, targets = names[top:], names[left:]
        if len(block) > len(sources) or len(block[0]) > len(targets):
            raise InputError(
                f"The block has {len(block)} × {len(block[0])} cells, but from here there is room for "
                f"{len(sources)} × {len(targets)}: paste it further up and left, or copy it with its names."
            )
    given = {
        (source, target): text.strip()
        for source, line in zip(sources, block, strict=False)
        for target, text in zip(targets, line, strict=False)
    }
    if not draft.lists["sites"] and any(a == b and not _is_nothing(text) for (a, b), text in given.items()):
        remark += " The diagonal is left out: a flow needs two departments."
    _set_amounts(
        draft, sheet.rows, {p: text for p, text in given.items() if p[0] != p[1] or draft.lists["sites"]}
    )
    filled = {pair: text for pair, text in given.items() if pair[0] != pair[1] and not _is_nothing(text)}
    if (
        sheet.rows == "flows"
        and filled
        and all(given.get(pair[::-1]) == text for pair, text in filled.items())
    ):
        remark += " The chart is symmetric, and both directions count."
    return draft, f"Pasted {len(block)} × {len(block[0])} cells.{remark}"


def pairs_of(rows: Sequence[Row]) -> dict[tuple[str, str], list[int]]:
    """The numbers of the rows from each name to each other."""
    pairs: dict[tuple[str, str], list[int]] = {}
    for number, row in enumerate(rows):
        pairs.setdefault((row["from"], row["to"]), []).append(number)
    return pairs


def _set_amounts(draft: Draft, name: str, given: dict[tuple[str, str], str]) -> None:
    """An empty cell has no row. Nor has a flow of 0, though a distance of 0 has."""
    rows = draft.lists[name]
    pairs, gone = pairs_of(rows), set()
    for (source, target), text in given.items():
        numbers = pairs.get((source, target), [])
        if _is_nothing(text) if name == "flows" else text in _NO_FLOW:
            gone.update(numbers)
        elif len(numbers) < 2:
            number = numbers[0] if numbers else draft.append(name)
            rows[number] |= {"from": source, "to": target, "amount": text}
        elif not _is_number(text) or read_number(text) != total([rows[k] for k in numbers]):
            raise InputError(
                f"There are {len(numbers)} flows from {source} to {target}: change them under “Flows”."
            )
    rows[:] = [row for number, row in enumerate(rows) if number not in gone]
    draft.last = (name, len(rows) - 1, "amount")


def total(rows: Sequence[Row]) -> float:
    """Of the amounts that are numbers."""
    amounts = []
    for row in rows:
        with suppress(InputError):
            amounts.append(read_number(row["amount"]))
    return sum(amounts)


def _is_labelled(block: Block, names: Sequence[str]) -> bool:
    """Whether the first row and the first column hold names."""
    across, down = block[0][1:], [line[0] for line in block[1:]]
    if not (across and down and all(across) and all(down[:-1])) or _is_number(block[0][0]):
        return False
    if not any(_is_number(text) or text in _NO_FLOW for text in across):
        inside = (text for line in block[1:] for text in line[1:])
        return not set(across).isdisjoint(down) or (
            set(across + down) <= set(names) and all(_is_number(text) or text in _NO_FLOW for text in inside)
        )
    numbered = [str(number) for number in range(1, len(across) + 1)]
    return across == down[: len(across)] and (across == numbered or set(across) <= set(names))


def _without_totals(block: Block) -> Block:
    def is_name(text: str) -> bool:
        return text.lower() not in ("", "total", "totals", "sum")

    kept = [k for k, text in enumerate(block[0]) if k == 0 or is_name(text)]
    return [[line[k] for k in kept] for number, line in enumerate(block) if number == 0 or is_name(line[0])]


def _introduce(draft: Draft, kind: str, labels: Sequence[str]) -> str:
    """Give each unknown name a row. The unused rows of a new problem are taken first."""
    name = "sites" if kind == "site" else "departments"
    known, rows = set(draft.names(kind)), draft.lists[name]
    new = [label for label in dict.fromkeys(labels) if draft.spelled(kind, label) not in known]
    used = {
        row[end] for other in ("flows", "distances") for row in draft.lists[other] for end in ("from", "to")
    }
    spare = [
        k
        for k, row in enumerate(rows)
        if _PLACEHOLDER.fullmatch(row["name"]) and row["name"] not in {*used, *labels}
    ]
    for label in new:
        number = spare.pop(0) if spare else draft.append(name)
        rows[number] |= {path: "" for path in (*SIZES, "x", "y") if path in rows[number]}
        draft.put((name, number, "name"), label)
    if not new:
        return ""
    sizes = "" if draft.lists["sites"] else " Give their sizes under “Departments”."
    return f" Added {count(len(new), name.removesuffix('s'))}.{sizes}"


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?[.,]?\d[\d.,'\s]*([eE][-+]?\d+)?", text.strip()) is not None


def _is_nothing(text: str) -> bool:
    return text in _NO_FLOW or re.fullmatch(r"0*[.,]?0+", text) is not None
