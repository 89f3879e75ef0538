"""What a department's colour means: its group, or its share of the cost."""

import colorsys
import math
from collections.abc import Mapping
from dataclasses import dataclass

from fl_core.files.style import COST_SHADES, NEUTRAL, PALETTE
from fl_core.model.result import Result

MOST_KEYS = 16


@dataclass(frozen=True)
class Colouring:
    """A fill for each department, and the `key`: each colour with its meaning. `by` is "group" or "cost"."""

    by: str
    title: str
    fills: tuple[str, ...]
    key: tuple[tuple[str, str], ...]


def cost_shares(result: Result) -> list[float]:
    """Each department's share of the flows' cost. The departments at a flow's ends bear it equally."""
    costs = dict.fromkeys((p.name for p in result.layout.departments), 0.0)
    for flow in result.flows:
        ends = [name for name in (flow.source, flow.target) if name in costs]
        for name in ends:
            costs[name] += flow.cost / len(ends)
    total = sum(costs.values())
    return [cost / total if total > 0 else 0.0 for cost in costs.values()]


def by_cost(result: Result) -> Colouring:
    """Equal classes with round limits, the darkest for the largest share."""
    percents = [100 * share for share in cost_shares(result)]
    if max(percents) <= 0:
        return Colouring("cost", "Share of the cost", (NEUTRAL,) * len(percents), ((NEUTRAL, "none"),))
    least = max(percents) / len(COST_SHADES)
    unit = 10 ** math.floor(math.log10(least))
    step = next(k * unit for k in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if k * unit >= least * (1 - 1e-9))
    classes = [max(0, math.ceil(percent / step - 1e-6) - 1) for percent in percents]
    key = tuple((COST_SHADES[k], f"{k * step:g}–{(k + 1) * step:g}%") for k in range(max(classes) + 1))
    return Colouring("cost", "Share of the cost", tuple(COST_SHADES[k] for k in classes), key)


def by_group(result: Result, groups: Mapping[str, str]) -> Colouring:
    """No two groups share a colour. `groups` holds the group of each department that has one."""
    names = sorted(set(groups.values()), key=lambda name: (len(name) * name[-1:].isdigit(), name))
    shades = PALETTE if len(names) <= len(PALETTE) else [_hue(k, len(names)) for k in range(len(names))]
    colours: dict[str | None, str] = dict(zip(names, shades, strict=False))
    fills = tuple(colours.get(groups.get(p.name), NEUTRAL) for p in result.layout.departments)
    key = [(colours[name], name) for name in names[:MOST_KEYS]] + [(NEUTRAL, "no group")] * (NEUTRAL in fills)
    some = f" ({MOST_KEYS} of {len(names)})" * (len(names) > MOST_KEYS)
    return Colouring("group", f"Group{some}", fills, tuple(key))


def _hue(number: int, count: int) -> str:
    """Around the colour wheel, lighter and darker in turn."""
    parts = colorsys.hls_to_rgb(number / count, (0.86, 0.74)[number % 2], 0.6)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)
