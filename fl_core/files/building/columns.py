"""Finds columns: small closed figures, whether blocks, circles, polylines, hatches or loose lines."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.files.building.figures import Figure
from fl_core.files.building.geometry import groups, neighbours, norm
from fl_core.files.building.names import hint

_MAX_PARTS = 12_000
_THINNEST, _THICKEST, _CLOSEST = 0.08, 1.6, 1.8  # in metres
_LARGEST_MACHINE = 6.0


@dataclass(frozen=True, eq=False)
class Mark:
    """A small closed figure. `named` if its layer or its block is called a column."""

    box: Array
    layer: str
    named: bool

    @property
    def size(self) -> float:
        return float(np.ptp(self.box, axis=0).max())


def find_marks(figures: list[Figure], largest: float) -> list[Mark]:
    """Those that are at most `largest` across. Figures that overlap count as one."""
    symbols: dict[int, list[Figure]] = defaultdict(list)
    for f in figures:
        symbols[f.symbol].append(f)
    loose, found = symbols.pop(0, []), []
    for parts in symbols.values():
        if not any(f.extent > 3 * largest for f in parts) and len(own := _closed(parts, np.inf, False)) <= 2:
            found += [] if hint(parts[0].block) == "other" else own
        else:
            loose += parts
    found += _closed(loose, largest, True)
    found = [m for m in found if m.size <= largest and (m.named or m.size <= 4 * np.ptp(m.box, axis=0).min())]
    return _joined(sorted(found, key=lambda m: not m.named)[:_MAX_PARTS])


def _mark(parts: list[Figure]) -> Mark:
    corners = np.concatenate([f.box for f in parts])
    named = "pillar" in (hint(parts[0].layer), hint(parts[0].block))
    return Mark(np.array([corners.min(axis=0), corners.max(axis=0)]), parts[0].layer, named)


def _closed(figures: list[Figure], largest: float, apart: bool) -> list[Mark]:
    """Closed figures, and loose lines that close. Unless they stand `apart`, any lines make a profile."""
    small = [f for f in figures if f.extent <= 1.5 * largest]
    found = [_mark([f]) for f in small if f.closed]
    lines = [f for f in small if not f.closed][:_MAX_PARTS]
    if lines:
        ends = np.array([f.points[[0, -1]] for f in lines]).reshape(-1, 1, 2)
        reach = np.repeat([f.extent for f in lines], 2) / 30
        a, b = neighbours(ends, ends, float(np.median(reach)))
        meet = (a // 2 != b // 2) & (norm(ends[a, 0] - ends[b, 0]) <= np.minimum(reach[a], reach[b]))
        a, b = a[meet], b[meet]
        alive = np.ones(len(lines), bool)
        while True:  # lines with a loose end fall away, until only rings are left
            held = np.isin(np.arange(len(ends)), a[alive[b // 2]]).reshape(-1, 2).all(axis=1) & alive
            if (held == alive).all():
                break
            alive = held
        both = alive[a // 2] & alive[b // 2]
        ring = groups(len(lines), a[both] // 2, b[both] // 2)
        found += [_mark([lines[k] for k in np.flatnonzero(ring == r)]) for r in np.unique(ring[alive])]
        if not found and not apart and len(lines) > 2 and all(f.centre is None for f in lines):
            found = [_mark(lines)]
    return _joined([m for m in found if np.ptp(m.box, axis=0).min() > 0 and m.size <= largest])


def _joined(marks: list[Mark]) -> list[Mark]:
    if len(marks) < 2:
        return marks
    boxes = np.array([m.box for m in marks])
    members: dict[int, list[Mark]] = defaultdict(list)
    for mark, group in zip(marks, groups(len(marks), *neighbours(boxes, boxes, 0)).tolist(), strict=True):
        members[group].append(mark)
    found = []
    for same in members.values():
        same = [m for m in same if m.named] or same
        corners = np.concatenate([m.box for m in same])
        found.append(Mark(np.array([corners.min(axis=0), corners.max(axis=0)]), same[0].layer, same[0].named))
    return found


def likely_columns(marks: list[Mark], figures: list[Figure], metre: float) -> list[Mark]:
    """Those that are called columns, and those of a column's size that stand free and in order."""
    named = [m for m in marks if m.named and m.size >= _THINNEST * metre]
    sized = [m for m in marks if not m.named and _THINNEST <= m.size / metre <= _THICKEST]
    sized = _standing_free([m for m in sized if hint(m.layer) != "other"], figures, metre)
    if any(hint(m.layer) == "pillar" for m in named):
        return named + [m for m in sized if _in_line(m, named).all()]
    ordered = []
    for mark in sized:
        others = [m for m in named + sized if m is not mark]
        twin = any(abs(m.size - mark.size) < 0.02 * mark.size for m in others)
        ordered.append(twin or _in_line(mark, others).any())
    layers = {m.layer for m, fits in zip(sized, ordered, strict=True) if fits} - {"0"}
    lone = not named and not any(ordered)
    return named + [m for m, fits in zip(sized, ordered, strict=True) if fits or lone or m.layer in layers]


def _in_line(mark: Mark, others: list[Mark]) -> Array:
    """Whether another has the same x, and whether one has the same y."""
    centres = np.array([m.box.mean(axis=0) for m in others]).reshape(-1, 2)
    return np.asarray((np.abs(centres - mark.box.mean(axis=0)) < mark.size / 4).any(axis=0))


def _standing_free(marks: list[Mark], figures: list[Figure], metre: float) -> list[Mark]:
    """Not in a crowd, as chairs and pallets are, and not part of a machine. Two may flank a joint."""
    if not marks:
        return []
    boxes = np.array([m.box for m in marks])
    centres = boxes.mean(axis=1, keepdims=True)
    a, b = neighbours(centres, centres, _CLOSEST * metre)
    free = ~np.isin(np.arange(len(marks)), a[np.bincount(a)[b] > 2])
    machines = np.array([f.box for f in figures if f.closed and f.extent < _LARGEST_MACHINE * 1.5 * metre])
    if len(machines):
        m, k = neighbours(centres, machines, 0)
        free[m[np.ptp(machines[k], axis=1).max(axis=1) > 1.5 * _THICKEST * metre]] = False
    return [mark for mark, stands in zip(marks, free, strict=True) if stands][:1000]
