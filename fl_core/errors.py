"""The one error that bad input raises, and help for wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the cure, and is fit to show to a user."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them."""
    known = list(choices)
    folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(word[:100].strip().casefold(), folded, n=1, cutoff=0.7)
    if near:
        return f"Did you mean {folded[near[0]]!r}?"
    if not known:
        return "None is defined."
    return f"Use one of: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}."
