"""Checks of single values: numbers, choices and names."""

from collections.abc import Collection, Iterable
from numbers import Integral, Real

from fl_core.errors import InputError, suggest

MAX_NUMBER = 1e15
MIN_SIZE = 1e-9


def check_number(place: str, value: object, least: float = -MAX_NUMBER, most: float = MAX_NUMBER) -> None:
    """Refuse anything but a finite number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{place} is {value!r:.60}: give a number.")
    if not abs(value) <= MAX_NUMBER:  # type: ignore[operator]
        raise InputError(f"{place} is {value!s:.30}: give a finite number up to {MAX_NUMBER:g}.")
    if float(value) < least:
        wanted = "above 0" if least == MIN_SIZE else f"of at least {least:g}"
        raise InputError(f"{place} is {float(value):g}: give a number {wanted}.")
    if float(value) > most:
        raise InputError(f"{place} is {float(value):g}: give at most {most:g}.")


def check_whole(place: str, value: object, least: int) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{place} is {value!r:.60}: give a whole number of at least {least}.")


def check_choice(place: str, value: str | None, choices: Collection[str]) -> None:
    """Refuse a value that is given but is not among `choices`."""
    if value is not None and value not in choices:
        raise InputError(f"{place} is {value!r:.60}, which is unknown. {suggest(str(value), choices)}")


def check_names(kind: str, names: Iterable[str]) -> None:
    """Refuse empty and repeated names."""
    seen: set[str] = set()
    for number, name in enumerate(names, 1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{kind} number {number} has no name: give it one, as text.")
        if name in seen:
            raise InputError(f"{kind} {name!r} is listed twice: rename or remove one of them.")
        seen.add(name)
