"""Works out a drawing's unit. The header is believed unless it makes the building absurd."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from fl_core.model.units import METRES, length_unit

USUAL_UNITS = ("m", "mm", "cm", "ft", "in")
_REMARK = re.compile(
    r"(?i)\b(?:dim|ma(?:ss|ß)|unit|einheit|cot[ae]|medid|misur|wymiar)\w*\b[^.\n]{0,20}?\b(\w+)\W*$"
)
# The usual range of each, in metres; and of the share of the floor that departments fill.
_SIDE, _WALL, _COLUMN, _DOOR, _FILL = (9, 300), (0.1, 0.7), (0.2, 1.0), (0.8, 7), (0.12, 1.3)


@dataclass(frozen=True)
class Clues:
    """The hall's area, and the size of its walls, columns and doors (0 if it has none), in drawing units."""

    area: float
    wall: float = 0.0
    column: float = 0.0
    door: float = 0.0
    header: str | None = None
    written: str | None = None


def written_unit(texts: Iterable[str]) -> str | None:
    """The unit in a remark such as "All dimensions in mm"."""
    remarks = (_REMARK.search(text[:200]) for text in texts)
    return next(filter(None, (length_unit(remark[1]) for remark in remarks if remark)), None)


def drawing_unit(clues: Clues, needed: float | None = None) -> str:
    """The unit in which the hall is likeliest. `needed` is the departments' area in square metres."""

    def oddness(unit: str) -> float:
        metres = METRES[unit]
        parts = ((clues.wall, _WALL), (clues.door, _DOOR))
        odd = 2 * _outside(math.sqrt(clues.area) * metres, _SIDE)
        odd += sum(min(1.5, _outside(size * metres, usual)) for size, usual in parts if size)
        odd += min(0.5, _outside(clues.column * metres, _COLUMN)) if clues.column else 0  # or machines
        odd += min(3, _outside(needed / (clues.area * metres**2), _FILL)) if needed else 0
        odd += 0.1 * abs(math.log(math.sqrt(clues.area) * metres / 45))
        odd += 0.2 * (unit in ("ft", "in")) * (1 if unit == clues.header else 3)
        return odd - 1.3 * (unit == clues.header) - 0.6 * (unit == clues.written)

    return min(filter(None, (clues.header, *USUAL_UNITS)), key=oddness)


def table_unit(clues: Clues, unit: str, needed: float) -> str:
    """The unit of tables that name none: that in which their area, `needed`, suits the hall."""

    def oddness(other: str) -> float:
        fill = needed * (METRES[other] / METRES[unit]) ** 2 / clues.area
        return _outside(fill, _FILL) - 2.5 * (other in (unit, everyday_unit(unit)))

    if not needed:
        return everyday_unit(unit)
    return min((everyday_unit(unit), unit, *USUAL_UNITS), key=oddness)


def everyday_unit(unit: str) -> str:
    """What halls are measured in where drawings have this unit."""
    return "ft" if unit in ("in", "ft", "yd") else "m"


def _outside(value: float, usual: tuple[float, float]) -> float:
    return max(0.0, math.log(usual[0] / value), math.log(value / usual[1]))
