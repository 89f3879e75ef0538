"""Tate & Smith's notation for flexible bays: a permutation and breakpoints, as in "(1,2,6,9) (1,3)".

Bays are columns from left to right, each filled from the top down. A breakpoint is the position after which a
bay ends. With "rows" at the end, bays are rows from the top down, each filled from left to right.
"""

import re
from collections.abc import Sequence

import numpy as np

from fl_core.errors import InputError
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout, align
from fl_core.model.problem import Problem
from fl_core.model.values import check_choice, check_names
from fl_core.structures.cuts import Cuts, decode
from fl_core.structures.floorplan import Floorplan

_NOTATION = re.compile(r"\s*\((.*)\)\s*\(([\d,\s]*)\)\s*(rows)?\s*", re.DOTALL)


def layout_from_bays(
    problem: Problem, permutation: Sequence[str | int], breakpoints: Sequence[int], turned: bool = False
) -> Layout:
    """The layout of these bays, which are rows if `turned`. Spare floor stays as a strip at the end."""
    if problem.fixed_size:
        raise InputError(
            "Flexible bays are for departments given by area: give a layout file for this problem."
        )
    check_fit(problem)
    names, known = [str(name) for name in permutation], [d.name for d in problem.departments]
    check_names("In the permutation, department", names)
    for name in names:
        check_choice("An entry of the permutation", name, known)
    if missing := [name for name in known if name not in names]:
        raise InputError(f"The permutation lacks {', '.join(missing[:20])}: list every department once.")
    if list(breakpoints) != sorted(set(breakpoints)) or not all(0 < b < len(names) for b in breakpoints):
        raise InputError(
            f"The breakpoints are {tuple(breakpoints)}: give rising positions from 1 to {len(names) - 1}."
        )
    plan = Floorplan(problem)
    order = np.array([problem.index[name] for name in names] + list(range(len(names), plan.cells)))
    gaps = np.arange(1, plan.cells)
    cuts = Cuts.from_bays(
        order[:, None], (np.isin(gaps, breakpoints) | (gaps >= len(names)))[:, None], turned
    )
    return plan.named(decode(cuts, plan.share, plan.width, plan.height)[:, :, 0])


def parse_bays(problem: Problem, text: str) -> Layout:
    """The layout that the notation describes."""
    match = _NOTATION.fullmatch(text)
    if match is None:
        raise InputError(
            f"Cannot read {text!r:.80} as bays: write a permutation and breakpoints, as in (3,1,2) (1)."
        )
    permutation = [name.strip() for name in match[1].split(",")]
    return layout_from_bays(
        problem, permutation, [int(b) for b in re.findall(r"\d+", match[2])], bool(match[3])
    )


def bay_notation(problem: Problem, layout: Layout) -> str | None:
    """The notation of a layout, or None if it has none."""
    if problem.fixed_size or any("," in d.name for d in problem.departments):
        return None
    layout = align(problem, layout)
    edges = layout.edges()
    near = 1e-6 * np.ptp(edges)
    for turned, (across, along) in ((False, (edges[0], -edges[3])), (True, (-edges[3], edges[0]))):
        starts = np.sort(across)
        breakpoints = (np.flatnonzero(np.diff(starts) > near) + 1).tolist()
        bay = np.searchsorted(starts[breakpoints], across, side="right")
        names = [layout.departments[k].name for k in np.lexsort((along, bay))]
        try:
            rebuilt = layout_from_bays(problem, names, breakpoints, turned)
        except InputError:
            return None
        if np.abs(rebuilt.edges() - edges).max() < 20 * near:
            return f"({','.join(names)}) ({','.join(map(str, breakpoints))}){' rows' * turned}"
    return None
