"""Numbers and names as people type and read them."""

import math
import re

from fl_core import InputError, Problem, Result

_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_GROUPED = re.compile(
    r"-?[1-9]\d{0,2}(?!\.\d{3}$)(?P<mark>[,.' \u00a0\u202f])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)
"""Thousands as a spreadsheet shows them, such as 1,200.50 or 1 200. A lone point is a decimal point."""


def read_number(text: str, least: float | None = None, *, above: bool = False, whole: bool = False) -> float:
    """The typed number: at least `least`, or `above` it. A decimal comma is read where it is clear."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text.strip()):
        raise InputError(
            f"Write {text.replace(',', '')} or {text.replace(',', '.')}: the comma could mean either."
        )
    if grouped := _GROUPED.fullmatch(text.strip()):
        text = text.replace(grouped["mark"], "")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError("Give a number.")
    if whole and not number.is_integer():
        raise InputError("Give a whole number.")
    if least is not None and (number <= least if above else number < least):
        raise InputError(f"Give a number {'above' if above else 'of at least'} {least:g}.")
    return int(number) if number.is_integer() else number


def exact(number: float) -> str:
    """Text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def short(number: float) -> str:
    """A length or an amount, to two decimals at most."""
    return f"{number:.2g}" if 0 < abs(number) < 0.1 else f"{number:,.2f}".rstrip("0").rstrip(".")


def money(cost: float) -> str:
    return f"{cost:,.2f}"


def cost_unit(problem: Problem) -> str:
    """Such as "EUR/year". Without money, a cost is a distance travelled."""
    unit, period = problem.units.money or problem.units.length, problem.units.period
    return f"{unit}/{period}" if unit and period else unit or ""


def total_unit(result: Result) -> str:
    """A total that adds a move, paid once, to one period's handling is no rate."""
    return (
        (result.problem.units.money or "") if result.other_costs.get("moving") else cost_unit(result.problem)
    )


def headed(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def change(cost: float, against: float) -> str:
    """How a cost differs from another, such as "12.5% below"."""
    if math.isclose(cost, against, rel_tol=1e-6, abs_tol=0.005):
        return "equal to"
    side = "below" if cost < against else "above"
    if not against:
        return f"{money(cost)} {side}"
    share = abs(cost / against - 1)
    return f"{share:.{2 if share < 0.01 else 1}%} {side}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def file_name(name: str, format: str) -> str:
    """A file name from any text, which is safe on every system."""
    stem = re.sub(r"[\W_]+", "-", name)[:60].strip("-") or "layout"
    return f"{'layout-' if _DEVICES.fullmatch(stem) else ''}{stem}.{format}"
