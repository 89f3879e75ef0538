"""What a chart means: flows, closeness ratings, unit costs or handling devices."""

import re
from collections.abc import Mapping

from fl_core.errors import InputError
from fl_core.files.options import Context
from fl_core.files.tables.headings import ends_of, role_of, topic_of
from fl_core.files.tables.labels import Label, Names, key_of
from fl_core.files.tables.numbers import grade_of, is_entry, is_number
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Chart

Pair = tuple[str, str]
SCALE = {"A": 16.0, "E": 8.0, "I": 4.0, "O": 2.0, "U": 0.0, "X": 0.0}


def contents_of(chart: Chart) -> str:
    """ "flows", "costs", "devices" or "distances", by its cells and its titles."""
    values = [cell.value for cell in chart.cells.values() if not cell.blank]
    words = [v for v in values if not is_entry(v) and not str(v).startswith(("=", "#", "the date"))]
    if 2 * len(words) > len(values):
        return "devices"
    return topic_of(chart.titles) or "flows"


def pairs_of(chart: Chart, names: Names, context: Context) -> dict[Pair, Cell]:
    """The filled cells off the diagonal, by where their flows start and end."""
    if chart.numbered or _counts(chart, names):
        rows = columns = _by_position(chart, names, context)
    else:
        rows, columns = _resolved(chart.rows, names), _resolved(chart.columns, names)
    turned = direction_of(chart, context) == "columns"
    pairs = {}
    for (i, j), cell in chart.cells.items():
        if rows[i] != columns[j]:
            if not cell.blank:
                pairs[(columns[j], rows[i]) if turned else (rows[i], columns[j])] = cell
        elif is_number(cell.value) and cell.number(-1e15):
            context.note(
                f"The diagonal of the chart at {chart.corner.place} is not counted: it travels nowhere."
            )
    return pairs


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


def _by_position(chart: Chart, names: Names, context: Context) -> list[str]:
    if not names.cells:
        context.note(f"The chart at {chart.corner.place} has no labels: departments are numbered from 1.")
        return _resolved(chart.rows, names)
    if len(names.cells) != len(chart.rows):
        raise InputError(
            f"The chart at {chart.corner.place} has {len(chart.rows)} rows without labels, but there are "
            f"{len(names.cells)} departments: label its rows and columns, or make the counts agree."
        )
    context.note(f"The chart at {chart.corner.place} is matched to the departments by their order.")
    return list(names.cells)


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
        return context.ask("direction", doubt)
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
    scale["X"] = max(scale["X"], 0)
    if negative := [letter for letter, value in scale.items() if value < 0]:
        raise InputError(
            f"The scale gives {negative[0]} a value below 0: use 0 or more, and X to keep apart."
        )
    written = ",".join(f"{letter}={value:g}" for letter, value in scale.items())
    context.choose("scale", written)
    context.note(
        f"Ratings count as {written}, and X keeps two departments apart; --scale changes the values."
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


def ratings_only(pairs: dict[Pair, Cell], chart: Chart, context: Context) -> dict[Pair, Cell]:
    """Numbers that mirror the letters are reason codes; other mixtures are slips."""
    letters = {pair: cell for pair, cell in pairs.items() if grade_of(cell.value)}
    others = {pair: cell for pair, cell in pairs.items() if pair not in letters and cell.text != "0"}
    codes = (pair[::-1] in letters and re.fullmatch(r"[\d,;. ]{1,12}", c.text) for pair, c in others.items())
    if others and len(letters) > 1 and all(codes):
        context.note(f"The numbers in the chart at {chart.corner.place} are taken for reason codes.")
        return letters
    if len(others) >= len(letters):
        raise next(iter(letters.values())).refusal(", a letter in a chart of numbers: write a number.")
    if others:
        raise next(iter(others.values())).refusal(", which is no rating: write A, E, I, O, U or X.")
    return letters


def describe(
    amounts: dict[Pair, float], subject: str, context: Context, triangular: bool = False
) -> list[Pair]:
    """Say whether a table is symmetric, triangular or directed, and return the pairs that count."""
    if amounts and all(amounts.get(pair[::-1]) == amount for pair, amount in amounts.items()):
        if context.choose("pairs", "both") == "both":
            context.note(
                f"{subject} is symmetric. Every cell counts as written, so each pair counts twice; "
                "--pairs once counts it once."
            )
            return list(amounts)
        context.note(f"{subject} is symmetric, and each pair counts once.")
        position = {pair: k for k, pair in enumerate(amounts)}
        return [pair for pair in amounts if position[pair] < position[pair[::-1]]]
    form = (
        "triangular: each pair has one entry" if triangular else "directed: each direction counts as written"
    )
    context.note(f"{subject} is {form}.")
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
