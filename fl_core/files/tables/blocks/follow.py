"""Finds where a block lies in these files, which may be next month's: renamed, moved down and longer."""

import difflib
from dataclasses import replace
from pathlib import PurePath

from fl_core.errors import InputError, suggest
from fl_core.files.choices import KINDS, Block
from fl_core.files.remarks import Place
from fl_core.files.tables.labels import key_of
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Sheet, text_of

_MAX_STARTS = 12


def follow(block: Block, sheets: list[Sheet]) -> tuple[Sheet, Block] | None:
    """The block's sheet, and the block as it lies there. A range to ignore that is gone gives None."""
    saved = bool(block.starts or block.grows)
    found = [(*_top(block, sheet), sheet) for sheet in _named(block, sheets) or (sheets if saved else [])]
    if saved and len(best := [entry for entry in found if entry[0] == max(e[0] for e in found)]) > 1:
        best = _most_alike(block, best)
    elif not saved:
        best = found
    if len(best) != 1 or not best[0][0]:
        if block.kind == "ignore" and saved:
            return None
        raise InputError(_lost(block, sheets, len(best) > 1))
    share, top, sheet = best[0]
    old = block.place
    place = sheet.place(top, old.left, top + old.bottom - old.top, old.right)
    whole = _extent(block, sheet, place)
    place = whole if block.grows else place
    if saved and (place[1:] != old[1:] or share < 1):
        changed = ", though its headings have changed" * (share < 1)
        sheet.context.assume(f"The saved range {old.cells} is now {place}{changed}.", place)
    first = sheet.filled.get(top, {})
    starts = [
        text_of(first.get(c)) for c in range(place.left, min(place.right + 1, place.left + _MAX_STARTS))
    ]
    if block.headed is False or any(map(is_number, starts)):
        starts = []
    elif not KINDS[block.kind].columns or block.across:
        starts = starts[:2]
    return sheet, replace(
        block,
        cells=place.cells,
        file=sheet.file,
        sheet=sheet.title,
        starts=tuple(starts) * any(starts),
        grows=place == whole,
    )


def _named(block: Block, sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that answer to its names. A single name may be that of a sheet or of a file."""
    file, title = PurePath(block.file).name, block.sheet.casefold()
    titled = [sheet for sheet in sheets if not title or sheet.title.casefold() == title]
    if file:
        exact = [sheet for sheet in titled if sheet.file == block.file]
        return (
            exact or [sheet for sheet in titled if PurePath(sheet.file).name == file] or titled * bool(title)
        )
    return titled or [sheet for sheet in sheets if block.sheet in (sheet.file, PurePath(sheet.file).name)]


def _top(block: Block, sheet: Sheet) -> tuple[float, int]:
    """The share of its first row's texts that the best row has, and that row. Less than half is nothing."""
    place = block.place
    wanted = {c: key_of(text) for c, text in enumerate(block.starts, place.left) if text}
    if not wanted:
        return 1, place.top
    shares = (
        (sum(c in cells and key_of(text_of(cells[c])) == key for c, key in wanted.items()) / len(wanted), row)
        for row, cells in sheet.filled.items()
    )
    share, row = max(shares, key=lambda found: (found[0], -abs(found[1] - place.top)), default=(0, 0))
    heads = {key_of(text_of(value)): c for c, value in sheet.filled.get(row, {}).items()}
    shuffled = any(heads.get(key, c) != c for c, key in wanted.items()) and share < 1
    return (0 if share < 0.5 or shuffled else share), row


def _most_alike(block: Block, found: list[tuple[float, int, Sheet]]) -> list[tuple[float, int, Sheet]]:
    name = PurePath(block.file).name + block.sheet
    likeness = [
        difflib.SequenceMatcher(None, name, PurePath(s.file).name + s.title).ratio() for *_, s in found
    ]
    return [
        entry for entry, like in zip(found, likeness, strict=True) if like == max(likeness) > 0.6
    ] or found


def _extent(block: Block, sheet: Sheet, place: Place) -> Place:
    """From its first cell to where the filled cells end: down, and for a chart to the right too."""
    bottom, right = place.bottom, place.right
    chart = not KINDS[block.kind].columns and block.kind not in ("floor", "ignore")
    if chart or block.across:
        right = place.left
        while any(right + 1 in sheet.filled.get(row, {}) for row in (place.top, place.top + 1)):
            right += 1
    if not block.across:
        bottom = place.top
        while any(place.left <= column <= right for column in sheet.filled.get(bottom + 1, {})):
            bottom += 1
    return place._replace(bottom=bottom, right=right)


def _lost(block: Block, sheets: list[Sheet], several: bool) -> str:
    names = [":".join(filter(None, (PurePath(sheet.file).name, sheet.title))) for sheet in sheets]
    if block.starts and not several:
        return (
            f"The range {block} was saved for a table headed {', '.join(filter(None, block.starts))}, "
            "which these files do not have in those columns: choose it again."
        )
    doubt = "may be on several sheets" if several else "is on none of the sheets"
    near = suggest(block.sheet or block.file, names)
    return f"The range {block} {doubt}: put its sheet's name and ! before it. {near}"
