"""What a chart means: flows, closeness ratings, unit costs or handling devices."""

import re
from collections.abc import Mapping

from fl_core.errors import InputError
from fl_core.files.options import Context
from fl_core.files.tables.headings import ends_of, role_of
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.numbers import grade_of, is_number, rough
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart, disuse

Pair = tuple[str, str]
SCALE = {"A": 16.0, "E": 8.0, "I": 4.0, "O": 2.0, "U": 0.0, "X": 0.0}


def pairs_of(chart: Chart, names: Names, context: Context, diagonal: bool = False) -> dict[Pair, Cell]:
    """The filled cells by where their flows start and end; those of the `diagonal` only if asked for."""
    if chart.numbered or _counts(chart, names):
        rows = columns = _by_position(chart, names)
    else:
        if names.closed:
            _drop_strangers(chart, names)
        rows, columns = _resolved(chart.rows, names), _resolved(chart.columns, names)
    turned = direction_of(chart, context) == "columns"
    chart.claim()
    pairs = {}
    for (i, j), cell in chart.cells.items():
        if rows[i] != columns[j] or (diagonal and is_number(cell.value)):
            if not cell.blank:
                pairs[(columns[j], rows[i]) if turned else (rows[i], columns[j])] = cell
        elif rough(cell.value):
            disuse([cell])
            context.unread(
                f"the diagonal of the chart at {chart.corner.place}, which travels nowhere",
                chart.corner.place,
            )
    return pairs


def _drop_strangers(chart: Chart, names: Names) -> None:
    """A row or a column that stands against a chart of all the departments, but is for none, is left out."""
    sides = chart.rows, chart.columns
    found = [[names.find(label.texts) for label in side] for side in sides]
    if set(names.cells) - names.docks - {*found[0], *found[1]}:
        return  # a stranger may be a department that is spelt in another way
    strangers = [
        {key_of(x.texts[0]) for x, name in zip(s, f, strict=True) if not name}
        for s, f in zip(sides, found, strict=True)
    ]
    if strangers[0] & strangers[1] and not ends_in_totals(chart):
        return  # a department without a size
    kept = []
    for side, mine, others in zip(sides, found, found[::-1], strict=True):
        known = [k for k, name in enumerate(mine) if name]
        if len(known) < 2 or known[-1] - known[0] >= len(known) or not set(others) - {None} <= set(mine):
            known = list(range(len(side)))
        kept.append(known)
    for what, axis in (("row", 0), ("column", 1)):
        for k in sorted(set(range(len(sides[axis]))) - set(kept[axis])):
            cell = sides[axis][k].cell
            disuse([cell, *(c for at, c in chart.cells.items() if at[axis] == k)])
            cell.sheet.context.unread(
                f"the {what} {cell.text[:60]!r} at {cell.place}, which is no {names.kind}", cell.place
            )
    chart.keep(*kept)


def ends_in_totals(chart: Chart) -> bool:
    sums, last = [0.0] * len(chart.columns), len(chart.rows) - 1
    for (i, j), cell in chart.cells.items():
        sums[j] += rough(cell.value) * (-1 if i == last else 1)
    return all(abs(total) < 1e-6 for total in sums[:-1])


def _counts(chart: Chart, names: Names) -> bool:
    """Whether its labels are 1, 2, 3, where the departments have other names and no such codes."""
    count = [str(k) for k in range(1, len(names.cells) + 1)]
    same = all([key_of(label.texts[0]) for label in side] == count for side in (chart.rows, chart.columns))
    return (
        names.closed
        and same
        and not any(
            names.find([number]) or is_number(name) for number, name in zip(count, names.cells, strict=True)
        )
    )


def _by_position(chart: Chart, names: Names) -> list[str]:
    corner, things = chart.corner, f"{names.kind}s"
    if not names.cells:
        corner.note(f"The chart at {corner.place} has no labels: {things} are numbered from 1.")
        return _resolved(chart.rows, names)
    if len(
        order := [
            name for name in names.cells if name not in names.docks or len(chart.rows) == len(names.cells)
        ]
    ) != len(chart.rows):
        raise corner.error(
            f"The chart at {corner.place} has {len(chart.rows)} rows without labels, but there are "
            f"{len(order)} {things}: label its rows and columns, or make the counts agree."
        )
    corner.assume(f"The chart at {corner.place} is matched to the {things} by their order.")
    return order


def _resolved(labels: list[Label], names: Names) -> list[str]:
    seen: dict[str, Cell] = {}
    for label in labels:
        if (name := names.resolve(label)) in seen:
            raise label.cell.refusal(f", as {seen[name].address} does: rename or remove one of them.")
        seen[name] = label.cell
    return list(seen)


def direction_of(chart: Chart, context: Context) -> str:
    """Whether flows start at the "rows" or the "columns", by the corner label or a banner over the header."""
    ends, raw = ends_of(chart.corner.text), str(chart.corner.value)
    if ends == ["to", "from"] and "\\" not in raw and not re.search(r"\n|  ", raw):
        doubt = f"{chart.corner.place} holds {chart.corner.text!r}, which does not say where flows start."
        return chart.corner.ask("direction", doubt)
    banner = chart.titles[1] if len(chart.titles) > 1 else ""
    over = role_of(banner) == "from" and len(banner) > 2 and "from" not in ends
    return context.choose(
        "direction", "columns" if over or (ends == ["to", "from"] and "\\" in raw) else "rows"
    )


def scale_of(context: Context, stated: Mapping[str, float]) -> dict[str, float]:
    """The amount for each rating: the usual ones, then those in the files, then those of the option."""
    scale = SCALE | dict(stated)
    text = context.options.get("scale", "")
    if re.sub(pattern := r"\b([AEIOUX]) ?[=:] ?(-?\d{1,15}(?:\.\d+)?)", "", text.upper()).strip(" ,;"):
        raise InputError(f"The scale {text!r:.60} cannot be read: write it as A=16,E=8,I=4,O=2,U=0,X=0.")
    scale |= {letter: float(value) for letter, value in re.findall(pattern, text.upper())}
    repulsion, scale["X"] = scale["X"], max(scale["X"], 0)
    if negative := [letter for letter, value in scale.items() if value < 0]:
        raise InputError(
            f"The scale gives {negative[0]} a value below 0: use 0 or more, and X to keep apart."
        )
    written = ",".join(f"{letter}={value:g}" for letter, value in scale.items())
    context.choose("scale", written)
    context.assume(f"Ratings count as {written}, and X keeps two departments apart.", option="scale")
    if repulsion < 0:
        context.assume(
            f"X={repulsion:g} is not used, since no cost is negative: X counts as 0, and becomes a rule "
            "that the two must not touch. For a wider gap, add a table headed Keep, Apart from and Distance."
        )
    return scale


def without_crossed_half(pairs: dict[Pair, Cell], chart: Chart) -> dict[Pair, Cell]:
    """In a chart of numbers, an x in every cell of one half only crosses that half out."""
    crossed = {pair for pair, cell in pairs.items() if grade_of(cell.value) == "X"}
    size = len(chart.rows)
    if (
        size > 2
        and len(crossed) == size * (size - 1) // 2
        and not any(pair[::-1] in crossed for pair in crossed)
    ):
        return {pair: cell for pair, cell in pairs.items() if pair not in crossed}
    return pairs


def ratings_only(pairs: dict[Pair, Cell], chart: Chart) -> dict[Pair, Cell]:
    """Numbers that mirror the letters are reason codes; other mixtures are slips."""
    letters = {pair: cell for pair, cell in pairs.items() if grade_of(cell.value)}
    others = {pair: cell for pair, cell in pairs.items() if pair not in letters and cell.text != "0"}
    codes = (pair[::-1] in letters and re.fullmatch(r"[\d,;. ]{1,12}", c.text) for pair, c in others.items())
    if others and len(letters) > 1 and all(codes):
        chart.corner.assume(f"The numbers in the chart at {chart.corner.place} are taken for reason codes.")
        disuse(others.values())
        return letters
    if len(others) >= len(letters):
        raise next(iter(letters.values())).refusal(", a letter in a chart of numbers: write a number.")
    if others:
        raise next(iter(others.values())).refusal(", which is no rating: write A, E, I, O, U or X.")
    return letters


def describe(amounts: dict[Pair, float], subject: str, corner: Cell, triangular: bool = False) -> list[Pair]:
    """Say whether a table is symmetric, triangular or directed, and return the pairs that count."""
    if amounts and all(amounts.get(pair[::-1]) == amount for pair, amount in amounts.items()):
        if corner.sheet.context.choose("pairs", "both") == "both":
            corner.assume(
                f"{subject} is symmetric. Every cell counts as written, so each pair counts twice.", "pairs"
            )
            return list(amounts)
        corner.note(f"{subject} is symmetric, and each pair counts once.")
        position = {pair: k for k, pair in enumerate(amounts)}
        return [pair for pair in amounts if position[pair] <= position[pair[::-1]]]
    form = (
        "triangular: each pair has one entry" if triangular else "directed: each direction counts as written"
    )
    corner.note(f"{subject} is {form}.")
    return list(amounts)


def is_triangular(chart: Chart, pairs: list[Pair], names: Names) -> bool:
    """Whether all its flows lie on one side of the diagonal."""
    listed = [names.find(label.texts) for label in (*chart.rows, *chart.columns)]
    orders = [name for name in listed if name], [name for name in reversed(listed) if name], list(names.cells)
    for order in orders:
        rank = {name: k for k, name in enumerate(dict.fromkeys(order))}
        if len({rank.get(a, 0) < rank.get(b, 0) for a, b in pairs}) == 1:
            return True
    return False
